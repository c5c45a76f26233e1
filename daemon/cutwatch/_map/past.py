"""The past: finding closed incidents, and the timeline that a replay draws."""

import asyncio
import time
from collections.abc import Iterator
from functools import partial

from aiohttp import web

from cutwatch._analysis.background import Background
from cutwatch._http.json_io import json_response, number
from cutwatch._http.reads import incident_id
from cutwatch._live.live import Live
from cutwatch._monitor.incidents.family import family_of, steps_of
from cutwatch._monitor.incidents.tracking import Incident
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.views import history
from cutwatch._wire.basics import paging
from cutwatch._wire.map import PastPage, ReplayDocument
from cutwatch_core._internal import Effort

from .bounds import MOST_LISTED
from .recent import brief_incident, latest
from .search import plain


class Past:
    def __init__(self, live: Live, background: Background) -> None:
        self._live = live
        self._background = background
        self._turn = asyncio.Lock()

    async def serve_page(self, request: web.Request) -> web.Response:
        """Keep those that lost `node`, or else those that name something with `q` in it."""
        node, text = request.query.get("node"), plain(request.query.get("q", ""))
        offset = number(request, "offset", 0)
        async with self._turn:
            # A closed incident never changes, so it can be read without the lock.
            closed = await self._live.read(lambda it: list(it.incidents.closed))
            found = await self._background.run(partial(_matching, closed, node, text))
        page: PastPage = {
            "incidents": list(map(brief_incident, latest(found, offset + MOST_LISTED)[offset:])),
            **paging(len(found), offset, MOST_LISTED),
        }
        return json_response(page)

    async def serve_replay(self, request: web.Request) -> web.Response:
        number = incident_id(request.query.get("id", ""))
        sizes = self._live.monitor.sizes
        microseconds = 20 * (sizes.open_incidents + sizes.closed_incidents)
        return json_response(await self._live.read(partial(_replay, number), microseconds))


def _replay(incident_id: int, picture: Picture) -> ReplayDocument:
    incident = history.find(picture, incident_id)
    family = family_of(picture.incidents, incident)
    return {
        **history.with_timeline(picture, time.time(), incident, steps_of(family)),
        "steps_left_out": sum(it.steps_left_out for it in family),
        "relatives": sorted(it.id for it in family[1:]),
    }


def _matching(
    incidents: list[Incident], node: str | None, text: str, effort: Effort
) -> list[Incident]:
    def matches(incident: Incident) -> bool:
        effort.tick()
        if node is not None:
            return node in history.once_lost(incident)
        return not text or any(text in plain(name) for name in _names_in(incident))

    return list(filter(matches, incidents))


def _names_in(incident: Incident) -> Iterator[str]:
    for facts in filter(None, (incident.facts, incident.worst)):
        yield from (cause["name"] for cause in facts["causes"])
        yield from facts["services_lost"]
        if common := facts["common_cause"]:
            yield common["name"]
    yield from history.once_lost(incident)
