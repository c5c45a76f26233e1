"""What the paper's engines have in common: what is deleted, and how a witness is asked."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from typing import Self

from cutwatch_core._inventory import Inventory, Selection

from .bundles import NO_BUNDLE, Bundles
from .line import IntervalLine


class Scheme(ABC):
    """An engine hears of each bundle and node once. All that changes takes O(k) space."""

    details: dict[str, int]
    """The measures of what was built that the engine's bounds depend on."""

    def __init__(self, inventory: Inventory) -> None:
        self._bundles = Bundles(inventory.graph)
        self._deleted_links: set[int] = set()
        self._deleted_nodes: set[int] = set()
        self._losses: dict[int, int] = {}  # by bundle

    def delete_link(self, link: int) -> None:
        bundle = self._bundles.of_link[link]
        if bundle == NO_BUNDLE or link in self._deleted_links:
            return
        self._deleted_links.add(link)
        losses = self._losses[bundle] = self._losses.get(bundle, 0) + 1
        if losses == self._bundles.size[bundle]:
            self._cut(bundle)

    def delete_node(self, node: int) -> None:
        if node not in self._deleted_nodes:
            self._remove(node)
            self._deleted_nodes.add(node)

    def connected(self, u: int, v: int) -> bool:
        deleted = self._deleted_nodes
        return u not in deleted and v not in deleted and self._joined(u, v)

    @property
    @abstractmethod
    def count(self) -> int: ...

    @contextmanager
    def without(self, failed: Selection) -> Iterator[Self]:
        """Lend a twin from which more is deleted. It shares the index, so nothing is rebuilt."""
        twin = self._copy()
        for link in failed.links:
            twin.delete_link(link)
        for node in failed.nodes:
            twin.delete_node(node)
        yield twin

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
        twin = copy(self)
        twin._deleted_links = self._deleted_links.copy()
        twin._deleted_nodes = self._deleted_nodes.copy()
        twin._losses = self._losses.copy()
        return twin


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
