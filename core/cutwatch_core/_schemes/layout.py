"""A linear layout with few holes and a small cutwidth, for sections 5.2 and 6.

Either is NP-hard to minimise, and they pull apart, so this is a heuristic with no guarantee. It
covers the network with paths in a few ways, lines each cover up, and keeps the layout with the
least (holes + 1) times cutwidth, which is what bounds a label. It takes O(m log m) time.
"""

from collections import Counter
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import chain

import numpy as np

from cutwatch_core._kernels.graph import Graph

from .path_cover import Neighbours, Path, covers


class NodeLayout:
    """The nodes of a simple graph on a line, island after island."""

    def __init__(self, graph: Graph, order: list[int]) -> None:
        size = graph.node_count
        self.order = order
        self.position = np.argsort(order).astype(np.int32)
        self.spans = np.sort(self.position[graph.ends], axis=1).astype(np.int64)
        """By link: the positions of its ends, the lower first."""
        low, high = self.spans.T
        # over[p] counts the links that pass over the gap just before position p.
        over = np.cumsum(
            np.bincount(low + 1, minlength=size + 1) - np.bincount(high + 1, minlength=size + 1)
        )[:size]
        self.starts = np.setdiff1d(np.arange(size), high[high == low + 1], assume_unique=True)
        """The first position of each path."""
        self.island_starts = np.flatnonzero(over == 0)
        self.holes = len(self.starts) - len(self.island_starts)
        """How many neighbours on the line, within an island, have no link between them."""
        self.width = int(over.max(initial=0))
        """The most links that pass over one gap."""


def lay_out(graph: Graph) -> NodeLayout:
    """Find a layout of a simple graph.

    >>> layout = lay_out(Graph(5, [(0, 2), (2, 4), (4, 1), (1, 3), (3, 0)]))
    >>> layout.holes, layout.width
    (0, 2)
    """
    offsets, ends = graph.offsets.tolist(), graph.arcs[:, 0].tolist()
    neighbours = [ends[offsets[node] : offsets[node + 1]] for node in range(graph.node_count)]
    layouts = (
        NodeLayout(graph, list(chain.from_iterable(_line_up(paths, neighbours))))
        for paths in covers(neighbours)
    )
    return min(layouts, key=lambda layout: (layout.holes + 1) * layout.width)


def _line_up(paths: list[Path], neighbours: Neighbours) -> Iterator[Path]:
    """Take next, of the paths that are linked to those laid, the one that widens the cut least."""
    path_of = [0] * len(neighbours)
    for number, path in enumerate(paths):
        for node in path:
            path_of[node] = number
    # By path: (step along it, other path) for each link that leaves it.
    exits = [
        [
            (step, path_of[other])
            for step, node in enumerate(path)
            for other in neighbours[node]
            if path_of[other] != number
        ]
        for number, path in enumerate(paths)
    ]
    growth = list(map(len, exits))
    laid = bytearray(len(paths))
    age = 0  # falls, so that a tie goes to the path that was reached last
    for seed in range(len(paths)):
        waiting = [(0, age, seed)]
        while waiting:
            number = heappop(waiting)[-1]
            if laid[number]:
                continue
            laid[number] = True
            path = paths[number]
            # Turn it so that the links to the paths before it are short, and those ahead too.
            middle = (len(path) - 1) / 2
            pull = sum(s - middle if laid[other] else middle - s for s, other in exits[number])
            yield path[::-1] if pull > 0 else path
            age -= 1
            for other, links in Counter(other for _, other in exits[number]).items():
                if not laid[other]:
                    growth[other] -= 2 * links
                    heappush(waiting, (growth[other], age, other))
