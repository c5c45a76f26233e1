"""The exact load, from demands."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .conditions import Conditions, Numbers
from .costs import Costs
from .outcome import Missing, Outcome, Rates
from .shares import NextHops
from .states import TooLargeError

MOST_WORK = 200_000_000
"""The most nodes that traffic is for, times hops."""

_ROUNDING = 1e-9


class ByTarget(NamedTuple):
    """The demands to `targets[place]` are `first[place]:first[place + 1]`, one for each source."""

    targets: Numbers
    first: Numbers
    sources: Numbers
    rates: NDArray[np.float64]


class _Carried(NamedTuple):
    conditions: Conditions
    loads: Rates
    used: NDArray[np.uint8]
    """By link and target."""
    has_tie: bool


class Demands:
    """Only the targets whose traffic a failure touches are routed afresh."""

    def __init__(self, costs: Costs, demands: Sequence[tuple[int, int, float]]) -> None:
        self._costs, self._graph = costs, costs.states.graph
        self._demands = _by_target(demands, self._graph.node_count)
        self._every_target = np.arange(len(self._demands.targets))
        self.routed_by = costs.routed_by
        self.steps = len(self._every_target) * max(len(costs.of_steps), 2 * self._graph.link_count)
        if self.steps > MOST_WORK:
            raise TooLargeError(f"its demands' targets times its hops are over {MOST_WORK:,}")
        self._last: _Carried | None = None
        self._kernels: dict[int, NextHops] = {}  # by thread
        self._missing: tuple[Missing, ...] = ()
        if costs.has_metrics and len(costs.without_metric):
            self._missing = (Missing("metric", costs.without_metric.tolist()),)

    def loads(self, conditions: Conditions) -> Rates:
        return self._carried(conditions).loads

    def outcome(self, measured: Conditions, before: Conditions, after: Conditions) -> Outcome:
        base, hops = self._carried(before), self._kernel()
        touched = self._touched(base, after)
        if 2 * len(touched) < len(self._every_target):
            loads = base.loads - hops.carry(before, self._demands, touched)
            loads[loads < _ROUNDING * base.loads] = 0
            loads += hops.carry(after, self._demands, touched)
        else:
            loads = hops.carry(after, self._demands, self._every_target)
        rises = loads > base.loads * (1 + _ROUNDING)
        missing = self._missing if len(touched) else ()
        if base.has_tie or hops.has_tie:
            missing += (Missing("tie_break"),)
        return Outcome(base.loads, loads, loads, rises, np.zeros_like(rises), missing)

    def _touched(self, base: _Carried, after: Conditions) -> NDArray[np.intp]:
        # Once a router's best route changes, a neighbour that refused the old one may take it.
        if self._costs.states.may_refuse_routes:
            return self._every_target
        lost = base.conditions.links != after.links
        for node in np.flatnonzero(base.conditions.nodes != after.nodes).tolist():
            lost[[link for _, link in self._graph.arcs_of(node)]] = True
        return np.flatnonzero(base.used[lost].any(axis=0))

    def _carried(self, conditions: Conditions) -> _Carried:
        last = self._last
        if last is None or not last.conditions.equals(conditions):
            hops = self._kernel()
            used = np.zeros((self._graph.link_count, len(self._every_target)), dtype=np.uint8)
            loads = hops.carry(conditions, self._demands, self._every_target, used)
            self._last = last = _Carried(conditions, loads, used, hops.has_tie)
        return last

    def _kernel(self) -> NextHops:
        thread = threading.get_ident()
        if thread not in self._kernels:
            self._kernels[thread] = NextHops(self._costs)
        return self._kernels[thread]


def _by_target(demands: Sequence[tuple[int, int, float]], node_count: int) -> ByTarget:
    table = np.array(demands, dtype=np.float64).reshape(-1, 3)
    table = table[(table[:, 0] != table[:, 1]) & (table[:, 2] > 0)]
    if len(table) and not 0 <= table[:, :2].min() <= table[:, :2].max() < node_count:
        raise IndexError("a demand ends at no node")
    keys, places = np.unique(table[:, 1] * node_count + table[:, 0], return_inverse=True)
    of_pairs, sources = np.divmod(keys.astype(np.int64), node_count)
    targets, first = np.unique(of_pairs, return_index=True)
    columns = (it.astype(np.int32) for it in (targets, np.append(first, len(keys)), sources))
    rates = np.bincount(places, weights=table[:, 2]).astype(np.float64)
    return ByTarget(next(columns), next(columns), next(columns), rates)
