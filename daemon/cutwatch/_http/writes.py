"""The routes that take events, and an operator's word. They need the token."""

import time
from collections.abc import Callable

from aiohttp import web

from cutwatch._base.errors import Refusal, code_of
from cutwatch._base.messages import MOST_BYTES
from cutwatch._live.live import Live
from cutwatch._sources.events import Reading
from cutwatch._wire.basics import Error
from cutwatch._wire.doubts import ConfirmReply
from cutwatch._wire.events import EventsReply
from cutwatch_core._internal import quote, suggest

from .access import authorise
from .json_io import json_response, read_body, status_of

_MOST_ERRORS = 10


class Writes:
    def __init__(self, live: Live) -> None:
        self._live = live

    def routes(self) -> list[web.RouteDef]:
        return [
            web.post("/api/v1/events", self.events),
            web.post("/api/v1/sources/{name}", self.source),
            web.post("/api/v1/confirm", self.confirm),
        ]

    async def confirm(self, request: web.Request) -> web.Response:
        live = self._live
        authorise(live, request, "admin")
        await live.hear_all()
        await live.confirm()
        await live.commit_or_refuse()
        return json_response(ConfirmReply(id=None, confirmed=True, **await live.doubts(0, 20)))

    async def events(self, request: web.Request) -> web.Response:
        return await self._take(
            request, lambda body, now: self._live.sources.read_events(body, now)
        )

    async def source(self, request: web.Request) -> web.Response:
        def read(body: bytes, now: float) -> Reading:
            name, sources = request.match_info["name"], self._live.sources
            reading = sources.read_webhook(name, body, now)
            if reading is None:
                hint = suggest(name, sources.names[1:]) or " Add a [[source]] to the configuration."
                raise Refusal("not_found", f"no source {quote(name)}.{hint}")
            return reading

        return await self._take(request, read)

    async def _take(
        self, request: web.Request, read: Callable[[bytes, float], Reading]
    ) -> web.Response:
        live = self._live
        authorise(live, request, "events")
        try:
            body = await read_body(request)
        except Refusal as error:
            if error.code != "too_large":
                live.note_gap("a batch of events over HTTP could not be decoded")
                await live.commit_or_refuse()
                raise
            body = bytes(MOST_BYTES + 1)  # for its source to refuse, and to count as missed
        async with live.lock:
            if queue := live.readiness.queue:
                queue.overtaken()
            reading = read(body, time.time())
            results = live.apply(reading, request.path)
            sequence = live.monitor.sequence
        await live.commit_or_refuse()
        if any(down for _, _, down, _, _ in reading.events):
            await live.readiness.settle_order()
        errors: list[Error] = [
            {"code": code_of(error), "message": str(error)}
            for error in reading.rejected[:_MOST_ERRORS]
        ]
        outcome: EventsReply = {
            "applied": results.count("applied"),
            "unchanged": results.count("unchanged"),
            "stale": results.count("stale"),
            "ignored": reading.ignored,
            "rejected": len(reading.rejected),
            "errors": errors,
            "sequence": sequence,
        }
        if reading.loads:
            outcome["loads"] = len(reading.loads)
        if errors and not (results or reading.ignored or reading.loads):
            outcome["error"] = errors[0]
            return json_response(outcome, status_of(errors[0]["code"]))
        return json_response(outcome)
