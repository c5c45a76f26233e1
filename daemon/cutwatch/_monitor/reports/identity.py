"""Knowing a cable again in a topology that has been edited, reordered or renamed."""

from cutwatch._names.ports import port_key
from cutwatch._wire.claims import LinkMark
from cutwatch_core._internal import Inventory


def mark_of(inventory: Inventory, link: int) -> LinkMark:
    one, other = inventory.graph.ends_of(link)
    return {
        "ends": (inventory.name(one), inventory.name(other)),
        "ports": inventory.ports.get(link, (None, None)),
        "twin": _twin(inventory, link),
    }


def lookalikes(inventory: Inventory, link: int) -> list[int]:
    """Give the parallel links, this among them, that only their order in the file tells apart."""
    if link in inventory.given_ids:
        return [link]

    def traits(other: int) -> tuple[list[str], set[str | None]]:
        return sorted(inventory.link_groups.get(other, ())), set(inventory.ports.get(other, ()))

    parallel = inventory.graph.links_between(*inventory.graph.ends_of(link))
    own = traits(link)
    return [it for it in parallel if it not in inventory.given_ids and traits(it) == own]


def _twin(inventory: Inventory, link: int) -> tuple[list[str], int] | None:
    """Give the groups of a link with no id, and its place among its lookalikes."""
    if link in inventory.given_ids:
        return None
    return sorted(inventory.link_groups.get(link, ())), lookalikes(inventory, link).index(link)


Place = tuple[int, int, int]
"""A recorded end, and the link and the end that it is now."""


def same_link(
    inventory: Inventory, link_id: str, nodes: list[int | None], mark: LinkMark
) -> list[Place]:
    """Find the link between the same two nodes: by its id, its ports, or as the only one."""
    a, b = nodes
    named = inventory.find_link(link_id)
    if a is None or b is None:
        # An id from the file still names the cable after one of its ends is renamed.
        if named is None or mark["twin"] is not None:
            return []
        fits = {a, b} - {None} <= set(inventory.graph.ends_of(named))
        return _aligned(inventory, named, nodes, mark) if fits else []

    parallel = inventory.graph.links_between(a, b)
    fitting = [link for link in parallel if _ports_agree(inventory, link, nodes, mark)]
    twin, has_ports = mark["twin"], any(mark["ports"])
    twins = [link for link in fitting if twin and _twin(inventory, link) == tuple(twin)]
    if len(twins) == 1:
        fitting = twins
    elif named in (fitting or parallel):
        fitting = [link for link in parallel if link == named]
    elif twin and twin[1] >= len(fitting):
        fitting = []  # It was a repeat, and there are fewer now.
    elif not twin and not has_ports:
        fitting = [link for link in fitting if link not in inventory.given_ids]
    # Where it could be any of several, it is wiser to fail them all than to forget it.
    return [place for link in fitting for place in _aligned(inventory, link, nodes, mark)]


def _aligned(
    inventory: Inventory, link: int, nodes: list[int | None], mark: LinkMark
) -> list[Place]:
    a, b = inventory.graph.ends_of(link)
    if a == b:
        swapped = inventory.ports.get(link, (None, None)) != tuple(mark["ports"])
    else:
        swapped = nodes[0] == b or nodes[1] == a
    return [(end, link, end ^ swapped) for end in (0, 1)]


def _ports_agree(inventory: Inventory, link: int, nodes: list[int | None], mark: LinkMark) -> bool:
    ports = inventory.ports.get(link, (None, None))
    named = [
        (mark["ports"][old], ports[new]) for old, _, new in _aligned(inventory, link, nodes, mark)
    ]
    return all(port_key(old) == port_key(new) for old, new in named if old and new)


def same_ports(inventory: Inventory, nodes: list[int | None], mark: LinkMark) -> list[Place]:
    """Find the ports of a link that is gone, which may now lead somewhere else."""
    return [
        (old_end, link, end)
        for old_end, (node, port) in enumerate(zip(nodes, mark["ports"], strict=True))
        if node is not None and port
        for link, end in links_on(inventory, node, port)
    ]


def links_on(inventory: Inventory, node: int, port: str) -> list[tuple[int, int]]:
    """Give each link on a node's port, and which end of it that is."""
    return [
        (link, end)
        for _, link in inventory.graph.arcs_of(node)
        for end, other in enumerate(inventory.ports.get(link, ()))
        if other
        and inventory.graph.ends_of(link)[end] == node
        and port_key(other) == port_key(port)
    ]
