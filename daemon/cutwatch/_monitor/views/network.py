"""What a settled monitor shows. The cost of each view follows the failures, not the network."""

from collections.abc import Iterator
from dataclasses import dataclass
from heapq import nlargest
from itertools import chain, islice

from cutwatch._monitor.doubt.reported import doubt_on, in_words
from cutwatch._monitor.entries import timestamp, timestamp_if_any
from cutwatch._monitor.incidents.records import describe_incident
from cutwatch._monitor.incidents.tracking import Incident
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.reports.state import Origin, Reports, Thing, ends_in, name_of, named
from cutwatch._wire.basics import paging
from cutwatch._wire.incidents import IncidentFacts, IncidentsPage
from cutwatch._wire.status import Failure, FailuresPage, FlappingReply, NodeState, Totals
from cutwatch_core._internal import Inventory

from . import claims as claim_views
from . import doubts as doubt_views

_CAUSES_IN_A_LABEL = 5


def totals(picture: Picture) -> Totals:
    graph, lost = picture.inventory.graph, picture.lost
    return {
        "sequence": picture.sequence,
        "epoch": picture.epoch,
        "components": lost.reach.pieces.count,
        "nodes": {
            "up": graph.node_count - lost.lost_count,
            "down": lost.down_count,
            "unreachable": lost.lost_count - lost.down_count,
        },
        "links": {
            "up": graph.link_count - len(picture.failed_links),
            "down": len(picture.failed_links),
        },
        "services": {
            "connected": len(picture.services) - len(picture.broken_services),
            "lost": len(picture.broken_services),
        },
        "incidents_open": len(picture.incidents.open),
        "doubts_count": sum(doubt_views.doubt_counts(picture).values()),
        "silent_count": len(picture.silent()),
        "no_transit_count": len(picture.no_transit()),
        "gaps_count": len(picture.gaps),
        "claims_count": len(picture.claims.by_key),
        "confirmed": picture.uncertainty.confirmed,
    }


def node(picture: Picture, name: str, most_links: int = 1000) -> NodeState:
    inventory = picture.inventory
    number = inventory.node(name)
    region = picture.lost.region_of(number)
    origin = picture.reports.nodes.down.get(number)
    arcs = list(dict.fromkeys(inventory.graph.arcs_of(number)))
    arcs.sort(key=lambda arc: arc[1] not in picture.failed_links)
    doubt = doubt_on(picture.doubts(), ("node", number))
    return {
        "name": inventory.name(number),
        "status": picture.reach.status(number),
        "failed": number in picture.failed_nodes,
        "since": timestamp(origin.since) if origin else None,
        "source": origin.source if origin else None,
        "reporter": origin.reporter if origin and origin.reporter else None,
        "doubt": in_words(doubt) if doubt and number not in picture.failed_nodes else None,
        "heard_from_behind": timestamp_if_any(picture.heard_from_behind.get(number)),
        "silent": number in picture.silent(),
        "vantage": number in picture.vantage,
        "endpoint": number in inventory.endpoints,
        "groups": inventory.node_groups.get(number, []),
        "incident": region.incident if region else None,
        "link_count": len(arcs),
        "links": [
            {
                "id": inventory.link_id(link),
                "neighbour": inventory.name(neighbour),
                "status": "down" if link in picture.failed_links else "up",
            }
            for neighbour, link in arcs[:most_links]
        ],
    }


def failures(picture: Picture, offset: int, limit: int) -> FailuresPage:
    """Give a page of all that is reported down: groups, nodes, then links, each oldest first."""
    reports = picture.reports
    total = reports.count_down()
    page = islice(reports.each_down(), min(offset, total), min(offset + limit, total))
    return {
        "failures": [_failure(picture.inventory, reports, *item) for item in page],
        **paging(total, offset, limit),
    }


def _failure(inventory: Inventory, reports: Reports, thing: Thing, origin: Origin) -> Failure:
    kind, key = thing
    failure: Failure = {
        "kind": kind,
        "name": name_of(inventory, thing),
        "since": timestamp(origin.since),
        "source": origin.source,
        "reporter": origin.reporter or None,
    }
    if reports.only_routing_is_down(thing):
        failure["layer"] = "routing"
    if kind == "link" and isinstance(key, int):
        ends = [inventory.name(end) for end in inventory.graph.ends_of(key)]
        failure["ends"] = ends
        failure["down_at"] = [ends[end] for end in ends_in(reports.ports_down(key))]
    return failure


def incidents(picture: Picture, state: str, offset: int, limit: int) -> IncidentsPage:
    """Give a page of incidents: the open ones, worst first, then the closed, latest first."""
    found = [] if state == "closed" else _worst(picture, offset + limit)
    total = 0 if state == "closed" else len(picture.incidents.open)
    if state != "open":
        found += reversed(picture.incidents.closed)
        total += len(picture.incidents.closed)
    page = found[offset : offset + limit]
    return {
        "incidents": [describe_incident(incident) for incident in page],
        **paging(total, offset, limit),
    }


def _worst(picture: Picture, most: int) -> list[Incident]:
    return nlargest(most, picture.incidents.open.values(), key=Incident.lost_count)


def flapping(picture: Picture, now: float, most: int) -> FlappingReply:
    flags = picture.uncertainty.flapping
    scores = {thing: flags.score(thing, now) for thing in flags.flagged}
    worst = nlargest(most, scores, key=scores.__getitem__)
    return {
        "flapping": [{**named(picture.inventory, t), "score": round(scores[t], 2)} for t in worst],
        "total": len(scores),
    }


@dataclass(frozen=True)
class Gauges:
    """All that a scrape shows of the monitor. The lists are capped."""

    totals: Totals
    epoch_changes: int
    largest_component: int
    connected_pairs_ratio: float
    services: dict[str, bool]
    lost_nodes: list[tuple[str, str]]
    failed_links: list[str]
    incidents: list[tuple[int, str, int, bool]]
    """Each one's id, cause, lost nodes, and whether it is planned."""
    flapping: FlappingReply
    doubts: dict[str, int]
    drift: int
    silent: list[str]
    silent_services: list[str]
    """Those with a silent node at an end."""
    no_transit: list[str]
    routing_down: list[str]
    """The links whose routing is down, though their cables are not."""
    claims: claim_views.ClaimGauges


def gauges(picture: Picture, now: float, most: int) -> Gauges:
    inventory = picture.inventory
    reach = picture.reach
    pairs = inventory.graph.node_count * (inventory.graph.node_count - 1)
    broken = picture.broken_services
    worst = _worst(picture, most)
    silent = picture.silent()
    services = picture.services.items() if silent else ()
    routing_down = picture.reports.routing_links.down.keys() - picture.reports.links.down.keys()
    return Gauges(
        totals=totals(picture),
        epoch_changes=picture.assessor.engine.changes,
        largest_component=reach.largest(),
        connected_pairs_ratio=reach.connected_pairs() / pairs if pairs else 1,
        services={name: name not in broken for name in picture.services},
        lost_nodes=[(inventory.name(n), s) for n, s in islice(_lost_nodes(worst, most), most)],
        failed_links=[inventory.link_id(link) for link in islice(picture.failed_links, most)],
        incidents=[(i.id, _cause_label(i.facts), i.lost_count(), i.planned) for i in worst],
        flapping=flapping(picture, now, most),
        doubts=doubt_views.doubt_counts(picture),
        drift=len(picture.drift),
        silent=list(map(inventory.name, silent)),
        silent_services=[it for it, ends in services if ends[0] in silent or ends[1] in silent],
        no_transit=list(map(inventory.name, picture.no_transit())),
        routing_down=list(map(inventory.link_id, routing_down)),
        claims=claim_views.gauges(picture, now),
    )


def _lost_nodes(worst: list[Incident], most: int) -> Iterator[tuple[int, str]]:
    """List the `down` nodes first, since under a cap they say more."""
    regions = list(islice(chain.from_iterable(incident.regions for incident in worst), most))
    for region in regions:
        yield from ((node, "down") for node in region.down)
    for region in regions:
        nodes = region.nodes[:most].tolist()
        yield from ((node, "unreachable") for node in nodes if node not in region.down)


def _cause_label(facts: IncidentFacts) -> str:
    if facts["common_cause"]:
        return facts["common_cause"]["name"]
    names = sorted(cause["name"] for cause in facts["causes"])[:_CAUSES_IN_A_LABEL]
    return ", ".join(names) + (", …" if facts["cause_count"] > len(names) else "")
