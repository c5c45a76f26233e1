"""From the names in an item to the node, port, link or group that it is about."""

from collections.abc import Callable
from typing import NamedTuple

from cutwatch._names.ports import Port, port_at, port_key
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import quote

from .adjacencies import find_adjacency, is_address
from .config import RuleConfig
from .fields import Choices, Scopes
from .learnt import MatchedTargets, PortIndexes
from .targets import Targets, host_of

_LONGEST_NAME = 200


class Pass(NamedTuple):
    """The item is not what this rule is for. The next rule may take it."""

    reason: str


class Ignore(NamedTuple):
    """The item is what this rule is for, but says nothing about the topology."""

    reason: str
    unknown: str | None = None


class Subjects:
    """Reads the keys of one rule that say what an item is about."""

    def __init__(self, config: RuleConfig, targets: Targets, indexes: PortIndexes) -> None:
        self._targets, self._indexes = targets, indexes
        self._port, self._index = Choices(config.port), Choices(config.port_index)
        self._guesses, self._peer = Choices(config.guess), Choices(config.peer)
        self._learns_index = config.learn_index
        self._no_port = Pass(
            f"it has no {Choices((config.port or []) + (config.port_index or []))}"
        )
        subject = config.node or config.link or config.group or []
        self._names = [Choices(texts) for texts in config.ends or [subject]]
        self._find: Callable[[Scopes, list[list[str]]], MatchedTargets | Pass | Ignore]
        if config.layer == "routing" and (config.port or config.port_index or config.peer):
            self._find = self._find_adjacency
        elif config.node:
            self._find = self._find_port if config.port or config.port_index else self._find_node
        elif config.ends:
            self._find = self._find_pair
        else:
            self._find = self._find_link if config.link else self._find_group

    def find(self, scopes: Scopes) -> MatchedTargets | Pass | Ignore:
        names = [choices.all(scopes) for choices in self._names]
        if not all(names):
            return Pass(f"it has no {self._names[names.index([])]}")
        return self._find(scopes, names)

    def restarted(self, scopes: Scopes) -> MatchedTargets | Pass | Ignore:
        """Give the polled ports of a device that may have renumbered them."""
        if not (names := self._names[0].all(scopes)):
            return Pass(f"it has no {self._names[0]}")
        found = self._find_node(scopes, [names])
        if isinstance(found, Ignore):
            return found
        ports = self._indexes.forget(found.targets[0][1])
        return (
            MatchedTargets(ports)
            if ports
            else Ignore("it tells of a restart, and no port was polled")
        )

    def sending_port(self, match: MatchedTargets, scopes: Scopes) -> Port | None:
        """Give the end of a link that an item's traffic leaves by: of `ends`, the first."""
        (kind, number), *others = match.targets
        if kind == "port" and not others:
            return Port(number)
        sender = self._device(self._names[0].all(scopes))
        if kind != "link" or sender is None:
            return None
        return port_at(number, self._targets.inventory.graph.ends_of(number).index(sender[0]))

    def _device(self, names: list[str]) -> tuple[int, str] | None:
        """Give the node, and the name that found it."""
        find = self._targets.find_node
        for name in names:
            if (node := find(name)) is not None:
                return node, name
        for name in names:
            if (host := host_of(name)) != name and (node := find(host)) is not None:
                return node, name
        return None

    def _find_node(self, scopes: Scopes, names: list[list[str]]) -> MatchedTargets | Ignore:
        given = names[0]
        if (device := self._device(given)) is None:
            return _no_node(given)
        node, name = device
        if name == given[0] and self._targets.inventory.names.find(name) >= 0:
            return MatchedTargets([("node", node)])
        if self._is_guess(name, given, scopes):
            return MatchedTargets([("node", node)], given[0], is_guess=True)
        in_another_case, find = self._targets.is_in_another_case, self._targets.find_node
        is_loose = in_another_case(name) and all(
            in_another_case(other) or find(other) != node for other in given
        )
        return MatchedTargets(
            [("node", node)], name if is_loose else "", domain=self._targets.domain_of(name)
        )

    def _is_guess(self, name: str, given: list[str], scopes: Scopes) -> bool:
        return name != given[0] and name in self._guesses.all(scopes)

    def _find_port(self, scopes: Scopes, names: list[list[str]]) -> MatchedTargets | Pass | Ignore:
        ports, index = self._port.all(scopes), self._index.first(scopes)
        if not ports and index is None:
            return self._no_port
        device = self._find_node(scopes, names)
        if isinstance(device, Ignore):
            return device
        node = device.targets[0][1]
        found = self._named_port(node, ports, scopes)
        if index is not None:
            known = self._indexes.find(node, index)
            if not (ports and self._learns_index):
                found = self._by_name_or_index(found, known, index, ports, scopes)
            elif found != known:
                self._indexes.learn(node, index, found)
        if found:
            loose = f"{device.loose} {found.loose}" if device.loose else found.loose
            return MatchedTargets(
                found.targets, loose, device.is_guess or found.is_guess, device.domain
            )
        owner = self._targets.inventory.name(node)
        if ports:
            reason = f"the topology has no port {quote(ports[0])} on {quote(owner)}"
            return _unknown(reason, f"{owner} port {ports[0]}")
        reason = f"no poll has named a port of {quote(owner)} with index {quote(index)}"
        return _unknown(reason, f"{owner} port index {index}")

    def _find_adjacency(
        self, scopes: Scopes, names: list[list[str]]
    ) -> MatchedTargets | Pass | Ignore:
        """A link may carry several adjacencies, so each is a loose match for it."""
        # BGP names an unnumbered neighbour by its interface, and others by their address.
        interface = next((it for it in self._port.all(scopes) if not is_address(it)), None)
        index, peers = self._index.first(scopes), self._peer.all(scopes)
        if not (interface or index or peers):
            return Pass("it names no interface and no neighbour")
        device = self._find_node(scopes, names)
        if isinstance(device, Ignore):
            return device
        node, peer = device.targets[0][1], self._device(peers)
        if index and not interface and (known := self._indexes.find(node, index)):
            targets = known.targets
        else:
            targets = find_adjacency(self._targets, node, interface, peer[0] if peer else None)
        name = port_key(interface) if interface else index or peers[0]
        if targets:
            return device._replace(targets=targets, loose=f"{device.loose} {name}")
        owner, shown = self._targets.inventory.name(node), interface or name
        reason = f"the adjacency {quote(shown)} of {quote(owner)} is on no one link of the topology"
        return _unknown(reason, f"{owner} adjacency {shown}")

    def _by_name_or_index(
        self,
        named: MatchedTargets | None,
        known: MatchedTargets | None,
        index: str,
        names: list[str],
        scopes: Scopes,
    ) -> MatchedTargets | None:
        if named is None or named.is_guess:
            return known or named
        # Free text can be another port's name, and then the polls have that under another index.
        if self._indexes.index_of(named) not in (None, index) and names[0] in self._guesses.all(
            scopes
        ):
            return named._replace(loose=f"index {index}")
        return named

    def _named_port(self, node: int, names: list[str], scopes: Scopes) -> MatchedTargets | None:
        for name in names:
            if targets := self._targets.find_port(node, name):
                if self._is_guess(name, names, scopes):
                    return MatchedTargets(targets, names[0], is_guess=True)
                return MatchedTargets(
                    targets, name if self._targets.is_loose(name, targets[0]) else ""
                )
        return None

    def _find_pair(self, scopes: Scopes, names: list[list[str]]) -> MatchedTargets | Ignore:
        one, other = map(self._device, names)
        if one is None or other is None:
            return _no_node(names[0] if one is None else names[1])
        if found := self._targets.find_pair(one[0], other[0]):
            return MatchedTargets([found])
        a, b = map(self._targets.inventory.name, (one[0], other[0]))
        return _unknown(f"there is no link between {quote(a)} and {quote(b)}", f"link {a}--{b}")

    def _find_link(self, scopes: Scopes, names: list[list[str]]) -> MatchedTargets | Ignore:
        for name in names[0]:
            if (link := self._targets.inventory.find_link(name)) is not None:
                return MatchedTargets([("link", link)])
        return _unknown(f"the topology has no link {quote(names[0][0])}", f"link {names[0][0]}")

    def _find_group(self, scopes: Scopes, names: list[list[str]]) -> MatchedTargets | Ignore:
        for name in names[0]:
            try:
                return MatchedTargets([("group", self._targets.inventory.group_name(name))])
            except UnknownNameError:
                continue
        return _unknown(f"the topology has no group {quote(names[0][0])}", f"group {names[0][0]}")


def _no_node(names: list[str]) -> Ignore:
    # Only the host is shown, since a URL may hold a password.
    hosts = list(dict.fromkeys(map(host_of, names)))
    return _unknown(f"the topology has no node {' or '.join(map(quote, hosts))}", hosts[0])


def _unknown(reason: str, name: str) -> Ignore:
    return Ignore(reason, name[:_LONGEST_NAME])
