"""Conversion to and from networkx."""

from __future__ import annotations

import warnings
from collections import Counter, defaultdict
from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

from ._attributes import Attribute
from ._inventory import LINK_ATTRIBUTES, NODE_ATTRIBUTES, Group, Inventory, Node
from ._kernels.graph import Graph
from ._kernels.names import Names
from ._link_ids import Ports

if TYPE_CHECKING:
    import networkx as nx

NumberedData = list[tuple[int, Mapping[str, Any]]]


def from_networkx(graph: nx.Graph[Any]) -> Inventory:
    if graph.is_directed():
        raise ValueError(
            "the graph is directed, so one cable may be listed twice and pass for two. "
            "Convert it with graph.to_undirected()."
        )
    names = Names(graph)
    edges = list(graph.edges(data=True))
    ends = names.add_all([end for a, b, _ in edges for end in (a, b)])
    nodes: NumberedData = [(n, data) for n, (_, data) in enumerate(graph.nodes(data=True)) if data]
    links: NumberedData = [(link, data) for link, (_, _, data) in enumerate(edges) if data]
    values: dict[str, Any] = {}
    for name, attribute in NODE_ATTRIBUTES.items():
        given = {node: data[attribute.key] for node, data in nodes if attribute.key in data}
        values[name] = _values(attribute, given)
    for name, attribute in LINK_ATTRIBUTES.items():
        given = {
            link: _link_value(attribute, *edges[link])
            for link, data in links
            if attribute.key in data
        }
        values[name] = _values(attribute, given)
    return Inventory(
        names,
        Graph(len(names), ends),
        given_ids={link: str(data["id"]) for link, data in links if "id" in data},
        ports={link: _ports(*edges[link]) for link, data in links if "ports" in data},
        groups=_groups(nodes, links),
        aliases=_aliases(nodes),
        coordinates={
            node: (float(data["lon"]), float(data["lat"]))
            for node, data in nodes
            if isinstance(data.get("lon"), Real) and isinstance(data.get("lat"), Real)
        },
        endpoints=frozenset(n for n, data in nodes if not _is_transit(names.items[n], data)),
        **values,
    )


def _link_value(attribute: Attribute, a: Node, b: Node, data: Mapping[str, Any]) -> Any:
    """An edge's ends have no order, so each direction goes by the node that it leaves."""
    value = data[attribute.key]
    if attribute.is_directed and isinstance(value, Mapping):
        return [value.get(a), value.get(b)]
    return value


def _values(attribute: Attribute, given: Mapping[int, Any]) -> dict[int, Any]:
    """A graph may use the key for something else, so a wrong value is only warned of."""
    values = {}
    wrong = []
    for number, value in given.items():
        try:
            values[number] = attribute.read(value)
        except ValueError:
            wrong.append(value)
    if wrong:
        rule = f"a {attribute.holder}'s {attribute.key} is {attribute.kind.wanted}"
        warnings.warn(f"{rule}. Skipped {len(wrong)}, such as {wrong[0]!r}.", stacklevel=4)
    return {number: value for number, value in values.items() if value is not None}


def _is_transit(name: Node, data: Mapping[str, Any]) -> bool:
    transit = data.get("transit")
    # The text "false" would pass for true, and make a path of a server.
    if transit not in (None, True, False):
        raise ValueError(f"transit of node {name!r} must be True or False, not {transit!r}.")
    return transit is None or bool(transit)


def _ports(a: Node, b: Node, data: Mapping[str, Any]) -> Ports:
    ports = data["ports"]
    if not isinstance(ports, Mapping):
        raise ValueError(f"the ports of {a!r}--{b!r} must be a mapping from node to port.")
    if a == b and isinstance(ports.get(a), tuple):
        return ports[a][0], ports[a][1]
    return ports.get(a), ports.get(b)


def _texts(value: Any) -> list[str]:
    return [value] if isinstance(value, str) else list(dict.fromkeys(map(str, value or ())))


def _groups(nodes: NumberedData, links: NumberedData) -> dict[str, Group]:
    members: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, things in enumerate((nodes, links)):
        for number, data in things:
            for name in _texts(data.get("groups")):
                members[name][side].append(number)
    return {name: Group(tuple(held[0]), tuple(held[1])) for name, held in members.items()}


def _aliases(nodes: NumberedData) -> dict[str, int]:
    """Collect the aliases, less those that several nodes claim."""
    claims = [(alias, node) for node, data in nodes for alias in _texts(data.get("aliases"))]
    claimed = Counter(alias for alias, _ in claims)
    return {alias: node for alias, node in claims if claimed[alias] == 1}


def to_networkx(inventory: Inventory) -> nx.MultiGraph[Any]:
    import networkx as nx

    names = inventory.names.items
    graph: nx.MultiGraph[Any] = nx.MultiGraph()
    graph.add_nodes_from((name, {}) for name in names)
    for alias, node in inventory.aliases.items():
        graph.nodes[names[node]].setdefault("aliases", []).append(alias)
    for node, groups in inventory.node_groups.items():
        graph.nodes[names[node]]["groups"] = list(groups)
    for name, attribute in NODE_ATTRIBUTES.items():
        for node, value in getattr(inventory, name).items():
            graph.nodes[names[node]][attribute.key] = value
    for node in inventory.endpoints:
        graph.nodes[names[node]]["transit"] = False
    if inventory.geographic:
        for node, (lon, lat) in inventory.coordinates.items():
            graph.nodes[names[node]].update(lat=lat, lon=lon)

    for link, (a, b) in enumerate(inventory.graph.ends.tolist()):
        data: dict[str, Any] = {"id": inventory.link_id(link)}
        if ports := inventory.ports.get(link):
            data["ports"] = (
                {names[a]: ports} if a == b else {names[a]: ports[0], names[b]: ports[1]}
            )
        if link in inventory.link_groups:
            data["groups"] = list(inventory.link_groups[link])
        for name, attribute in LINK_ATTRIBUTES.items():
            value = getattr(inventory, name).get(link)
            if value is not None and attribute.is_directed:
                data[attribute.key] = {names[a]: value[0], names[b]: value[1]}
            elif value is not None:
                data[attribute.key] = value
        graph.add_edge(names[a], names[b], data["id"], **data)
    return graph
