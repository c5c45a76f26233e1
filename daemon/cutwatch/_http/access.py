"""Who asks, and whether they may."""

from aiohttp import web

from cutwatch._base.errors import Refusal
from cutwatch._config.tokens import Right
from cutwatch._live.live import Live
from cutwatch._monitor.granting.decision import Caller
from cutwatch_core._internal import quote


def authorise(live: Live, request: web.Request, *rights: Right) -> Caller:
    """Refuse a request whose token has none of these rights."""
    if not live.tokens:
        raise Refusal("forbidden", "this daemon takes no changes over HTTP. Set http.token_file.")
    scheme, _, offered = request.headers.get("Authorization", "").partition(" ")
    bearer = live.tokens.bearer_of(offered)
    if scheme.lower() != "bearer" or bearer is None:
        raise Refusal("unauthorized", 'this route needs "Authorization: Bearer" and the token.')
    if bearer.rights.isdisjoint(rights):
        raise Refusal("forbidden", f"the token {quote(bearer.name)} lacks the right {rights[0]}.")
    return Caller(bearer.name, "admin" in bearer.rights)
