"""Whether claims account for an incident, so that nobody need be woken for it."""

from cutwatch._monitor.claims.book import Claims
from cutwatch._monitor.claims.claim import NOTICE_SECONDS, Claim
from cutwatch._monitor.reports.state import Reports, Thing
from cutwatch._wire.incidents import ClaimOnIncident
from cutwatch_core._internal import Inventory

from .tracking import NO_FACTS, Incident

_MOST_CLAIMS = 20


def is_planned(
    inventory: Inventory, reports: Reports, incident: Incident, claims: Claims, now: float
) -> bool:
    """Every cause is claimed, and nothing is lost but what is claimed or was known to go with it.

    An overdue claim accounts for nothing, and no claim accounts for what failed long before it.
    """
    if incident.facts is NO_FACTS:
        return False
    involved: set[Claim] = set()
    for region in incident.regions:
        for cause in region.causes:
            origin = reports.origin(cause)
            latest = (origin.since if origin else now) + NOTICE_SECONDS
            holding = {it for it in holders(inventory, cause, claims, now) if it.begins <= latest}
            if not holding:
                return False
            involved |= holding
    facts = incident.facts
    expected = {inventory.name(node) for claim in involved for node in claim.things.nodes}
    unlisted = 0
    services: set[str] = set()
    for harm in filter(None, (claim.harm for claim in involved)):
        expected.update(harm["cut_off"])
        unlisted += harm["cut_off_count"] - len(harm["cut_off"])
        services.update(harm["services_lost"])
    others = [name for name in facts["lost"] if name not in expected]
    if unlisted and facts["lost_count"] <= len(expected) + unlisted:
        others = []
    for name in others:
        node = inventory.find_node(name)
        if node is None or not holders(inventory, ("node", node), claims, now):
            return False
    return bool(involved) and services.issuperset(facts["services_lost"])


def holders(inventory: Inventory, cause: Thing, claims: Claims, now: float) -> set[Claim]:
    """Give the active claims that account for a failure. One on a node accounts for its links."""
    kind, key = cause
    if isinstance(key, str):
        group = inventory.groups[key]
        members: list[Thing] = [("node", node) for node in group.nodes]
        members += [("link", link) for link in group.links]
        each = [holders(inventory, member, claims, now) for member in members]
        return set().union(*each) if all(each) else set()
    ends = inventory.graph.ends_of(key) if kind == "link" else ()
    in_force = claims.holding(cause).union(*(claims.holding(("node", end)) for end in ends))
    return {claim for claim in in_force if now < claim.ends}


def overlapped(inventory: Inventory, incident: Incident, claims: Claims) -> list[ClaimOnIncident]:
    """Give the claims in force on or beside what an incident has lost, after those noted before."""
    near: set[int] = set()
    for region in incident.regions:
        near.update(region.nodes.tolist())
    found = claims.at(near)
    borders = (link for region in incident.regions for _, link in region.border)
    for end in {end for link in borders for end in inventory.graph.ends_of(link)}:
        found |= claims.holding(("node", end))
    briefs = [claim.in_brief() for claim in sorted(found, key=lambda claim: claim.key)]
    return [*incident.claims, *(it for it in briefs if it not in incident.claims)][:_MOST_CLAIMS]
