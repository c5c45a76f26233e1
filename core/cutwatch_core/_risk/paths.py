"""How many paths between two nodes share no link, or no node? What is the smallest cut?

By Menger's theorem each count is the size of its cut. With k paths it takes O(k (n + m)) time.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._snapshot import Snapshot

from .base.effort import Effort
from .base.numbering import Numbers, as_array, elements_of, failed_elements
from .kernels.flow import Flow

MOST_PATHS = 10_000
MOST_GROUPS = 1_000
NO_PATH, ONE_PATH, ANY_PATHS = range(3)
"""The capacities of a link or node."""


@dataclass(frozen=True)
class Redundancy:
    link_disjoint: int
    node_disjoint: int
    """Paths that share only their ends. Each link that joins the ends is one."""
    link_cut: list[int] | None
    """None if the count was cut short."""
    node_cut: list[int] | None
    """None as well if a live link joins the ends, since then no other nodes can separate them."""
    shared_groups: dict[int, int]
    """The groups whose loss takes two or more link-disjoint paths, with how many are left."""
    paths: list[Numbers]
    """The link-disjoint paths, as elements. They share no node either, if that can be done."""
    truncated: bool
    """Whether `MOST_PATHS` or `MOST_GROUPS` was reached."""


def redundancies(
    snapshot: Snapshot, pairs: Sequence[tuple[int, int]], effort: Effort
) -> list[Redundancy]:
    """Count the paths of each pair of different nodes, with the present failures left out."""
    local = threading.local()

    def count(pair: tuple[int, int]) -> Redundancy:
        if not hasattr(local, "finder"):
            local.finder = _Finder(snapshot, effort)
        finder: _Finder = local.finder
        return finder.between(*pair)

    return effort.map("Paths", count, pairs)


def fill(flow: Flow, most: int, effort: Effort) -> int:
    """Add paths until there are no more, or `most`, and say how many there are."""
    while flow.count < most and flow.augment():
        effort.tick()
    return flow.count


class _Finder:
    """One thread's working space."""

    def __init__(self, snapshot: Snapshot, effort: Effort) -> None:
        self._snapshot = snapshot
        self._effort = effort
        self._elements = elements = elements_of(snapshot.inventory, effort)
        self._flow = Flow(elements.graph)
        self._nodes_once = np.full(elements.first_group, ONE_PATH, dtype=np.uint8)
        self._nodes_once[failed_elements(snapshot, effort)] = NO_PATH
        endpoints = as_array(snapshot.inventory.endpoints, effort)
        self._nodes_once[endpoints + elements.first_node] = NO_PATH
        self._nodes_shared = self._nodes_once.copy()
        self._nodes_shared[elements.first_node :] *= ANY_PATHS

    def between(self, u: int, v: int) -> Redundancy:
        """Count the paths. No endpoint takes one, except at its ends."""
        snapshot = self._snapshot
        ends = ({u, v} & snapshot.inventory.endpoints) - snapshot.failed.nodes
        opened = [end + self._elements.first_node for end in ends]
        self._nodes_once[opened], self._nodes_shared[opened] = ONE_PATH, ANY_PATHS
        found = self._count(u, v)
        self._nodes_once[opened] = self._nodes_shared[opened] = NO_PATH
        return found

    def _count(self, u: int, v: int) -> Redundancy:
        link_cut, paths = self._cut_and_paths(u, v, self._nodes_shared)
        mixed_cut, apart = self._cut_and_paths(u, v, self._nodes_once)
        suspects = self._groups_on_several(u, v, paths)
        left = {group: self._paths_without(group, u, v) for group in suspects[:MOST_GROUPS]}
        shared = [group for group in left if left[group] <= len(paths) - 2]
        return Redundancy(
            len(paths),
            len(apart),
            link_cut,
            None if mixed_cut is None else self._as_nodes(mixed_cut, u, v),
            {group: left[group] for group in sorted(shared, key=left.__getitem__)},
            apart if len(apart) == len(paths) else paths,
            link_cut is None or len(suspects) > MOST_GROUPS,
        )

    def _cut_and_paths(
        self, u: int, v: int, capacities: NDArray[np.uint8]
    ) -> tuple[list[int] | None, list[Numbers]]:
        self._flow.start(u, v, capacities)
        complete = fill(self._flow, MOST_PATHS, self._effort) < MOST_PATHS
        cut = sorted(self._flow.cut().tolist()) if complete else None
        paths: list[Numbers] = []
        while self._flow.count:
            self._effort.tick()
            paths.append(self._flow.take_path())
        return cut, sorted(paths, key=len)

    def _as_nodes(self, cut: list[int], u: int, v: int) -> list[int] | None:
        """Put an end of each link of a cut in its place."""
        first_node, nodes = self._elements.first_node, []
        for element in cut:
            self._effort.tick()
            if element >= first_node:
                nodes.append(element - first_node)
            elif inner := set(self._elements.graph.ends_of(element)) - {u, v}:
                nodes.append(min(inner))
            else:
                return None
        return sorted(nodes)

    def _groups_on_several(self, u: int, v: int, paths: list[Numbers]) -> list[int]:
        """List the groups that two paths pass. One that holds an end is no flaw of the paths."""
        elements = self._elements
        if len(paths) < 2 or elements.count == elements.first_group:
            return []

        def groups_on(path: Numbers) -> NDArray[np.bool_]:
            self._effort.tick()
            marked = np.zeros(elements.first_group, dtype=bool)
            marked[path] = True
            return elements.groups_with(marked)

        passes = np.zeros(elements.count - elements.first_group, dtype=np.int32)
        for path in paths:
            passes += groups_on(path)
        passes[groups_on(np.array([u, v]) + elements.first_node)] = 0
        suspects = np.argsort(-passes, kind="stable")[: np.count_nonzero(passes > 1)]
        return [int(group) + elements.first_group for group in suspects[: MOST_GROUPS + 1]]

    def _paths_without(self, group: int, u: int, v: int) -> int:
        self._effort.tick()
        capacities = self._nodes_shared.copy()
        capacities[self._elements.members_of(group)] = NO_PATH
        self._flow.start(u, v, capacities)
        return fill(self._flow, MOST_PATHS, self._effort)
