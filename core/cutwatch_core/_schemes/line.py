"""A line of intervals, with H on top: the part that sections 3, 4 and 6 share.

Each interval is connected in the network. Two are adjacent in H exactly when the box that they
span holds a point. The engines differ in what the line is, and in what the points are.
"""

from collections.abc import Iterable
from copy import copy
from typing import Self

from .auxiliary import WAYS, component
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
        self.h = WAYS[components](starts, boxes.size, edges)
        self._removed = 0

    @property
    def count(self) -> int:
        return self.h.count - self._removed

    def connected(self, one: int, other: int) -> bool:
        return self.h.connected(self.h.interval(one), self.h.interval(other))

    def reach(self, position: int) -> list[tuple[int, int]]:
        """List the intervals that are connected to a position, in order, each as (start, end)."""
        starts = component(self.h, self.h.interval(position))
        return [(start, self.h.end(start)) for start in sorted(starts)]

    def split(self, right: int) -> None:
        """Break the line just before a position, with up to two boxes for each neighbour in H."""
        left = self.h.interval(right)
        if left == right:
            return
        h, joins = self.h, self.boxes.joins
        beyond = h.end(left)
        neighbours = list(h.neighbours(left))
        h.sprout(left, right)
        for other in neighbours:
            end = h.end(other)
            if joins(right, beyond, other, end):
                h.share(left, right, other, keep=joins(left, right, other, end))
        # The printed procedures leave this out: the halves may be joined to each other.
        self._retest(left, right)
        h.settle()

    def delete_points(self, ones: Iterable[int], others: list[int]) -> None:
        """Delete the points that join some positions to others, and the edges that they made."""
        touched = set()
        for one in ones:
            for other in others:
                self.boxes.delete(one, other)
                touched.add((self.h.interval(one), self.h.interval(other)))
        for one, other in touched:
            if other in self.h.neighbours(one):
                self._retest(one, other)
        self.h.settle()

    def remove(self, position: int) -> None:
        """Make a position an interval of its own, which has no edge and is not counted.

        Its points can stay, since only the neighbours of an interval are ever tested against it.
        """
        self.split(position)
        if position + 1 < self.boxes.size:
            self.split(position + 1)
        for other in list(self.h.neighbours(position)):
            self.h.delete_edge(position, other)
        self.h.settle()
        self._removed += 1

    def copy(self) -> Self:
        """Copy the intervals and H. The points are shared."""
        twin = copy(self)
        twin.h = self.h.copy()
        return twin

    def _retest(self, one: int, other: int) -> None:
        if not self.boxes.joins(one, self.h.end(one), other, self.h.end(other)):
            self.h.delete_edge(one, other)
