"""The rules for a route, as a graph.

A route runs through its first node's area, then the backbone, then its last node's area. So where
it may go next depends on how it came. A *state* is a node together with that, and the walks in the
graph of states are just those that the areas allow. The rule reads the same from either end, so
the graph serves both for traffic and for the news of a route, which travels the other way.

A node with no ASN does not end a stay in an AS, so its state also holds the AS that came before.
That a route enters no AS twice is left to the kernels.
"""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cutwatch_core._inventory import Inventory

from .conditions import Conditions, Mask, Numbers, numbers

MOST_STEPS = 2_000_000
"""How many arcs the graph of states may have, where it is not the network's own."""

BACKBONE = "0"
NO_AS = -1


class TooLargeError(Exception):
    """The network is past a limit on size. The message is a clause that says which."""


class _Stage(NamedTuple):
    """How far through the areas a route is."""

    area: str | None
    """None until it has met one."""
    is_last: bool = False

    def after(self, link_area: str | None) -> "_Stage | None":
        """Give the stage beyond a link, or None if the route may not take it."""
        if link_area is None or link_area == self.area:
            return self
        if self.is_last:
            return None
        return _Stage(link_area, is_last=self.area is not None and link_area != BACKBONE)


class Steps(NamedTuple):
    """The arcs of the graph of states. Those of a state are `first[state]:first[state + 1]`."""

    first: Numbers
    first_crossing: Numbers
    """A state's steps into another AS come last, from here."""
    state: Numbers
    """The state at the other end."""
    port: Numbers
    """The port that the step leaves by: twice the link, plus which of its ends that is."""


class States:
    """Immutable. A route from a node starts in the state that has the node's own number."""

    def __init__(self, inventory: Inventory) -> None:
        self.graph = graph = inventory.graph
        self.intact = Conditions.intact(inventory)
        self.node_area, self.between_areas = _node_areas(inventory)
        self.link_area: Mapping[int, str] = inventory.link_area
        if len({*self.link_area.values(), *self.node_area.values()}) < 2:
            self.node_area, self.link_area = {}, {}

        sizes = Counter(inventory.node_asn.values())
        place = {asn: index for index, (asn, _) in enumerate(sizes.most_common())}
        self.shared_count = sum(size > 1 for size in sizes.values())
        """ASes are numbered from the largest. This many have more than one node."""
        self.may_refuse_routes = self.shared_count > 0 and len(sizes) > 1
        """Whether a route could come back to an AS that it has left."""
        self.node_as = np.full(graph.node_count, NO_AS, dtype=np.int32)
        self.node_as[numbers(inventory.node_asn)] = [place[n] for n in inventory.node_asn.values()]
        self.node_allows_in = np.zeros(graph.node_count, dtype=np.uint8)
        self.node_allows_in[[n for n, allows in inventory.node_allowas_in.items() if allows]] = 1

        if self.link_area or (self.shared_count and NO_AS in self.node_as):
            self._unfold()
        else:
            self._take_the_nodes()
        # A node with no ASN leaves the choice to the router before it.
        lenient = np.isin(self.state_as, self.node_as[self.node_allows_in > 0])
        has_no_asn = self.node_as[self.node] == NO_AS
        self.allows_in = np.where(has_no_asn, lenient, self.node_allows_in[self.node])
        """Whether each state takes a route that has been through its AS."""
        self.onward = self._indexed(self._tails, self._heads)

    @cached_property
    def backward(self) -> Steps:
        """The steps into each state."""
        return self._indexed(self._heads, self._tails)

    def crosses(self, tails: Numbers, heads: Numbers) -> Mask:
        """Tell of each step whether it enters an AS."""
        entered = self.state_as[heads]
        crossing: Mask = (entered != NO_AS) & (entered != self.state_as[tails])
        return crossing

    def _take_the_nodes(self) -> None:
        """Where it does not matter how a route came, each node has one state."""
        ends = self.graph.ends
        self.node: Numbers = np.arange(self.graph.node_count, dtype=np.int32)
        self.state_as: Numbers = self.node_as
        self.may_end = np.ones(self.graph.node_count, dtype=np.uint8)
        tails, heads = ends.ravel(), ends[:, ::-1].ravel()
        self._ports: Numbers = np.flatnonzero(tails != heads)
        self._tails: Numbers = tails[self._ports]
        self._heads: Numbers = heads[self._ports]

    def _unfold(self) -> None:
        """Find every state that a route can come to in the intact network."""
        graph, node_as = self.graph, self.node_as.tolist()
        first_ends = graph.ends[:, 0].tolist()
        found = [
            (node, _Stage(self.node_area.get(node)), node_as[node])
            for node in range(graph.node_count)
        ]
        number_of = {state: number for number, state in enumerate(found)}
        steps: list[int] = []
        for tail, (node, stage, inside) in enumerate(found):
            carried = inside if inside < self.shared_count else NO_AS
            for other, link in graph.arcs_of(node):
                onward = stage.after(self.link_area.get(link))
                if onward is None or other == node:
                    continue
                state = other, onward, carried if node_as[other] == NO_AS else node_as[other]
                head = number_of.setdefault(state, len(found))
                if head == len(found):
                    found.append(state)
                steps += tail, head, 2 * link + (first_ends[link] != node)
            if len(steps) > 3 * MOST_STEPS:
                raise TooLargeError(f"its areas and ASNs allow over {MOST_STEPS:,} different hops")
        self.node = np.array([node for node, _, _ in found], dtype=np.int32)
        self.state_as = np.array([inside for _, _, inside in found], dtype=np.int32)
        may_end = [
            not stage.is_last or self.node_area.get(node) in (None, stage.area)
            for node, stage, _ in found
        ]
        self.may_end = np.array(may_end, dtype=np.uint8)
        self._tails, self._heads, self._ports = np.array(steps, dtype=np.int32).reshape(-1, 3).T

    def _indexed(self, near: Numbers, far: Numbers) -> Steps:
        keys = 2 * near.astype(np.int64) + self.crosses(self._tails, self._heads)
        order = np.argsort(keys, kind="stable")
        starts = np.searchsorted(keys[order], np.arange(2 * len(self.node) + 1))
        columns = starts[::2], starts[1::2], far[order], self._ports[order]
        return Steps(*(np.ascontiguousarray(column, dtype=np.int32) for column in columns))


_known_states: WeakKeyDictionary[Inventory, States] = WeakKeyDictionary()


def states_of(inventory: Inventory) -> States:
    """Build the graph of states, once an inventory. It may raise `TooLargeError`."""
    if inventory not in _known_states:
        _known_states[inventory] = States(inventory)
    return _known_states[inventory]


def has_rules(inventory: Inventory) -> bool:
    """Tell whether routing may refuse a physical path."""
    return bool(inventory.node_asn or inventory.link_area or inventory.node_area)


def _node_areas(inventory: Inventory) -> tuple[dict[int, str], list[int]]:
    """Give the area of each node's own address, and the nodes for which that cannot be told."""
    beside: dict[int, set[str]] = {}
    for link, area in inventory.link_area.items():
        for node in inventory.graph.ends_of(link):
            beside.setdefault(node, set()).add(area)
    areas, between = dict(inventory.node_area), []
    for node in sorted(beside.keys() - areas.keys()):
        if BACKBONE in beside[node]:
            areas[node] = BACKBONE
        elif len(beside[node]) == 1:
            [areas[node]] = beside[node]
        else:
            between.append(node)
    return areas, between
