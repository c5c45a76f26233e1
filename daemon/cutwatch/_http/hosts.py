"""Keeping web pages away from a daemon on loopback.

A page can point its own name at 127.0.0.1, and then read whatever answers there (DNS rebinding).
Its requests carry that name and the daemon's port in `Host`. A reverse proxy's have another port.
"""

import asyncio
import socket
from collections.abc import Callable
from functools import cache
from ipaddress import ip_address

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from cutwatch._base.errors import Refusal
from cutwatch._config.settings import HttpConfig
from cutwatch_core._internal import quote


def check_hosts(listener: socket.socket, settings: Callable[[], HttpConfig]) -> Middleware:
    address, own_port = listener.getsockname()[:2]
    on_loopback = ip_address(address).is_loopback

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        name, port = _split(request.headers.get("Host", "localhost"))
        if on_loopback and port == str(own_port) and not await _is_ours(name, settings()):
            raise Refusal(
                "forbidden",
                f"this daemon does not answer to the name {quote(name)}. Add it to http.hosts.",
            )
        return await handler(request)

    return check


def _split(host: str) -> tuple[str, str]:
    """Give a name and its port.

    >>> _split("NOC.example.:09743"), _split("[::1]")
    (('noc.example', '9743'), ('::1', '80'))
    """
    name, colon, port = host.strip().lower().rpartition(":")
    if not colon or "]" in port:
        name, port = name + colon + port, "80"
    return name.strip("[]").rstrip("."), port.lstrip("0")


async def _is_ours(name: str, settings: HttpConfig) -> bool:
    known = ["localhost", socket.gethostname(), settings.host, *(settings.hosts or ())]
    if name in [_split(it)[0] for it in known]:
        return True
    try:
        ip_address(name)  # An address cannot be pointed elsewhere.
    except ValueError:
        return name == await asyncio.to_thread(_full_name)
    return True


@cache
def _full_name() -> str:
    return socket.getfqdn().lower()
