"""The claims that later failures, reloads, forced claims or more traffic have made harmful.

There may be thousands, so they are judged a few at a time, and no probe waits for them all.
"""

from cutwatch._base.wording import listing
from cutwatch._monitor import probes
from cutwatch._monitor.claims.claim import Claim
from cutwatch._monitor.doubt.reported import merged
from cutwatch._monitor.doubt.uncertainty import Caution
from cutwatch._monitor.load_replies import load_reasons
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.probes import NumberedProbe, Probe
from cutwatch_core._internal import Doubts, Selection, union

from .checks import at_work, clashes

AT_ONCE = 20


def review_risks(picture: Picture, now: float) -> bool:
    """Judge a few more claims, those that begin first. Say whether all are now up to date."""
    claims, risks = picture.claims, picture.claim_risks
    version = picture.sequence, claims.version, picture.traffic()
    if version != risks.version and (not risks.waiting or len(claims.by_key) <= AT_ONCE):
        risks.version = version
        risks.waiting = claims.in_order()[::-1]
        risks.laps += 1
        risks.met = {}
        risks.found = {it: why for it, why in risks.found.items() if claims.stands(it)}
    if risks.waiting:
        working = at_work(picture)
        restore = union(down for it, down in working.items() if now < it.ends)
        some, risks.waiting[-AT_ONCE:] = risks.waiting[-AT_ONCE:], []
        for claim in filter(claims.stands, some):
            # Each is judged as if no claimed work had begun, then beside the claims that it meets.
            back = union([restore, working[claim]]) if claim in working else restore
            risk = _harm(picture, claim, back) or _clash(picture, claim, back, now)
            risks.set(claim, risk or _overload(picture, claim, back, now))
    return version == risks.version and not risks.waiting


def _harm(picture: Picture, claim: Claim, restore: Selection) -> str | None:
    if claim.detached:
        return f"it is detached: {claim.detached}"
    verdict = picture.assessor.assess(claim.things, restore=restore, keep=claim.keep)
    known = claim.harm
    if verdict.safe or (
        known
        and verdict.cut_off_count <= known["cut_off_count"]
        and verdict.unrouted_count <= known.get("unrouted_count", verdict.unrouted_count)
        and set(verdict.services_lost) <= set(known["services_lost"])
    ):
        return None
    probe = Probe.model_construct(keep=claim.keep, limit=10)
    return "; ".join(probes.reply(picture.inventory, probe, verdict)["reasons"])


def _clash(picture: Picture, claim: Claim, restore: Selection, now: float) -> str | None:
    met, claimed = _met_by(picture, claim, now)
    others = (it for it in met if it is not claim)
    if len(met) > 1 and (
        found := clashes(picture, claim.things, restore, claim.keep, others, claimed)
    ):
        return f"it clashes with the claim {listing([it.id for it in found], most=5)}"
    return None


def _overload(picture: Picture, claim: Claim, restore: Selection, now: float) -> str | None:
    """A load that is not known is no risk: only one that may be over the limit."""
    if not (claim.load_limit or picture.load_limit):
        return None
    met, _ = _met_by(picture, claim, now)
    load = picture.assess_load(
        Probe.model_construct(load_limit=claim.load_limit),
        NumberedProbe(claim.things, restore, []),
        Caution(claimed=tuple(it.things for it in met if it is not claim), in_parts=True),
    )
    slower = [it for it in load.missing if it.what == "slower"] if load else []
    if not (load and (load.over or slower)):
        return None
    return "; ".join(load_reasons(picture.inventory, load._replace(missing=slower)))


def _met_by(picture: Picture, claim: Claim, now: float) -> tuple[list[Claim], Doubts]:
    """Granted claims that start later may never meet each other. Each has its own turn."""
    known, key = picture.claim_risks.met, (claim.begins, claim.ends, claim.force)
    if key not in known:
        begins = max(claim.begins, now)
        overlapping = picture.claims.overlapping(claim.begins, max(claim.ends, now + 1), now)
        met = [it for it in overlapping if claim.force or it.force or it.begins <= begins]
        known[key] = met, merged([it.doubts for it in met])
    return known[key]
