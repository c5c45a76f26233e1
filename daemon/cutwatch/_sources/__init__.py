"""From messages to events: the native ones, and those of the sources that a user configures."""

from collections.abc import Sequence
from functools import partial
from itertools import count, dropwhile
from urllib.parse import unquote

from cutwatch._base.errors import InputError
from cutwatch_core._internal import Inventory, quote

from . import native
from .config import SourceConfig
from .events import Reading
from .learnt import Downs, DownsByLayer
from .mapping import MappedSource
from .targets import Targets
from .topics import fewest

_NATIVE_LEVELS = ("event", "node", "link")
_OWN_LEVELS = frozenset(
    ["probe", "reply", "status", "incident", "rejected", "sync", "claim", "confirm"]
)


class Sources:
    """Reads any payload without raising: what is wrong with it goes in `Reading.rejected`.

    Where a method takes `notes`, that list gets the reason for each item that is ignored.
    """

    def __init__(self, inventory: Inventory, prefix: str, configs: Sequence[SourceConfig]) -> None:
        targets = self._targets = Targets(inventory)
        downs: DownsByLayer = {"physical": Downs(), "routing": Downs()}
        self._downs = downs
        self._prefix = f"{prefix}/"
        self._event_topic = f"{prefix}/event"
        self._native = native.Native(targets)
        named = dict(zip(_names(configs), configs, strict=True))
        resolved = {name: config.resolved() for name, config in named.items()}
        self._mappings = {
            name: MappedSource(name, keys, targets, downs) for name, keys in resolved.items()
        }
        self.names = [native.NAME, *named]
        """As in `Reading.source`: the native source, then those that are configured."""
        self.ages = {name: age for name, config in named.items() if (age := config.own_age)}
        """For each source whose age the user has set, how long it may be silent."""
        self.polled = {name: age for name, keys in resolved.items() if (age := keys.longest_age)}
        """For each source that has an age, its preset's or the user's, the longest."""
        self.topics = {native.NAME: [f"{prefix}/{level}/#" for level in _NATIVE_LEVELS]}
        """The topic patterns of each source."""
        filters = list(self.topics[native.NAME])
        for name, mapping in self._mappings.items():
            self.topics[name] = [pattern.text for pattern in mapping.patterns]
            for pattern in mapping.patterns:
                level, _ = self._under_prefix(pattern.text)
                if level in _OWN_LEVELS or level in _NATIVE_LEVELS:
                    own = quote(self._prefix + level)
                    raise InputError(f"source {quote(name)}: {own} is cutwatch's own topic.")
                filters += pattern.filters
        self.filters = fewest(filters)
        """The MQTT filters to subscribe to."""

    def read(
        self, topic: str, payload: bytes, now: float, notes: list[str] | None = None
    ) -> Reading | None:
        """Read an MQTT message, or give None if it is for no source.

        If several sources match, it goes to the first that finds an event in it.
        """
        if topic == self._event_topic:
            return self._noted(self._native.read(payload, now))
        level, name = self._under_prefix(topic)
        if level == "event":
            return self._noted(self._native.read(payload, now))
        if level in _NATIVE_LEVELS:
            return self._noted(self._native.read_state(level, unquote(name), payload, now))
        return None if level in _OWN_LEVELS else self._read_mapped(topic, payload, now, notes)

    def read_events(self, payload: bytes, now: float) -> Reading:
        """Read native events that came without a topic."""
        return self._noted(self._native.read(payload, now))

    def read_webhook(
        self, name: str, payload: bytes, now: float, notes: list[str] | None = None
    ) -> Reading | None:
        """Read a message that was sent to a source by name, or give None if there is no such."""
        mapping = self._mappings.get(name)
        return mapping.read({}, payload, now, notes) if mapping else None

    def take_over(self, old: "Sources") -> None:
        """Keep what the sources had learnt before a reload. No message may be read meanwhile."""
        renumber = partial(self._targets.same_as, old._targets)
        for layer, downs in self._downs.items():
            downs.take_over(old._downs[layer], renumber)
        for name in self._mappings.keys() & old._mappings.keys():
            self._mappings[name].learnt.take_over(old._mappings[name].learnt, renumber)

    def _noted(self, reading: Reading) -> Reading:
        """Note native events, which a mapping's loose match must not undo."""
        if self._mappings:
            for kind, target, down, _, terms in reading.events:
                self._downs[terms.layer].note((kind, target), down)
        return reading

    def _under_prefix(self, topic: str) -> tuple[str, str]:
        """Give the level after the prefix, and the rest."""
        if not topic.startswith(self._prefix):
            return "", ""
        level, _, rest = topic[len(self._prefix) :].partition("/")
        return level, rest

    def _read_mapped(
        self, topic: str, payload: bytes, now: float, notes: list[str] | None
    ) -> Reading | None:
        best: Reading | None = None
        for mapping in self._mappings.values():
            if (levels := mapping.match(topic)) is None:
                continue
            reasons: list[str] | None = None if notes is None else []
            reading = mapping.read(levels, payload, now, reasons)
            if best is None or _understanding(reading) > _understanding(best):
                best = reading
                if notes is not None:
                    notes[:] = reasons or ()
            if reading.events or reading.loads:
                if reading.ignored:
                    self._add_other_kind(reading, mapping, topic, payload, now)
                break
        return best

    def _add_other_kind(
        self, reading: Reading, first: MappedSource, topic: str, payload: bytes, now: float
    ) -> None:
        """One batch from Telegraf can hold both metrics and lines of a log, for two sources."""
        for mapping in dropwhile(lambda mapping: mapping is not first, self._mappings.values()):
            levels = mapping.match(topic) if mapping.reads_logs != first.reads_logs else None
            if levels is not None:
                more = mapping.read(levels, payload, now)
                reading.events += more.events
                reading.loads += more.loads
                understood = max(len(more.events), len(more.loads))
                reading.ignored = max(reading.ignored - understood, 0)


def _understanding(reading: Reading) -> tuple[bool, bool, bool]:
    """Rank readings, so that one source does not reject what is meant for another."""
    return bool(reading.events or reading.loads), bool(reading.unknown), not reading.rejected


def _names(configs: Sequence[SourceConfig]) -> list[str]:
    """Give each source its own name, else its preset's, numbered if that is taken."""
    taken = {native.NAME}
    for config in configs:
        if config.name in taken:
            raise InputError(f"the source name {quote(config.name)} is taken. Choose another.")
        if config.name:
            taken.add(config.name)
    names = []
    for config in configs:
        stem = config.preset or "source"
        numbered = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        names.append(config.name or next(name for name in numbered if name not in taken))
        taken.add(names[-1])
    return names
