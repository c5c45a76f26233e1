"""What the devices say of routing, speeds and spare ports, as the keys of a topology."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Literal

from cutwatch._names.ports import Level, parent_key, port_key, port_level, utility_of
from cutwatch._poller.collectors.routers import PROTOCOLS, Adjacency, Protocol

from .cables import FoundCable
from .hosts import Host

Facts = dict[str, Any]


def link_facts(cable: FoundCable) -> Facts:
    """A pair of metrics is in the order of the cable's ends."""
    facts: Facts = {}
    for protocol in PROTOCOLS:
        near, far = _adjacencies(cable, protocol)
        if not near and not far:
            continue
        facts["routing"] = protocol
        areas = {it.area for it in near | far} - {None}
        if len(areas) == 1:
            facts["area"] = areas.pop()
        metrics = [min(filter(None, (it.metric for it in its)), default=0) for its in (near, far)]
        if all(metrics):
            facts["metric"] = metrics if metrics[0] != metrics[1] else metrics[0]
        break
    if speeds := list(filter(None, map(_megabits, cable.ends, cable.ports))):
        gigabits, rest = divmod(min(speeds), 1000)
        facts["speed"] = f"{min(speeds)}M" if rest else f"{gigabits}G"
    return facts


def routing_of(cable: FoundCable) -> Literal["shown", "never adjacent", "unread"]:
    """Say what `poll` will be able to tell of a cable, beyond that it is there."""
    if any(any(_adjacencies(cable, protocol)) for protocol in PROTOCOLS):
        return "shown"
    ends = [(host.visit, port) for host, port in zip(cable.ends, cable.ports, strict=True)]
    for protocol in PROTOCOLS:
        if all(visit and visit.is_routed(protocol, port) for visit, port in ends):
            return "never adjacent"
    is_bridged = any(
        visit and port in visit.stack.members.get("bridge", ()) for visit, port in ends
    )
    return "shown" if is_bridged else "unread"


def node_facts(hosts: list[Host], cables: list[FoundCable]) -> dict[Host, Facts]:
    heard_asns: dict[Host, set[int | None]] = defaultdict(set)
    for cable in cables:
        for far, sessions in zip(cable.ends[::-1], _adjacencies(cable, "bgp"), strict=True):
            heard_asns[far] |= {it.peer_asn for it in sessions}
    facts: dict[Host, Facts] = {host: {} for host in hosts}
    for host in hosts:
        routers = host.visit.routers if host.visit else {}
        if "ospf" in routers:
            areas = routers["ospf"].address_areas
            # With one area, there is nothing to choose between.
            if len(set(areas.values())) > 1 and host.addresses[0] in areas:
                facts[host]["area"] = areas[host.addresses[0]]
        if "bgp" in routers and routers["bgp"].asn:
            facts[host]["asn"] = routers["bgp"].asn
        elif not host.visit and not host.is_segment and len(heard_asns[host] - {None}) == 1:
            [facts[host]["asn"]] = heard_asns[host] - {None}
    return facts


def count_unlinked_ports(host: Host, linked: Iterable[str]) -> int | None:
    """Count the ports that are up and lead to nothing known. Give None if that cannot be told."""
    if host.visit is None or host.transit is False:
        return None
    device = host.visit.device
    interfaces = device.interfaces
    known = {it.interface for it in device.neighbours} | set(map(interfaces.find, linked))
    known_keys = {parent_key(interfaces.name(index)) for index in known if index}
    names = [
        interfaces.name(index)
        for index in interfaces
        if interfaces.is_up(index) and interfaces.is_ethernet(index)
    ]
    ports = {port_key(name) for name in names if _is_for_a_cable(name)}
    return len(ports - known_keys)


def _is_for_a_cable(name: str) -> bool:
    """Linux calls its bridges, bonds and VLANs Ethernet too."""
    is_whole_port = port_level(name) is Level.PORT and parent_key(name) == port_key(name)
    return bool(name) and is_whole_port and not utility_of(name)


def _adjacencies(cable: FoundCable, protocol: Protocol) -> list[set[Adjacency]]:
    return [
        host.visit.adjacencies(protocol, port) if host.visit else set()
        for host, port in zip(cable.ends, cable.ports, strict=True)
    ]


def _megabits(host: Host, port: str) -> int | None:
    visit = host.visit
    return visit.megabits.get(visit.device.interfaces.find(port) or "") if visit else None
