"""How long each hop is, for traffic that takes the shortest routes."""

from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from cutwatch_core._inventory import Inventory

from .conditions import TRANSIT, Numbers, numbers
from .states import NO_AS, states_of

RoutedBy = Literal["metric", "as_hops", "hops", "any_path"]

# Metrics become whole numbers up to this, so that equal sums are seen to be equal.
_HIGHEST_COST = 1e9


class Costs:
    """Immutable. Fewer AS hops come first, and then the lower sum of metrics."""

    def __init__(self, inventory: Inventory) -> None:
        self.states = states = states_of(inventory)
        metrics = np.ones((states.graph.link_count, 2))
        given = np.array([*inventory.link_metric.values()]).reshape(-1, 2)
        metrics[numbers(inventory.link_metric)] = given
        scale = 10 ** np.floor(np.log10(_HIGHEST_COST / metrics.max(initial=1)))
        of_ports = np.maximum(1, np.rint(metrics.ravel() * scale)).astype(np.int64)
        of_ports //= np.gcd.reduce(of_ports, initial=0) or 1

        steps = states.backward
        heads = np.repeat(np.arange(len(states.node)), np.diff(steps.first))
        crosses = states.crosses(steps.state, heads)
        inside = of_ports[steps.port[~crosses]]
        self.of_steps = np.full(len(heads), 1 + int(inside.sum()), dtype=np.int64)
        """In the order of `states.backward`."""
        self.of_steps[~crosses] = inside
        self.is_uniform = bool((self.of_steps == self.of_steps[:1]).all())

        ends = np.flatnonzero(states.may_end)
        self.ends = ends[np.argsort(states.node[ends], kind="stable")].astype(np.int32)
        """The states in which a route to a node may end, from `first_end[node]`."""
        nodes = np.arange(states.graph.node_count + 1)
        self.first_end = np.searchsorted(states.node[self.ends], nodes).astype(np.int32)

        self.has_metrics = bool(inventory.link_metric)
        has_as_hops = len(set(inventory.node_asn.values())) > 1
        self.routed_by: RoutedBy = "hops"
        if has_as_hops or inventory.link_metric:
            self.routed_by = "as_hops" if has_as_hops else "metric"
        self.without_metric = self._without_metric(inventory)
        """The links whose metric is not given, and could decide a route."""

    def _without_metric(self, inventory: Inventory) -> Numbers:
        states, ends = self.states, self.states.graph.ends
        passes_on = (states.intact.nodes == TRANSIT) & (np.diff(states.graph.offsets) > 1)
        one, other = states.node_as[ends].T
        has_choice = (one == NO_AS) | (np.bincount(states.node_as + 1)[one + 1] > 2)
        matters = passes_on[ends].all(axis=1) & (one == other) & has_choice
        matters[numbers(inventory.link_metric)] = False
        return np.flatnonzero(matters & (ends[:, 0] != ends[:, 1]))


_known_costs: WeakKeyDictionary[Inventory, Costs] = WeakKeyDictionary()


def costs_of(inventory: Inventory) -> Costs:
    """Work the costs out, once an inventory. It may raise `TooLargeError`."""
    if inventory not in _known_costs:
        _known_costs[inventory] = Costs(inventory)
    return _known_costs[inventory]
