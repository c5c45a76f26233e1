"""The mapping engine. Every source but the native one is a `MappedSource`.

A topic pattern picks the messages, and names levels of their topics. The payload is split into
items. Each item goes to the first rule that is for it, which reads a state and some names from
its fields, and looks the names up in the topology.
"""

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import PAST_A_LIMIT, refused_batch

from .config import SourceKeys
from .events import Event, LoadReport, Reading
from .fields import Choices, Scopes
from .learnt import DownsByLayer, Learnt
from .payloads import add_keys_without_modules, split
from .rules import Rule
from .subjects import Ignore, Pass
from .targets import Targets
from .topics import Pattern


class MappedSource:
    def __init__(
        self, name: str, config: SourceKeys, targets: Targets, downs: DownsByLayer
    ) -> None:
        self.name = name
        self.patterns = [Pattern(text) for text in config.topic]
        self._config = config
        self._truncated = Choices(config.truncated)
        self.reads_logs = any(rule.pattern for rule in config.rule)
        self.learnt = Learnt()
        self._rules = [Rule(name, rule, targets, self.learnt, downs) for rule in config.rule]

    def match(self, topic: str) -> dict[str, str] | None:
        """Give the named levels of a topic, if it is one of this source's."""
        for pattern in self.patterns:
            if (levels := pattern.match(topic)) is not None:
                return levels
        return None

    def read(
        self, levels: dict[str, str], payload: bytes, now: float, notes: list[str] | None = None
    ) -> Reading:
        """Read a message. `notes`, if given, gets the reason for each item that is ignored."""
        reading = Reading(self.name)
        try:
            items = split(payload, self._config.format, self._config.each, self._config.empty)
        except Refusal as refusal:
            reading.rejected.append(refusal)
            if refusal.code in PAST_A_LIMIT and self._config.format != "text":
                reading.missed = f"{refused_batch(refusal)}, from {self.name}"
            return reading
        message = items[0][-1:] if items and isinstance(items[0], tuple) else ()
        if self._truncated.first(message) not in (None, "0", "false"):
            reading.missed = f"a message from {self.name} was truncated by its sender"
        for number, item in enumerate(items, start=1):
            if isinstance(item, Refusal):
                reading.rejected.append(item)
                continue
            if self._config.drop_modules and item:
                add_keys_without_modules(item[0])
            outcome = self._read_item(
                (levels, *item), now, reading.loads, explain=notes is not None
            )
            if isinstance(outcome, list):
                reading.events += outcome
                continue
            reading.ignored += 1
            if outcome.unknown:
                reading.unknown.append(outcome.unknown)
            if notes is not None:
                notes.append(f"item {number}: {outcome.reason}" if items[1:] else outcome.reason)
        if self._config.down_wins:
            reading.events = _down_wins(reading.events)
        return reading

    def _read_item(
        self, scopes: Scopes, now: float, loads: list[LoadReport], *, explain: bool
    ) -> list[Event] | Ignore:
        reasons = []
        for number, rule in enumerate(self._rules, start=1):
            outcome = rule.read(scopes, now, loads)
            if not isinstance(outcome, Pass):
                return outcome
            if explain:
                if len(self._rules) == 1:
                    return Ignore(outcome.reason)
                reasons.append(f"{rule.name or f'rule {number}'}: {outcome.reason}")
        return Ignore("\n".join(["no rule is for it", *reasons]))


def _down_wins(events: list[Event]) -> list[Event]:
    """Keep the worst that is said of each thing: down, then unknown, then up."""
    badness = {False: 0, None: 1, True: 2}

    def subject(event: Event) -> tuple[object, ...]:
        kind, target, _, _, terms = event
        return kind, target, terms.layer

    worst = {subject(it): it[2] for it in sorted(events, key=lambda event: badness[event[2]])}
    return [event for event in events if event[2] is worst[subject(event)]]
