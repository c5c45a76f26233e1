"""Pairing what two devices see of each other, so that each cable counts once."""

from collections import defaultdict
from typing import NamedTuple

from cutwatch._poller.snmp.interfaces import unique
from cutwatch._poller.snmp.neighbours import Neighbour

from .hosts import Host, Hosts


class Cable(NamedTuple):
    ends: tuple[Host, Host]
    ports: tuple[str, str]
    """A port that cannot be named is empty."""
    blind_end: Host | None = None
    """An end that shows its neighbours, but not this one."""


_Sighting = tuple[str, str]
"""The port on which a neighbour is seen, and the neighbour's own."""


def find_cables(hosts: Hosts) -> list[Cable]:
    seen = [(h, h.visit, it) for h in hosts.all if h.visit for it in h.visit.device.neighbours]
    sightings: dict[tuple[Host, Host], list[_Sighting]] = defaultdict(list)
    for host, visit, neighbour in sorted(seen, key=lambda it: not it[2].chassis_id):
        if (far := hosts.of(neighbour)) is not host:
            port = visit.device.interfaces.name(neighbour.interface or "")
            sightings[host, far].append((port, _far_port(neighbour, far)))

    cables = []
    while sightings:
        one, other = ends = next(iter(sightings))
        forth, back = sightings.pop(ends), sightings.pop((other, one), [])
        could_see = other.visit and other.visit.device.protocols
        blind_end = other if could_see and not back else None
        paired = _pair(_once(forth), [(far, near) for near, far in _once(back)])
        cables += [Cable(ends, ports, blind_end) for ports in paired]
    return cables


def _far_port(neighbour: Neighbour, far: Host) -> str:
    if far.visit is None:
        return neighbour.port_name
    device = far.visit.device
    index = (
        unique((port_id, it) for it, port_id in device.port_ids.items()).get(neighbour.port_id)
        or device.interfaces.find(neighbour.port_id)
        or far.visit.by_mac.get(neighbour.port_id)
        or device.interfaces.find(neighbour.port_name)
    )
    return device.interfaces.name(device.interfaces.physical(index)) if index else ""


def _once(sightings: list[_Sighting]) -> list[_Sighting]:
    """A port has one cable, however often a neighbour is listed on it."""
    return list(dict(sightings).items())


def _pair(forth: list[_Sighting], back: list[_Sighting]) -> list[_Sighting]:
    """Both lists have the same device's port first. Too few cables is safer than too many.

    >>> _pair([("a1", "b1"), ("a2", "")], [("a2", "b2"), ("", "b1")])
    [('a1', 'b1'), ('a2', 'b2')]
    """
    paired, lone, back = [], [], list(back)
    for near, far in forth:
        same = [it for it in back if (near and it[0] == near) or (far and it[1] == far)]
        if same:
            back.remove(same[0])
            paired.append((near, same[0][1] or far))
        else:
            lone.append((near, far))
    if len(lone) == len(back) == 1:
        return [*paired, (lone[0][0], back[0][1])]
    return paired + max(lone, back, key=len)
