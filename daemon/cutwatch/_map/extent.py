"""How much of a network is drawn: all of it, or the neighbourhood of a few things."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._internal import Effort, Graph, Inventory

MOST_NODES = 5000
MOST_LINKS = 20_000
NEARBY_NODES = 200
NEARBY_LINKS = 2000

_AT_A_TURN = 4

Focus = tuple[tuple[str, str], ...]
"""The kind and the name of each thing whose neighbourhood is wanted."""


class Extent(NamedTuple):
    nodes: list[int]
    links: list[int]


def fits(graph: Graph) -> bool:
    return graph.node_count <= MOST_NODES and graph.link_count <= MOST_LINKS


def extent_of(inventory: Inventory, focus: Focus, effort: Effort) -> Extent:
    graph = inventory.graph
    if fits(graph):
        return Extent(list(range(graph.node_count)), list(range(graph.link_count)))
    centre = _centre(inventory, focus)
    nodes, tree = _gather(graph, centre.nodes or [0])
    # Under the cap, the links that were asked for and those that hold the drawing together stay.
    links = dict.fromkeys([*centre.links, *tree])
    inside = np.zeros(graph.node_count, dtype=bool)
    inside[nodes] = True
    for node in nodes:
        effort.tick()
        arcs = _arcs(graph, node)
        links |= dict.fromkeys(arcs[inside[arcs[:, 0]], 1][:NEARBY_LINKS].tolist())
        if len(links) >= NEARBY_LINKS:
            break
    return Extent(nodes, sorted(islice(links, NEARBY_LINKS)))


def _centre(inventory: Inventory, focus: Focus) -> Extent:
    """Number the things in focus. Unknown ones are left out: a probe of them says what is wrong."""
    most = NEARBY_NODES // 8
    nodes: list[int] = []
    links: list[int] = []
    for kind, name in focus:
        if kind == "node" and (node := inventory.find_node(name)) is not None:
            nodes.append(node)
        elif kind == "link" and (link := inventory.find_link(name)) is not None:
            links.append(link)
        elif kind == "group" and (group := inventory.groups.get(name)):
            nodes += group.nodes[:most]
            links += group.links[:most]
    ends = chain.from_iterable(map(inventory.graph.ends_of, links[:most]))
    return Extent(list(dict.fromkeys([*nodes[:most], *ends])), links[:most])


def _gather(graph: Graph, centre: Iterable[int]) -> Extent:
    """Search outwards. Nodes take turns to add a few neighbours, so no hub fills the drawing."""

    def arcs(node: int) -> Iterator[list[int]]:
        yield from _arcs(graph, node)[:NEARBY_NODES].tolist()

    nodes, tree = dict.fromkeys(centre), []
    waiting = deque((arcs(node), NEARBY_NODES // (2 * len(nodes))) for node in nodes)
    while waiting and len(nodes) < NEARBY_NODES:
        rest, share = waiting.popleft()
        taken = list(islice(rest, share))
        for neighbour, link in taken:
            if neighbour not in nodes and len(nodes) < NEARBY_NODES:
                nodes[neighbour] = None
                tree.append(link)
                waiting.append((arcs(neighbour), _AT_A_TURN))
        if len(taken) == share:
            waiting.append((rest, _AT_A_TURN))
    return Extent(list(nodes), tree)


def _arcs(graph: Graph, node: int) -> NDArray[np.int32]:
    """Give rows of (neighbour, link), without making a list of a hub's million."""
    return graph.arcs[graph.offsets[node] : graph.offsets[node + 1]]
