"""The routes of claims."""

from aiohttp import web

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import parse_question
from cutwatch._config.tokens import Right
from cutwatch._live import claiming
from cutwatch._live.live import Live
from cutwatch._monitor.granting.decision import Caller, read_claim
from cutwatch._monitor.views import claims as claim_views
from cutwatch._wire.claims import ClaimsReply, EndedClaimsReply, is_held

from .access import authorise
from .json_io import json_response, page_of, read_body


class ClaimRoutes:
    def __init__(self, live: Live) -> None:
        self._live = live

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/v1/claims", self.show),
            web.post("/api/v1/claims", self.grant),
            web.patch("/api/v1/claims/{id:.+}", self.finish_command),
            web.delete("/api/v1/claims/{id:.+}", self.release),
        ]

    async def show(self, request: web.Request) -> web.Response:
        live, state = self._live, request.query.get("state")
        if state == "ended":
            offset, limit = page_of(request, least=1)
            past = await live.read(lambda it: claim_views.ended(it, offset, limit), offset + limit)
            return json_response(EndedClaimsReply(**past, warnings=live.warnings()))
        if state not in (None, "scheduled", "active", "overdue"):
            states = '"scheduled", "active", "overdue" or "ended"'
            raise Refusal("bad_request", f"state should be {states}.")
        await claiming.judge_every_claim(live)
        listed = await live.read(
            lambda picture: claim_views.standing(picture, picture.now, state),
            15 * live.monitor.sizes.claims,
        )
        return json_response(ClaimsReply(**listed, warnings=live.warnings()))

    async def grant(self, request: web.Request) -> web.Response:
        caller = self._caller(request, "claims")
        wanted = read_claim(parse_question(await read_body(request)))
        reply = await claiming.grant(self._live, wanted, caller)
        return json_response(reply, 201 if is_held(reply) else 409)

    async def finish_command(self, request: web.Request) -> web.Response:
        caller, claim_id = self._caller(request, "claims", "admin"), request.match_info["id"]
        document = parse_question(await read_body(request))
        command = document.get("finished") if isinstance(document, dict) else None
        if not isinstance(command, str):
            raise Refusal("bad_request", '"finished" should be the claim\'s "command".')
        return json_response(await claiming.finish_command(self._live, claim_id, command, caller))

    async def release(self, request: web.Request) -> web.Response:
        caller, claim_id = self._caller(request, "claims", "admin"), request.match_info["id"]
        if (when := request.query.get("when", "now")) not in ("now", "back"):
            raise Refusal("bad_request", 'when should be "now" or "back".')
        reply = await claiming.release(self._live, claim_id, caller, when_back=when == "back")
        return json_response(reply)

    def _caller(self, request: web.Request, *rights: Right) -> Caller:
        caller = authorise(self._live, request, *rights)
        if not self._live.config.grants_claims:
            raise Refusal(
                "forbidden", "this daemon does not grant claims. Ask the one with claims.grant set."
            )
        return caller
