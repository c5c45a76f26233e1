"""What a settled monitor shows of its doubts, gaps and claims."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from cutwatch._monitor.doubt.claims import Claim
from cutwatch._monitor.doubt.reported import each_doubt
from cutwatch._monitor.entries import timestamp
from cutwatch._monitor.granting.checks import risks
from cutwatch._monitor.incidents.planned import holders
from cutwatch._monitor.monitor import Monitor
from cutwatch._monitor.reports.state import Thing, name_of
from cutwatch_core._internal import Doubt, Doubts

WHYS = ("claimed", "expired", "unknown", "unconfirmed", "disputed", "flapping", "topology")

_Version = tuple[int, int]
_counts: WeakKeyDictionary[Doubts, Counter[str]] = WeakKeyDictionary()
_risks: WeakKeyDictionary[Monitor, tuple[_Version, dict[Claim, str]]] = WeakKeyDictionary()


def standing_doubts(monitor: Monitor) -> Iterator[tuple[Thing, Doubt]]:
    """Go through the doubts on what has not failed."""
    failed = {"node": monitor.failed_nodes, "link": monitor.failed_links}
    doubts = each_doubt(monitor.uncertainty.doubts())
    return ((thing, doubt) for thing, doubt in doubts if thing[1] not in failed[thing[0]])


def doubt_counts(monitor: Monitor) -> dict[str, int]:
    """Count the doubts by their `why`."""
    doubts = monitor.uncertainty.doubts()
    if doubts not in _counts:
        _counts[doubts] = Counter(doubt.why for _, doubt in each_doubt(doubts))
    counts = {why: _counts[doubts][why] for why in WHYS}
    for link in doubts.links.keys() & monitor.failed_links:
        counts[doubts.links[link].why] -= 1
    for node in (doubts.nodes.keys() & monitor.failed_nodes) | (
        doubts.paths.keys() & monitor.failed_nodes
    ):
        counts[(doubts.nodes.get(node) or doubts.paths[node]).why] -= 1
    return counts


def doubts(monitor: Monitor, offset: int, limit: int) -> dict[str, Any]:
    """Give a page of the doubts, with the gaps and the signs that the topology is out of date."""
    inventory, total = monitor.inventory, sum(doubt_counts(monitor).values())
    drift = monitor.uncertainty.reported.drift
    behind = monitor.outages.heard_from_behind
    return {
        "doubts": [
            {"kind": thing[0], "name": name_of(inventory, thing), **doubt._asdict()}
            for thing, doubt in islice(standing_doubts(monitor), offset, offset + limit)
        ],
        "total": total,
        "next_offset": offset + limit if offset + limit < total else None,
        "gaps": [
            {"since": timestamp(gap.since), "cause": gap.cause, "remedy": gap.remedy}
            for gap in monitor.uncertainty.gaps.standing
        ],
        "drift": [
            {"kind": it[0], "name": name_of(inventory, it), "seen": seen, "reporter": who or None}
            for it, (seen, who) in islice(drift.items(), limit)
        ],
        "heard_from_behind": [
            {"name": inventory.name(node), "at": timestamp(time)}
            for node, time in islice(behind.items(), limit)
        ],
    }


def claims_at_risk(monitor: Monitor, now: float) -> dict[Claim, str]:
    """Give the claims that have become harmful, and how."""
    version = monitor.sequence, monitor.claims.version
    if (kept := _risks.get(monitor)) is None or kept[0] != version:
        _risks[monitor] = kept = version, risks(monitor, now)
    return kept[1]


def claims(monitor: Monitor, now: float) -> dict[str, Any]:
    at_risk = claims_at_risk(monitor, now)
    ordered = sorted(monitor.claims.by_key.values(), key=lambda claim: claim.start)
    return {
        "claims": [
            claim.describe(now) | {"at_risk": claim in at_risk, "risk": at_risk.get(claim)}
            for claim in ordered
        ],
        "at_risk": [claim.id for claim in ordered if claim in at_risk],
    }


class Planned(NamedTuple):
    services: set[str]
    """Those that only planned incidents have cut."""
    unclaimed_failures: int


def planned(monitor: Monitor, now: float) -> Planned:
    parts = monitor.reports.parts
    if not monitor.claims.in_force:
        return Planned(set(), sum([len(part.down) for part in parts]))
    cut: dict[bool, set[str]] = {True: set(), False: set()}
    for incident in monitor.incidents.open.values():
        if incident.regions:
            cut[incident.planned].update(incident.facts["services_lost"])
    down = ((part.kind, key) for part in parts for key in part.down)
    unclaimed = sum(not holders(monitor.inventory, it, monitor.claims, now) for it in down)
    return Planned(cut[True] - cut[False], unclaimed)


def weight(monitor: Monitor) -> int:
    """Bound the work of these views, in roughly microseconds."""
    failures = (
        len(monitor.failed_links) + len(monitor.failed_nodes) if monitor.claims.in_force else 0
    )
    return monitor.uncertainty.last_count // 2 + 100 * len(monitor.claims.by_key) + 3 * failures
