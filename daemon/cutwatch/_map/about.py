"""All that is known of one node or link: above all, why it is lost, since when, and who said so."""

import time
from collections.abc import Iterable
from heapq import nsmallest
from itertools import islice
from typing import Any

from aiohttp import web

from cutwatch._base.errors import Refusal, code_of
from cutwatch._http.json_io import json_response
from cutwatch._live.live import Live
from cutwatch._monitor.entries import timestamp
from cutwatch._monitor.incidents.timeline import Step
from cutwatch._monitor.incidents.tracking import Incident
from cutwatch._monitor.monitor import Monitor
from cutwatch._monitor.reports.state import Thing, name_of
from cutwatch._monitor.views import doubts as doubt_views
from cutwatch_core import UnknownNameError

from .bounds import MOST_NAMED
from .cautions import Json, brief_claim, doubt_on

_MOST_LINKS = 200


class About:
    def __init__(self, live: Live) -> None:
        self._live = live

    async def serve(self, request: web.Request) -> web.Response:
        monitor, query = self._live.monitor, request.query
        view, name = (_link, query["link"]) if "link" in query else (_node, query.get("node", ""))
        node = monitor.inventory.find_node(name) if view is _node else None
        degree = 0 if node is None else monitor.inventory.graph.degree(node)
        weight = degree + doubt_views.weight(monitor)
        try:
            return json_response(await self._live.read(lambda it: view(it, name), weight))
        except UnknownNameError as error:
            raise Refusal(code_of(error), str(error)) from None


def _node(monitor: Monitor, name: str) -> Json:
    inventory, failed = monitor.inventory, monitor.failed_links
    node = inventory.node(name)
    arcs = dict.fromkeys(inventory.graph.arcs_of(node))
    region = monitor.lost.region_of(node)
    incident = region and monitor.incidents.open[region.incident]
    causes = [cause for cause in region.causes if cause != ("node", node)] if region else []
    heard = monitor.outages.heard_from_behind.get(node)
    return {
        **_common(monitor, "node", node),
        "name": inventory.name(node),
        "status": monitor.lost.reach.status(node),
        "groups": inventory.node_groups.get(node, [])[:MOST_NAMED],
        "incident": incident and {"id": incident.id, "planned": incident.planned},
        "lost_since": incident and _lost_since(incident, inventory.name(node)),
        "causes": _reports(monitor, causes),
        "cause_count": len(causes),
        "heard_from_behind": heard and timestamp(heard),
        "link_count": len(arcs),
        "links": [
            {
                "name": inventory.link_id(link),
                "neighbour": inventory.name(neighbour),
                "port": _ports(monitor, link)[inventory.graph.ends_of(link)[0] != node],
                "status": "down" if link in failed else monitor.lost.reach.status(neighbour),
                "failed": link in failed,
            }
            for neighbour, link in nsmallest(_MOST_LINKS, arcs, lambda arc: arc[1] not in failed)
        ],
    }


def _link(monitor: Monitor, name: str) -> Json:
    inventory = monitor.inventory
    (link,) = inventory.links(name)
    ports_down = monitor.reports.links.ports_down(link) if link in monitor.failed_links else 0
    return {
        **_common(monitor, "link", link),
        "name": inventory.link_id(link),
        "status": "down" if link in monitor.failed_links else "up",
        "groups": inventory.link_groups.get(link, [])[:MOST_NAMED],
        "ends": [
            {
                "name": inventory.name(node),
                "status": monitor.lost.reach.status(node),
                "port": _ports(monitor, link)[end],
                "port_down": bool(ports_down >> end & 1),
            }
            for end, node in enumerate(inventory.graph.ends_of(link))
        ],
    }


def _ports(monitor: Monitor, link: int) -> tuple[str | None, str | None]:
    return monitor.inventory.ports.get(link) or (None, None)


def _common(monitor: Monitor, kind: Any, number: int) -> Json:
    thing, reported = (kind, number), monitor.uncertainty.reported
    groups = monitor.reports.down_groups(kind, number)
    reports = _reports(monitor, [thing, *(("group", name) for name in groups)])
    doubt = None if reports else doubt_on(reported.gathered(), thing)
    drift = reported.drift.get(thing)
    claims = (
        claim
        for claim in monitor.claims.by_key.values()
        if number in (claim.things.nodes if kind == "node" else claim.things.links)
    )
    return {
        "kind": kind,
        "reports": reports,
        "doubt": doubt and doubt._asdict(),
        "drift": drift and {"seen": drift[0], "reporter": drift[1]},
        "claims": [brief_claim(monitor, it, time.time()) for it in islice(claims, MOST_NAMED)],
    }


def _reports(monitor: Monitor, things: Iterable[Thing]) -> list[Json]:
    """Give the standing `down` reports on some things, the oldest first."""
    parts: Any = monitor.reports.part
    found = [(origin, it) for it in things if (origin := parts[it[0]].down.get(it[1]))]
    return [
        {
            "kind": thing[0],
            "name": name_of(monitor.inventory, thing),
            "time": timestamp(origin.since),
            "source": origin.source,
            "reporter": origin.reporter,
        }
        for origin, thing in nsmallest(MOST_NAMED, found, key=lambda it: it[0].since)
    ]


def _lost_since(incident: Incident, name: str) -> str | None:
    """A step keeps only so many names, so this is not always known."""
    losses = [step for it in reversed(incident.steps) if (step := Step(*it)).cut_off_count]
    for step in losses:
        if name in step.cut_off:
            return timestamp(step.time)
        if step.cut_off_count > len(step.cut_off):
            only = len(losses) == 1 and not incident.steps_left_out and not incident.parent
            return timestamp(step.time) if only else None
    return None
