"""Fürer and Raghavachari's spanning forest, whose degree is at most one above the least possible.

Let k be the forest's degree, and call a node *full* if its degree is k or k - 1. A link between
two nodes that are not full closes a cycle. If a node of degree k lies on it, the link replaces one
of that node's links. If not, the full nodes on the cycle stop counting as full, since the same
exchange can make room at any one of them when it is needed. Once no link closes a new cycle, the
nodes that are still full cut the network into so many pieces that, in any spanning forest, one
of them has degree k - 1 or more.

A pass takes O(m log n) time. There are O(n log n) passes at worst, but seldom more than a few
dozen, since the first forest is good and a pass makes many exchanges.
"""

from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._kernels.graph import Graph

from .bundles import Mask

Exchange = tuple[int, int]
"""A link that enters the forest, and one that leaves it."""


def low_degree_forest(graph: Graph) -> Mask:
    return lower(graph, _first_forest(graph))


def degrees(graph: Graph, forest: Mask) -> NDArray[np.intp]:
    return np.bincount(graph.ends[forest].ravel(), minlength=graph.node_count)


def lower(graph: Graph, forest: Mask) -> Mask:
    """Bring any spanning forest of a simple graph to within one of the least degree."""
    forest = forest.copy()
    # Degree 3 is within one of the least, which is 2 once an island has three nodes.
    while degrees(graph, forest).max(initial=0) > 3 and _Pass(graph, forest).run():
        pass
    return forest


def _first_forest(graph: Graph) -> Mask:
    """Grow each tree from its node of least degree, towards the neighbour with fewest links."""
    sizes = np.diff(graph.offsets)
    owners = np.repeat(np.arange(graph.node_count), sizes)
    neighbours, links = graph.arcs[np.lexsort((sizes[graph.arcs[:, 0]], owners))].T.tolist()
    offsets = graph.offsets.tolist()
    next_arc = offsets[:-1]
    forest = np.zeros(graph.link_count, dtype=np.bool_)
    seen = bytearray(graph.node_count)
    age = 0  # falls, so that of two nodes of one degree the newer goes first
    for root in np.argsort(sizes, kind="stable").tolist():
        waiting = [] if seen[root] else [(0, age, root)]
        seen[root] = True
        while waiting:
            degree, _, node = heappop(waiting)
            arc = next_arc[node]
            while arc < offsets[node + 1] and seen[neighbours[arc]]:
                arc += 1
            next_arc[node] = arc
            if arc < offsets[node + 1]:
                age -= 1
                seen[neighbours[arc]] = forest[links[arc]] = True
                heappush(waiting, (degree + 1, age, node))
                heappush(waiting, (1, age, neighbours[arc]))
    return forest


class _Pass:
    """One search for exchanges. It changes the forest in place.

    Each cycle is contracted into a *blob*, a subtree that is named by its top node. An exchange
    stays inside a blob, so the tree of blobs is always that of the forest as the pass found it.
    But it spoils the exchanges that were noted in that blob, which is then *spent*.
    """

    def __init__(self, graph: Graph, forest: Mask) -> None:
        self._graph = graph
        self._forest = forest
        self._degree: list[int] = degrees(graph, forest).tolist()
        self._most = max(self._degree)
        self._full = {node for node, degree in enumerate(self._degree) if degree >= self._most - 1}
        self._room: dict[int, Exchange] = {}  # how to make room at a node of degree k - 1
        self._spent: set[int] = set()
        self._above = list(range(graph.node_count))  # a union-find of the blobs
        self._parent, self._uplink, self._depth = _root(graph, forest)

    def run(self) -> bool:
        """Tell whether any node of the highest degree lost a link."""
        graph, forest = self._graph, self._forest
        outside = np.flatnonzero(~forest)
        # Short cycles first, since a long one would swallow many nodes for one exchange.
        drops = np.abs(np.diff(np.array(self._depth)[graph.ends[outside]])).ravel()
        waiting: list[int] = outside[np.argsort(-drops, kind="stable")].tolist()
        while waiting:
            link = waiting.pop()
            u, v = graph.ends_of(link)
            if self._blob(u) != self._blob(v) and self._has_room(u) and self._has_room(v):
                for node in self._contract(link, u, v):
                    waiting += [other for _, other in graph.arcs_of(node) if not forest[other]]
        return bool(self._spent)

    def _has_room(self, node: int) -> bool:
        if self._degree[node] < self._most - 1:
            return True
        return node in self._room and self._blob(node) not in self._spent

    def _blob(self, node: int) -> int:
        above = self._above
        while above[node] != node:
            above[node] = above[above[node]]
            node = above[node]
        return node

    def _contract(self, link: int, u: int, v: int) -> list[int]:
        """Make one blob of the cycle that a link closes. List the nodes that now have room."""
        cycle: dict[int, int] = {}  # each blob, with a tree link of the cycle that touches it
        u, v = self._blob(u), self._blob(v)
        while u != v:
            if self._depth[u] < self._depth[v]:
                u, v = v, u
            cycle[u] = leaving = self._uplink[u]
            u = self._blob(self._parent[u])
        cycle[u] = leaving

        full = [node for node in cycle if node in self._full]
        highest = next((node for node in full if self._degree[node] == self._most), None)
        if highest is not None:
            self._exchange((link, cycle[highest]))
        self._full.difference_update(full)
        for blob in cycle:
            self._above[blob] = u
        if highest is not None or not self._spent.isdisjoint(cycle):
            self._spent.add(u)
            return []
        self._room.update({node: (link, cycle[node]) for node in full})
        return full

    def _exchange(self, first: Exchange) -> None:
        """Make an exchange, and those that make room for it. They lie in blobs that do not meet."""
        waiting = [first]
        while waiting:
            entering, leaving = waiting.pop()
            self._forest[entering], self._forest[leaving] = True, False
            for node in self._graph.ends_of(leaving):
                self._degree[node] -= 1
            for node in self._graph.ends_of(entering):
                self._degree[node] += 1
                if self._degree[node] == self._most:
                    waiting.append(self._room[node])


def _root(graph: Graph, forest: Mask) -> tuple[list[int], list[int], list[int]]:
    """Give each node's parent, the link to it, and the node's depth."""
    links = np.flatnonzero(forest)
    trees = Graph(graph.node_count, graph.ends[links])
    offsets, neighbours = trees.offsets.tolist(), trees.arcs[:, 0].tolist()
    arc_links = links[trees.arcs[:, 1]].tolist()
    parent, uplink, depth = ([-1] * graph.node_count for _ in range(3))
    for root in range(graph.node_count):
        if depth[root] >= 0:
            continue
        depth[root] = 0
        reached = [root]
        for node in reached:
            for arc in range(offsets[node], offsets[node + 1]):
                child = neighbours[arc]
                if depth[child] < 0:
                    parent[child], uplink[child] = node, arc_links[arc]
                    depth[child] = depth[node] + 1
                    reached.append(child)
    return parent, uplink, depth
