"""Section 2: in a forest, each failure is tested by itself against the one path from u to v.

A deletion takes O(1) time and a query O(k). Lowest common ancestors come from range minima over
an Euler tour, in O(1) time. They are kept in a sparse table, which takes O(n log n) words.
"""

from typing import Self

import numpy as np

from cutwatch_core._errors import quote
from cutwatch_core._inventory import Inventory

from .scheme import Scheme
from .tour import EulerTour

_MOST_NAMED = 8


class Ancestors:
    """Lowest common ancestors in a toured forest. A node is given as its first position."""

    def __init__(self, tour: EulerTour) -> None:
        # Between two nodes, the tour climbs to their lowest common ancestor and no higher.
        rows = [tour.first[tour.nodes]]
        while (half := 1 << (len(rows) - 1)) < len(rows[-1]):
            rows.append(np.minimum(rows[-1][:-half], rows[-1][half:]))
        self._least = [row.data for row in rows]  # [i][p]: the least of the 2**i from p on

    def lowest(self, one: int, other: int) -> int:
        low, high = sorted((one, other))
        level = (high - low + 1).bit_length() - 1
        least = self._least[level]
        return min(least[low], least[high + 1 - (1 << level)])


class Tree(Scheme):
    """Parallel links count as one, which stands until all are deleted."""

    def __init__(self, inventory: Inventory) -> None:
        super().__init__(inventory)
        graph = self._bundles.graph
        tour = EulerTour(graph, self._bundles.all())
        starts = np.array(tour.starts, dtype=np.intp)
        parent = tour.nodes[tour.first - 1]
        parent[tour.nodes[starts]] = -1
        if graph.link_count > graph.node_count - len(starts):
            raise ValueError(_describe_cycle(inventory, parent.tolist(), graph.ends.tolist()))

        self._ancestors = Ancestors(tour)
        self._first, self._last, self._parent = tour.first.data, tour.last.data, parent.data
        self._island = np.searchsorted(starts, tour.first, side="right").data
        self._children = np.bincount(parent[parent >= 0], minlength=graph.node_count).data
        self._cut_children: set[int] = set()  # the child end of each deleted link
        self._lost_children: dict[int, int] = {}  # by node: how many are cut off or deleted
        self._count = len(starts)
        self.details = {}

    @property
    def count(self) -> int:
        return self._count

    def _joined(self, u: int, v: int) -> bool:
        if self._island[u] != self._island[v]:
            return False
        first, last = self._first, self._last
        at_u, at_v = first[u], first[v]
        # The paper tests the parent end, which is also on paths that do not use the link.
        for child in self._cut_children:
            if (first[child] <= at_u <= last[child]) != (first[child] <= at_v <= last[child]):
                return False
        top = self._ancestors.lowest(at_u, at_v)
        for node in self._deleted_nodes.order:
            # An ancestor of u or v is under their lowest common ancestor unless it comes first.
            if top <= first[node] and (
                first[node] <= at_u <= last[node] or first[node] <= at_v <= last[node]
            ):
                return False
        return True

    def _cut(self, bundle: int) -> None:
        u, v = self._bundles.graph.ends_of(bundle)
        child = u if self._parent[u] == v else v
        self._detach(child)
        self._cut_children.add(child)

    def _remove(self, node: int) -> None:
        self._detach(node)
        self._count += self._children[node] - self._lost_children.get(node, 0) - 1

    def _detach(self, child: int) -> None:
        """Count the loss of the link to a node's parent, unless it was lost before."""
        parent, deleted = self._parent[child], self._deleted_nodes.flags
        if parent < 0 or deleted[parent] or deleted[child] or child in self._cut_children:
            return
        self._lost_children[parent] = self._lost_children.get(parent, 0) + 1
        self._count += 1

    def _copy(self) -> Self:
        twin = super()._copy()
        twin._cut_children = self._cut_children.copy()
        twin._lost_children = self._lost_children.copy()
        return twin


def _describe_cycle(inventory: Inventory, parent: list[int], links: list[list[int]]) -> str:
    one, other = next((u, v) for u, v in links if parent[u] != v and parent[v] != u)
    # The tour goes depth first, so one end of a link outside the forest is above the other.
    for low, high in ((one, other), (other, one)):
        cycle = [low]
        while cycle[-1] not in (high, -1):
            cycle.append(parent[cycle[-1]])
        if cycle[-1] == high:
            break
    names = ", ".join(quote(inventory.name(node)) for node in cycle[::-1][:_MOST_NAMED])
    rest = f" and {len(cycle) - _MOST_NAMED:,} more" if len(cycle) > _MOST_NAMED else ""
    return (
        f'the "tree" engine needs one path between any two nodes, and {names}{rest} form a cycle. '
        "Use another engine."
    )
