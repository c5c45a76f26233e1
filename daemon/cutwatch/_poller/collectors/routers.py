"""What every routing protocol's collector gives."""

from collections.abc import Collection, Mapping
from typing import Literal, NamedTuple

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


class Router(NamedTuple):
    """One protocol on one device. If the device does not show that protocol, there is none."""

    adjacencies: list[Adjacency]
    routed: Collection[str]
    """The interfaces on which an adjacency would show."""
    is_overloaded: bool = False
    asn: int | None = None
    address_areas: Mapping[str, int] = {}

    def adjacencies_on(self, interfaces: Collection[str]) -> list[Adjacency]:
        return [it for it in self.adjacencies if _is_on(it.interface, interfaces)]

    def is_routed(self, interfaces: Collection[str]) -> bool:
        return any(_is_on(it, interfaces) for it in self.routed)


def _is_on(name: str, interfaces: Collection[str]) -> bool:
    """Not every agent says what a subinterface is on, but its name does."""
    parent, _, unit = name.rpartition(".")
    return name in interfaces or (unit.isdecimal() and parent in interfaces)
