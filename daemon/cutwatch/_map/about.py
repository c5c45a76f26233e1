"""All that is known of one node or link: above all, why it is lost, since when, and who said so."""

import time
from collections.abc import Iterable
from heapq import nsmallest
from itertools import islice
from typing import Literal

from aiohttp import web

from cutwatch._base.errors import Refusal, code_of
from cutwatch._http.json_io import MOST_ON_A_PAGE, json_response
from cutwatch._live.live import Live
from cutwatch._monitor.doubt.reported import doubt_on, in_words
from cutwatch._monitor.entries import timestamp, timestamp_if_any
from cutwatch._monitor.incidents.family import family_of, lost_since
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.reports.state import Thing, ends_in, named_with_layer
from cutwatch._monitor.views import doubts as doubt_views
from cutwatch._wire.map import AboutLink, AboutNode, AboutThing, DownReport, Roster
from cutwatch_core import UnknownNameError

from .bounds import MOST_NAMED
from .cautions import brief_claim

_MOST_LINKS = 200


class About:
    def __init__(self, live: Live) -> None:
        self._live = live

    async def serve(self, request: web.Request) -> web.Response:
        monitor, query = self._live.monitor, request.query
        view, name = (_link, query["link"]) if "link" in query else (_node, query.get("node", ""))
        node = monitor.inventory.find_node(name) if view is _node else None
        degree = 0 if node is None else monitor.inventory.graph.degree(node)
        microseconds = degree + doubt_views.estimated_microseconds(monitor.sizes)
        microseconds += monitor.sizes.open_incidents + monitor.sizes.closed_incidents
        try:
            return json_response(await self._live.read(lambda it: view(it, name), microseconds))
        except UnknownNameError as error:
            raise Refusal(code_of(error), str(error)) from None

    async def serve_unwatched(self, request: web.Request) -> web.Response:
        monitor = self._live.monitor
        nodes = monitor.unwatched
        names = list(map(monitor.inventory.name, nodes[:MOST_ON_A_PAGE].tolist()))
        return json_response(Roster(names=names, total=len(nodes)))


def _node(picture: Picture, name: str) -> AboutNode:
    inventory, failed = picture.inventory, picture.failed_links
    node = inventory.node(name)
    arcs = dict.fromkeys(inventory.graph.arcs_of(node))
    region = picture.lost.region_of(node)
    incident = picture.incidents.open[region.incident] if region else None
    causes = [cause for cause in region.causes if cause != ("node", node)] if region else []
    family = family_of(picture.incidents, incident) if incident else []
    heard = picture.heard_from_behind.get(node)
    return {
        **_common(picture, "node", node),
        "name": inventory.name(node),
        "status": picture.reach.status(node),
        "groups": inventory.node_groups.get(node, [])[:MOST_NAMED],
        "incident": {"id": incident.id, "planned": incident.planned} if incident else None,
        "lost_since": timestamp_if_any(lost_since(family, inventory.name(node))),
        "silent_since": timestamp_if_any(picture.silent().get(node)),
        "causes": _reports(picture, causes),
        "cause_count": len(causes),
        "heard_from_behind": timestamp_if_any(heard),
        "link_count": len(arcs),
        "links": [
            {
                "name": inventory.link_id(link),
                "neighbour": inventory.name(neighbour),
                "port": _ports(picture, link)[inventory.graph.ends_of(link)[0] != node],
                "status": "down" if link in failed else picture.reach.status(neighbour),
                "failed": link in failed,
                "only_routing": picture.reports.only_routing_is_down(("link", link)),
            }
            for neighbour, link in nsmallest(_MOST_LINKS, arcs, lambda arc: arc[1] not in failed)
        ],
    }


def _link(picture: Picture, name: str) -> AboutLink:
    inventory = picture.inventory
    (link,) = inventory.links(name)
    ports_down = picture.reports.ports_down(link) if link in picture.failed_links else 0
    return {
        **_common(picture, "link", link),
        "name": inventory.link_id(link),
        "status": "down" if link in picture.failed_links else "up",
        "only_routing": picture.reports.only_routing_is_down(("link", link)),
        "groups": inventory.link_groups.get(link, [])[:MOST_NAMED],
        "ends": [
            {
                "name": inventory.name(node),
                "status": picture.reach.status(node),
                "port": _ports(picture, link)[end],
                "port_down": end in ends_in(ports_down),
            }
            for end, node in enumerate(inventory.graph.ends_of(link))
        ],
    }


def _ports(picture: Picture, link: int) -> tuple[str | None, str | None]:
    return picture.inventory.ports.get(link) or (None, None)


def _common(picture: Picture, kind: Literal["node", "link"], number: int) -> AboutThing:
    thing: Thing = kind, number
    groups = picture.reports.down_groups(kind, number)
    reports = _reports(picture, [thing, *(("group", name) for name in groups)])
    doubt = None if reports else doubt_on(picture.doubts_but_claims(), thing)
    drift = picture.drift.get(thing)
    claims = (
        claim
        for claim in picture.claims.by_key.values()
        if number in (claim.things.nodes if kind == "node" else claim.things.links)
    )
    return {
        "kind": kind,
        "reports": reports,
        "doubt": in_words(doubt) if doubt else None,
        "drift": {"seen": drift[0], "reporter": drift[1]} if drift else None,
        "claims": [brief_claim(picture, it, time.time()) for it in islice(claims, MOST_NAMED)],
    }


def _reports(picture: Picture, things: Iterable[Thing]) -> list[DownReport]:
    """Give the standing `down` reports on some things, the oldest first."""
    found = [(origin, it) for it in things if (origin := picture.reports.origin(it))]
    return [
        {
            **named_with_layer(picture.inventory, picture.reports, thing),
            "time": timestamp(origin.since),
            "source": origin.source,
            "reporter": origin.reporter,
        }
        for origin, thing in nsmallest(MOST_NAMED, found, key=lambda it: it[0].since)
    ]
