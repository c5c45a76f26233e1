"""The cables between the hosts that a crawl found."""

from collections import Counter, defaultdict
from typing import NamedTuple

from cutwatch._names.cables import find_cables
from cutwatch._names.doubts import doubt
from cutwatch._names.sightings import Cable, Heard
from cutwatch._poller.snmp.interfaces import unique
from cutwatch._poller.snmp.neighbours import Neighbour
from cutwatch_core._internal import Doubt

from .hosts import Host, Hosts

NAME_DOUBT = "it does not answer, and only its name shows that it is one device"
SEGMENT_DOUBT = "a device on this segment does not answer, and may be what joins the others"

_SETTLE = "if it is a cable of its own, delete its doubt"
_BY_NAME = doubt("only a name shows which device is at its far end", _SETTLE)
_OVER_OTHERS = doubt("it is heard on a tunnel or a VLAN, which may cross other devices", _SETTLE)


class FoundCable(NamedTuple):
    ends: tuple[Host, Host]
    ports: tuple[str, str]
    """A port that cannot be named is empty."""
    blind_end: Host | None
    """An end that shows its neighbours, but not this one."""
    doubt: Doubt | None


def cables_between(hosts: Hosts) -> list[FoundCable]:
    """Give each cable once. `hosts` gains those that were only seen, and any shared segments."""
    seen = [
        (host, host.visit.device, neighbour)
        for host in hosts.all
        if host.visit
        for neighbour in host.visit.device.neighbours
    ]
    lldp_first = sorted(seen, key=lambda each: not each[2].chassis_id)
    far_hosts = [hosts.of(neighbour) for _, _, neighbour in lldp_first]
    numbers = {host: number for number, host in enumerate(hosts.all)}
    sightings = [(*each, far) for each, far in zip(lldp_first, far_hosts, strict=True)]
    on_ports = {
        (host, far)
        for host, device, neighbour, far in sightings
        if neighbour.interface and not device.interfaces.is_logical(neighbour.interface)
    }
    heard = []
    for host, device, neighbour, far in sightings:
        index = neighbour.interface or ""
        if far is host or ((host, far) in on_ports and device.interfaces.is_logical(index)):
            continue
        far_ports = tuple(filter(None, [_far_port(neighbour, far)]))
        reason = _BY_NAME if _is_guess(neighbour, far) else None
        port = device.interfaces.name(index)
        heard.append(Heard(numbers[host], port, numbers[far], far_ports, reason))
    cables = find_cables(_HostSurvey(hosts.all), heard)
    return [_with_hosts(cable, hosts.all) for cable in cables]


def path_doubts(hosts: list[Host], cables: list[FoundCable]) -> dict[Host, str]:
    """Say of each host that may be no way from one neighbour to another why that is."""
    neighbours = defaultdict(set)
    for cable in cables:
        one, other = cable.ends
        neighbours[one].add(other)
        neighbours[other].add(one)
    doubts = {}
    for host in hosts:
        if host.is_doubtful:
            doubts[host] = SEGMENT_DOUBT
        elif host.is_known_only_by_name and host.transit is not False and len(neighbours[host]) > 1:
            doubts[host] = NAME_DOUBT
    return doubts


def _is_guess(neighbour: Neighbour, far: Host) -> bool:
    """Tell whether only its name leads to a host, though it may have namesakes."""
    if far.visit:
        return not neighbour.chassis_id and set(neighbour.addresses).isdisjoint(far.addresses)
    return far.is_known_only_by_name and len({it.addresses for it in far.sightings} - {()}) > 1


class _HostSurvey:
    def __init__(self, hosts: list[Host]) -> None:
        self._hosts = hosts
        self._label_counts = Counter(host.label for host in hosts)

    def name(self, node: int) -> str:
        host = self._hosts[node]
        if self._label_counts[host.label] > 1:
            return f"{host.label}~{host.mark or node}"
        return host.label

    def may_forward(self, node: int) -> bool:
        return self._hosts[node].transit is not False

    def add_segment(self, name: str, path_doubt: Doubt | None) -> int:
        self._hosts.append(Host(name, "", None, is_segment=True, is_doubtful=bool(path_doubt)))
        return len(self._hosts) - 1

    def tally(self, verb: str, noun: str, why: str, example: str = "") -> None:
        """`discover` shows what it changes in the file, and keeps no such notes."""


def _with_hosts(cable: Cable, hosts: list[Host]) -> FoundCable:
    one, other = cable.ends
    silent = [hosts[end.node] for end in cable.ends if not end.reports]
    blind_end = next((host for host in silent if host.shows_neighbours), None)
    ends = hosts[one.node], hosts[other.node]
    ports = one.port, other.port
    is_indirect = any(map(_may_cross_devices, ends, ports))
    return FoundCable(ends, ports, blind_end, _OVER_OTHERS if is_indirect else cable.doubt)


def _may_cross_devices(host: Host, port: str) -> bool:
    interfaces = host.visit.device.interfaces if host.visit else None
    return interfaces is not None and interfaces.may_cross_devices(interfaces.find(port) or "")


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
