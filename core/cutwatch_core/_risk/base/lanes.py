"""The harm of each link and node alone, in a network with endpoints. It takes near-linear time.

A link has two *lanes*, one each way. A lane is open if whoever reaches its start also reaches its
end, so none leaves an endpoint that is not a vantage node. Reachable nodes are then those that
open lanes lead to from some *roots*, and a failure cuts off what it dominates.

The roots are the vantage nodes. An island with none is reached from the centre of its largest
component, which stays in the largest piece unless a failure takes about half. Those few failures
are put to a probe.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from cutwatch_core._inventory import Selection
from cutwatch_core._kernels.forest import Forest
from cutwatch_core._kernels.graph import Graph
from cutwatch_core._risk.kernels.dominators import dominated
from cutwatch_core._risk.kernels.forest_reachability import ForestReachability
from cutwatch_core._risk.kernels.lowpoints import lone_harms
from cutwatch_core._snapshot import Snapshot

from .effort import Effort
from .numbering import HARMLESS, Mask, Numbers, as_mask

Way = list[tuple[int, int]]
"""The arcs, as (neighbour, link), by which one end of a service can take a route."""


class Lanes:
    """What does not depend on the failures, and in `now` what does."""

    def __init__(self, snapshot: Snapshot, effort: Effort) -> None:
        self.snapshot, self.effort = snapshot, effort
        self.graph = graph = snapshot.inventory.graph
        ends, count = graph.ends, graph.node_count
        self.is_endpoint = as_mask(snapshot.inventory.endpoints, count, effort)
        self.vantage = as_mask(snapshot.vantage, count, effort)
        self.carries = ~self.is_endpoint | self.vantage
        """The nodes by way of which others are reached."""

        # A lane is a place in `ends`, where it starts.
        starts, stops = self.is_endpoint[ends], self.is_endpoint[ends[:, ::-1]]
        self.uplinks = starts & ~stops
        """The lanes from an endpoint to a transit node."""
        # Each link of an endpoint becomes a loop on it, so that all keep their numbers.
        loops = np.where(starts[:, :1], ends[:, :1], ends[:, 1:])
        self.transit = Graph(count, np.where(starts | stops, loops, ends))

        self.island = island = tree_numbers(Forest(self.transit))
        seen = self.vantage | self.stops_of(self.vantage[ends])
        self.watched = ~self.is_endpoint & np.isin(island, island[seen])
        """The transit nodes of the islands that a vantage node sees."""
        # An endpoint that is on such an island is judged by no other.
        overruled = self.stops_of(self.watched[ends])[ends[:, ::-1]] & ~self.watched[ends]
        self.open = self.carries[ends] & ~(overruled & stops & ~starts)
        on_no_transit_node = self.is_endpoint & ~self.stops_of(~starts)
        self.roots = self.vantage | (on_no_transit_node & ~seen)
        """The vantage nodes, and each endpoint that is an island by itself."""
        self.now = Standing(self, snapshot.failed)

    def stops_of(self, lanes: Mask) -> Mask:
        """Mark the nodes to which some lanes lead."""
        marked = np.zeros(self.graph.node_count, dtype=bool)
        marked[self.graph.ends[:, ::-1][lanes]] = True
        return marked

    def without(self, more: Selection) -> "Standing":
        links, nodes = self.snapshot.failed
        return Standing(self, Selection(links | more.links, nodes | more.nodes), self.now.reached)


class Standing:
    """The network without some links and nodes. Only the nodes of `before` can be cut off."""

    def __init__(self, network: Lanes, failed: Selection, before: Mask | None = None) -> None:
        self._network = network
        self._graph = graph = network.graph
        self._before = np.ones(graph.node_count, dtype=bool) if before is None else before
        self.alive = ~as_mask(failed.nodes, graph.node_count, network.effort)
        live = ~as_mask(failed.links, graph.link_count, network.effort)
        self.live = live & self.alive[graph.ends[:, 0]] & self.alive[graph.ends[:, 1]]
        self.lanes = network.open & self.live[:, None]
        self.uplinks = network.uplinks & self.live[:, None]
        self.forest = Forest(network.transit, *failed)
        self.component = tree_numbers(self.forest)

    @cached_property
    def _transit_harms(self) -> Numbers:
        """Count the transit nodes that are cut off in unwatched islands, and elsewhere give 0."""
        return lone_harms(
            ForestReachability(self.forest, np.flatnonzero(self._network.watched).tolist())
        )

    @cached_property
    def _sizes(self) -> Numbers:
        """The size of each node's component."""
        return np.diff(self.forest.tree_starts)[self.component]

    @cached_property
    def _centres(self) -> Numbers:
        """Of each unwatched island's largest component, the node whose loss would hurt most."""
        network = self._network
        nodes = np.flatnonzero(self.alive & ~network.is_endpoint & ~network.watched)
        harms = self._transit_harms[self._graph.link_count + nodes]
        # Components are numbered by their lowest node, which breaks a tie.
        nodes = nodes[np.lexsort((-harms, self.component[nodes], -self._sizes[nodes]))]
        return nodes[np.unique(network.island[nodes], return_index=True)[1]]

    @cached_property
    def _dominated(self) -> tuple[Numbers, Mask]:
        roots = self._network.roots & self.alive
        roots[self._centres] = True
        return dominated(self._graph, self.lanes, roots, self._before)

    @property
    def reached(self) -> Mask:
        return self._dominated[1]

    def seen(self) -> list[int]:
        """List the vantage nodes, and the nodes on which one that is an endpoint hangs."""
        network = self._network
        feeds = self.uplinks & network.vantage[self._graph.ends]
        return [int(node) for node in np.flatnonzero(network.vantage | network.stops_of(feeds))]

    def attached(self) -> Mask:
        """Mark the endpoints, and the nodes on which a live one hangs."""
        return self._network.is_endpoint | self._network.stops_of(self.uplinks)

    def lone_harms(self, probe: Callable[[Numbers], Numbers]) -> Numbers:
        """Give the harm of each link and node. `probe` does so for those that it is given."""
        graph, transit, counts = self._graph, self._transit_harms, self._dominated[0]
        harms = np.where(counts > 0, counts, np.minimum(transit, 0))

        sole_links, sole_nodes = self._sole_attachments()
        alone = self._sizes[sole_nodes] == 1
        splitting = np.concatenate([sole_links, sole_nodes[~alone] + graph.link_count])
        splitting = np.append(splitting, np.fromiter(self._between_services(), np.int32))
        harms[splitting] = np.maximum(harms[splitting], 0)

        # The last node of a component splits it only if it leaves two endpoints loose.
        last = sole_nodes[alone] + graph.link_count
        sizes = np.concatenate([self._sizes[graph.ends[:, 0]], self._sizes])
        close = np.flatnonzero((transit > 0) & (2 * transit >= sizes - 1))
        unsettled = [close, self._centres + graph.link_count, last[harms[last] == HARMLESS]]
        asked = np.unique(np.concatenate(unsettled))
        harms[asked] = probe(asked)
        return harms

    def routes(self, u: int, v: int) -> list[list[Way]]:
        """List the separate routes between two nodes, if one is an endpoint.

        A route is a component that both are on, or a link between two endpoints. It has a way for
        each end that is an endpoint, and is broken if one of its ways is.
        """
        mask = self._network.is_endpoint
        if not (mask[u] or mask[v]) or not (self.alive[u] and self.alive[v]):
            return []
        self._network.effort.tick()
        ways = [self._ways_of(end) for end in (u, v) if mask[end]]
        components = [set(of_end) for of_end in ways]
        components += [{self.component.item(end)} for end in (u, v) if not mask[end]]
        shared = set.intersection(*components)
        direct = self._graph.links_between(u, v) if len(ways) == 2 else []
        routes = [[of_end[component] for of_end in ways] for component in shared]
        return routes + [[[(v, link)]] for link in direct if self.live[link]]

    def _ways_of(self, endpoint: int) -> dict[int, Way]:
        ways = defaultdict(list)
        for node, link in self._graph.arcs_of(endpoint):
            if self.live[link] and not self._network.is_endpoint[node]:
                ways[self.component.item(node)].append((node, link))
        return ways

    def _between_services(self) -> Iterator[int]:
        """Yield the links and nodes that are an endpoint's only way to a service's other end."""
        for ends in self._network.snapshot.services.values():
            routes = self.routes(*ends)
            if len(routes) != 1:
                continue
            for way in routes[0]:
                (node, link), *others = way
                if not others:
                    yield link
                if node not in ends and all(other == node for other, _ in others):
                    yield node + self._graph.link_count

    def _sole_attachments(self) -> tuple[Numbers, Numbers]:
        """List the links, and the nodes, without which some endpoint would hang on nothing."""
        ends, count = self._graph.ends, self._graph.node_count
        links, sides = np.nonzero(self.uplinks)
        hung, homes = ends[links, sides], ends[links, 1 - sides]
        home = np.zeros(count, dtype=np.int32)
        home[hung] = homes
        elsewhere = np.bincount(hung[home[hung] != homes], minlength=count)
        sole = np.bincount(hung, minlength=count)[hung] == 1
        return links[sole], homes[elsewhere[hung] == 0]


def tree_numbers(forest: Forest) -> Numbers:
    """Give the tree of each node."""
    sizes = np.diff(forest.tree_starts)
    return np.repeat(np.arange(len(sizes)), sizes)[forest.positions]
