"""A device's interfaces, each known by its ifIndex, which holds only for one reading."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TypeVar

from cutwatch._names.ports import port_key

from .session import Column
from .values import text

_ETHERNET = (None, 6, 7, 62, 69, 117)
_BUNDLE = 161
_LOOPBACK = 24
_OVER_OTHER_DEVICES = (131, 136, 150)  # tunnel, l3ipvlan, mplsTunnel
_OVER_A_PORT = (53, 135, _BUNDLE, 209)  # propVirtual, l2vlan, bridge
_IS_UP = {1: True, 2: False, 3: False, 5: False, 6: False, 7: False}

Value = TypeVar("Value")


class Interfaces:
    def __init__(self, names: Column, descriptions: Column, types: Column, states: Column) -> None:
        self._names = {index: text(name) for index, name in names.items()}
        self._descriptions = descriptions
        self._types = types
        self._states = states
        self._by_name = unique((name, index) for index, name in self._names.items())
        if len(self._by_name) < len(self._names):
            self._by_name |= self._successors()

    def _successors(self) -> dict[str, str]:
        """Net-SNMP lists a renumbered interface twice: as it is, and as it was, now down."""
        namesakes = defaultdict(list)
        for index, name in self._names.items():
            namesakes[name].append(index)
        return {
            name: newest
            for name, (*older, newest) in namesakes.items()
            if name and all(self.is_up(index) is False for index in older)
        }

    def __contains__(self, index: str) -> bool:
        return index in self._states

    def __iter__(self) -> Iterator[str]:
        return iter(self._states)

    def name(self, index: str) -> str:
        """Give a name that `find` turns back into this interface, or else an empty one."""
        names = self._names.get(index, ""), text(self._descriptions.get(index))
        return next((name for name in names if self.find(name) == index), "")

    def find(self, name: str) -> str | None:
        """Find an interface by its ifName or its ifDescr, in the long or the short spelling."""
        if not name:
            return None
        exact = self._by_name.get(name) or self._by_description.get(name)
        return exact or self._by_spelling.get(port_key(name))

    def is_up(self, index: str) -> bool | None:
        state = self._states.get(index)
        return _IS_UP.get(state) if type(state) is int else None

    def is_ethernet(self, index: str) -> bool:
        """LLDP does not run on a bundle, a tunnel or a VLAN."""
        return self._types.get(index) in _ETHERNET

    def is_bundle(self, index: str) -> bool:
        is_by_name = port_key(self._names.get(index, "")).startswith("portchannel")
        return self._types.get(index) == _BUNDLE or is_by_name

    def is_loopback(self, index: str) -> bool:
        return self._types.get(index) == _LOOPBACK

    def is_logical(self, index: str) -> bool:
        return self._types.get(index) in _OVER_A_PORT or self.may_cross_devices(index)

    def may_cross_devices(self, index: str) -> bool:
        return self._types.get(index) in _OVER_OTHER_DEVICES

    def physical(self, index: str) -> str:
        """Junos may run LLDP on unit 0 of a port."""
        name = self._names.get(index, "")
        return self._by_name.get(name[:-2], index) if name.endswith(".0") else index

    @cached_property
    def _by_description(self) -> dict[str, str]:
        return unique((text(name), index) for index, name in self._descriptions.items())

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        named = [*self._by_name.items(), *self._by_description.items()]
        return unique((port_key(name), self.physical(index)) for name, index in named)


def unique(pairs: Iterable[tuple[str, Value]]) -> dict[str, Value]:
    """Make a dictionary of the keys that have just one value.

    >>> unique([("a", 1), ("b", 2), ("a", 3), ("b", 2), ("", 4)])
    {'b': 2}
    """
    found: dict[str, Value] = {}
    shared = {""}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            shared.add(key)
    for key in shared:
        found.pop(key, None)
    return found
