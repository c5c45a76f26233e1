"""Will the traffic fit?

Load is not monotone: a link may fill because another is down, or because it is back. So a failure,
or each part of some work, is tried in every combination of the things that are in doubt or claimed.
Where those are too many, the range is widened to one that holds for them all.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from itertools import combinations, islice, product
from typing import Literal, NamedTuple

import numpy as np

from cutwatch_core._inventory import Doubts, Inventory, Selection, union
from cutwatch_core._traffic import Traffic

from .any_path import any_path
from .conditions import DOWN, NO_TRANSIT, TRANSIT, Conditions, Mask, Numbers, numbers
from .costs import RoutedBy, costs_of
from .counters import CounterRange
from .demands import Demands
from .outcome import Basis, Missing, Outcome, Rates
from .shares import blocks_of
from .states import TooLargeError, has_rules

MOST_COMBINATIONS = 81
MOST_WORK = 1_000_000_000
"""The most steps of a kernel, for all the combinations together."""
TOO_MANY = Missing("any_path")
"""Among what is missing, it says that the range was widened."""

_NOTHING = Selection()
_NO_DOUBTS = Doubts()
_ROUNDING = 1e-9
_MOST_REMEMBERED = 20_000
_STEPS_A_MICROSECOND = 200
_LEAST_MICROSECONDS = 300

Word = Literal["safe", "unsure", "unsafe"]


class PortLoad(NamedTuple):
    """The load that leaves by a port, as shares of its speed. What is not known is None."""

    port: int
    before: float | None
    at_least: float | None
    at_most: float | None


class LoadVerdict(NamedTuple):
    basis: Literal["demands", "counters"]
    routed_by: RoutedBy
    limit: float | None
    verdict: Word
    """With no limit, it is "safe"."""
    busiest: Sequence[PortLoad] = ()
    """With all as reported."""
    over: Sequence[PortLoad] = ()
    """Those that may rise past the limit, worst first, in the combination that does not fit."""
    missing: Sequence[Missing] = ()
    doubts: Doubts = _NO_DOUBTS
    others: Sequence[int] = ()
    """If it fits as reported: the doubts and the other work, by place, that may spoil that."""
    part: Selection = _NOTHING
    """The part of the failure that may not fit while the rest of it is up."""


class _Variable(NamedTuple):
    """Something that may not be as it is reported."""

    kind: Literal["links", "nodes", "paths"]
    number: int
    is_down: bool
    is_certain: bool = False
    """It is as reported, but the counters may be from before it became so."""


class _Turn(NamedTuple):
    """How a variable turns out: whether it is other than reported, and was when it was measured."""

    differs: bool
    differed: bool


_AS_REPORTED = _Turn(differs=False, differed=False)
_CHANGES = _Turn(differs=True, differed=False)
_HAS_CHANGED = _Turn(differs=True, differed=True)
_WAS_OTHERWISE = _Turn(differs=False, differed=True)


def load_microseconds(inventory: Inventory, traffic: Traffic, variables: int = 0) -> int:
    """Estimate what a failure costs beside so many uncertain things, without doing the work."""
    steps = 2 * inventory.graph.link_count * inventory.graph.node_count
    each = _LEAST_MICROSECONDS + len(traffic.demands) + steps // _STEPS_A_MICROSECOND
    return each * min(1 + variables**2, MOST_COMBINATIONS)


class LoadGate:
    """For one state of a network, and its traffic. Threads may share it."""

    def __init__(self, inventory: Inventory, traffic: Traffic, down: Selection) -> None:
        self.traffic, self.down = traffic, down
        self._inventory, self._graph = inventory, inventory.graph
        self._intact = Conditions.intact(inventory)
        self._now = self._intact.without(down)
        self.basis: Literal["demands", "counters"] = "demands" if traffic.demands else "counters"
        reported, given = map(self._by_port, (traffic.speeds, inventory.link_speed))
        self.speeds: Rates = np.where(np.isnan(given), reported, given)
        """By port, or NaN."""
        self._lowest_speeds = np.fmin(given, reported)
        self._known_to_fit: set[Hashable] = set()  # A plan tries the same parts again and again.

    def _by_port(self, of_links: Mapping[int, float]) -> Rates:
        speeds = np.full(self._graph.link_count, np.nan)
        speeds[numbers(of_links)] = [*of_links.values()]
        return np.repeat(np.where(speeds > 0, speeds, np.nan), 2)

    @cached_property
    def _basis(self) -> Basis:
        costs = costs_of(self._inventory)
        if self.traffic.demands:
            return Demands(costs, self.traffic.demands)
        counters = np.full(len(self.speeds), np.nan)
        counters[numbers(self.traffic.counters)] = [*self.traffic.counters.values()]
        return CounterRange(costs, counters)

    @property
    def routed_by(self) -> RoutedBy:
        return self._basis.routed_by

    @property
    def steps(self) -> int:
        """About what one failure costs. It, `loads` and `outcome` may raise `TooLargeError`."""
        return self._basis.steps

    def loads(self) -> Rates:
        return self._basis.loads(self._now)

    def outcome(self, fail: Selection) -> Outcome:
        """Give what a failure does, with all else as reported."""
        return self._basis.outcome(self._now, self._now, self._now.without(fail))

    def assess(
        self,
        fail: Selection,
        limit: float | None,
        *,
        restore: Selection = _NOTHING,
        doubts: Doubts = _NO_DOUBTS,
        others: Sequence[Selection] = (),
        in_parts: bool = False,
    ) -> LoadVerdict:
        """Judge a failure, and perhaps its parts. Each thing of `others` may be up or down."""
        down = Selection(self.down.links - restore.links, self.down.nodes - restore.nodes)
        before = self._intact.without(down)
        try:
            reported = self._basis.outcome(self._now, before, before.without(fail))
        except TooLargeError:
            word: Word = "safe" if limit is None else "unsure"
            return LoadVerdict(self.basis, "any_path", limit, word, missing=[Missing("too_large")])
        busiest = self.busiest(reported, np.ones(len(self.speeds), dtype=bool))
        found = LoadVerdict(self.basis, self.routed_by, limit, "safe", busiest)
        if limit is None:
            return found
        word, over, missing = self.judge(reported, limit)
        if word != "safe":
            return found._replace(verdict=word, over=self.busiest(reported, over), missing=missing)

        in_parts = in_parts and fail.size > 1
        if not (in_parts or doubts or others or any(self.traffic.unmeasured)):
            return found
        parts, variables = self._unknowns(before, fail, doubts, others, in_parts)
        if not (misfit := self._misfit(before, parts, variables, limit)):
            return found
        part, changed, outcome = misfit
        _, over, missing = self.judge(outcome, limit)
        if any(it.is_certain for it in changed):
            missing = [it for it in missing if it.what != "restored"]
            missing.append(Missing("unmeasured"))
        blamed, places = _blame([it for it in changed if not it.is_certain], doubts, others)
        return found._replace(
            verdict="unsure",
            over=self.busiest(outcome, over),
            missing=missing,
            doubts=blamed,
            others=places,
            part=_NOTHING if part == fail else part,
        )

    def fits_at_widest(
        self, fail: Selection, limit: float, doubts: Doubts, others: Sequence[Selection]
    ) -> bool:
        """Tell quickly that every combination fits. False proves nothing."""
        parts, variables = self._unknowns(self._now, fail, doubts, others, in_parts=True)
        outcome = self._widened(self._now, parts, variables)
        return self.judge(outcome, limit)[0] == "safe"

    def judge(self, outcome: Outcome, limit: float) -> tuple[Word, Mask, list[Missing]]:
        """Give the verdict, the ports that may rise past the limit, and what is missing."""
        most = self.speeds * limit * (1 + _ROUNDING)
        over = outcome.rises & (outcome.at_most > most)
        if (certain := over & (outcome.at_least > most)).any():
            return "unsafe", certain, []
        missing = list(outcome.missing)
        if links := _links_of(outcome.rises & np.isnan(most)):
            missing.append(Missing("speed", links))
        is_too_slow = outcome.at_most > self._lowest_speeds * limit * (1 + _ROUNDING)
        if links := _links_of(outcome.rises & is_too_slow & ~over):
            missing.append(Missing("slower", links))
        unbounded = outcome.rises & np.isinf(outcome.at_most)
        if unbounded.any():
            ports = np.flatnonzero((unbounded | outcome.needs) & np.isnan(outcome.before)).tolist()
            expired = self.traffic.expired
            if never := [port for port in ports if port not in expired]:
                missing.append(Missing("counter", never))
            if lapsed := [port for port in ports if port in expired]:
                missing.append(Missing("expired", lapsed))
        return "unsure" if missing or over.any() else "safe", over & ~unbounded, missing

    def busiest(self, outcome: Outcome, among: Mask, most: int = 10) -> list[PortLoad]:
        shares = np.stack([outcome.before, outcome.at_least, outcome.at_most]) / self.speeds
        busyness = np.nan_to_num(np.where(np.isfinite(shares[2]), shares[2], shares[0]))
        ports = np.flatnonzero(among & (busyness > 0))
        ports = ports[np.argsort(-busyness[ports], kind="stable")[:most]]
        return [PortLoad(port, *map(known, shares[:, port].tolist())) for port in ports.tolist()]

    def _unknowns(
        self,
        before: Conditions,
        fail: Selection,
        doubts: Doubts,
        others: Sequence[Selection],
        in_parts: bool,
    ) -> tuple[list[Selection], list[_Variable]]:
        """List a failure's parts, and what may differ from the reports where it moves traffic."""
        unmeasured = self.traffic.unmeasured
        links = {link for other in others for link in other.links}
        nodes = {node for other in others for node in other.nodes}
        variables = [_Variable("links", k, True) for k in sorted(links) if not before.links[k]]
        variables += [_Variable("nodes", n, True) for n in sorted(nodes) if before.nodes[n] == DOWN]

        flipped = [_Variable("links", k, k in self.down.links, True) for k in unmeasured.links]
        flipped += [_Variable("nodes", n, n in self.down.nodes, True) for n in unmeasured.nodes]

        all_up = self._changed(before, [it for it in variables + flipped if it.is_down])
        near = self._links_near(all_up, fail)
        is_near = np.zeros(self._graph.node_count, dtype=bool)
        is_near[self._graph.ends[near]] = True
        variables += [
            it
            for it in flipped
            if (near if it.kind == "links" else is_near)[it.number] or self._brings_traffic(it)
        ]
        is_near &= all_up.nodes == TRANSIT
        parts = _parts(fail, near, is_near) if in_parts else [fail]
        always_down = fail if len(parts) == 1 else _NOTHING
        is_near &= before.without(always_down).nodes == TRANSIT
        links = links.union(doubts.links) - always_down.links
        nodes.update(doubts.nodes)
        return parts, [
            *variables,
            *(_Variable("links", k, False) for k in sorted(links) if near[k] and before.links[k]),
            *(_Variable("nodes", node, False) for node in sorted(nodes) if is_near[node]),
            *(_Variable("paths", node, False) for node in doubts.paths if is_near[node]),
        ]

    def _brings_traffic(self, flipped: _Variable) -> bool:
        """A site that is back may load any link. An endpoint counts as ordinary growth."""
        nodes = self._graph.ends[flipped.number] if flipped.kind == "links" else flipped.number
        return not flipped.is_down and bool(np.all(self._intact.nodes[nodes] == TRANSIT))

    def _links_near(self, conditions: Conditions, fail: Selection) -> Mask:
        """Mark the links whose loss could add to the traffic in a block that a failure is in."""
        ends = self._graph.ends
        block: Numbers = blocks_of(self._graph, conditions.working_links(ends).view(np.uint8))
        has_cycle: Mask = (block >= 0) & (np.bincount(block + 1, minlength=1)[block + 1] > 1)
        if has_rules(self._inventory):
            return has_cycle  # How a route came decides where it may go on.
        return has_cycle & np.isin(block, block[~self._intact.without(fail).working_links(ends)])

    def _misfit(
        self, before: Conditions, parts: list[Selection], variables: list[_Variable], limit: float
    ) -> tuple[Selection, list[_Variable], Outcome] | None:
        """Find a part and the fewest changes with which it may not fit, if the whole does."""
        options = [self._turns_of(it) for it in variables]
        count = len(parts) * math.prod(map(len, options))
        if count == 1:
            return None
        widest = self._widened(before, parts, variables)
        if self.judge(widest, limit)[0] == "safe":
            return None
        if count > MOST_COMBINATIONS or count * self.steps > MOST_WORK:
            missing = dict.fromkeys([*widest.missing, TOO_MANY])
            return parts[0], variables, widest._replace(missing=tuple(missing))

        known_to_fit = self._known_to_fit if before.equals(self._now) else set()
        if len(known_to_fit) > _MOST_REMEMBERED:
            known_to_fit.clear()
        in_order = sorted(product(*options), key=lambda turns: -turns.count(_AS_REPORTED))
        for turns, part in islice(product(in_order, parts), 1, None):
            turned = [it for it in zip(variables, turns, strict=True) if it[1] != _AS_REPORTED]
            if (key := (limit, part, *turned)) in known_to_fit:
                continue
            measured = self._changed(self._now, [it for it, turn in turned if turn.differed])
            world = self._changed(before, [it for it, turn in turned if turn.differs])
            outcome = self._basis.outcome(measured, world, world.without(part))
            if self.judge(outcome, limit)[0] != "safe":
                return part, [it for it, _ in turned], outcome
            known_to_fit.add(key)
        return None

    def _turns_of(self, variable: _Variable) -> tuple[_Turn, ...]:
        if variable.is_certain:
            return _AS_REPORTED, _WAS_OTHERWISE
        if self.basis == "counters" and not variable.is_down:
            return _AS_REPORTED, _CHANGES, _HAS_CHANGED
        return _AS_REPORTED, _CHANGES

    def _widened(
        self, before: Conditions, parts: list[Selection], variables: list[_Variable]
    ) -> Outcome:
        fail, in_part = parts[0], len(parts) > 1
        uncertain = [it for it in variables if not it.is_certain]
        best = self._changed(before, [it for it in uncertain if it.is_down])
        worst = self._changed(before, [it for it in uncertain if not it.is_down]).without(fail)
        # Demands give the load under any conditions, and counters only under those of their time.
        measured = best
        if self.basis == "counters":
            measured = self._changed(self._now, [it for it in variables if it.is_certain])
        states, loads = costs_of(self._inventory).states, self._basis.loads(measured)
        return any_path(states, loads, measured, best, best.without(fail), worst, in_part)

    def _changed(self, conditions: Conditions, variables: list[_Variable]) -> Conditions:
        """Give the conditions with each variable the opposite of what is reported."""
        changed = conditions.copy()
        for kind, number, comes_up, _ in variables:
            if kind == "links":
                changed.links[number] = comes_up
            elif kind == "nodes":
                changed.nodes[number] = self._intact.nodes[number] if comes_up else DOWN
            else:
                changed.nodes[number] = min(changed.nodes[number], NO_TRANSIT)
        return changed


def known(figure: float) -> float | None:
    return float(figure) if math.isfinite(figure) else None


def _links_of(ports: Mask) -> list[int]:
    links: list[int] = np.unique(np.flatnonzero(ports) // 2).tolist()
    return links


def _parts(whole: Selection, links_move: Mask, nodes_move: Mask) -> list[Selection]:
    """List the whole, then the parts of its things that move traffic, until there are too many.

    Its other things only take traffic away, so it is worst if they stay up.
    """
    things = [Selection(links=frozenset([it])) for it in sorted(whole.links) if links_move[it]]
    things += [Selection(nodes=frozenset([it])) for it in sorted(whole.nodes) if nodes_move[it]]
    subsets = (some for size in range(1, len(things) + 1) for some in combinations(things, size))
    return list(dict.fromkeys([whole, *map(union, islice(subsets, MOST_COMBINATIONS + 1))]))


def _blame(
    changed: list[_Variable], doubts: Doubts, others: Sequence[Selection]
) -> tuple[Doubts, list[int]]:
    links, nodes, paths = (
        {it.number for it in changed if it.kind == kind} for kind in ("links", "nodes", "paths")
    )
    places = [place for place, it in enumerate(others) if links & it.links or nodes & it.nodes]
    return doubts.among(links, nodes, paths), places
