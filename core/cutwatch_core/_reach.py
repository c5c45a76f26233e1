"""Which nodes are reachable.

In each island of the intact network, they are the nodes connected to a live vantage node. An
island with no vantage node uses its largest component; on a tie, the one with the lowest node.
"""

from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ._inventory import Selection
from ._kernels.compare import describe, first_listed, overlap, touched_trees
from ._kernels.forest import Forest
from ._kernels.pieces import Pieces

Status = Literal["up", "down", "unreachable"]
Span = tuple[int, int]


class EpochReach:
    """What is reachable in an epoch's forest, before any change to it."""

    def __init__(self, forest: Forest, islands: Forest, vantage: frozenset[int]) -> None:
        self.forest = forest
        self.islands = islands
        self.vantage = vantage
        self.marks = np.sort(forest.positions[list(vantage)]).astype(np.int64)
        self.watched_islands = {islands.tree_of(node) for node in vantage}

        starts = forest.tree_starts[: forest.component_count + 1]
        self.roots = forest.line[forest.tree_starts[:-1]]
        self.sizes = np.diff(starts)
        on_line = islands.positions[self.roots[: forest.component_count]]
        island_of = np.searchsorted(islands.tree_starts, on_line, side="right") - 1
        # Trees are in order of their lowest node, and the sort is stable, so that breaks ties.
        self._ranked = np.lexsort((-self.sizes, island_of))
        self._first_rank = np.searchsorted(
            island_of[self._ranked], np.arange(islands.tree_count + 1)
        )

        unwatched = np.diff(self._first_rank) > 0
        unwatched[list(self.watched_islands)] = False
        reachable = np.zeros(forest.component_count, dtype=np.uint8)
        reachable[self._ranked[self._first_rank[:-1][unwatched]]] = True
        live_marks = self.marks[self.marks < forest.present]
        reachable[np.searchsorted(starts, live_marks, side="right") - 1] = True
        self.reachable_trees = reachable.tobytes()

    def is_watched(self, node: int) -> bool:
        return self.islands.tree_of(node) in self.watched_islands

    def island_size(self, node: int) -> int:
        island, starts = self.islands.tree_of(node), self.islands.tree_starts
        return starts.item(island + 1) - starts.item(island)

    def largest_tree(self, island: int, but: Collection[int]) -> int | None:
        for rank in range(self._first_rank.item(island), self._first_rank.item(island + 1)):
            if (tree := self._ranked.item(rank)) not in but:
                return tree
        return None


class Reach:
    """What is reachable in one split. It costs nothing for the trees that are untouched."""

    carries: Callable[[int], bool]
    failed: Callable[[], Selection]

    def __init__(self, epoch_reach: EpochReach, pieces: Pieces) -> None:
        self.epoch_reach = epoch_reach
        self.pieces = pieces
        self._first_piece = epoch_reach.forest.tree_count
        self._facts = describe(pieces, epoch_reach.marks)
        self._reachable_pieces = [marked for _, _, marked in self._facts]
        self._promoted: set[int] = set()
        self._demoted: set[int] = set()
        if len(epoch_reach.watched_islands) < epoch_reach.islands.tree_count:
            for island, island_pieces in self._touched_islands.items():
                if island not in epoch_reach.watched_islands:
                    self._choose_largest(island, island_pieces)

    def reaches(self, component: int) -> bool:
        if component >= self._first_piece:
            return self._reachable_pieces[component - self._first_piece]
        if component < 0 or component in self._demoted:
            return False
        return bool(self.epoch_reach.reachable_trees[component]) or component in self._promoted

    def has(self, node: int) -> bool:
        return self.reaches(self.pieces.component(node))

    def is_empty(self) -> bool:
        """Tell whether nothing at all is reachable."""
        if any(self._reachable_pieces) or self._promoted:
            return False
        trees = self.epoch_reach.reachable_trees
        tree = trees.find(1)
        while tree in self._touched_trees:
            tree = trees.find(1, tree + 1)
        return tree < 0

    def status(self, node: int) -> Status:
        component = self.pieces.component(node)
        if component >= 0:
            return "up" if self.reaches(component) else "unreachable"
        arcs = self.epoch_reach.forest.graph.arcs_of(node)
        seen = node in self.epoch_reach.vantage or any(self.has(neighbour) for neighbour, _ in arcs)
        return "down" if seen or self.island_has_failed(node) else "unreachable"

    def island_has_failed(self, node: int) -> bool:
        island = self.epoch_reach.islands.tree_of(node)
        if self._touched_islands.get(island):
            return False
        return self.epoch_reach.largest_tree(island, self._touched_trees) is None

    def sizes(self) -> NDArray[np.int64]:
        """Give the size of each component."""
        touched = [tree for tree in self._touched_trees if tree < len(self.epoch_reach.sizes)]
        pieces = np.array([size for _, size, _ in self._facts], dtype=np.int64)
        return np.concatenate([np.delete(self.epoch_reach.sizes, touched), pieces])

    def overlap(self, after: "Reach") -> dict[tuple[int, int], list[Span]]:
        """Give the slices of the line that may differ, by their component here and after."""
        spans = overlap(self.pieces, after.pieces)
        for tree in self._promoted | self._demoted | after._promoted | after._demoted:
            if tree not in self._touched_trees and tree not in after._touched_trees:
                spans[tree, tree] = self.pieces.spans(tree)
        return spans

    def flipped(self, after: "Reach") -> NDArray[np.int32]:
        """Give the nodes that are reachable either here or after, but not both."""
        return nodes_in(
            self.epoch_reach.forest,
            (
                span
                for (was, now), spans in self.overlap(after).items()
                if self.reaches(was) != after.reaches(now)
                for span in spans
            ),
        )

    @cached_property
    def _touched_trees(self) -> set[int]:
        return touched_trees(self.pieces)

    @cached_property
    def _touched_islands(self) -> dict[int, list[int]]:
        """The pieces in each island that the split touches."""
        island_of, roots = self.epoch_reach.islands.tree_of, self.epoch_reach.roots
        pieces: dict[int, list[int]] = {island_of(roots.item(t)): [] for t in self._touched_trees}
        for piece, (node, _, _) in enumerate(self._facts):
            pieces[island_of(node)].append(piece)
        return pieces

    def _choose_largest(self, island: int, pieces: list[int]) -> None:
        sizes = {self._first_piece + piece: self._facts[piece][1] for piece in pieces}
        tree = self.epoch_reach.largest_tree(island, self._touched_trees)
        if tree is not None:
            sizes[tree] = self.epoch_reach.sizes.item(tree)
            self._demoted.add(tree)
        if not sizes:
            return
        most = max(sizes.values())
        tied = [component for component, size in sizes.items() if size == most]
        chosen = tied[0] if len(tied) == 1 else first_listed(self.pieces, set(tied))
        if chosen == tree:
            self._demoted.remove(chosen)
            self._promoted.add(chosen)
        else:
            self._reachable_pieces[chosen - self._first_piece] = True


def nodes_in(forest: Forest, spans: Iterable[Span]) -> NDArray[np.int32]:
    line = forest.line
    return np.concatenate([line[:0], *(line[start:end] for start, end in spans)])
