"""One rule of a mapping: from the fields of an item to events, or to the reason for none."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from cutwatch_core import UnknownNameError
from cutwatch_core._internal import quote

from .config import RuleConfig
from .events import Event, Terms
from .fields import Choices, Path, Scopes, Words
from .targets import Target, Targets, host_of
from .terms import bounded, shared_terms
from .times import device_time

_LONGEST_NAME = 200

_Found = TypeVar("_Found")


class Pass(NamedTuple):
    """The item is not what this rule is for. The next rule may take it."""

    reason: str


class Ignore(NamedTuple):
    """The item is what this rule is for, but says nothing about the topology."""

    reason: str
    unknown: str | None = None


class PortIndexes:
    """Which port a device means by a number, learnt from polls, which give both."""

    def __init__(self) -> None:
        self._ports: dict[tuple[int, str], tuple[list[Target], bool]] = {}
        self._indexes: dict[tuple[Target, bool], tuple[int, str]] = {}

    def find(self, node: int, index: str) -> list[Target]:
        return self._ports.get((node, index), ([], False))[0]

    def learn(self, node: int, index: str, port: list[Target], *, is_unit: bool) -> None:
        """A reboot can renumber ports, so forget what the number and the port were before.

        `ge-0/0/1` and its unit `ge-0/0/1.0` are one port here, but each has its own number.
        """
        if before := self._ports.pop((node, index), None):
            del self._indexes[before[0][0], before[1]]
        if port:
            if old := self._indexes.get((port[0], is_unit)):
                del self._ports[old]
            self._ports[node, index] = port, is_unit
            self._indexes[port[0], is_unit] = node, index


class Rule:
    def __init__(
        self, source: str, config: RuleConfig, targets: Targets, indexes: PortIndexes
    ) -> None:
        self.name = config.name
        self._source, self._reporter = source, Choices(config.reporter)
        self._age = config.max_age_seconds
        self._targets, self._indexes = targets, indexes
        self._when = [(Path(path), Words(words)) for path, words in config.when.items()]
        self._unless = [(Path(path), Words(words)) for path, words in config.unless.items()]
        self._state, self._time = Choices(config.state), Choices(config.time)
        self._down, self._up = Words(config.down), Words(config.up)
        self._no_state = Pass(f"it has no {self._state}")
        self._port, self._index = Choices(config.port), Choices(config.port_index)
        self._learns_index = config.learn_index
        self._no_port = Pass(
            f"it has no {Choices((config.port or []) + (config.port_index or []))}"
        )
        subject = config.node or config.link or config.group or []
        self._names = [Choices(texts) for texts in config.ends or [subject]]
        self._find: Callable[[Scopes, list[list[str]]], Sequence[Target] | Pass | Ignore]
        if config.node:
            self._find = self._find_port if config.port or config.port_index else self._find_node
        elif config.ends:
            self._find = self._find_pair
        else:
            self._find = self._find_link if config.link else self._find_group

    def read(self, scopes: Scopes, now: float) -> list[Event] | Pass | Ignore:
        for path, words in self._when:
            if not words.matches(path.find(scopes)):
                return Pass(f"its {path.text} is not {words}")
        for path, words in self._unless:
            if words.matches(path.find(scopes)):
                return Pass(f"its {path.text} matches {words}, which is left out")
        state = self._state.first(scopes)
        if state is None:
            return self._no_state
        names = [choices.all(scopes) for choices in self._names]
        if not all(names):
            return Pass(f"it has no {self._names[names.index([])]}")
        down = self._is_down(state)
        if down is None:
            return Ignore(f"its state is neither down ({self._down}) nor up ({self._up})")
        found = self._find(scopes, names)
        if isinstance(found, Pass | Ignore):
            return found
        time, terms = self._read_time(scopes, now), self._terms(scopes)
        return [(kind, target, down, time, terms) for kind, target in found]

    def _terms(self, scopes: Scopes) -> Terms:
        return shared_terms(bounded(self._reporter.first(scopes) or self._source), self._age, None)

    def _is_down(self, state: str) -> bool | None:
        """A listed word goes before a pattern, so that "*" can mean "anything else"."""
        if self._up.lists(state):
            return False
        if self._down.matches(state):
            return True
        return False if self._up.matches(state) else None

    def _read_time(self, scopes: Scopes, now: float) -> float | None:
        for text in self._time.all(scopes):
            try:
                if time := device_time(text, now):
                    return time
            except ValueError:
                continue
        return None

    def _device(self, names: list[str]) -> int | None:
        find = self._targets.find_node
        node = _first(find, names)
        if node is None:
            node = _first(find, [host for name in names if (host := host_of(name)) != name])
        return node

    def _find_node(self, scopes: Scopes, names: list[list[str]]) -> list[Target] | Ignore:
        node = self._device(names[0])
        return _no_node(names[0]) if node is None else [("node", node)]

    def _find_port(self, scopes: Scopes, names: list[list[str]]) -> list[Target] | Pass | Ignore:
        ports, index = self._port.all(scopes), self._index.first(scopes)
        if not ports and index is None:
            return self._no_port
        node = self._device(names[0])
        if node is None:
            return _no_node(names[0])
        found = _first(lambda name: self._targets.find_port(node, name) or None, ports) or []
        if index is not None:
            if ports and self._learns_index:
                self._indexes.learn(node, index, found, is_unit=ports[0].endswith(".0"))
            elif not found:
                found = self._indexes.find(node, index)
        if found:
            return found
        owner = self._targets.inventory.name(node)
        if ports:
            reason = f"the topology has no port {quote(ports[0])} on {quote(owner)}"
            return _unknown(reason, f"{owner} port {ports[0]}")
        reason = f"no poll has named a port of {quote(owner)} with index {quote(index)}"
        return _unknown(reason, f"{owner} port index {index}")

    def _find_pair(self, scopes: Scopes, names: list[list[str]]) -> list[Target] | Ignore:
        one, other = map(self._device, names)
        if one is None or other is None:
            return _no_node(names[0] if one is None else names[1])
        if found := self._targets.find_pair(one, other):
            return [found]
        a, b = map(self._targets.inventory.name, (one, other))
        return _unknown(f"there is no link between {quote(a)} and {quote(b)}", f"link {a}--{b}")

    def _find_link(self, scopes: Scopes, names: list[list[str]]) -> list[Target] | Ignore:
        link = _first(self._targets.inventory.find_link, names[0])
        if link is None:
            return _unknown(f"the topology has no link {quote(names[0][0])}", f"link {names[0][0]}")
        return [("link", link)]

    def _find_group(self, scopes: Scopes, names: list[list[str]]) -> list[Target] | Ignore:
        for name in names[0]:
            try:
                return [("group", self._targets.inventory.group_name(name))]
            except UnknownNameError:
                continue
        return _unknown(f"the topology has no group {quote(names[0][0])}", f"group {names[0][0]}")


def _first(find: Callable[[str], _Found | None], names: list[str]) -> _Found | None:
    for name in names:
        if (found := find(name)) is not None:
            return found
    return None


def _no_node(names: list[str]) -> Ignore:
    # Only the host is shown, since a URL may hold a password.
    hosts = list(dict.fromkeys(map(host_of, names)))
    return _unknown(f"the topology has no node {' or '.join(map(quote, hosts))}", hosts[0])


def _unknown(reason: str, name: str) -> Ignore:
    return Ignore(reason, name[:_LONGEST_NAME])
