"""What a settled monitor shows of its claims."""

from itertools import islice
from typing import NamedTuple

from cutwatch._monitor.claims.claim import Claim
from cutwatch._monitor.granting.checks import sharing
from cutwatch._monitor.granting.risks import review_risks
from cutwatch._monitor.incidents.planned import holders
from cutwatch._monitor.picture import Picture
from cutwatch._wire.basics import paging
from cutwatch._wire.claims import ClaimList, ClaimState, EndedClaimsPage


def at_risk(picture: Picture, now: float) -> dict[Claim, str]:
    """Give the claims that have become harmful, and how. Among many, the later ones may lag."""
    review_risks(picture, now)
    found = picture.claim_risks.found
    return {claim: risk for claim, risk in found.items() if picture.claims.stands(claim)}


def standing(picture: Picture, now: float, state: str | None = None) -> ClaimList:
    claims, risks = picture.claims, at_risk(picture, now)
    chosen = [claim for claim in claims.by_key.values() if state in (None, claim.state(now))]
    chosen.sort(key=lambda claim: claim.start)

    def shared_with(claim: Claim) -> list[str]:
        near = claims.near(claim) if claim in claims.in_force else set()
        return sorted(sharing(claim.things, near - {claim}))

    return {
        "claims": [
            {
                **claim.describe(now),
                "at_risk": claim in risks,
                "risk": risks.get(claim),
                "shared_with": shared_with(claim),
            }
            for claim in chosen
        ],
        "at_risk": [claim.id for claim in chosen if claim in risks],
    }


def ended(picture: Picture, offset: int, limit: int) -> EndedClaimsPage:
    """Give a page of the past claims, latest first."""
    past = picture.claims.ended.by_number
    page = list(islice(reversed(past.values()), offset, offset + limit))
    return {"claims": page, **paging(len(past), offset, limit)}


class ClaimGauges(NamedTuple):
    """What a scrape shows. Its cost follows the claims in force, not those that are scheduled."""

    counts: dict[ClaimState, int]
    overdue: list[Claim]
    at_risk: list[Claim]
    planned_services: set[str]
    """Those that only planned incidents have cut."""
    unclaimed_failures: int


def gauges(picture: Picture, now: float) -> ClaimGauges:
    claims = picture.claims
    overdue = [claim for claim in claims.in_force if claim.state(now) == "overdue"]
    counts: dict[ClaimState, int] = {
        "scheduled": len(claims.by_key) - len(claims.in_force),
        "active": len(claims.in_force) - len(overdue),
        "overdue": len(overdue),
    }
    return ClaimGauges(counts, overdue, list(at_risk(picture, now)), *_planned(picture, now))


def _planned(picture: Picture, now: float) -> tuple[set[str], int]:
    if not picture.claims.in_force:
        return set(), picture.reports.count_down()
    cut: dict[bool, set[str]] = {True: set(), False: set()}
    for incident in picture.incidents.open.values():
        if incident.regions:
            cut[incident.planned].update(incident.facts["services_lost"])
    down = (thing for thing, _ in picture.reports.each_down())
    unclaimed = sum(not holders(picture.inventory, it, picture.claims, now) for it in down)
    return cut[True] - cut[False], unclaimed
