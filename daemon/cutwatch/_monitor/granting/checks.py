"""Whether claimed work is safe: when it is asked for, and as the network changes afterwards.

What other claimed work has down for the moment will come back. So a claim must be safe both with
that down and with it up, and work that will be over by then is no reason to refuse it.
"""

from collections.abc import Iterable
from itertools import islice

from cutwatch._base.wording import listing
from cutwatch._monitor import probes
from cutwatch._monitor.doubt.claims import NOTICE_SECONDS, Claim
from cutwatch._monitor.doubt.reported import merged
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.probes import Probe, Question
from cutwatch._wire.basics import ThingKind
from cutwatch._wire.claims import CheckedClaim
from cutwatch_core._internal import Doubts, Selection

_NOTHING = Selection()
_MOST_CLASHES = 20


def judge(
    picture: Picture,
    probe: Probe,
    things: Selection,
    window: tuple[float, float],
    held: Claim | None,
    force: bool,
    now: float,
) -> CheckedClaim:
    """Give the probe's reply, with `clashes`. `held` is the claim that has the same id."""
    others = [it for it in picture.claims.overlapping(*window, now) if it is not held]
    doubts = picture.uncertainty.doubts_beside(others, probe.trust)
    working = _at_work(picture)
    restore = _union(down for it, down in working.items() if it not in others and it is not held)
    if force:
        began = min(window[0], held.start) if held else window[0]
        restore = _union([restore, _down_since(picture, things, began)])
    reply = picture.answer(probe, Question(things, restore, []), doubts)
    all_back = _union([restore, *(down for it, down in working.items() if it is not held)])
    if reply["safe"] and all_back != restore:
        reply = picture.answer(probe, Question(things, all_back, []), doubts)
    clashing = []
    if others and (force or not reply["safe"]):
        claimed = merged([other.doubts for other in others])
        clashing = _clashes(picture, things, all_back, probe.keep, others, claimed)
    elif others and probe.keep and (thinned := _thinned(picture, things, all_back, probe, others)):
        names = listing([*map(picture.inventory.name, thinned)])
        share = f"less than {probe.keep:.0%} of their links"
        reason = f"with the work that is claimed already, these would be left with {share}: {names}"
        reply.update({"safe": False, "verdict": "unsure", "reasons": [reason]})
        clashing = [it for it in others if not _beside(picture, it.things).isdisjoint(thinned)]
    return {**reply, "clashes": [other.describe(now) for other in clashing[:_MOST_CLASHES]]}


def risks(picture: Picture, now: float) -> dict[Claim, str]:
    """Give the claims that later failures or forced claims have made harmful, and how."""
    # Each is judged as if no claimed work had begun, and then beside the claims that it meets.
    working = _at_work(picture)
    restore = _union(down for it, down in working.items() if now < it.end)
    beside: dict[tuple[float, float, bool], tuple[list[Claim], Doubts]] = {}
    found = {}
    for claim in picture.claims.by_key.values():
        back = _union([restore, working[claim]]) if claim in working else restore
        risk = _harm(picture, claim, back)
        if risk is None:
            if (key := (claim.start, claim.end, claim.force)) not in beside:
                # Granted claims that start later may never meet each other. Each has its own turn.
                begins = max(claim.start, now)
                met = [
                    it
                    for it in picture.claims.overlapping(claim.start, max(claim.end, now + 1), now)
                    if claim.force or it.force or it.start <= begins
                ]
                beside[key] = met, merged([it.doubts for it in met])
            met, claimed = beside[key]
            others = (it for it in met if it is not claim)
            if clashing := _clashes(picture, claim.things, back, claim.keep, others, claimed):
                risk = f"it clashes with the claim {listing([it.id for it in clashing], most=5)}"
        if risk:
            found[claim] = risk
    return found


def _harm(picture: Picture, claim: Claim, restore: Selection) -> str | None:
    if claim.missing:
        return f"it names {claim.missing[0]}, which is not in the topology"
    verdict = picture.assessor.assess(claim.things, restore=restore, keep=claim.keep)
    known = claim.harm
    if verdict.safe or (
        known
        and verdict.cut_off_count <= known["cut_off_count"]
        and set(verdict.services_lost) <= set(known["services_lost"])
    ):
        return None
    probe = Probe.model_construct(keep=claim.keep, limit=10)
    return "; ".join(probes.reply(picture.inventory, probe, verdict)["reasons"])


def _clashes(
    picture: Picture,
    things: Selection,
    restore: Selection,
    keep: float,
    others: Iterable[Claim],
    claimed: Doubts,
) -> list[Claim]:
    """Pick the claims whose things this work relies on."""
    matter = picture.assessor.depends_on(things, (), claimed, restore=restore, keep=keep)
    links, nodes = matter.links.keys() - things.links, matter.nodes.keys() - things.nodes
    clashing = (it for it in others if links & it.things.links or nodes & it.things.nodes)
    return list(islice(clashing, _MOST_CLASHES)) if links or nodes else []


def _thinned(
    picture: Picture, things: Selection, restore: Selection, probe: Probe, others: list[Claim]
) -> list[int]:
    """Give the nodes beside this work that all the claims together would leave too few links."""
    together = _union([things, *(other.things for other in others)])
    verdict = picture.assessor.assess(together, restore=restore, keep=probe.keep)
    return sorted(_beside(picture, things).intersection(verdict.thinned))


def _beside(picture: Picture, things: Selection) -> set[int]:
    graph = picture.inventory.graph
    neighbours = {other for node in things.nodes for other, _ in graph.arcs_of(node)}
    return neighbours.union(*map(graph.ends_of, things.links))


def _at_work(picture: Picture) -> dict[Claim, Selection]:
    """Give the claims in force that have something down, and what."""
    if not (picture.failed_links or picture.failed_nodes):
        return {}
    down = ((it, _down_since(picture, it.things, it.start)) for it in picture.claims.in_force)
    return {claim: things for claim, things in down if things != _NOTHING}


def _down_since(picture: Picture, things: Selection, start: float) -> Selection:
    """Give the things, and their nodes' links, that fell for work which began at a time.

    What was down long before may stay down.
    """

    def fell_for_it(kind: ThingKind, number: int) -> bool:
        origin = picture.reports.origin((kind, number))
        return origin is None or origin.since >= start - NOTICE_SECONDS

    links = {link for link in picture.failed_links & things.links if fell_for_it("link", link)}
    nodes = [node for node in things.nodes & picture.failed_nodes if fell_for_it("node", node)]
    reported = picture.reports.links.down
    for node in things.nodes if reported else ():
        for _, link in picture.inventory.graph.arcs_of(node):
            if link in reported and reported[link].since >= start:
                links.add(link)
    return Selection(frozenset(links), frozenset(nodes))


def _union(parts: Iterable[Selection]) -> Selection:
    links, nodes = zip(_NOTHING, *parts, strict=True)
    return Selection(frozenset().union(*links), frozenset().union(*nodes))
