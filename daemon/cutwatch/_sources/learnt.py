"""What the sources learn from one message, and need for a later one.

All of it is keyed by parts of the topology, so it never outgrows that. It is kept over a reload.
"""

from collections.abc import Callable
from typing import NamedTuple

from cutwatch._base.rates import Rate
from cutwatch._names.ports import port_at

from .events import Layer
from .targets import Target

_MOST_PER_TARGET = 8

Renumber = Callable[[Target], list[Target]]
"""Gives what a target of the old topology is in the new one."""


class MatchedTargets(NamedTuple):
    """What an item is about."""

    targets: list[Target]
    loose: str = ""
    """The item's own name for it, if that may be the name of something else."""
    is_guess: bool = False
    """Whether a better name was given, which the topology does not have."""
    domain: str = ""
    """The domain that was dropped from its node's name to find it."""


class PortIndexes:
    """Which port a device means by a number, learnt from polls, which give both."""

    def __init__(self) -> None:
        self._ports: dict[int, dict[str, MatchedTargets]] = {}
        self._indexes: dict[tuple[Target, bool, bool], str] = {}

    def find(self, node: int, index: str) -> MatchedTargets | None:
        return self._ports.get(node, {}).get(index)

    def index_of(self, port: MatchedTargets) -> str | None:
        return self._indexes.get(_identity(port))

    def learn(self, node: int, index: str, port: MatchedTargets | None) -> None:
        """A reboot can renumber ports, so forget what the number and the port were before.

        `ge-0/0/1` and its unit `ge-0/0/1.0` are one port here, but each has its own number.
        """
        ports = self._ports.setdefault(node, {})
        if before := ports.pop(index, None):
            del self._indexes[_identity(before)]
        if port:
            ports.pop(self._indexes.get(_identity(port), index), None)
            ports[index] = port
            self._indexes[_identity(port)] = index

    def forget(self, node: int) -> list[Target]:
        """Forget a device's numbers, and give the ports that had one."""
        ports = self._ports.pop(node, {}).values()
        for port in ports:
            del self._indexes[_identity(port)]
        return list(dict.fromkeys(target for port in ports for target in port.targets))

    def take_over(self, old: "PortIndexes", renumber: Renumber) -> None:
        for old_node, ports in old._ports.items():
            for _, node in renumber(("node", old_node)):
                for index, port in ports.items():
                    if targets := renumber(port.targets[0]):
                        self.learn(node, index, port._replace(targets=targets))


def _identity(port: MatchedTargets) -> tuple[Target, bool, bool]:
    return port.targets[0], bool(port.loose), port.loose.endswith(".0")


class Downs:
    """Under which names each node and port is down, so that a namesake cannot raise it."""

    def __init__(self) -> None:
        self._names: dict[Target, set[tuple[str, str]]] = {}

    def admits(self, target: Target, down: bool | None, via: str = "", loose: str = "") -> bool:
        """Note a report. Refuse an `up` that may be about something else than the `down` was."""
        kind, number = target
        if kind in ("link", "pair"):
            links = number if kind == "pair" else (number,)
            for link in links:
                self.admits(("port", port_at(link, 0)), down)
                self.admits(("port", port_at(link, 1)), down)
        elif down:
            names = self._names.setdefault(target, set())
            names.add((via, loose) if len(names) < _MOST_PER_TARGET else ("", ""))
        elif down is False and target in self._names:
            names = self._names[target]
            names.discard((via, loose))
            if not loose:
                names -= {name for name in names if not via or name[0] in ("", via)}
            if names:
                return False
            del self._names[target]
        return True

    def note(self, target: Target, down: bool | None) -> None:
        """Note a report whose name is beyond doubt."""
        if down or self._names:
            self.admits(target, down)

    def take_over(self, old: "Downs", renumber: Renumber) -> None:
        for target, names in old._names.items():
            self._names.update((new, set(names)) for new in renumber(target))


DownsByLayer = dict[Layer, Downs]


class Learnt:
    """What one source has learnt."""

    def __init__(self) -> None:
        self.indexes = PortIndexes()
        self._rates: dict[Target, dict[str, Rate]] = {}
        self._behind: dict[str, dict[Target, None]] = {}
        self._gateways: dict[Target, list[str]] = {}

    def rate(self, port: Target, counter: str) -> Rate:
        """Follow one of a port's counters: its unit has another, and so has each subscription."""
        rates = self._rates.setdefault(port, {})
        if counter not in rates and len(rates) == _MOST_PER_TARGET:
            rates.clear()
        return rates.setdefault(counter, Rate())

    def forget_counters(self, ports: list[Target]) -> None:
        for port in ports:
            self._rates.pop(port, None)

    def behind(self, gateway: str) -> list[Target]:
        """Give what has been heard of through a gateway."""
        return list(self._behind.get(gateway, ()))

    def heard_through(self, gateway: str, target: Target) -> None:
        gateways = self._gateways.setdefault(target, [])
        if gateway not in gateways and len(gateways) < _MOST_PER_TARGET:
            gateways.append(gateway)
            self._behind.setdefault(gateway, {})[target] = None

    def take_over(self, old: "Learnt", renumber: Renumber) -> None:
        self.indexes.take_over(old.indexes, renumber)
        for target, gateways in old._gateways.items():
            for new in renumber(target):
                for gateway in gateways:
                    self.heard_through(gateway, new)
