"""Which nodes are reachable.

In each island of the intact network, they are the nodes connected to a live vantage node. An
island with no vantage node uses the component with the most transit nodes; on a tie, the one with
the lowest node. `_kernels/reachability.pyx` works that out for a split.
"""

from collections import Counter
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ._islands import Islands
from ._kernels.forest import Forest
from ._kernels.hanging import census
from ._kernels.reachability import EpochReachabilityKernel, ReachabilityKernel

Status = Literal["up", "down", "unreachable"]

_NO_SERVICES = np.empty((0, 2), dtype=np.int64)


class EpochReachability(EpochReachabilityKernel):
    """What is reachable in an epoch's forest, before any change to it."""

    def __init__(
        self, forest: Forest, islands: Islands, services: NDArray[np.int64] = _NO_SERVICES
    ) -> None:
        self.islands = islands
        self.vantage = islands.vantage
        count = forest.component_count
        starts = forest.tree_starts[: count + 1]
        self.sizes = np.diff(starts)
        # After the trees come the transit nodes that the epoch left out, each a tree of its own.
        roots = forest.line[forest.tree_starts[: count + forest.first_endpoint - forest.present]]
        self._island = island = islands.numbers(roots)

        # Trees are in order of their lowest node, and the sort is stable, so that breaks ties.
        ranked = np.lexsort((-self.sizes, island[:count]))
        self._first_rank = np.searchsorted(island[ranked], np.arange(len(islands.watched) + 1))
        reachable = np.zeros(count, dtype=np.uint8)
        guessed = (np.diff(self._first_rank) > 0) & ~islands.watched
        reachable[ranked[self._first_rank[:-1][guessed]]] = True
        marks = np.sort(forest.positions[list(islands.vantage)])
        reachable[np.searchsorted(starts, marks[marks < forest.present], side="right") - 1] = True

        ends = forest.positions[services].astype(np.int64) << 32 | np.arange(len(services))[:, None]
        super().__init__(
            forest,
            all_watched=bool(islands.watched.all()),
            flags=islands.flags,
            reachable=reachable,
            island=island,
            ranked=ranked,
            first_rank=self._first_rank,
            marks=marks,
            lookouts=islands.lookouts,
            roots=np.concatenate([roots[:count][reachable > 0], islands.lookouts, islands.alone]),
            service_ends=np.sort(ends, axis=None),
            service_nodes=services,
        )

    def tree_count(self, island: int) -> int:
        return self._first_rank.item(island + 1) - self._first_rank.item(island)

    def island_of(self, tree: int) -> int:
        return self._island.item(tree)


class Reachability(ReachabilityKernel):
    """What is reachable in one split. It costs nothing for the trees that are untouched."""

    epoch_reach: EpochReachability

    def status(self, node: int) -> Status:
        component = self.pieces.component(node)
        if component >= 0:
            return "up" if self.reaches(component) else "unreachable"
        islands = self.epoch_reach.islands
        arcs = islands.graph.arcs_of(node)
        seen = any(self.has(other) and islands.sees(other, node) for other, _ in arcs)
        down = seen or node in islands.vantage or self.island_has_failed(node)
        return "down" if down else "unreachable"

    def island_has_failed(self, node: int) -> bool:
        """Tell whether all has failed of the islands that a failed node is judged by."""
        islands = self.epoch_reach.islands
        # No endpoint is ever taken for the largest component, so none can vouch for a switch.
        transit_only = not islands.is_watched(node) and node not in islands.endpoints
        return all(
            self.has_no_transit(island) and (transit_only or self._has_no_endpoints(island))
            for island in islands.of(node)
        )

    def has_no_transit(self, island: int) -> bool:
        """Tell whether every transit node of an island has failed."""
        touched, live = self._touched_islands
        return island not in live and touched[island] == self.epoch_reach.tree_count(island)

    def largest(self) -> int:
        """Count the nodes of the largest component, with the endpoints on it."""
        return self._census[0]

    def connected_pairs(self) -> int:
        """Count the ordered pairs of distinct nodes that are connected."""
        return self._census[1]

    def _transit_sizes(self) -> NDArray[np.int64]:
        """Give the size of each tree, which is 0 if it is touched, and then of each piece."""
        trees = self.epoch_reach.sizes
        sizes = np.concatenate([trees, np.array(self.piece_sizes(), dtype=np.int64)])
        sizes[[tree for tree in self.touched_trees() if tree < len(trees)]] = 0
        return sizes

    @cached_property
    def _census(self) -> tuple[int, int]:
        forest = self.pieces.forest
        gap = forest.tree_count - forest.component_count
        hanging, pairs = census(self.pieces)
        loose = hanging.pop((), 0)
        sizes = self._transit_sizes()
        shared: list[tuple[list[int], int]] = []  # the endpoints on several components
        for components, count in hanging.items():
            on = [number - gap * (number >= forest.tree_count) for number in components]
            if len(on) == 1:
                sizes[on[0]] += count
            else:
                shared.append((on, count))
        pairs += int((sizes * (sizes - 1)).sum())
        sharing: dict[int, set[int]] = {}
        for group, (on, _) in enumerate(shared):
            for component in on:
                sharing.setdefault(component, set()).add(group)
        for on, count in shared:
            met = set().union(*[sharing[component] for component in on])
            pairs += count * (2 * int(sizes[on].sum()) + sum([shared[g][1] for g in met]) - 1)
        for on, count in shared:
            sizes[on] += count
        return int(sizes.max(initial=min(loose, 1))), pairs

    @cached_property
    def _touched_islands(self) -> tuple[Counter[int], set[int]]:
        """How many trees of each island are touched, and the islands where a piece is left."""
        island_of, count = self.epoch_reach.island_of, self.pieces.forest.component_count
        touched = Counter(island_of(tree) for tree in self.touched_trees() if tree < count)
        return touched, set(map(island_of, self.trees_with_pieces()))

    @cached_property
    def _without_endpoints(self) -> dict[int, bool]:
        return {}

    def _has_no_endpoints(self, island: int) -> bool:
        known, islands = self._without_endpoints, self.epoch_reach.islands
        if island not in known:
            nodes = islands.transit_nodes(island) if islands.endpoints else []
            beside = (other for node in nodes for other, _ in islands.graph.arcs_of(node))
            known[island] = all(self.pieces.component(other) < 0 for other in beside)
        return known[island]
