"""The cables between the hosts that a crawl found."""

from collections import Counter
from typing import NamedTuple

from cutwatch._names.cables import find_cables
from cutwatch._names.sightings import Cable, Heard
from cutwatch._poller.snmp.interfaces import unique
from cutwatch._poller.snmp.neighbours import Neighbour
from cutwatch_core._internal import Doubt

from .hosts import Host, Hosts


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
    heard = []
    for (host, device, neighbour), far in zip(lldp_first, far_hosts, strict=True):
        if far is not host:
            port = device.interfaces.name(neighbour.interface or "")
            far_port = _far_port(neighbour, far)
            heard.append(Heard(numbers[host], port, numbers[far], (far_port,) if far_port else ()))
    cables = find_cables(_HostSurvey(hosts.all), heard)
    return [_with_hosts(cable, hosts.all) for cable in cables]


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
    return FoundCable(ends, (one.port, other.port), blind_end, cable.doubt)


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
