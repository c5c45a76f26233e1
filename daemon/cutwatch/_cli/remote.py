"""Asking a running daemon over HTTP."""

import http.client
import json
import urllib.error
import urllib.request
from pathlib import Path
from typing import Any, cast
from urllib.parse import quote, urlsplit

from cutwatch._base.errors import InputError, Refusal
from cutwatch._wire.basics import Names, Naming
from cutwatch._wire.claims import FinishedCommand, ReleasedClaim
from cutwatch._wire.probes import ProbeReply


def ask(
    url: str,
    route: str,
    body: Any = None,
    *,
    expect: str,
    timeout: float | None = 120,
    token: str | None = None,
    method: str | None = None,
) -> Any:
    """GET a route, or POST JSON to it, and return JSON with the field `expect`, or raise."""
    if not url.strip():
        raise InputError("--url is empty. Name the daemon, such as http://127.0.0.1:9743.")
    base = url.rstrip("/") if "://" in url else f"http://{url.rstrip('/')}"
    try:
        if urlsplit(base).scheme not in ("http", "https"):
            raise ValueError("it is not an http:// or https:// address")
        request = urllib.request.Request(
            base + route,
            data=None if body is None else json.dumps(body).encode(),
            headers={"Content-Type": "application/json"},
            method=method,
        )
        if token:
            request.add_unredirected_header("Authorization", f"Bearer {token}")
        # A daemon sits beside its network, never behind the proxy for the internet.
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(request, timeout=timeout) as response:
            answer = json.load(response)
    except urllib.error.HTTPError as error:
        answer = _answer_in(base, error)
    except json.JSONDecodeError:
        raise InputError(f"{base} did not answer with JSON. Is that cutwatch?") from None
    except (OSError, ValueError, http.client.HTTPException) as error:
        reason = getattr(error, "reason", error)
        reason = getattr(reason, "strerror", None) or reason
        raise Refusal(
            "no_daemon", f"no daemon answers at {base}: {reason}. Is it running? Is --url right?"
        ) from None
    if not (isinstance(answer, dict) and expect in answer):
        raise InputError(f"{base} did not answer the question. Is that cutwatch?")
    return answer


def _answer_in(base: str, error: urllib.error.HTTPError) -> Any:
    """Give the reply to a claim that is not granted, or raise the daemon's refusal."""
    try:
        document = json.load(error)
        if error.code == 409 and "error" not in document:
            return document
        code, message = document["error"]["code"], document["error"]["message"]
    except (ValueError, KeyError, TypeError, OSError, http.client.HTTPException):
        raise InputError(
            f"{base} answered {error.code} {error.reason}. Is that cutwatch?"
        ) from None
    raise Refusal(code, message) from None


def plain_names(url: str, naming: Naming) -> Names:
    """Have the daemon turn ports, globs and lists into names."""
    try:
        return cast(Names, ask(url, "/api/v1/names", naming, expect="nodes"))
    except Refusal as error:
        if error.code != "not_found" or naming["ports"] or naming["lists"]:
            raise
    # A daemon without that route knows no globs, so these can only be names.
    return {"links": naming["links"], "nodes": naming["nodes"], "groups": naming["groups"]}


def daemons_time(url: str) -> str | None:
    """Read the daemon's clock, which ours may differ from. Version 0.1 does not tell it."""
    reply: ProbeReply = ask(url, "/api/v1/probe", {"base": "intact"}, expect="safe")
    return reply.get("time")


def release(url: str, claim_id: str, token: str, *, when_back: bool = False) -> ReleasedClaim:
    if when_back and not daemons_time(url):
        raise InputError("that daemon is too old for --when-back, and would release it at once.")
    route = _route_of(claim_id) + ("?when=back" if when_back else "")
    return cast(ReleasedClaim, ask(url, route, expect="released", token=token, method="DELETE"))


def finish_command(url: str, claim_id: str, command: str, token: str) -> None:
    body = FinishedCommand(finished=command)
    ask(url, _route_of(claim_id), body, expect="state", token=token, method="PATCH")


def _route_of(claim_id: str) -> str:
    return f"/api/v1/claims/{quote(claim_id, safe='', errors='replace')}"


def write_token(token_file: Path | None, config: Path | None) -> str:
    """Give the token that changes need."""
    from cutwatch._base.secrets import read_secret

    setting = "--token-file"
    if token_file is None:
        from cutwatch._config.settings import load_config

        token_file, setting = load_config(config).http.token_file, "http.token_file"
    token = (read_secret(token_file, setting) or "").strip()
    if not token:
        raise InputError("this needs the daemon's token. Give --token-file, or --config.")
    if not (token.isascii() and token.isprintable()):
        raise InputError(f"{setting}: {token_file} should hold one line of plain ASCII.")
    return token


def local_url(config: Path | None) -> str:
    """Give the address of the daemon that runs on this host with this configuration."""
    from cutwatch._config.settings import http_url, load_config

    listen = load_config(config).http
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(listen.host, listen.host)
    return http_url(host, listen.port)
