"""The certain part of a network: what is left with every doubtful link and node taken out."""

from collections.abc import Callable

import numpy as np

from cutwatch_core._inventory import Doubts, Selection
from cutwatch_core._kernels.forest import Forest
from cutwatch_core._kernels.hanging import footing
from cutwatch_core._reachability import Reachability


class World:
    """What is certain, before or after a probe's failures.

    A doubtful node carries nothing, but may be up. So, like an endpoint, it is connected to each
    certain component that it hangs on.
    """

    def __init__(
        self,
        sure: Reachability,
        reported: Reachability,
        fail: Selection,
        doubtful: Selection,
        doubts: Doubts,
    ) -> None:
        self.sure = sure
        self.reported = reported
        """The network as reported, before the failures."""
        self.fail = fail
        self.doubtful = doubtful
        self._doubts = doubts
        self.islands = islands = sure.epoch_reach.islands
        self._rivals: dict[int, tuple[int, int]] = {}
        self._seen: set[int] = set()
        self._lookouts: set[int] = set()  # the vantage nodes that are doubtful only as paths
        if doubts.paths:
            for node in islands.vantage:
                if node in doubts.paths and node not in doubts.nodes and self.is_up(node):
                    self._lookouts.add(node)
                    self._seen.update(footing(sure.pieces, node))

    def without(self, fail: Selection) -> "World":
        sure = Reachability(self.sure.epoch_reach, self.sure.pieces.without(*fail))
        return World(sure, self.reported, fail, self.doubtful, self._doubts)

    def is_up(self, node: int) -> bool:
        return node not in self.fail.nodes and self.reported.pieces.component(node) >= 0

    def carries(self, link: int) -> bool:
        return link not in self.fail.links and self.reported.pieces.carries(link)

    def arcs(self, node: int) -> list[tuple[int, int]]:
        """List (neighbour, link) for each link of a node that is reported to work."""
        arcs = self.islands.graph.arcs_of(node)
        return [arc for arc in arcs if self.carries(arc[1]) and self.is_up(arc[0])]

    def reaches(self, component: int) -> bool:
        return self.sure.reaches(component) or component in self._seen

    def is_empty(self) -> bool:
        return self.sure.is_empty() and not self._lookouts

    def anchor(self, node: int) -> int:
        """Give a reachable component that a node is in or hangs on, or -1."""
        for component in footing(self.sure.pieces, node):
            if self.reaches(component) and self._counts_for(component, node):
                return component
        return -1

    def is_lookout(self, node: int) -> bool:
        """Tell whether a node is a vantage node that is certainly up."""
        certain = node in self.islands.vantage and self.sure.pieces.component(node) >= 0
        return certain or node in self._lookouts

    def sees_itself(self, node: int) -> bool:
        """Tell whether a node that is up is certainly reachable without any component."""
        islands, carries = self.islands, self.sure.pieces.carries
        if node in islands.vantage or islands.is_alone(node):
            return True
        return any(
            self.is_lookout(other) and carries(k) for other, k in islands.graph.arcs_of(node)
        )

    def connected(self, u: int, v: int) -> bool:
        """Tell whether two nodes are certainly connected, if they are up."""
        pieces = self.sure.pieces
        if u == v or not set(footing(pieces, u)).isdisjoint(footing(pieces, v)):
            return True
        return any(map(pieces.carries, self.islands.graph.links_between(u, v)))

    def first_node(self, component: int) -> int:
        pieces = self.sure.pieces
        return pieces.forest.line.item(pieces.spans(component)[0][0])

    def nodes_of(self, component: int) -> list[int]:
        pieces = self.sure.pieces
        line = pieces.forest.line
        return [node for start, end in pieces.spans(component) for node in line[start:end].tolist()]

    def rival(self, node: int, failed: Callable[[Reachability], Selection]) -> tuple[int, int]:
        """Give the size and negated lowest node of the largest component that may lack a node.

        It takes a pass over the network, so it is for when no component has a majority.
        """
        pieces, islands = self.sure.pieces, self.islands
        own = pieces.component(node)
        if own not in self._rivals:
            inside = self.nodes_of(own)
            inside += [other for other in self.doubtful.nodes if own in footing(pieces, other)]
            links, nodes = failed(self.reported)
            rest = Forest(islands.graph, links, [*nodes, *inside], islands.kinds)
            starts = rest.tree_starts[: rest.component_count + 1]
            roots = rest.line[starts[:-1]]
            near = islands.numbers(roots) == islands.forest.tree_of(node)
            rivals = zip(np.diff(starts)[near].tolist(), (-roots[near]).tolist(), strict=True)
            self._rivals[own] = max(rivals, default=(0, 0))
        return self._rivals[own]

    def _counts_for(self, component: int, node: int) -> bool:
        islands = self.islands
        return node not in islands.endpoints or islands.sees(self.first_node(component), node)
