"""The routes of claims. A claim is on disk before it is granted."""

import time
from collections.abc import Callable

from aiohttp import web

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import parse_question
from cutwatch._live import claiming
from cutwatch._live.live import Live
from cutwatch._monitor.granting.decision import read_claim
from cutwatch._monitor.views import doubts as doubt_views
from cutwatch._wire.claims import ClaimsReply, is_held

from .json_io import json_response, read_body


class ClaimRoutes:
    def __init__(self, live: Live, authorise: Callable[[web.Request], None]) -> None:
        self._live = live
        self._authorise = authorise

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/v1/claims", self.show),
            web.post("/api/v1/claims", self.grant),
            web.delete("/api/v1/claims/{id:.+}", self.release),
        ]

    async def show(self, request: web.Request) -> web.Response:
        live = self._live
        listed = await live.read(
            lambda picture: doubt_views.claims(picture, time.time()),
            doubt_views.estimated_microseconds(live.monitor.sizes),
        )
        return json_response(ClaimsReply(**listed, warnings=live.warnings()))

    async def grant(self, request: web.Request) -> web.Response:
        self._require_granter(request)
        wanted = read_claim(parse_question(await read_body(request)))
        reply = await claiming.grant(self._live, wanted)
        return json_response(reply, 201 if is_held(reply) else 409)

    async def release(self, request: web.Request) -> web.Response:
        self._require_granter(request)
        return json_response(await claiming.release(self._live, request.match_info["id"]))

    def _require_granter(self, request: web.Request) -> None:
        self._authorise(request)
        if not self._live.config.grants_claims:
            raise Refusal(
                "forbidden", "this daemon does not grant claims. Ask the one with claims.grant set."
            )
