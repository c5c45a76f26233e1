"""What would hurt most."""

import sys
from collections.abc import Iterable, Sequence
from typing import Annotated, cast

import numpy as np
from pydantic import Field

from cutwatch._wire.analyses import (
    DoubleFailures,
    DoubleRisk,
    DoubleRisksReply,
    Effects,
    ExposureReply,
    LoadRisks,
    PairEffects,
    RisksReply,
    SingleFailures,
    SingleRisk,
    SingleRisksReply,
)
from cutwatch._wire.doubts import StandingDoubt
from cutwatch_core._internal import Effort, Inventory, Snapshot, has_rules, risk

from . import doubts
from .load import load_if_known, overloads_in
from .naming import Namer
from .question import LoadQuestion, physical_only

DEFAULT_LIMIT = 1000
MOST_MEMBERS = 1000
"""How many links, nodes and groups a row of pairs names."""
MOST_PARTNERS = 200_000
"""How many the rows of nodes and groups name in all."""

_NAMES_CUT_OFF = 10


class Risks(LoadQuestion[RisksReply]):
    route = "/api/v1/risks"
    method = "GET"

    depth: Annotated[int, Field(ge=1, le=2)] = 1
    limit: Annotated[int, Field(ge=0)] = DEFAULT_LIMIT
    fold: bool = False
    """Whether to leave the folded rows out. They are still counted."""

    def _answer(self, snapshot: Snapshot, effort: Effort) -> RisksReply:
        report = Report(snapshot, effort)
        single = report.single(self.limit, self.fold)
        load = self._overloads(snapshot, effort)
        if self.depth == 1:
            alone: SingleRisksReply = {**single_reply(single, report.doubts()), **load}
            return alone
        double = report.double(self.limit, self.fold)
        double["truncated"] |= single["truncated"]
        both: DoubleRisksReply = {
            **single,
            **double,
            **load,
            **physical_only(snapshot, "the pairs of failures count"),
            "doubts": report.doubts(double),
        }
        return both

    def _overloads(self, snapshot: Snapshot, effort: Effort) -> LoadRisks:
        snapshot = self.limited(snapshot)
        if not _may_overload(snapshot):
            return {}
        if load := load_if_known(snapshot, effort):
            return {"load": overloads_in(load, self.limit)}
        count = risk.numbering.elements_of(snapshot.inventory, effort).count
        return {"load": {"overloads": [], "overloads_count": 0, "load_undecided": count}}


def _may_overload(snapshot: Snapshot) -> bool:
    traffic = snapshot.traffic
    return bool(
        traffic and (snapshot.load_limit or snapshot.inventory.link_speed or traffic.speeds)
    )


def single_points(inventory: Inventory, vantage_names: Iterable[str]) -> dict[str, None]:
    """Name the links and nodes that are single points of failure, the worst first."""
    found = map(inventory.find_node, vantage_names)
    snapshot = Snapshot(inventory, frozenset(node for node in found if node is not None))
    rows = Report(snapshot, Effort()).single(sys.maxsize)["single"]
    return {f"{row['kind']} {row['name']}": None for row in rows if row["kind"] != "group"}


def single_reply(single: SingleFailures, doubts: list[StandingDoubt]) -> SingleRisksReply:
    return cast(SingleRisksReply, {**single, "doubts": doubts})


def shortened(answer: SingleRisksReply, limit: int) -> SingleRisksReply:
    """Cut an answer down to a lower limit."""
    single, split_only = answer["single"], answer["split_only"]
    return {
        **answer,
        "single": single[:limit],
        "split_only": split_only[:limit],
        "truncated": answer["truncated"] or max(len(single), len(split_only)) > limit,
    }


class Report:
    """The risks of one snapshot. Only those that are listed get a name."""

    def __init__(self, snapshot: Snapshot, effort: Effort, *, routes: bool = True) -> None:
        self._effort = effort
        self._baseline = risk.baseline_of(snapshot, effort)
        self._impact = self._baseline.impact()
        self._namer = Namer(snapshot.inventory, effort)
        self._services = list(snapshot.services)
        self.risks: risk.single.SingleRisks = risk.single.single_risks(self._baseline, effort)
        self._rows: dict[int, SingleRisk] = {}
        harms = self.risks.harms
        self._folded = risk.folding.folded(self._baseline, harms, effort)
        self._unrouted: risk.unrouted.RouteRisks | None = None
        if routes and has_rules(snapshot.inventory):
            self._unrouted = risk.unrouted.route_risks(self._baseline, harms, effort)

    @property
    def _ranked(self) -> risk.numbering.Numbers:
        if self._unrouted:
            return np.concatenate([self.risks.ranked, self._unrouted.ranked])
        return self.risks.ranked

    def worse_than(self, other: "Report", limit: int) -> ExposureReply:
        """Give the single failures that are no risk in another state, or cut fewer nodes off."""
        ranked = self._ranked
        cuts_more = self.risks.harms[ranked] > other.risks.harms[ranked]
        worse = ranked[cuts_more | ~np.isin(ranked, other._ranked)]
        return {
            "single_count": self._namer.count_by_kind(worse),
            "single": self._single_rows(worse[:limit]),
            "routes_undecided": self._unrouted.undecided if self._unrouted else 0,
        }

    def single(self, limit: int, fold: bool = False) -> SingleFailures:
        ranked, split_only = self._ranked, self.risks.split_only
        folded = self._folded[ranked]
        listed = ranked[~folded] if fold else ranked
        found: SingleFailures = {
            "single_count": self._namer.count_by_kind(ranked),
            "single": self._single_rows(listed[:limit]),
            "folded_count": int(np.count_nonzero(folded)),
            "split_only_count": self._namer.count_by_kind(split_only),
            "split_only": self._single_rows(split_only[:limit]),
            "truncated": max(len(listed), len(split_only)) > limit,
        }
        if self._unrouted:
            found["routes_undecided"] = self._unrouted.undecided
        return found

    def worst_by_kind(self) -> dict[str, int]:
        """Say how many nodes the worst link, the worst node and the worst group would cut off.

        Vantage nodes and their groups are left out: a lone one would hide every other risk.
        """
        elements, vantage = self._baseline.elements, list(self._baseline.snapshot.vantage)
        marked = np.zeros(elements.first_group, dtype=bool)
        marked[elements.first_node :][vantage] = True
        left_out = np.concatenate([marked, elements.groups_with(marked)])
        harms = np.where(left_out, 0, self.risks.harms)
        return {
            "link": int(harms[: elements.first_node].max(initial=0)),
            "node": int(harms[elements.first_node : elements.first_group].max(initial=0)),
            "group": int(harms[elements.first_group :].max(initial=0)),
        }

    def doubts(self, double: DoubleFailures | None = None) -> list[StandingDoubt]:
        """List the topology's doubts, if the single risks, or these pairs, depend on them."""
        snapshot = self._baseline.snapshot
        if not (doubted := risk.doubting.open_doubts(snapshot)):
            return []
        worst = Report(risk.doubting.at_worst(snapshot, doubted), self._effort, routes=False)
        differs = not np.array_equal(worst.risks.harms, self.risks.harms)
        if double and not differs:
            differs = _pair_counts(worst.double(0)) != _pair_counts(double)
        return doubts.listed(snapshot.inventory, doubted) if differs else []

    def double(self, limit: int, fold: bool = False) -> DoubleFailures:
        rings = risk.link_pairs.find_rings(self._baseline, self.risks.harms, self._effort)
        mixed = risk.mixed_pairs.mixed_pairs(
            self._baseline, self.risks.harms, rings.relays, self._effort, MOST_MEMBERS
        )
        folded = risk.folding.only_their_endpoint(
            self._baseline, rings.worst_pairs, rings.harms, self._effort
        )
        ranked = risk.numbering.worst_first(rings.harms)
        listed = ranked[~folded[ranked]] if fold else ranked
        worst_mixed = sorted(mixed.found, key=lambda partners: -partners.harm)[:limit]
        rows = self._effort.each(
            "Rings", lambda ring: self._ring_row(rings, ring, bool(folded[ring])), listed[:limit]
        )
        most = _share(MOST_PARTNERS, [len(partners.worst) for partners in worst_mixed])
        rows += self._effort.each("Pairs", lambda row: self._mixed_row(row, most), worst_mixed)
        rows.sort(key=lambda row: -row["cut_off_count"])
        relay_pairs = int(rings.relay_pair_counts.sum())
        swept_pairs = sum(partners.pair_count for partners in mixed.found)
        row_count = len(listed) + len(mixed.found)
        cut = len(rows) < row_count or any(row["truncated"] for row in rows)
        return {
            "link_pairs_count": rings.pair_count,
            "mixed_pairs_count": relay_pairs + swept_pairs,
            "ring_node_pairs_count": relay_pairs,
            "double_count": {"rings": len(rings.harms), "mixed": len(mixed.found)},
            "folded_rings_count": int(np.count_nonzero(folded)),
            "unswept": mixed.unswept,
            "double": rows,
            "truncated": cut or mixed.unswept > 0,
        }

    def _single_rows(self, elements: risk.numbering.Numbers) -> list[SingleRisk]:
        def row(element: int) -> SingleRisk:
            if element not in self._rows:
                described = {**self._namer.describe(element), **self._effects([element])}
                folded = bool(self._folded[element])
                self._rows[element] = cast(SingleRisk, {**described, "folded": folded})
                if self._unrouted:
                    self._add_routes(self._rows[element], element)
            return self._rows[element]

        return self._effort.each("Names", row, elements.tolist())

    def _add_routes(self, row: SingleRisk, element: int) -> None:
        leaves_a_path = self.risks.harms[element] == risk.numbering.HARMLESS
        if not (leaves_a_path or self._services):
            return
        fail = risk.numbering.members(self._baseline.elements, [element])
        verdict = self._baseline.assessor.assess(fail)
        row["services_lost"] = verdict.services_lost
        if leaves_a_path:
            row["cut_off_count"], row["unrouted_count"] = 0, verdict.unrouted_count
            row["unrouted"] = [*map(self._namer.nodes, verdict.unrouted[:_NAMES_CUT_OFF])]

    def _ring_row(self, rings: risk.link_pairs.Rings, ring: int, folded: bool) -> DoubleRisk:
        links, relays = rings.links_of(ring), rings.relays_of(ring)
        return {
            "kind": "ring",
            "name": None,
            "pairs_count": len(links) * (len(links) - 1) // 2,
            **self._namer.by_kind(links[:MOST_MEMBERS].tolist() + relays[:MOST_MEMBERS].tolist()),
            "folded": folded,
            "truncated": len(links) > MOST_MEMBERS,
            # Two of a ring's links separate a service's ends just if all of them together do.
            **self._pair_effects(rings.worst_pairs[ring].tolist(), [links]),
        }

    def _mixed_row(self, partners: risk.mixed_pairs.Partners, most: int) -> DoubleRisk:
        others = partners.worst[:most].tolist()
        pairs = [[partners.element, other] for other in others]
        element = self._namer.describe(partners.element)
        return {
            "kind": element["kind"],
            "name": element["name"],
            "pairs_count": partners.pair_count,
            **self._namer.by_kind(others),
            "folded": False,
            "truncated": partners.pair_count > len(others),
            **self._pair_effects(pairs[0], pairs),
        }

    def _pair_effects(
        self, worst: list[int], failures: Iterable[Sequence[int] | risk.numbering.Numbers]
    ) -> PairEffects:
        lost: set[int] = set()
        for failure in failures if self._services else ():
            self._effort.tick()
            lost.update(self._impact.of(failure)[2])
        return {
            "worst": [self._namer.describe(element) for element in worst],
            **self._effects(worst),
            "services_lost": [self._services[service] for service in sorted(lost)],
        }

    def _effects(self, together: list[int]) -> Effects:
        harm, nodes, services = self._impact.of(together, _NAMES_CUT_OFF)
        return {
            "cut_off_count": harm,
            "cut_off": self._namer.nodes(nodes),
            "services_lost": [self._services[service] for service in services],
        }


def _pair_counts(double: DoubleFailures) -> tuple[int, int]:
    return double["link_pairs_count"], double["mixed_pairs_count"]


def _share(total: int, wanted: list[int]) -> int:
    """Say how many each may have: all that it wants if there are enough, or else an equal part."""
    return total if sum(wanted) <= total else max(1, total // len(wanted))
