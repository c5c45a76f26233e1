"""An Euler tour of a doubled graph, and the points that pair up the occurrences of its nodes."""

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._errors import quote
from cutwatch_core._inventory import Inventory
from cutwatch_core._kernels.graph import Graph

from .boxes import Boxes, pair_up
from .bundles import Mask
from .space import require_space

_MOST_POINTS = 2**31 - 64
_BYTES_A_POINT = 28  # while the index is built: 20 in four arrays, and the index itself


class EulerTour:
    """Walks each of the chosen bundles once in each direction, island after island.

    On a tree it is section 4's ET, which comes back to a node after each child.

    >>> tour = EulerTour(Graph(4, [(0, 1), (0, 2)]), np.array([True, True]))
    >>> tour.nodes.tolist(), tour.starts, tour.steps(1), tour.occurrences(0)
    ([0, 1, 0, 2, 0, 3], [0, 5], [3, 4], [0, 2, 4])
    """

    def __init__(self, graph: Graph, chosen: Mask) -> None:
        nodes, self.starts, steps = _walk(graph, chosen)
        self.nodes = np.array(nodes, dtype=np.int32)
        self._steps = np.array(steps, dtype=np.int32).data
        self._counts = np.bincount(self.nodes, minlength=graph.node_count)
        self._offsets = np.concatenate([[0], np.cumsum(self._counts)]).astype(np.int32)
        self._places = np.argsort(self.nodes, kind="stable").astype(np.int32)
        self.first = self._places[self._offsets[:-1]]
        self.last = self._places[self._offsets[1:] - 1]

    def steps(self, bundle: int) -> list[int]:
        """Give the two positions that are reached over a bundle, or none if it is not walked."""
        there = self._steps[2 * bundle]
        return [there, self._steps[2 * bundle + 1]] if there else []

    def occurrences(self, node: int) -> list[int]:
        """The paper's O(u)."""
        places: list[int] = self._places[self._offsets[node] : self._offsets[node + 1]].tolist()
        return places

    def index(
        self, others: NDArray[np.int32], inventory: Inventory, engine: str, max_bytes: int
    ) -> Boxes:
        """Make a point of each two occurrences of a node, and of the ends of each other link.

        That is quadratic in the degrees, so the points are counted before any is made.
        """
        counts = self._counts
        count = int((counts * (counts - 1) // 2).sum() + counts[others].prod(axis=1).sum())
        if count:
            hub = int(counts.argmax())
            why = (
                f'the "{engine}" engine pairs up the visits of its tour to each node, and '
                f"{quote(inventory.name(hub))} has {counts[hub]:,}. Its {count:,} points"
            )
            if count > _MOST_POINTS:
                raise ValueError(
                    f"{why} would need {count * _BYTES_A_POINT / 1e9:,.0f} GB of memory, and are "
                    f"past the limit of {_MOST_POINTS:,}. Use the default engine."
                )
            require_space(count * _BYTES_A_POINT, max_bytes, why, "Use the default engine")
        repeated = np.flatnonzero(counts > 1).astype(np.int32)
        pairs = np.concatenate([np.column_stack([repeated, repeated]), others])
        points = pair_up(self._offsets, self._places, pairs, count)
        return Boxes(len(self.nodes), points, deletable=len(others) > 0)


def _walk(graph: Graph, chosen: Mask) -> tuple[list[int], list[int], list[int]]:
    """Go depth first. A link to a node that was seen before is walked there and straight back."""
    offsets = graph.offsets.tolist()
    neighbours, bundles = graph.arcs.T.tolist()
    next_arc = offsets[:-1]
    to_walk = chosen.tolist()
    seen = bytearray(graph.node_count)
    nodes: list[int] = []
    starts = []
    steps = [0] * (2 * graph.link_count)
    for root in range(graph.node_count):
        if seen[root]:
            continue
        seen[root] = True
        starts.append(len(nodes))
        nodes.append(root)
        node = root
        way_back: list[tuple[int, int]] = []
        while way_back or next_arc[node] < offsets[node + 1]:
            arc = next_arc[node]
            if arc == offsets[node + 1]:
                node, bundle = way_back.pop()
                steps[2 * bundle + 1] = len(nodes)
                nodes.append(node)
                continue
            next_arc[node] += 1
            other, bundle = neighbours[arc], bundles[arc]
            if not to_walk[bundle]:
                continue
            to_walk[bundle] = False
            steps[2 * bundle] = len(nodes)
            nodes.append(other)
            if seen[other]:
                steps[2 * bundle + 1] = len(nodes)
                nodes.append(node)
            else:
                seen[other] = True
                way_back.append((node, bundle))
                node = other
    return nodes, starts, steps
