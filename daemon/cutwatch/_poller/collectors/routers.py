"""What every routing protocol's collector gives."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from cutwatch._names.ports import parent_key, port_key

Protocol = Literal["ospf", "isis", "bgp"]
PROTOCOLS: tuple[Protocol, ...] = ("ospf", "isis", "bgp")
"""A link on which several run goes by the first."""
PROTOCOL_NAMES = {"ospf": "OSPF", "isis": "IS-IS", "bgp": "BGP"}


class Adjacency(NamedTuple):
    """One that is full, up or established."""

    interface: str
    """Empty if it is on none, or that cannot be told."""
    area: int | str | None = None
    metric: int | None = None
    peer_asn: int | None = None
    has_no_prefix: bool = False


@dataclass(frozen=True)
class Router:
    """One protocol on one device. If the device does not show that protocol, there is none."""

    adjacencies: list[Adjacency]
    routed: Collection[str]
    """The interfaces on which an adjacency would show."""
    is_overloaded: bool | None = False
    """None if the agent does not say."""
    asn: int | None = None
    address_areas: Mapping[str, int] = field(default_factory=dict)

    def adjacencies_on(self, interfaces: Iterable[str]) -> set[Adjacency]:
        return {it for name in interfaces for it in self._by_port.get(port_key(name), ())}

    def is_routed(self, interfaces: Iterable[str]) -> bool:
        return not self._routed_ports.isdisjoint(map(port_key, interfaces))

    @cached_property
    def _by_port(self) -> dict[str, list[Adjacency]]:
        found = defaultdict(list)
        for adjacency in self.adjacencies:
            for key in _keys(adjacency.interface):
                found[key].append(adjacency)
        return found

    @cached_property
    def _routed_ports(self) -> set[str]:
        return {key for name in self.routed for key in _keys(name)}


def _keys(name: str) -> set[str]:
    """Not every agent says what a subinterface is on, but its name does."""
    return {port_key(name), parent_key(name)}
