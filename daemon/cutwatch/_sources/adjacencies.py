"""Which link a routing adjacency runs over. Where that is not sure, it speaks for none."""

from ipaddress import ip_address

from cutwatch._names.ports import Level, link_and_end, parent_key, port_at, port_level
from cutwatch._names.segments import is_segment

from .targets import Target, Targets


def find_adjacency(
    targets: Targets, node: int, interface: str | None, peer: int | None
) -> list[Target]:
    """Give a router's end of the link, by the interface, or else by the neighbour."""
    if interface:
        ports = targets.find_port(node, interface) or targets.find_port(node, parent_key(interface))
        if ports:
            return [port for port in ports if _leads_to(targets, port, peer)]
    inventory = targets.inventory
    links = inventory.graph.links_between(node, peer) if peer is not None and peer != node else []
    if len(links) != 1:
        return []
    end = inventory.graph.ends_of(links[0]).index(node)
    its_name = inventory.ports.get(links[0], (None, None))[end]
    # A bundle runs over the one link. Another port is another cable, and a VLAN may go any way.
    level = port_level(interface) if interface else Level.BUNDLE
    if level is Level.BUNDLE or (level is Level.PORT and not its_name):
        return [("port", port_at(links[0], end))]
    return []


def _leads_to(targets: Targets, port: Target, peer: int | None) -> bool:
    """Beyond a switch there may be several neighbours, and the loss of one is not the link's."""
    link, end = link_and_end(port[1])
    far = targets.inventory.graph.ends_of(link)[1 - end]
    return not is_segment(str(targets.inventory.name(far))) if peer is None else far == peer


def is_address(name: str) -> bool:
    try:
        ip_address(name)
    except ValueError:
        return False
    return True
