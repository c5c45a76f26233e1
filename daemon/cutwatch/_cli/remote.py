"""Asking a running daemon over HTTP."""

import http.client
import json
import urllib.error
import urllib.request
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from .._base.errors import InputError, Refusal


def ask(url: str, route: str, body: Any = None, *, expect: str, timeout: float | None = 120) -> Any:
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
        )
        # A daemon sits beside its network, never behind the proxy for the internet.
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(request, timeout=timeout) as response:
            answer = json.load(response)
    except urllib.error.HTTPError as error:
        raise _refusal(base, error) from None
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


def _refusal(base: str, error: urllib.error.HTTPError) -> InputError:
    try:
        refusal = json.load(error)["error"]
        return Refusal(refusal["code"], refusal["message"])
    except (ValueError, KeyError, TypeError):
        return InputError(f"{base} answered {error.code} {error.reason}. Is that cutwatch?")


def local_url(config: Path | None) -> str:
    """Give the address of the daemon that runs on this host with this configuration."""
    from .._config.settings import http_url, load_config

    listen = load_config(config).http
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(listen.host, listen.host)
    return http_url(host, listen.port)
