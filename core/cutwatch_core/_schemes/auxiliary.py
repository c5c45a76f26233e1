"""The auxiliary graph H, and the ways of keeping it.

Its vertices are intervals of a line, each named by its first position. Its components are those
of the network. Below, |H| counts its vertices and edges.
"""

from bisect import bisect_right, insort
from collections import deque
from collections.abc import Iterable, Set
from copy import copy
from itertools import pairwise
from typing import Self

from .bounded.graph import Bounded

_NONE: frozenset[int] = frozenset()


class Searched:
    """H as adjacency sets: O(1) time to change an edge, and O(|H|) to answer by searching it."""

    def __init__(self, starts: list[int], size: int, edges: Iterable[tuple[int, int]]) -> None:
        self._starts = list(starts)
        self._ends = dict(pairwise([*starts, size]))
        # Only the vertices that have had an edge, so that untouched islands cost no search.
        self._adjacent: dict[int, set[int]] = {}
        for one, other in edges:
            self._join(one, other)

    def interval(self, position: int) -> int:
        """The paper's h: find the interval that holds a position, in O(log k) time."""
        return self._starts[bisect_right(self._starts, position) - 1]

    def end(self, vertex: int) -> int:
        return self._ends[vertex]

    def neighbours(self, vertex: int) -> Set[int]:
        return self._adjacent.get(vertex, _NONE)

    def sprout(self, old: int, new: int) -> None:
        """End an interval where a new one starts, and put an edge between the two."""
        self._ends[new], self._ends[old] = self._ends[old], new
        insort(self._starts, new)
        self._join(old, new)

    def share(self, old: int, new: int, neighbour: int, *, keep: bool) -> None:
        """Give one of the old vertex's edges to its sprout. No component can change."""
        self._join(new, neighbour)
        if not keep:
            self._unjoin(old, neighbour)

    def delete_edge(self, one: int, other: int) -> None:
        self._unjoin(one, other)

    def settle(self) -> None:
        """End a run of changes. Only `Bounded` leaves work for this."""

    def connected(self, one: int, other: int) -> bool:
        return one == other or self._side(one, other) is None

    @property
    def count(self) -> int:
        return len(self._starts) - sum(len(members) - 1 for members in self._components())

    def copy(self) -> Self:
        twin = copy(self)
        twin._starts, twin._ends = self._starts.copy(), self._ends.copy()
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
                members = component(self, vertex)
                seen |= members
                yield members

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
    """H with a label for each component: O(|H|) time at worst to delete an edge, O(1) to answer."""

    def __init__(self, starts: list[int], size: int, edges: Iterable[tuple[int, int]]) -> None:
        super().__init__(starts, size, edges)
        groups = [*self._components(), *({v} for v in starts if v not in self._adjacent)]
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


def component(h: Searched | Bounded, vertex: int) -> set[int]:
    seen, waiting = {vertex}, [vertex]
    while waiting:
        fresh = set(h.neighbours(waiting.pop())) - seen
        seen |= fresh
        waiting += fresh
    return seen


WAYS: dict[str, type[Searched | Bounded]] = {
    "kept": KeptLabels,
    "searched": Searched,
    "bounded": Bounded,
}
