"""What the paper's engines have in common: what is deleted, and how a witness is asked."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from typing import Self

from cutwatch_core._inventory import Inventory, Selection

from .bundles import NO_BUNDLE, Bundles
from .line import IntervalLine


class Deleted:
    """Some of the numbers below a limit. Unlike a set, it never stops to grow."""

    def __init__(self, limit: int) -> None:
        self.flags = bytearray(limit)
        self.order: deque[int] = deque()

    def add(self, number: int) -> None:
        self.flags[number] = True
        self.order.append(number)

    def roll_back(self, count: int) -> list[int]:
        """Keep only the first so many, and give the others."""
        undone = [self.order.pop() for _ in range(len(self.order) - count)]
        for number in undone:
            self.flags[number] = False
        return undone


class Scheme(ABC):
    """An engine hears of each bundle and node once."""

    details: dict[str, int]
    """The measures of what was built that the engine's bounds depend on."""

    def __init__(self, inventory: Inventory) -> None:
        self._bundles = Bundles(inventory.graph)
        self._deleted_links = Deleted(inventory.graph.link_count)
        self._deleted_nodes = Deleted(inventory.graph.node_count)

    def delete_link(self, link: int) -> None:
        bundle = self._bundles.of_link[link]
        if bundle == NO_BUNDLE or self._deleted_links.flags[link]:
            return
        self._deleted_links.add(link)
        self._bundles.size[bundle] -= 1
        if self._bundles.size[bundle] == 0:
            self._cut(bundle)

    def delete_node(self, node: int) -> None:
        if not self._deleted_nodes.flags[node]:
            self._remove(node)
            self._deleted_nodes.add(node)

    def connected(self, u: int, v: int) -> bool:
        deleted = self._deleted_nodes.flags
        return not (deleted[u] or deleted[v]) and self._joined(u, v)

    @property
    @abstractmethod
    def count(self) -> int: ...

    @contextmanager
    def without(self, failed: Selection) -> Iterator[Self]:
        """Lend a twin from which more is deleted. It shares the index, so use only it meanwhile."""
        link_count, node_count = len(self._deleted_links.order), len(self._deleted_nodes.order)
        twin = self._copy()
        try:
            for link in failed.links:
                twin.delete_link(link)
            for node in failed.nodes:
                twin.delete_node(node)
            yield twin
        finally:
            self._deleted_nodes.roll_back(node_count)
            for link in self._deleted_links.roll_back(link_count):
                self._bundles.size[self._bundles.of_link[link]] += 1

    @abstractmethod
    def _cut(self, bundle: int) -> None:
        """The paper's Delete(u, v)."""

    @abstractmethod
    def _remove(self, node: int) -> None:
        """Delete a node, and with it its links."""

    @abstractmethod
    def _joined(self, u: int, v: int) -> bool:
        """The paper's Connected(u, v), for nodes that are not deleted."""

    def _copy(self) -> Self:
        """Copy what `without` does not roll back, which takes O(k) space."""
        return copy(self)


class LineScheme(Scheme):
    """An engine that lays the network on a line and answers from H."""

    line: IntervalLine
    position: memoryview
    """By node: one of its positions on the line."""

    @property
    def count(self) -> int:
        return self.line.count

    @contextmanager
    def without(self, failed: Selection) -> Iterator[Self]:
        deletions = self.line.boxes.deletions
        try:
            with super().without(failed) as twin:
                yield twin
        finally:
            self.line.boxes.roll_back(deletions)

    def _joined(self, u: int, v: int) -> bool:
        return self.line.connected(self.position[u], self.position[v])

    def _copy(self) -> Self:
        twin = super()._copy()
        twin.line = self.line.copy()
        return twin
