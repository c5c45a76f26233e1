"""Safe waves of maintenance."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field, StrictBool

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import check_count
from cutwatch._monitor.load_replies import NO_LOAD, judge_load
from cutwatch._monitor.probes import Probe, Things, reply
from cutwatch._monitor.unjudged import Unjudged
from cutwatch._wire.analyses import NamesByKind, PlanReply, Unplanned
from cutwatch_core._internal import Effort, Islands, Snapshot, risk, union

from .naming import Namer
from .question import Count, LoadQuestion, Pair, two_nodes

_NAMES_CUT_OFF = 100


class Plan(LoadQuestion[PlanReply], Things):
    route = "/api/v1/plan"

    pairs: tuple[Pair, ...] = ()
    most_per_wave: Count | None = None
    keep: Annotated[float, Field(ge=0, le=1, strict=True)] = 0.5
    trust: StrictBool = False

    @property
    def trusting(self) -> bool:
        return self.trust

    def _answer(self, snapshot: Snapshot, effort: Effort) -> PlanReply:
        if not self.count():
            raise Refusal("bad_request", "nothing to plan. Name some nodes, links or groups.")
        check_count(self.count(), "elements")
        check_count(len(self.pairs), "pairs")
        inventory, namer = snapshot.inventory, Namer(snapshot.inventory, effort)
        chosen = self._elements(snapshot, namer, effort)
        check_count(len(chosen), "elements")
        pairs = effort.each("Pairs", lambda pair: two_nodes(snapshot, pair), self.pairs)
        limits = self.load_limit or snapshot.load_limit, snapshot.claimed_limit
        snapshot = replace(snapshot, load_limit=min(filter(None, limits), default=None))
        found = risk.plan.plan(snapshot, chosen, effort, pairs, self.most_per_wave, self.keep)

        probe = Probe(pairs=self.pairs, limit=_NAMES_CUT_OFF)
        unsafe: list[Unplanned] = []
        for element, (verdict, doubts, load, _) in found.refused.items():
            doubts = load.doubts if load else doubts
            judgement = reply(inventory, probe, verdict, doubts, snapshot.gaps)
            if load:
                judge_load(judgement, inventory, load)
            unsafe.append(
                {
                    **namer.describe(element),
                    "verdict": judgement["verdict"],
                    "reasons": judgement["reasons"],
                    "doubts": judgement["doubts"],
                    "cut_off_count": judgement["cut_off_count"],
                    "cut_off": judgement["cut_off"],
                    "truncated": judgement["truncated"],
                    "services_lost": judgement["services_lost"],
                }
            )
        waves = [namer.by_kind(wave) for wave in found.waves]
        plan: PlanReply = {
            "waves": waves,
            "unsafe": unsafe,
            "fewest": found.fewest,
            "checked": found.checked,
        }
        notes = _not_judged(snapshot, waves)
        if snapshot.load_limit and not snapshot.traffic:
            notes.append(NO_LOAD)
        if notes:
            plan["notes"] = notes
        return plan

    def _elements(self, snapshot: Snapshot, namer: Namer, effort: Effort) -> list[int]:
        """Number what was named, once each. The links of a pair may go in different waves."""
        inventory, elements = snapshot.inventory, namer.elements
        nodes = effort.each("Nodes", inventory.node, self.nodes)
        links = effort.each("Links", inventory.links, self.links)
        groups = effort.each(
            "Groups", lambda name: namer.groups.index(inventory.group_name(name)), self.groups
        )
        chosen = [node + elements.first_node for node in nodes]
        chosen += [link for found in links for link in found]
        chosen += [group + elements.first_group for group in groups]
        return list(dict.fromkeys(chosen))


def _not_judged(snapshot: Snapshot, waves: list[NamesByKind]) -> list[str]:
    inventory = snapshot.inventory
    planned = union(inventory.select(it["links"], it["nodes"], it["groups"]) for it in waves)
    return Unjudged(inventory, Islands(snapshot)).notes(planned)
