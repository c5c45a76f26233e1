"""What a settled monitor shows. The cost of each view follows the failures, not the network."""

from collections.abc import Iterator
from dataclasses import dataclass
from heapq import nlargest
from itertools import chain, islice
from typing import Any

from cutwatch._monitor.entries import timestamp
from cutwatch._monitor.incidents.records import describe_incident
from cutwatch._monitor.incidents.tracking import Incident
from cutwatch._monitor.monitor import Monitor
from cutwatch._monitor.reports.state import Origin, Reports, Thing, name_of
from cutwatch_core._internal import Inventory

from . import doubts as doubt_views

_CAUSES_IN_A_LABEL = 5


def totals(monitor: Monitor) -> dict[str, Any]:
    graph, lost = monitor.inventory.graph, monitor.lost
    return {
        "sequence": monitor.sequence,
        "epoch": monitor.epoch,
        "components": lost.reach.pieces.count,
        "nodes": {
            "up": graph.node_count - lost.lost_count,
            "down": lost.down_count,
            "unreachable": lost.lost_count - lost.down_count,
        },
        "links": {
            "up": graph.link_count - len(monitor.failed_links),
            "down": len(monitor.failed_links),
        },
        "services": {
            "connected": len(monitor.services) - len(monitor.outages.broken_services),
            "lost": len(monitor.outages.broken_services),
        },
        "incidents_open": len(monitor.incidents.open),
        "doubts_count": sum(doubt_views.doubt_counts(monitor).values()),
        "gaps_count": len(monitor.uncertainty.gaps.standing),
        "claims_count": len(monitor.claims.by_key),
        "confirmed": monitor.uncertainty.confirmed,
    }


def node(monitor: Monitor, name: str, most_links: int = 1000) -> dict[str, Any]:
    inventory = monitor.inventory
    number = inventory.node(name)
    region = monitor.lost.region_of(number)
    origin = monitor.reports.nodes.down.get(number)
    arcs = list(dict.fromkeys(inventory.graph.arcs_of(number)))
    arcs.sort(key=lambda arc: arc[1] not in monitor.failed_links)
    doubts = monitor.uncertainty.doubts()
    doubt = doubts.nodes.get(number) or doubts.paths.get(number)
    heard_up = monitor.outages.heard_from_behind.get(number)
    return {
        "name": inventory.name(number),
        "status": monitor.lost.reach.status(number),
        "failed": number in monitor.failed_nodes,
        "since": origin and timestamp(origin.since),
        "source": origin and origin.source,
        "reporter": (origin and origin.reporter) or None,
        "doubt": doubt._asdict() if doubt and number not in monitor.failed_nodes else None,
        "heard_from_behind": heard_up and timestamp(heard_up),
        "vantage": number in monitor.vantage,
        "endpoint": number in inventory.endpoints,
        "groups": inventory.node_groups.get(number, []),
        "incident": region and region.incident,
        "link_count": len(arcs),
        "links": [
            {
                "id": inventory.link_id(link),
                "neighbour": inventory.name(neighbour),
                "status": "down" if link in monitor.failed_links else "up",
            }
            for neighbour, link in arcs[:most_links]
        ],
    }


def failures(monitor: Monitor, offset: int, limit: int) -> dict[str, Any]:
    """Give a page of all that is reported down: groups, nodes, then links, each oldest first."""
    reports = monitor.reports
    parts = reports.groups, reports.nodes, reports.links
    total = sum(len(part.down) for part in parts)
    listed = (((part.kind, key), origin) for part in parts for key, origin in part.down.items())
    page = islice(listed, min(offset, total), min(offset + limit, total))
    return {
        "failures": [_failure(monitor.inventory, reports, *item) for item in page],
        **_paging(total, offset, limit),
    }


def _failure(
    inventory: Inventory, reports: Reports, thing: Thing, origin: Origin
) -> dict[str, Any]:
    kind, key = thing
    failure: dict[str, Any] = {
        "kind": kind,
        "name": name_of(inventory, thing),
        "since": timestamp(origin.since),
        "source": origin.source,
        "reporter": origin.reporter or None,
    }
    if kind == "link" and isinstance(key, int):
        ports = reports.links.ports_down(key)
        ends = [inventory.name(end) for end in inventory.graph.ends_of(key)]
        failure["ends"] = ends
        failure["down_at"] = [name for end, name in enumerate(ends) if ports >> end & 1]
    return failure


def incidents(monitor: Monitor, state: str, offset: int, limit: int) -> dict[str, Any]:
    """Give a page of incidents: the open ones, worst first, then the closed, latest first."""
    found = [] if state == "closed" else _worst(monitor, offset + limit)
    total = 0 if state == "closed" else len(monitor.incidents.open)
    if state != "open":
        found += reversed(monitor.incidents.closed)
        total += len(monitor.incidents.closed)
    page = found[offset : offset + limit]
    return {
        "incidents": [describe_incident(incident) for incident in page],
        **_paging(total, offset, limit),
    }


def _paging(total: int, offset: int, limit: int) -> dict[str, int | None]:
    return {"total": total, "next_offset": offset + limit if offset + limit < total else None}


def _worst(monitor: Monitor, most: int) -> list[Incident]:
    return nlargest(most, monitor.incidents.open.values(), key=Incident.lost_count)


def flapping(monitor: Monitor, now: float, most: int) -> dict[str, Any]:
    flags = monitor.uncertainty.flapping
    scores = {thing: flags.score(thing, now) for thing in flags.flagged}
    worst = nlargest(most, scores, key=scores.__getitem__)
    return {
        "flapping": [
            {"kind": t[0], "name": name_of(monitor.inventory, t), "score": round(scores[t], 2)}
            for t in worst
        ],
        "total": len(scores),
    }


@dataclass(frozen=True)
class Gauges:
    """All that a scrape shows of the monitor. The lists are capped."""

    totals: dict[str, Any]
    epoch_changes: int
    largest_component: int
    connected_pairs_ratio: float
    services: dict[str, bool]
    lost_nodes: list[tuple[str, str]]
    failed_links: list[str]
    incidents: list[tuple[int, str, int, bool]]
    """Each one's id, cause, lost nodes, and whether it is planned."""
    flapping: dict[str, Any]
    doubts: dict[str, int]
    drift: int
    claims: list[dict[str, Any]]


def gauges(monitor: Monitor, now: float, most: int) -> Gauges:
    inventory = monitor.inventory
    reach = monitor.lost.reach
    pairs = inventory.graph.node_count * (inventory.graph.node_count - 1)
    broken = monitor.outages.broken_services
    worst = _worst(monitor, most)
    return Gauges(
        totals=totals(monitor),
        epoch_changes=monitor.assessor.engine.changes,
        largest_component=reach.largest(),
        connected_pairs_ratio=reach.connected_pairs() / pairs if pairs else 1,
        services={name: name not in broken for name in monitor.services},
        lost_nodes=[(inventory.name(n), s) for n, s in islice(_lost_nodes(worst, most), most)],
        failed_links=[inventory.link_id(link) for link in islice(monitor.failed_links, most)],
        incidents=[(i.id, _cause_label(i.facts), i.lost_count(), i.planned) for i in worst],
        flapping=flapping(monitor, now, most),
        doubts=doubt_views.doubt_counts(monitor),
        drift=len(monitor.uncertainty.reported.drift),
        claims=doubt_views.claims(monitor, now)["claims"],
    )


def _lost_nodes(worst: list[Incident], most: int) -> Iterator[tuple[int, str]]:
    """List the `down` nodes first, since under a cap they say more."""
    regions = list(islice(chain.from_iterable(incident.regions for incident in worst), most))
    for region in regions:
        yield from ((node, "down") for node in region.down)
    for region in regions:
        nodes = region.nodes[:most].tolist()
        yield from ((node, "unreachable") for node in nodes if node not in region.down)


def _cause_label(facts: dict[str, Any]) -> str:
    if facts["common_cause"]:
        return str(facts["common_cause"]["name"])
    names = sorted(cause["name"] for cause in facts["causes"])[:_CAUSES_IN_A_LABEL]
    return ", ".join(names) + (", …" if facts["cause_count"] > len(names) else "")
