"""The topology that a daemon has loaded, a page at a time. No event changes it."""

from cutwatch._wire.basics import paging
from cutwatch._wire.topology_pages import TopologyLink, TopologyNode, TopologyPage
from cutwatch_core._internal import LINK_ATTRIBUTES, NODE_ATTRIBUTES, Attribute, Inventory


def page(inventory: Inventory, vantage: frozenset[int], offset: int, limit: int) -> TopologyPage:
    """The nodes come first, and then the links, each in the order of the files."""
    node_count, link_count = inventory.graph.node_count, inventory.graph.link_count
    nodes = range(node_count)[offset : offset + limit]
    links = range(link_count)[max(0, offset - node_count) : max(0, offset + limit - node_count)]
    aliases: dict[int, list[str]] = {}
    for alias, node in inventory.aliases.items() if nodes else ():
        if node in nodes:
            aliases.setdefault(node, []).append(alias)
    return {
        "nodes": [_node(inventory, it, it in vantage, aliases.get(it, [])) for it in nodes],
        "links": [_link(inventory, link) for link in links],
        "node_count": node_count,
        "link_count": link_count,
        **paging(node_count + link_count, offset, limit),
    }


def _node(inventory: Inventory, node: int, is_vantage: bool, aliases: list[str]) -> TopologyNode:
    return {
        "name": inventory.name(node),
        "aliases": aliases,
        "groups": inventory.node_groups.get(node, []),
        "endpoint": node in inventory.endpoints,
        "vantage": is_vantage,
        "attributes": _values(inventory, NODE_ATTRIBUTES, node),
    }


def _link(inventory: Inventory, link: int) -> TopologyLink:
    return {
        "id": inventory.link_id(link),
        "ends": [inventory.name(end) for end in inventory.graph.ends_of(link)],
        "ports": list(inventory.ports.get(link, (None, None))),
        "groups": inventory.link_groups.get(link, []),
        "attributes": _values(inventory, LINK_ATTRIBUTES, link),
    }


def _values(inventory: Inventory, declared: dict[str, Attribute], number: int) -> dict[str, object]:
    values = {it.key: getattr(inventory, field).get(number) for field, it in declared.items()}
    return {key: value for key, value in values.items() if value is not None}
