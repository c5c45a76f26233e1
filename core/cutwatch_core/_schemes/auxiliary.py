"""The auxiliary graph H, and the paper's two ways of keeping it.

Its vertices are intervals of a line, each named by its first position. Its components are those
of the network. Below, |H| counts its vertices and edges.
"""

from collections import deque
from collections.abc import Iterable, Set
from copy import copy
from typing import Self

_NONE: frozenset[int] = frozenset()


class Searched:
    """H as adjacency sets: O(1) time to change an edge, and O(|H|) to answer by searching it."""

    def __init__(self, vertices: list[int], edges: Iterable[tuple[int, int]]) -> None:
        self._vertex_count = len(vertices)
        # Only the vertices that have had an edge, so that untouched islands cost no search.
        self._adjacent: dict[int, set[int]] = {}
        for one, other in edges:
            self._join(one, other)

    def neighbours(self, vertex: int) -> Set[int]:
        return self._adjacent.get(vertex, _NONE)

    def sprout(self, old: int, new: int) -> None:
        """Add a vertex, with an edge to an old one."""
        self._vertex_count += 1
        self._join(old, new)

    def share(self, old: int, new: int, neighbour: int, *, keep: bool) -> None:
        """Give one of the old vertex's edges to its sprout. No component can change."""
        self._join(new, neighbour)
        if not keep:
            self._unjoin(old, neighbour)

    def delete_edge(self, one: int, other: int) -> None:
        self._unjoin(one, other)

    def connected(self, one: int, other: int) -> bool:
        return one == other or self._side(one, other) is None

    @property
    def count(self) -> int:
        return self._vertex_count - sum(len(component) - 1 for component in self._components())

    def component(self, vertex: int) -> set[int]:
        seen, waiting = {vertex}, [vertex]
        while waiting:
            fresh = self.neighbours(waiting.pop()) - seen
            seen |= fresh
            waiting += fresh
        return seen

    def copy(self) -> Self:
        twin = copy(self)
        twin._adjacent = {vertex: set(others) for vertex, others in self._adjacent.items()}
        return twin

    def _join(self, one: int, other: int) -> None:
        self._adjacent.setdefault(one, set()).add(other)
        self._adjacent.setdefault(other, set()).add(one)

    def _unjoin(self, one: int, other: int) -> None:
        self._adjacent[one].remove(other)
        self._adjacent[other].remove(one)

    def _components(self) -> Iterable[set[int]]:
        seen: set[int] = set()
        for vertex in self._adjacent:
            if vertex not in seen:
                component = self.component(vertex)
                seen |= component
                yield component

    def _side(self, one: int, other: int) -> set[int] | None:
        """Search from two vertices. Give the component of one, or None if the searches meet."""
        near, waiting = {one}, deque([one])
        far, paused = {other}, deque([other])
        # The search that has seen less goes on, so a small piece is found at a small cost.
        while waiting:
            fresh = self.neighbours(waiting.popleft()) - near
            if not far.isdisjoint(fresh):
                return None
            near |= fresh
            waiting += fresh
            if len(near) > len(far):
                near, waiting, far, paused = far, paused, near, waiting
        return near


class KeptLabels(Searched):
    """H with a label for each component: O(|H|) time at worst to delete an edge, O(1) to answer.

    It stands in for the structure of Eppstein et al., which deletes in O(√|H|).
    """

    def __init__(self, vertices: list[int], edges: Iterable[tuple[int, int]]) -> None:
        super().__init__(vertices, edges)
        groups = [*self._components(), *({v} for v in vertices if v not in self._adjacent)]
        self._label = {vertex: label for label, group in enumerate(groups) for vertex in group}
        self._count = len(groups)

    def sprout(self, old: int, new: int) -> None:
        super().sprout(old, new)
        self._label[new] = self._label[old]

    def delete_edge(self, one: int, other: int) -> None:
        super().delete_edge(one, other)
        if side := self._side(one, other):
            self._label.update(dict.fromkeys(side, self._count))
            self._count += 1

    def connected(self, one: int, other: int) -> bool:
        return self._label[one] == self._label[other]

    @property
    def count(self) -> int:
        return self._count

    def copy(self) -> Self:
        twin = super().copy()
        twin._label = self._label.copy()
        return twin


WAYS = {"kept": KeptLabels, "searched": Searched}
