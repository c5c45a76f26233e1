"""Deadlines that cost what falls due, and nothing for what is put off."""

from collections.abc import Hashable
from heapq import heapify, heappop, heappush
from math import inf
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)


class Deadlines(Generic[Key]):
    """Each key has at most one. Keys that share a time share one place in the heap.

    >>> deadlines = Deadlines()
    >>> deadlines.set("a", 5), deadlines.set("b", 5), deadlines.set("a", 9)
    (None, None, None)
    >>> deadlines.take_due(7), deadlines.next
    (['b'], 9)
    """

    def __init__(self) -> None:
        self._time_of: dict[Key, float] = {}
        self._keys_at: dict[float, set[Key]] = {}
        self._heap: list[float] = []

    @property
    def next(self) -> float:
        """No key is due before this."""
        return self._heap[0] if self._heap else inf

    def earliest(self) -> float:
        """Give the first deadline, or infinity."""
        while self._heap and self._heap[0] not in self._keys_at:
            heappop(self._heap)
        return self.next

    def set(self, key: Key, time: float) -> None:
        """Set a key's deadline, or with infinity remove it."""
        if (old := self._time_of.pop(key, None)) is not None:
            (keys := self._keys_at[old]).remove(key)
            if not keys:
                del self._keys_at[old]
        if time == inf:
            return
        if time not in self._keys_at:
            if len(self._heap) > 2 * len(self._keys_at) + 64:
                heapify(heap := list(self._keys_at))
                self._heap = heap
            self._keys_at[time] = set()
            heappush(self._heap, time)
        self._keys_at[time].add(key)
        self._time_of[key] = time

    def count_due(self, now: float) -> int:
        if self.next > now:
            return 0
        return sum([len(keys) for time, keys in self._keys_at.items() if time <= now])

    def take_due(self, now: float) -> list[Key]:
        due: list[Key] = []
        while self.next <= now:
            due += self._keys_at.pop(heappop(self._heap), ())
        for key in due:
            del self._time_of[key]
        return due
