"""The islands of the intact network, and which of them a vantage node sees.

An island is a component of the transit nodes, with the endpoints on it. An endpoint on several is
judged by those that are watched, if any is, so a management network never vouches for a server.
"""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from ._kernels.forest import Forest
from ._snapshot import Snapshot

# What is fixed about a node; reachability.pxd has the same.
_WATCHED = 1  # it is on an island that a vantage node is on
_VANTAGE = 2
_ALONE = 4  # an endpoint beside no transit node and no vantage: it is an island of its own

_FEW_NODES = 50  # for fewer, numpy costs more than it saves


class Islands:
    def __init__(self, snapshot: Snapshot) -> None:
        inventory, vantage = snapshot.inventory, snapshot.vantage
        self.graph = graph = inventory.graph
        self.vantage = vantage
        self.endpoints = inventory.endpoints
        self.lookouts = sorted(vantage & self.endpoints)
        """The vantage nodes that are endpoints."""
        self.kinds = inventory.endpoint_mask
        """The endpoints, as a `Forest` takes them."""
        if self.kinds is not None:
            # No other endpoint can stand for a vantage node, or for a service's end.
            self.kinds = self.kinds.copy()
            self.kinds[list(vantage.union(*snapshot.services.values()))] *= 2
        self.forest = forest = Forest(graph, endpoints=self.kinds)

        self.watched = np.zeros(forest.component_count, dtype=bool)
        """By island."""
        self.watched[[island for node in vantage for island in self._all_of(node)]] = True
        self.flags = np.zeros(graph.node_count, dtype=np.uint8)
        sizes = np.diff(forest.tree_starts[: forest.component_count + 1])
        self.flags[forest.line[: forest.present]] = np.repeat(self.watched, sizes)
        self.flags[list(vantage)] |= _VANTAGE
        self._on_none = np.empty(0, dtype=bool)
        if self.kinds is not None:
            self._flag_endpoints(self.kinds > 0)
        self._flags = self.flags.data
        self.alone = np.flatnonzero(self.flags & _ALONE)

    def is_watched(self, node: int) -> bool:
        return bool(self._flags[node] & _WATCHED)

    def is_alone(self, node: int) -> bool:
        return bool(self._flags[node] & _ALONE)

    def sees(self, witness: int, node: int) -> bool:
        """Tell whether a reachable neighbour would reach a node, over a link that worked."""
        if witness in self.endpoints:
            return witness in self.vantage
        return self._flags[witness] & _WATCHED >= self._flags[node] & _WATCHED

    def of(self, node: int) -> set[int]:
        """Give the islands that a node is judged by."""
        islands = self._all_of(node)
        return {island for island in islands if self.watched[island]} or islands

    def size(self, island: int) -> int:
        """Count an island's transit nodes."""
        return self.forest.tree_starts.item(island + 1) - self.forest.tree_starts.item(island)

    def transit_nodes(self, island: int) -> list[int]:
        start, end = self.forest.tree_starts[island : island + 2]
        nodes: list[int] = self.forest.line[start:end].tolist()
        return nodes

    def numbers(self, nodes: NDArray[np.int32]) -> NDArray[np.intp]:
        """Give the island of each transit node. An endpoint gets a number beyond the islands'."""
        return np.searchsorted(self.forest.tree_starts, self.forest.positions[nodes], "right") - 1

    def held_whole(self, nodes: NDArray[np.int32]) -> list[int]:
        """Give the islands whose transit nodes are all among some distinct nodes."""
        few = len(nodes) < _FEW_NODES
        counts = Counter(map(self.forest.tree_of, nodes) if few else self.numbers(nodes).tolist())
        return [n for n, count in counts.items() if n < len(self.watched) and count == self.size(n)]

    def on_no_island(self, nodes: NDArray[np.int32]) -> list[int]:
        """Pick out the endpoints that have no transit node beside them."""
        return nodes[self._on_none[nodes]].tolist() if len(self._on_none) else []

    def unwatched(self) -> NDArray[np.intp]:
        """Give the nodes that no vantage node can see. With no vantage at all there are none."""
        unseen = (self.flags == 0) | (self.flags == _ALONE)
        for node in self.lookouts:
            unseen[[neighbour for neighbour, _ in self.graph.arcs_of(node)]] = False
        return np.flatnonzero(unseen & bool(self.vantage))

    def _all_of(self, node: int) -> set[int]:
        if node not in self.endpoints:
            return {self.forest.tree_of(node)}
        arcs = self.graph.arcs_of(node)
        return {self.forest.tree_of(other) for other, _ in arcs if other not in self.endpoints}

    def _flag_endpoints(self, is_endpoint: NDArray[np.bool_]) -> None:
        flags, alone = self.flags, is_endpoint.copy()
        on_none = is_endpoint.copy()
        for node, neighbour in (self.graph.ends.T, self.graph.ends.T[::-1]):
            transit = ~is_endpoint[neighbour]
            flags[node[transit & (flags[neighbour] & _WATCHED > 0)]] |= _WATCHED
            alone[node[transit | (flags[neighbour] & _VANTAGE > 0)]] = False
            on_none[node[transit]] = False
        flags[alone] |= _ALONE
        if on_none.any():
            self._on_none = on_none
