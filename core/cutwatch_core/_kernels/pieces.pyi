from collections.abc import Iterable
from typing import final

from .forest import Forest

@final
class Pieces:
    """The components of a forest's graph after some changes.

    An untouched tree keeps its number as a component. What the changes made of the other trees
    are `piece_count` *pieces*, which are numbered from `forest.tree_count`.

    `carries`, `without` and `list_changes` are only for those that `split` or `without` made.
    """

    forest: Forest
    count: int
    piece_count: int
    def component(self, node: int) -> int:
        """Give the component of a node, or -1 if it has failed. An endpoint has its own number."""
    def connected(self, one: int, other: int) -> bool: ...
    def without(self, links: Iterable[int], nodes: Iterable[int]) -> Pieces:
        """Split again, with these failed too."""
    def list_changes(self) -> tuple[list[int], list[int], list[int], list[int]]:
        """Give the arguments of the `split` that made it, after the forest."""
    def carries(self, link: int) -> bool:
        """Tell whether a link itself has not failed."""
    def spans(self, component: int) -> list[tuple[int, int]]:
        """Give the slices of `forest.line` that hold a component, without its endpoints."""

def split(
    forest: Forest,
    failed_links: Iterable[int] = (),
    failed_nodes: Iterable[int] = (),
    restored_links: Iterable[int] = (),
    restored_nodes: Iterable[int] = (),
) -> Pieces:
    """Apply changes to a forest. What is both restored and failed has failed."""
