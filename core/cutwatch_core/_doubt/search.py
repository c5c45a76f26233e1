"""Which doubts lie between some nodes that are not certainly connected?

Shrink each certain component to a point. What is left is a graph of the doubts alone, and those
that matter are on a simple path between two of the nodes. The search spreads from the nodes, so
doubts elsewhere cost nothing.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from cutwatch_core._inventory import Selection
from cutwatch_core._kernels.forest import Forest

from .world import World

# With more doubts than this, only the nearest are followed: they may span the whole network.
_ALL_UP_TO = 1000
_NEAREST = 100

# A point is a certain component, or ~node for a node that is in none, or one of these.
_START = 1 << 40
_VANTAGE = _START + 1


@dataclass(slots=True)
class Found:
    links: set[int] = field(default_factory=set)
    nodes: set[int] = field(default_factory=set)

    def add(self, other: Found) -> None:
        self.links |= other.links
        self.nodes |= other.nodes


class DoubtSearch:
    """The links that are in doubt, or end at a node that is, by the positions of their ends."""

    def __init__(self, doubtful: Selection, forest: Forest) -> None:
        graph = forest.graph
        links = np.fromiter(doubtful.links, np.int64)
        nodes = np.fromiter(doubtful.nodes, np.int64)
        first = graph.offsets[nodes]
        degrees = graph.offsets[nodes + 1] - first
        arcs = np.repeat(first - (degrees.cumsum() - degrees), degrees) + np.arange(degrees.sum())
        links = np.unique(np.concatenate([links, graph.arcs[arcs, 1]]))
        positions = forest.positions[graph.ends[links]].ravel()
        order = positions.argsort()
        self._positions = positions[order].data
        self._sides: Sequence[int] = (2 * links[order >> 1] + (order & 1)).data
        self._most = graph.link_count if sum(map(len, doubtful)) <= _ALL_UP_TO else _NEAREST

    def between(self, world: World, nodes: Collection[int]) -> Found:
        return _DoubtWalk(self, world, nodes, self._most, to_vantage=False).on_paths()

    def to_vantage(self, world: World, nodes: Collection[int]) -> Found:
        return _DoubtWalk(self, world, nodes, self._most, to_vantage=True).on_paths()

    def around(self, world: World, nodes: Collection[int]) -> Found:
        """Give all the doubts that the nodes' components lead to."""
        return _DoubtWalk(self, world, nodes, self._most, to_vantage=False).everything()

    def sides_in(self, start: int, end: int) -> Iterator[int]:
        """Give `2 * link + side` for each end of such a link in a slice of the line."""
        positions = self._positions
        return iter(self._sides[bisect_left(positions, start) : bisect_left(positions, end)])


class _DoubtWalk:
    """The part of the graph of doubts that some nodes lead to."""

    def __init__(
        self, index: DoubtSearch, world: World, nodes: Collection[int], most: int, to_vantage: bool
    ) -> None:
        self._index = index
        self._world = world
        self._to_vantage = to_vantage
        self._ends = {self._point(node) for node in nodes}
        self._edges: dict[int, list[tuple[int, int]]] = {}  # (point, link or a negative number)
        self._links: set[int] = set()
        self._added = 0
        for point in self._ends | ({_VANTAGE} if to_vantage else set()):
            self._join(_START, point)
        self._spread(most)

    def on_paths(self) -> Found:
        """Give the doubts that share a cycle with the start, which is joined to every end."""
        edges = _on_cycles_through(self._edges, _START)
        points = [point for u, v, _ in edges if _START not in (u, v) for point in (u, v)]
        # An end's own doubt matters only if it is a vantage, or a way to another end.
        through = {point for point in points if point not in self._ends}
        through.update(u + v - _VANTAGE for u, v, k in edges if k < 0 and _VANTAGE in (u, v))
        if len(self._ends) + self._to_vantage > 2:
            seen: set[int] = set()
            for point in points:
                (through if point in seen else seen).add(point)
        return self._doubts_among({link for *_, link in edges}, through)

    def everything(self) -> Found:
        return self._doubts_among(self._links, self._edges)

    def _doubts_among(self, links: set[int], points: Collection[int]) -> Found:
        doubtful = self._world.doubtful
        nodes = {~point for point in points if point < 0}
        return Found(links & doubtful.links, nodes & doubtful.nodes)

    def _point(self, node: int) -> int:
        component = self._world.sure.pieces.component(node)
        if component < 0 or node in self._world.islands.endpoints:
            return ~node
        return _VANTAGE if self._to_vantage and self._world.reaches(component) else component

    def _join(self, one: int, other: int, link: int | None = None) -> None:
        if link is None:
            self._added += 1
            link = -self._added
        self._edges.setdefault(one, []).append((other, link))
        self._edges.setdefault(other, []).append((one, link))

    def _spread(self, most: int) -> None:
        # The links of one end can wait, as they are met from their other side.
        met = {_VANTAGE, *self._ends}
        waiting = deque(sorted(self._ends - {_VANTAGE}, key=self._size))
        if not self._to_vantage and len(waiting) > 1 and waiting[-1] >= 0:
            waiting.pop()
        islands = self._world.islands
        while waiting and len(self._links) <= most:
            point = waiting[0]
            if self._to_vantage and point < 0 and ~point in islands.vantage:
                self._join(point, _VANTAGE)
            for neighbour, link in self._arcs(point):
                other = self._point(neighbour)
                if link in self._links or other == point:
                    continue
                leads_on = other in self._ends or (
                    self._to_vantage and neighbour in islands.vantage
                )
                if neighbour in islands.endpoints and not leads_on:
                    continue
                self._links.add(link)
                self._join(point, other, link)
                if other not in met:
                    met.add(other)
                    waiting.append(other)
                if len(self._links) > most:
                    break
            else:
                waiting.popleft()
        # Where the search stopped short, a path may go on.
        for point in waiting:
            self._join(_START, point)

    def _size(self, point: int) -> int:
        return sum([end - start for start, end in self._world.sure.pieces.spans(point)])

    def _arcs(self, point: int) -> Iterator[tuple[int, int]]:
        world = self._world
        if point < 0:
            yield from world.arcs(~point)
            return
        ends_of = world.sure.pieces.forest.graph.ends_of
        for span in world.sure.pieces.spans(point):
            for side in self._index.sides_in(*span):
                link = side >> 1
                neighbour = ends_of(link)[1 - side % 2]
                if world.carries(link) and world.is_up(neighbour):
                    yield neighbour, link


def _on_cycles_through(
    edges: dict[int, list[tuple[int, int]]], root: int
) -> list[tuple[int, int, int]]:
    """List (point, point, link) for the edges of the biconnected blocks that hold the root."""
    depth, low = {root: 0}, {root: 0}
    kept: list[tuple[int, int, int]] = []
    # Each frame: a point, the link that led to it, its other edges, and `kept`'s length before it.
    path = [(root, root, iter(edges.get(root, ())), 0)]
    while path:
        point, by_link, rest, mark = path[-1]
        for other, link in rest:
            if other not in depth:
                depth[other] = low[other] = len(path)
                path.append((other, link, iter(edges[other]), len(kept)))
                kept.append((point, other, link))
                break
            if link != by_link and depth[other] < depth[point]:
                low[point] = min(low[point], depth[other])
                kept.append((point, other, link))
        else:
            path.pop()
            if len(path) > 1:
                parent = path[-1][0]
                low[parent] = min(low[parent], low[point])
                if low[point] >= depth[parent]:
                    del kept[mark:]
    return kept
