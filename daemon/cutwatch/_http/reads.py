"""The routes that change nothing."""

import asyncio
import time
from math import inf

from aiohttp import web

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import parse_question
from cutwatch._base.times import read_time
from cutwatch._live.live import Live
from cutwatch._metrics.scrape import Scraper
from cutwatch._monitor.naming import plain_names
from cutwatch._monitor.views import history
from cutwatch._monitor.views import network as views
from cutwatch._monitor.views import topology as topology_view
from cutwatch._wire.basics import Refused, is_refused
from cutwatch._wire.doubts import DoubtsReply
from cutwatch._wire.incidents import HistoryReply, IncidentsReply, TimelineReply
from cutwatch._wire.probes import ProbeReply
from cutwatch._wire.status import Alive, FailuresReply, NodeReply, Ready, UnknownName, UnknownReply
from cutwatch._wire.topology_pages import TopologyReply

from .json_io import MOST_ON_A_PAGE, json_response, number, page_of, read_body, status_of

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
            web.get("/api/v1/topology", self.topology),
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
        return json_response(Alive(alive=True))

    async def readiness(self, request: web.Request) -> web.Response:
        self._live.require_ready()
        return json_response(Ready(ready=True))

    async def status(self, request: web.Request) -> web.Response:
        return json_response(await self._live.status())

    async def node(self, request: web.Request) -> web.Response:
        name = request.match_info["name"]
        state = await self._live.read(lambda picture: views.node(picture, name))
        return json_response(NodeReply(**state, warnings=self._live.warnings()))

    async def topology(self, request: web.Request) -> web.Response:
        offset, limit = page_of(request, least=1)
        monitor, reloads = self._live.monitor, self._live.generation
        page = await asyncio.to_thread(
            topology_view.page, monitor.inventory, monitor.vantage, offset, limit
        )
        return json_response(TopologyReply(**page, reloads=reloads, warnings=self._live.warnings()))

    async def failures(self, request: web.Request) -> web.Response:
        offset, limit = page_of(request)
        page = await self._live.read(
            lambda picture: views.failures(picture, offset, limit), 5 * limit
        )
        return json_response(FailuresReply(**page, warnings=self._live.warnings()))

    async def incidents(self, request: web.Request) -> web.Response:
        offset, limit = page_of(request)
        state = request.query.get("state", "open")
        if state not in ("open", "closed", "all"):
            raise Refusal("bad_request", 'state should be "open", "closed" or "all".')
        page = await self._live.read(
            lambda picture: views.incidents(picture, state, offset, limit),
            self._live.monitor.sizes.open_incidents,
        )
        return json_response(IncidentsReply(**page, warnings=self._live.warnings()))

    async def history(self, request: web.Request) -> web.Response:
        start, end = _time(request, "from", -inf), _time(request, "to", inf)
        if start > end:
            raise Refusal("bad_request", '"from" should not be later than "to".')
        node, limit = request.query.get("node"), number(request, "limit", 1000, MOST_ON_A_PAGE)
        sizes = self._live.monitor.sizes
        page = await self._live.read(
            lambda picture: history.history(picture, time.time(), start, end, node, limit),
            20 * (sizes.open_incidents + sizes.closed_incidents),
        )
        return json_response(HistoryReply(**page, warnings=self._live.warnings()))

    async def timeline(self, request: web.Request) -> web.Response:
        number = incident_id(request.match_info["id"])
        found = await self._live.read(lambda it: history.incident(it, time.time(), number))
        return json_response(TimelineReply(**found, warnings=self._live.warnings()))

    async def doubts(self, request: web.Request) -> web.Response:
        page = await self._live.doubts(*page_of(request))
        return json_response(DoubtsReply(**page, warnings=self._live.warnings()))

    async def flapping(self, request: web.Request) -> web.Response:
        limit = number(request, "limit", 1000, MOST_ON_A_PAGE)
        return json_response(
            await self._live.read(lambda it: views.flapping(it, time.time(), limit))
        )

    async def unknown(self, request: web.Request) -> web.Response:
        frequent = self._live.counters.unknown.most_common(number(request, "limit", 100))
        names = [UnknownName(source=source, name=name, count=n) for (source, name), n in frequent]
        return json_response(UnknownReply(unknown=names))

    async def names(self, request: web.Request) -> web.Response:
        document = parse_question(await read_body(request))
        inventory = self._live.monitor.inventory
        async with self._naming:
            return json_response(await asyncio.to_thread(plain_names, inventory, document))

    async def probe(self, request: web.Request) -> web.Response:
        document = None
        reply: ProbeReply | Refused | None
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
        return json_response(reply, status_of(reply["error"]["code"]) if is_refused(reply) else 200)


def _time(request: web.Request, name: str, default: float) -> float:
    try:
        return read_time(request.query[name]) if name in request.query else default
    except ValueError as error:
        raise Refusal("bad_request", f"{name} {error}.") from None


def incident_id(text: str) -> int:
    if not (text.isdecimal() and len(text) < 19):
        raise Refusal("not_found", "an incident's id is a whole number.")
    return int(text)
