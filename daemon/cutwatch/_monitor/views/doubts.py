"""What a settled monitor shows of its doubts, gaps and claims."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

from cutwatch._monitor.doubt.claims import Claim
from cutwatch._monitor.doubt.reported import each_doubt, in_words
from cutwatch._monitor.entries import timestamp
from cutwatch._monitor.granting.checks import risks
from cutwatch._monitor.incidents.planned import holders
from cutwatch._monitor.monitor import Sizes
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.reports.state import Thing, named
from cutwatch._wire.basics import paging
from cutwatch._wire.claims import ClaimList
from cutwatch._wire.doubts import DoubtsPage
from cutwatch_core._internal import Doubt, Doubts

WHYS = ("claimed", "expired", "unknown", "unconfirmed", "disputed", "flapping", "topology")

_Version = tuple[int, int]
_counts: WeakKeyDictionary[Doubts, Counter[str]] = WeakKeyDictionary()
_risks: WeakKeyDictionary[Picture, tuple[_Version, dict[Claim, str]]] = WeakKeyDictionary()


def standing_doubts(picture: Picture) -> Iterator[tuple[Thing, Doubt]]:
    """Go through the doubts on what has not failed."""
    failed = {"node": picture.failed_nodes, "link": picture.failed_links}
    doubts = each_doubt(picture.doubts())
    return ((thing, doubt) for thing, doubt in doubts if thing[1] not in failed[thing[0]])


def doubt_counts(picture: Picture) -> dict[str, int]:
    """Count the doubts by their `why`."""
    doubts = picture.doubts()
    if doubts not in _counts:
        _counts[doubts] = Counter(doubt.why for _, doubt in each_doubt(doubts))
    counts = {why: _counts[doubts][why] for why in WHYS}
    for link in doubts.links.keys() & picture.failed_links:
        counts[doubts.links[link].why] -= 1
    for node in (doubts.nodes.keys() & picture.failed_nodes) | (
        doubts.paths.keys() & picture.failed_nodes
    ):
        counts[(doubts.nodes.get(node) or doubts.paths[node]).why] -= 1
    return counts


def doubts(picture: Picture, offset: int, limit: int) -> DoubtsPage:
    """Give a page of the doubts, with the gaps and the signs that the topology is out of date."""
    inventory, total = picture.inventory, sum(doubt_counts(picture).values())
    drift = picture.drift
    behind = picture.heard_from_behind
    return {
        "doubts": [
            {**named(inventory, thing), **in_words(doubt)}
            for thing, doubt in islice(standing_doubts(picture), offset, offset + limit)
        ],
        **paging(total, offset, limit),
        "gaps": [
            {"since": timestamp(gap.since), "cause": gap.cause, "remedy": gap.remedy}
            for gap in picture.gaps
        ],
        "drift": [
            {**named(inventory, it), "seen": seen, "reporter": who or None}
            for it, (seen, who) in islice(drift.items(), limit)
        ],
        "heard_from_behind": [
            {"name": inventory.name(node), "at": timestamp(time)}
            for node, time in islice(behind.items(), limit)
        ],
    }


def claims_at_risk(picture: Picture, now: float) -> dict[Claim, str]:
    """Give the claims that have become harmful, and how."""
    version = picture.sequence, picture.claims.version
    if (kept := _risks.get(picture)) is None or kept[0] != version:
        _risks[picture] = kept = version, risks(picture, now)
    return kept[1]


def claims(picture: Picture, now: float) -> ClaimList:
    at_risk = claims_at_risk(picture, now)
    ordered = sorted(picture.claims.by_key.values(), key=lambda claim: claim.start)
    return {
        "claims": [
            {**claim.describe(now), "at_risk": claim in at_risk, "risk": at_risk.get(claim)}
            for claim in ordered
        ],
        "at_risk": [claim.id for claim in ordered if claim in at_risk],
    }


class Planned(NamedTuple):
    services: set[str]
    """Those that only planned incidents have cut."""
    unclaimed_failures: int


def planned(picture: Picture, now: float) -> Planned:
    parts = picture.reports.parts
    if not picture.claims.in_force:
        return Planned(set(), sum([len(part.down) for part in parts]))
    cut: dict[bool, set[str]] = {True: set(), False: set()}
    for incident in picture.incidents.open.values():
        if incident.regions:
            cut[incident.planned].update(incident.facts["services_lost"])
    down = ((part.kind, key) for part in parts for key in part.down)
    unclaimed = sum(not holders(picture.inventory, it, picture.claims, now) for it in down)
    return Planned(cut[True] - cut[False], unclaimed)


def estimated_microseconds(sizes: Sizes) -> int:
    """Bound the work of these views."""
    failures = sizes.failures if sizes.claims else 0
    return sizes.doubts // 2 + 100 * sizes.claims + 3 * failures
