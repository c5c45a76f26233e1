"""A line of intervals, with H on top: the part that sections 3, 4 and 6 share.

Each interval is connected in the network. Two are adjacent in H exactly when the box that they
span holds a point. The engines differ in what the line is, and in what the points are.
"""

from bisect import bisect_right, insort
from collections.abc import Iterable
from copy import copy
from itertools import pairwise
from typing import Self

from .auxiliary import WAYS
from .boxes import Boxes


class IntervalLine:
    def __init__(
        self,
        boxes: Boxes,
        starts: list[int],
        components: str,
        edges: Iterable[tuple[int, int]] = (),
    ) -> None:
        self.boxes = boxes
        self.h = WAYS[components](starts, edges)
        self._starts = list(starts)
        self._end = dict(pairwise([*starts, boxes.size]))
        self._removed = 0

    @property
    def count(self) -> int:
        return self.h.count - self._removed

    def interval(self, position: int) -> int:
        """The paper's h: find the interval that holds a position, in O(log k) time."""
        return self._starts[bisect_right(self._starts, position) - 1]

    def connected(self, one: int, other: int) -> bool:
        return self.h.connected(self.interval(one), self.interval(other))

    def reach(self, position: int) -> list[tuple[int, int]]:
        """List the intervals that are connected to a position, in order, each as (start, end)."""
        component = self.h.component(self.interval(position))
        return [(start, self._end[start]) for start in sorted(component)]

    def split(self, right: int) -> None:
        """Break the line just before a position, with up to two boxes for each neighbour in H."""
        left = self.interval(right)
        if left == right:
            return
        h, joins, end = self.h, self.boxes.joins, self._end
        beyond = end[right] = end[left]
        end[left] = right
        insort(self._starts, right)

        neighbours = list(h.neighbours(left))
        h.sprout(left, right)
        for other in neighbours:
            if joins(right, beyond, other, end[other]):
                h.share(left, right, other, keep=joins(left, right, other, end[other]))
        # The printed procedures leave this out: the halves may be joined to each other.
        self._retest(left, right)

    def delete_points(self, ones: Iterable[int], others: list[int]) -> None:
        """Delete the points that join some positions to others, and the edges that they made."""
        touched = set()
        for one in ones:
            for other in others:
                self.boxes.delete(one, other)
                touched.add((self.interval(one), self.interval(other)))
        for one, other in touched:
            if other in self.h.neighbours(one):
                self._retest(one, other)

    def remove(self, position: int) -> None:
        """Make a position an interval of its own, which has no edge and is not counted.

        Its points can stay, since only the neighbours of an interval are ever tested against it.
        """
        self.split(position)
        if position + 1 < self.boxes.size:
            self.split(position + 1)
        for other in list(self.h.neighbours(position)):
            self.h.delete_edge(position, other)
        self._removed += 1

    def copy(self) -> Self:
        """Copy the intervals and H. The points are shared."""
        twin = copy(self)
        twin.h, twin._starts, twin._end = self.h.copy(), self._starts.copy(), self._end.copy()
        return twin

    def _retest(self, one: int, other: int) -> None:
        if not self.boxes.joins(one, self._end[one], other, self._end[other]):
            self.h.delete_edge(one, other)
