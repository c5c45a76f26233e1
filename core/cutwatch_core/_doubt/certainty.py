"""Splits without the doubtful things, at a cost that does not follow their number."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._inventory import Doubts, Selection
from cutwatch_core._kernels.forest import Forest
from cutwatch_core._kernels.pieces import split
from cutwatch_core._reachability import EpochReachability, Reachability

from .search import DoubtSearch
from .world import World

_NOTHING = Selection()
# A split pays for one doubt about what an index pays for this many nodes and links.
_COST_OF_A_DOUBT = 10


class Certainty:
    """What is certain in one epoch, under one set of doubts.

    At first the doubts are changes against the epoch, and every split pays for them. Once that has
    cost as much as an index of their own, they get one.
    """

    def __init__(
        self,
        doubts: Doubts,
        left_out: Selection,
        epoch_reach: EpochReachability,
        services: NDArray[np.int64],
    ) -> None:
        self.doubts = doubts
        self._left_out = left_out
        self._epoch_reach = epoch_reach
        self._services = services
        islands = epoch_reach.islands
        # Nothing depends on an endpoint, unless it is all that is reachable, or a vantage.
        ends = islands.endpoints.intersection(doubts.nodes)
        kept = {node for node in ends if node in islands.vantage or islands.is_alone(node)}
        nodes = frozenset(doubts.nodes).union(doubts.paths) - islands.endpoints
        self._doubtful = Selection(frozenset(doubts.links), nodes | kept)
        self._index_cost = (islands.graph.node_count + islands.graph.link_count) // _COST_OF_A_DOUBT
        self._indexed = False
        self._paid = 0
        self._search: DoubtSearch | None = None
        self._before: World | None = None

    def estimated_microseconds(self) -> int:
        """Bound what the doubts add to the next probe."""
        if self._indexed:
            return 0 if self._search else len(self.doubts)
        return len(self.doubts) + self._index_cost * self._index_is_due()

    def world(self, reported: Reachability) -> World:
        """Give the certain part of a split, for one probe."""
        if not self._indexed:
            if self._index_is_due():
                self._index()
            self._paid += len(self.doubts)
        if self._before is None or self._before.reported is not reported:
            self._before = self._split(reported)
        return self._before

    def failed(self, reported: Reachability) -> Selection:
        """Give all that has failed in a split of this epoch."""
        links, nodes, restored_links, restored_nodes = reported.pieces.list_changes()
        return Selection(
            self._left_out.links.difference(restored_links).union(links),
            self._left_out.nodes.difference(restored_nodes).union(nodes),
        )

    def search(self) -> DoubtSearch:
        if self._search is None:
            self._search = DoubtSearch(self._doubtful, self._epoch_reach.forest)
        return self._search

    def services_at(self, node: int) -> list[list[int]]:
        """Give the ends of each service that ends at a node."""
        ends, order = self._service_ends
        first, last = np.searchsorted(ends, [node, node + 1])
        found: list[list[int]] = self._services[order[first:last] >> 1].tolist()
        return found

    @cached_property
    def _service_ends(self) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
        order = self._services.argsort(axis=None)
        return self._services.ravel()[order], order

    def _index_is_due(self) -> bool:
        return self._paid + len(self.doubts) > self._index_cost

    def _index(self) -> None:
        islands, left_out, doubtful = (
            self._epoch_reach.islands,
            self._left_out,
            self._doubtful,
        )
        links, nodes = left_out.links | doubtful.links, left_out.nodes | doubtful.nodes
        self._epoch_reach = EpochReachability(
            Forest(islands.graph, links, nodes, islands.kinds), islands
        )
        self._indexed, self._search, self._before = True, None, None

    def _split(self, reported: Reachability) -> World:
        doubtful = self._doubtful
        links, nodes, restored_links, restored_nodes = reported.pieces.list_changes()
        if not self._indexed:
            links += doubtful.links
            nodes += doubtful.nodes
        elif restored_links or restored_nodes:
            restored_links = [link for link in restored_links if link not in doubtful.links]
            restored_nodes = [node for node in restored_nodes if node not in doubtful.nodes]
        pieces = split(self._epoch_reach.forest, links, nodes, restored_links, restored_nodes)
        return World(
            Reachability(self._epoch_reach, pieces), reported, _NOTHING, doubtful, self.doubts
        )
