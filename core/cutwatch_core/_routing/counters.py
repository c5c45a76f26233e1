"""A range of load, from counters. It holds for every traffic matrix that fits them.

Only traffic that crossed a failed port moves. For each pair of nodes whose routes use a failed port
f, divide the change in its share on a port e by its share on all the failed ports. The highest such
ratio, times f's load and summed over f, bounds the rise on e. The lowest bounds it from below.
"""

from typing import NamedTuple

import numpy as np

from .any_path import any_path
from .conditions import DOWN, Conditions, Mask
from .costs import Costs, RoutedBy
from .outcome import Missing, Outcome, Rates
from .shares import Shifts

MOST_WORK = 100_000_000
"""Past this many nodes times hops, any link may take what is displaced."""
MOST_FOLLOWED = 600_000_000
"""So it may past this many steps along the routes of the pairs that move."""
MOST_RATIOS = 4_000_000
"""Past this many failed ports times ports, some failed ports are taken together."""

_STEPS_A_HOP = 4


class _Change(NamedTuple):
    least: Rates
    most: Rates
    needs: Mask
    missing: tuple[Missing, ...]


class CounterRange:
    def __init__(self, costs: Costs, counters: Rates) -> None:
        """A port with no counter has NaN."""
        self._costs, self._graph, self._counters = costs, costs.states.graph, counters
        work = self._graph.node_count * len(costs.of_steps)
        is_known = costs.routed_by != "hops" and not len(costs.without_metric)
        self.routed_by: RoutedBy = costs.routed_by if is_known and work <= MOST_WORK else "any_path"
        self.steps = _STEPS_A_HOP * (len(counters) if self.routed_by == "any_path" else work)

    def loads(self, conditions: Conditions) -> Rates:
        return np.where(conditions.working_ports(self._graph.ends), self._counters, 0)

    def outcome(self, measured: Conditions, before: Conditions, after: Conditions) -> Outcome:
        loads = self.loads(measured)
        change = self._change(measured, after, loads)
        # Counters say nothing of other conditions, so there any traffic at all may be moved.
        is_measured = before.equals(measured)
        caused = change if is_measured else self._change(before, after, np.ones_like(loads))
        if change is None or caused is None:
            return self._by_any_path(loads, measured, before, after)
        works = after.working_ports(self._graph.ends)
        at_least = np.maximum(0, np.nan_to_num(loads) + change.least)
        at_most = np.where(np.isnan(loads), np.inf, loads + change.most)
        rises = works & (caused.most > 0)
        missing = change.missing
        if not np.isinf(change.most[rises]).any():
            missing = tuple(it for it in missing if it.what != "restored")
        at_least[~works] = at_most[~works] = 0
        return Outcome(loads, at_least, at_most, rises, change.needs, missing)

    def _by_any_path(
        self, loads: Rates, measured: Conditions, before: Conditions, after: Conditions
    ) -> Outcome:
        outcome = any_path(self._costs.states, loads, measured, before, after, after)
        if Missing("any_path") not in outcome.missing:
            return outcome
        links = self._costs.without_metric.tolist()
        return outcome._replace(
            missing=(Missing("metric", links) if links else Missing("too_large"),)
        )

    def _change(self, before: Conditions, after: Conditions, loads: Rates) -> _Change | None:
        if self.routed_by == "any_path":
            return None
        ends = self._graph.ends
        failed = before.working_ports(ends) & ~after.working_ports(ends)
        is_lost = (after.nodes == DOWN) & (before.nodes != DOWN)
        if not is_lost.any():
            return self._charged_to(failed, before, after, loads)
        # What passes a node both enters and leaves it, so either side of it gives a bound.
        leaves, enters = is_lost[ends.ravel()], is_lost[ends[:, ::-1].ravel()]
        one = self._charged_to(failed & (enters | ~leaves), before, after, loads)
        other = one and self._charged_to(failed & (leaves | ~enters), before, after, loads)
        if not (one and other):
            return None
        most = np.minimum(one.most, other.most)
        needs = (one.needs | other.needs) & np.isinf(most).any()
        return _Change(np.maximum(one.least, other.least), most, needs, one.missing)

    def _charged_to(
        self, failed: Mask, before: Conditions, after: Conditions, loads: Rates
    ) -> _Change | None:
        ports = len(loads)
        if not ports or before.equals(after):
            return _Change(np.zeros(ports), np.zeros(ports), np.zeros(ports, dtype=bool), ())
        only_links = np.array_equal(before.nodes, after.nodes) and after.is_within(before)
        only_failures = only_links and not self._costs.states.may_refuse_routes
        rows = min(int(failed.sum()) if only_failures else ports, MOST_RATIOS // ports)
        shifts = Shifts(self._costs, before, after, failed.view(np.uint8), max(1, rows))
        if not shifts.run(only_failures, MOST_FOLLOWED):
            return None

        row_of = np.asarray(shifts.row_of)
        charged = np.flatnonzero(row_of >= 0)
        moved = np.bincount(row_of[charged], weights=loads[charged])
        rows, is_known = len(moved), ~np.isnan(moved)
        highest, lowest = np.asarray(shifts.highest)[:rows], np.asarray(shifts.lowest)[:rows]
        # A rise is certain only if all the traffic on a row's ports moves, and all of it adds.
        pairs_charged = np.asarray(shifts.pairs_charged)[:rows, None]
        may_stay = np.asarray(shifts.pairs_changed)[:rows] < pairs_charged
        may_stay[row_of[charged[~failed[charged]]]] = True
        np.minimum(lowest, 0, out=lowest, where=may_stay)

        moved = np.nan_to_num(moved).astype(np.float64)
        least, most = np.einsum("r,rp->p", moved, lowest), np.einsum("r,rp->p", moved, highest)
        least[(lowest[~is_known] < 0).any(axis=0)] = -np.inf
        is_new = np.asarray(shifts.is_new) > 0
        most[is_new | (highest[~is_known] > 0).any(axis=0)] = np.inf
        needs = np.zeros(ports, dtype=bool)
        needs[charged] = highest.max(axis=1)[row_of[charged]] > 0
        missing = [Missing("restored")] if is_new.any() else []
        if shifts.has_tie:
            missing.append(Missing("tie_break"))
        return _Change(least, most, needs, tuple(missing))
