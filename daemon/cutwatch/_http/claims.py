"""The routes of claims. A claim is on disk before it is granted."""

import time
from collections.abc import Callable

from aiohttp import web

from cutwatch._base.errors import Refusal
from cutwatch._base.log import log
from cutwatch._base.messages import parse_question
from cutwatch._live.live import Live
from cutwatch._monitor.doubt.claims import Claim
from cutwatch._monitor.granting.decision import ClaimRequest, Decision, decide, read_claim
from cutwatch._monitor.monitor import Monitor
from cutwatch._monitor.views import doubts as doubt_views
from cutwatch_core._internal import quote, suggest

from .json_io import error_response, json_response, read_body
from .writes import commit_or_refuse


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
        view = await live.read(
            lambda monitor: doubt_views.claims(monitor, time.time()),
            doubt_views.weight(live.monitor),
        )
        return json_response(view | {"warnings": live.warnings()})

    async def grant(self, request: web.Request) -> web.Response:
        self._require_granter(request)
        live = self._live
        wanted = read_claim(parse_question(await read_body(request)))
        try:
            reply, claim, replaced = await self._decide(wanted)
        except Refusal as error:
            if error.code != "conflict":
                raise
            return error_response(error.code, str(error), 409)
        reply |= {"confirmed": live.monitor.uncertainty.confirmed, "warnings": live.warnings()}
        if claim is None:
            return json_response(reply, 409)
        try:
            await commit_or_refuse(live)
        except Exception:
            if claim is not replaced:
                await self._put_back(claim.id, replaced)
            raise
        if claim is not replaced:
            log.info("claimed", id=claim.id, owner=claim.owner, why=claim.why, force=claim.force)
        return json_response(reply, 201)

    async def _decide(self, wanted: ClaimRequest) -> Decision:
        live = self._live

        def once_ready(monitor: Monitor) -> Decision | None:
            live.require_ready()
            reread = live.readiness.reread.is_set()
            return decide(monitor, wanted, time.time()) if reread else None

        while True:
            await live.hear_all()
            weight = 20 * wanted.fail.count()
            if decision := await live.read(
                once_ready, weight + live.monitor.uncertainty.last_count
            ):
                return decision

    async def release(self, request: web.Request) -> web.Response:
        self._require_granter(request)
        claim_id = request.match_info["id"]

        def remove(monitor: Monitor) -> Claim:
            monitor.uncertainty.due = 0
            if claim := monitor.claims.remove(("", claim_id)):
                return claim
            hint = suggest(claim_id, [key[1] for key in monitor.claims.by_key if not key[0]])
            raise Refusal("not_found", f"no claim {quote(claim_id)}.{hint or ' It may be over.'}")

        claim = await self._live.read(remove)
        try:
            await commit_or_refuse(self._live)
        except Exception:
            await self._put_back(claim_id, claim)
            raise
        log.info("released", id=claim_id)
        return json_response({**claim.describe(time.time()), "released": True})

    async def _put_back(self, claim_id: str, claim: Claim | None) -> None:
        """Undo a change that did not reach the disk."""

        def undo(monitor: Monitor) -> None:
            monitor.claims.remove(("", claim_id))
            monitor.uncertainty.due = 0
            if claim:
                monitor.uncertainty.adopt_claim(claim.record(), time.time())

        await self._live.read(undo)

    def _require_granter(self, request: web.Request) -> None:
        self._authorise(request)
        if not self._live.config.grants_claims:
            raise Refusal(
                "forbidden", "this daemon does not grant claims. Ask the one with claims.grant set."
            )
