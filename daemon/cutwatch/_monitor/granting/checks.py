"""Whether claimed work is safe, when it is asked for.

What other claimed work has down for the moment will come back. So a claim must be safe both with
that down and with it up, and work that will be over by then is no reason to refuse it.
"""

from collections.abc import Iterable
from itertools import islice

from cutwatch._base.wording import listing
from cutwatch._monitor.claims.claim import NOTICE_SECONDS, Claim
from cutwatch._monitor.doubt.reported import merged
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.probes import NumberedProbe, Probe
from cutwatch._monitor.reports.state import doubting, kind_and_name
from cutwatch._wire.claims import CheckedClaim
from cutwatch_core._internal import Doubt, Doubts, Selection, union

_NOTHING = Selection()
_MOST_CLASHES = 20
_NOT_BACK_YET = Doubt(
    "claimed", "it is down for claimed work, and may not come back", "wait until that work is done"
)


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
    caution = picture.uncertainty.caution_beside(others, probe.allowance(), now)
    caution = caution._replace(in_parts=True)
    if held:
        # A claim that came later was judged beside this one, and does not change its terms,
        # unless the two meet only now that this one is extended.
        binding = (
            it for it in others if it.granted_at <= held.granted_at or it.begins >= held.ends
        )
        caution = caution._replace(strictest=picture.uncertainty.strictest(binding))
    if held and held.detached and not force:
        caution = caution._replace(obstacles=(held.detachment(), *caution.obstacles))
    working = at_work(picture)
    restore = union(down for it, down in working.items() if it not in others and it is not held)
    if force:
        began = min(window[0], held.start) if held else window[0]
        restore = union([restore, _fallen_since(picture, things, began - NOTICE_SECONDS)])
    reply, load = picture.answer(probe, NumberedProbe(things, restore, []), caution, now)
    all_back = union([restore, *(down for it, down in working.items() if it is not held)])
    if reply["safe"] and all_back != restore:
        # While a router is down, nobody can tell which of its links will come back with it.
        hoped_for = doubting(all_back.links - restore.links, (), _NOT_BACK_YET)
        warier = caution._replace(doubts=merged([hoped_for, caution.doubts]))
        later, later_load = picture.answer(probe, NumberedProbe(things, all_back, []), warier, now)
        if not later["safe"]:
            reply, load = later, later_load
    clashing = []
    if others and (force or not reply["safe"]):
        claimed = merged([other.doubts for other in others])
        clashing = clashes(picture, things, all_back, probe.keep, others, claimed)
        overloading = load.others if load else ()
        stricter = picture.stricter_limit(probe, caution) if load and load.over else None
        limiting = stricter.claim_id if stricter else None
        clashing += [
            other
            for place, other in enumerate(others)
            if other not in clashing
            and (other.detached or place in overloading or other.id == limiting)
        ]
    elif others and probe.keep and (thinned := _thinned(picture, things, all_back, probe, others)):
        names = listing([*map(picture.inventory.name, thinned)])
        share = f"less than {probe.keep:.0%} of their links"
        reason = f"with the work that is claimed already, these would be left with {share}: {names}"
        reply.update({"safe": False, "verdict": "unsure", "reasons": [reason]})
        clashing = [it for it in others if not _beside(picture, it.things).isdisjoint(thinned)]
    return {
        **reply,
        "clashes": [other.describe(now) for other in clashing[:_MOST_CLASHES]],
        "shared_with": sharing(things, others),
    }


def sharing(things: Selection, others: Iterable[Claim]) -> list[str]:
    """Name the claims that hold any of these things too."""
    same = (it for it in others if it.shares_things_with(things))
    return [claim.id for claim in islice(same, _MOST_CLASHES)]


def clashes(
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
    together = union([things, *(other.things for other in others)])
    verdict = picture.assessor.assess(together, restore=restore, keep=probe.keep)
    return sorted(_beside(picture, things).intersection(verdict.thinned))


def _beside(picture: Picture, things: Selection) -> set[int]:
    graph = picture.inventory.graph
    neighbours = {other for node in things.nodes for other, _ in graph.arcs_of(node)}
    return neighbours.union(*map(graph.ends_of, things.links))


def at_work(picture: Picture) -> dict[Claim, Selection]:
    """Give the claims in force that have something down, and what."""
    if not (picture.failed_links or picture.failed_nodes):
        return {}
    down = ((it, _expected_back(picture, it)) for it in picture.claims.in_force)
    return {claim: things for claim, things in down if things != _NOTHING}


def _expected_back(picture: Picture, claim: Claim) -> Selection:
    """What was down before the work began is not expected back with it."""
    links, nodes = _fallen_since(picture, claim.things, claim.began or 0)
    inventory, dead = picture.inventory, set(map(tuple, claim.found_down))
    return Selection(
        frozenset(it for it in links if kind_and_name(inventory, ("link", it)) not in dead),
        frozenset(it for it in nodes if kind_and_name(inventory, ("node", it)) not in dead),
    )


def _fallen_since(picture: Picture, things: Selection, start: float) -> Selection:
    links, nodes = failed_among(picture, things)
    since = picture.reports.down_since
    return Selection(
        frozenset(it for it in links if (since(("link", it)) or 0) >= start),
        frozenset(it for it in nodes if (since(("node", it)) or 0) >= start),
    )


def failed_among(picture: Picture, things: Selection) -> Selection:
    """Give those of some things, and of their nodes' links, that have failed."""
    arcs_of = picture.inventory.graph.arcs_of
    nodes = things.nodes if picture.failed_links else ()
    links = things.links.union(link for node in nodes for _, link in arcs_of(node))
    return Selection(links & picture.failed_links, things.nodes & picture.failed_nodes)
