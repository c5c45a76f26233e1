"""A daemon's routes, each with the type of what it takes and gives."""

import http.client
import json
import urllib.error
import urllib.request
from collections.abc import Mapping
from typing import Any, cast
from urllib.parse import quote, urlencode, urlsplit

from cutwatch._base.errors import Refusal
from cutwatch._wire.basics import Names, Naming
from cutwatch._wire.claims import (
    CheckedClaim,
    ClaimMessage,
    ClaimsReply,
    EndedClaimsReply,
    FinishedCommand,
    ReleasedClaim,
    ShownClaim,
)
from cutwatch._wire.doubts import ConfirmReply, DoubtsReply
from cutwatch._wire.events import EventsReply, NativeEvent
from cutwatch._wire.incidents import HistoryReply, IncidentsReply, TimelineReply
from cutwatch._wire.probes import ProbeMessage, ProbeReply
from cutwatch._wire.status import FailuresReply, FlappingReply, Status, UnknownReply

Query = Mapping[str, object]


class ClientError(Refusal):
    """The daemon turned a request down, or did not answer. `code` says which, for programs."""


class Routes:
    def __init__(self, url: str, token: str | None = None, timeout: float | None = 120) -> None:
        if not url.strip():
            raise ClientError(
                "bad_url", "the address is empty. Name the daemon, such as http://127.0.0.1:9743."
            )
        self._base = url.rstrip("/") if "://" in url else f"http://{url.rstrip('/')}"
        self._token = token
        self._timeout = timeout

    def probe(self, probe: ProbeMessage) -> ProbeReply:
        return cast(ProbeReply, self.request("POST", "/api/v1/probe", probe, expect="safe"))

    def daemons_time(self) -> str | None:
        """Read the daemon's clock, which ours may differ from. Version 0.1 does not tell it."""
        return self.probe({"base": "intact"}).get("time")

    def plain_names(self, naming: Naming) -> Names:
        """Have the daemon turn ports, globs and lists into names."""
        try:
            return cast(Names, self.request("POST", "/api/v1/names", naming, expect="nodes"))
        except ClientError as error:
            if error.code != "not_found" or naming["ports"] or naming["lists"]:
                raise
        # A daemon without that route knows no globs, so these can only be names.
        return {"links": naming["links"], "nodes": naming["nodes"], "groups": naming["groups"]}

    def status(self) -> Status:
        return cast(Status, self._get("status", expect="ready"))

    def incidents(self, limit: int) -> IncidentsReply:
        return cast(IncidentsReply, self._get("incidents", {"limit": limit}))

    def failures(self, limit: int) -> FailuresReply:
        return cast(FailuresReply, self._get("failures", {"limit": limit}))

    def flapping(self, limit: int) -> FlappingReply:
        return cast(FlappingReply, self._get("flapping", {"limit": limit}))

    def unknown(self, limit: int) -> UnknownReply:
        return cast(UnknownReply, self._get("unknown", {"limit": limit}))

    def doubts(self, limit: int) -> DoubtsReply:
        return cast(DoubtsReply, self._get("doubts", {"limit": limit}))

    def history(self, query: Query) -> HistoryReply:
        return cast(HistoryReply, self._get("history", query, expect="blind"))

    def timeline(self, incident: int) -> TimelineReply:
        return cast(TimelineReply, self._get(f"history/{incident}", expect="timeline"))

    def claims(self) -> ClaimsReply:
        return cast(ClaimsReply, self._get("claims"))

    def ended_claims(self, limit: int, offset: int = 0) -> EndedClaimsReply:
        query = {"state": "ended", "limit": limit, "offset": offset}
        return cast(EndedClaimsReply, self._get("claims", query, expect="total"))

    def claim(self, wanted: ClaimMessage) -> CheckedClaim:
        return cast(CheckedClaim, self.request("POST", "/api/v1/claims", wanted, expect="verdict"))

    def finish_command(self, claim_id: str, command: str) -> ShownClaim:
        body = FinishedCommand(finished=command)
        return cast(ShownClaim, self.request("PATCH", _route_of(claim_id), body, expect="state"))

    def release(self, claim_id: str, *, when_back: bool = False) -> ReleasedClaim:
        if when_back and not self.daemons_time():
            why = "that daemon is too old to wait until things are back, and would release it now."
            raise ClientError("too_old", why)
        route = _route_of(claim_id) + ("?when=back" if when_back else "")
        return cast(ReleasedClaim, self.request("DELETE", route, expect="released"))

    def send(self, event: NativeEvent) -> EventsReply:
        return cast(EventsReply, self.request("POST", "/api/v1/events", event, expect="applied"))

    def confirm(self) -> ConfirmReply:
        return cast(ConfirmReply, self.request("POST", "/api/v1/confirm", {}, expect="confirmed"))

    def _get(self, name: str, query: Query | None = None, expect: str | None = None) -> Any:
        given = {key: value for key, value in (query or {}).items() if value is not None}
        route = f"/api/v1/{name}?{urlencode(given, errors='replace')}".removesuffix("?")
        return self.request("GET", route, expect=expect or name)

    def request(self, method: str, route: str, body: Query | None = None, *, expect: str) -> Any:
        """Give JSON that has the field `expect`, or raise ClientError."""
        base = self._base
        try:
            if urlsplit(base).scheme not in ("http", "https"):
                raise ValueError("it is not an http:// or https:// address")
            request = urllib.request.Request(
                base + route,
                data=None if body is None else json.dumps(body).encode(),
                headers={"Content-Type": "application/json"},
                method=method,
            )
            if self._token:
                request.add_unredirected_header("Authorization", f"Bearer {self._token}")
            # A daemon sits beside its network, never behind the proxy for the internet.
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with opener.open(request, timeout=self._timeout) as response:
                answer = json.load(response)
        except urllib.error.HTTPError as error:
            answer = self._answer_in(error)
        except json.JSONDecodeError:
            raise self._odd("did not answer with JSON") from None
        except (OSError, ValueError, http.client.HTTPException) as error:
            reason = getattr(error, "reason", error)
            reason = getattr(reason, "strerror", None) or reason
            advice = "Is it running? Is its address right?"
            raise ClientError(
                "no_daemon", f"no daemon answers at {base}: {reason}. {advice}"
            ) from None
        if not (isinstance(answer, dict) and expect in answer):
            raise self._odd("did not answer the question")
        return answer

    def _answer_in(self, error: urllib.error.HTTPError) -> Any:
        """Give the reply to a claim that is not granted, or raise the daemon's refusal."""
        try:
            document = json.load(error)
            if error.code == 409 and "error" not in document:
                return document
            code, message = document["error"]["code"], document["error"]["message"]
        except (ValueError, KeyError, TypeError, OSError, http.client.HTTPException):
            raise self._odd(f"answered {error.code} {error.reason}") from None
        raise ClientError(code, message) from None

    def _odd(self, what: str) -> ClientError:
        return ClientError("bad_reply", f"{self._base} {what}. Is that cutwatch?")


def _route_of(claim_id: str) -> str:
    return f"/api/v1/claims/{quote(claim_id, safe='', errors='replace')}"
