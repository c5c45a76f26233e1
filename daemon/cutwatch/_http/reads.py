"""The routes that change nothing."""

import asyncio
import time
from math import inf
from typing import Any

from aiohttp import web

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import parse_question
from cutwatch._base.times import read_time
from cutwatch._live.live import Live
from cutwatch._metrics.scrape import Scraper
from cutwatch._monitor.naming import plain_names
from cutwatch._monitor.views import doubts as doubt_views
from cutwatch._monitor.views import history
from cutwatch._monitor.views import network as views

from .json_io import json_response, number, read_body, status_of

_MOST_ON_A_PAGE = 10_000
_MOST_WAITING_PROBES = 64


class Reads:
    def __init__(self, live: Live, scraper: Scraper) -> None:
        self._live = live
        self._scraper = scraper
        self._probes_in_hand = 0
        self._naming = asyncio.Lock()

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/metrics", self.metrics),
            web.get("/healthz", self.health),
            web.get("/readyz", self.readiness),
            web.get("/api/v1/status", self.status),
            web.get("/api/v1/nodes/{name:.+}", self.node),
            web.get("/api/v1/failures", self.failures),
            web.get("/api/v1/incidents", self.incidents),
            web.get("/api/v1/history", self.history),
            web.get("/api/v1/history/{id}", self.timeline),
            web.get("/api/v1/doubts", self.doubts),
            web.get("/api/v1/flapping", self.flapping),
            web.get("/api/v1/unknown", self.unknown),
            web.post("/api/v1/names", self.names),
            web.post("/api/v1/probe", self.probe),
        ]

    async def metrics(self, request: web.Request) -> web.Response:
        headers = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8"}
        return web.Response(body=await self._scraper.scrape(), headers=headers)

    async def health(self, request: web.Request) -> web.Response:
        return json_response({"alive": True})

    async def readiness(self, request: web.Request) -> web.Response:
        self._live.require_ready()
        return json_response({"ready": True})

    async def status(self, request: web.Request) -> web.Response:
        return json_response(await self._live.status())

    async def node(self, request: web.Request) -> web.Response:
        name = request.match_info["name"]
        return self._with_warnings(await self._live.read(lambda monitor: views.node(monitor, name)))

    async def failures(self, request: web.Request) -> web.Response:
        offset, limit = _page(request, 1000)
        page = await self._live.read(lambda m: views.failures(m, offset, limit), weight=5 * limit)
        return self._with_warnings(page)

    async def incidents(self, request: web.Request) -> web.Response:
        offset, limit = _page(request, 1000)
        state = request.query.get("state", "open")
        if state not in ("open", "closed", "all"):
            raise Refusal("bad_request", 'state should be "open", "closed" or "all".')
        page = await self._live.read(
            lambda monitor: views.incidents(monitor, state, offset, limit),
            weight=len(self._live.monitor.incidents.open),
        )
        return self._with_warnings(page)

    async def history(self, request: web.Request) -> web.Response:
        start, end = _time(request, "from", -inf), _time(request, "to", inf)
        if start > end:
            raise Refusal("bad_request", '"from" should not be later than "to".')
        node, limit = request.query.get("node"), number(request, "limit", 1000, _MOST_ON_A_PAGE)
        incidents = self._live.monitor.incidents
        page = await self._live.read(
            lambda monitor: history.history(monitor, time.time(), start, end, node, limit),
            weight=20 * (len(incidents.open) + len(incidents.closed)),
        )
        return self._with_warnings(page)

    async def timeline(self, request: web.Request) -> web.Response:
        text = request.match_info["id"]
        if not (text.isdecimal() and len(text) < 19):
            raise Refusal("not_found", "an incident's id is a whole number.")
        found = await self._live.read(lambda it: history.incident(it, time.time(), int(text)))
        return self._with_warnings(found)

    async def doubts(self, request: web.Request) -> web.Response:
        offset, limit = _page(request, 1000)
        page = await self._live.read(
            lambda monitor: doubt_views.doubts(monitor, offset, limit),
            weight=self._live.monitor.uncertainty.last_count,
        )
        return self._with_warnings(page)

    def _with_warnings(self, view: dict[str, Any]) -> web.Response:
        return json_response({**view, "warnings": self._live.warnings()})

    async def flapping(self, request: web.Request) -> web.Response:
        limit = number(request, "limit", 1000, _MOST_ON_A_PAGE)
        return json_response(await self._live.read(lambda m: views.flapping(m, time.time(), limit)))

    async def unknown(self, request: web.Request) -> web.Response:
        frequent = self._live.counters.unknown.most_common(number(request, "limit", 100))
        names = [{"source": source, "name": name, "count": n} for (source, name), n in frequent]
        return json_response({"unknown": names})

    async def names(self, request: web.Request) -> web.Response:
        document = parse_question(await read_body(request))
        inventory = self._live.monitor.inventory
        async with self._naming:
            return json_response(await asyncio.to_thread(plain_names, inventory, document))

    async def probe(self, request: web.Request) -> web.Response:
        document = None
        reply: dict[str, Any] | None
        try:
            document = parse_question(await read_body(request))
            if self._probes_in_hand >= _MOST_WAITING_PROBES:
                limit = f"the limit of {_MOST_WAITING_PROBES} waiting probes is reached."
                raise Refusal("busy", f"{limit} Try again shortly.")
        except Refusal as error:
            reply = self._live.refuse(document, error)
        else:
            self._probes_in_hand += 1
            try:
                reply = None
                while reply is None:
                    reply = await self._live.probe(document, out_of_band=True)
            finally:
                self._probes_in_hand -= 1
        return json_response(reply, status_of(reply["error"]["code"]) if "error" in reply else 200)


def _page(request: web.Request, default: int) -> tuple[int, int]:
    return number(request, "offset", 0), number(request, "limit", default, _MOST_ON_A_PAGE)


def _time(request: web.Request, name: str, default: float) -> float:
    try:
        return read_time(request.query[name]) if name in request.query else default
    except ValueError as error:
        raise Refusal("bad_request", f"{name} {error}.") from None
