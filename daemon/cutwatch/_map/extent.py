"""How much of a network is drawn: all of it, or the neighbourhood of a few things."""

from collections import deque
from collections.abc import Iterable, Iterator
from heapq import nsmallest
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._internal import Effort, Graph, Inventory, Selection

MOST_NODES = 5000
MOST_LINKS = 20_000
NEARBY_NODES = 200
NEARBY_LINKS = 2000

_AT_A_TURN = 4
_MOST_DRAWN_FIRST = 160
_MOST_IN_THE_CENTRE = 40
"""Of nodes, and of links."""

Focus = tuple[tuple[str, str], ...]
"""The kind and the name of each thing whose neighbourhood is wanted."""


class Extent(NamedTuple):
    nodes: list[int]
    links: list[int]


def fits(graph: Graph) -> bool:
    return graph.node_count <= MOST_NODES and graph.link_count <= MOST_LINKS


def extent_of(inventory: Inventory, focus: Selection, behind: list[int], effort: Effort) -> Extent:
    """The things in focus come first, then the nodes that lie `behind` them, then any near."""
    graph = inventory.graph
    if fits(graph):
        return Extent(list(range(graph.node_count)), list(range(graph.link_count)))
    centre = _centre(graph, focus)
    is_behind = np.zeros(graph.node_count, dtype=bool)
    is_behind[behind] = True
    first = _gather(graph, centre.nodes or [0], _MOST_DRAWN_FIRST, is_behind)
    nodes, tree = _gather(graph, first.nodes, NEARBY_NODES)
    # Under the cap, the links that were asked for and those that hold the drawing together stay.
    links = dict.fromkeys([*centre.links, *first.links, *tree])
    inside = np.zeros(graph.node_count, dtype=bool)
    inside[nodes] = True
    for node in nodes:
        effort.tick()
        arcs = _arcs(graph, node)
        links |= dict.fromkeys(arcs[inside[arcs[:, 0]], 1][:NEARBY_LINKS].tolist())
        if len(links) >= NEARBY_LINKS:
            break
    return Extent(nodes, sorted(islice(links, NEARBY_LINKS)))


def things_in(inventory: Inventory, focus: Focus) -> Selection:
    """Number the things in focus. Unknown ones are left out: a probe of them says what is wrong."""
    nodes: list[int] = []
    links: list[int] = []
    for kind, name in focus:
        if kind == "node" and (node := inventory.find_node(name)) is not None:
            nodes.append(node)
        elif kind == "link" and (link := inventory.find_link(name)) is not None:
            links.append(link)
        elif kind == "group" and (group := inventory.groups.get(name)):
            nodes += group.nodes
            links += group.links
    return Selection(frozenset(links), frozenset(nodes))


def _centre(graph: Graph, focus: Selection) -> Extent:
    links = nsmallest(_MOST_IN_THE_CENTRE, focus.links)
    ends = chain.from_iterable(map(graph.ends_of, links))
    return Extent(list(dict.fromkeys([*nsmallest(_MOST_IN_THE_CENTRE, focus.nodes), *ends])), links)


def _gather(
    graph: Graph, centre: Iterable[int], most: int, among: NDArray[np.bool_] | None = None
) -> Extent:
    """Search outwards. Nodes take turns to add a few neighbours, so no hub fills the drawing."""

    def arcs(node: int) -> Iterator[list[int]]:
        found = _arcs(graph, node)
        if among is not None:
            found = found[among[found[:, 0]]]
        yield from found[:most].tolist()

    nodes, tree = dict.fromkeys(centre), []
    waiting = deque((arcs(node), most // (2 * len(nodes))) for node in nodes)
    while waiting and len(nodes) < most:
        rest, share = waiting.popleft()
        taken = list(islice(rest, share))
        for neighbour, link in taken:
            if neighbour not in nodes and len(nodes) < most:
                nodes[neighbour] = None
                tree.append(link)
                waiting.append((arcs(neighbour), _AT_A_TURN))
        if len(taken) == share:
            waiting.append((rest, _AT_A_TURN))
    return Extent(list(nodes), tree)


def _arcs(graph: Graph, node: int) -> NDArray[np.int32]:
    """Give rows of (neighbour, link), without making a list of a hub's million."""
    return graph.arcs[graph.offsets[node] : graph.offsets[node + 1]]
