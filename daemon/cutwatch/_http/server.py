"""The HTTP server."""

import asyncio
import errno
import logging
import os
import socket
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import asynccontextmanager

from aiohttp import web
from aiohttp.http import HttpProcessingError

from cutwatch._base.errors import InputError
from cutwatch._base.messages import MOST_BYTES
from cutwatch._config.settings import HttpConfig

from .connections import Connections, note_requests
from .hosts import check_hosts
from .json_io import errors_as_json


def listen(settings: HttpConfig) -> socket.socket:
    """Take the port now, so that a clash shows before a large topology is read."""
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family, backlog=4096)
    except OSError as error:
        why = (
            os.strerror(error.errno).lower() if error.errno and error.errno > 0 else "no such host"
        )
        why = "the port is in use" if error.errno == errno.EADDRINUSE else why
        raise InputError(
            f"cannot listen on {settings.listen}: {why}. Set http.listen to another."
        ) from None


@asynccontextmanager
async def serving(
    listener: socket.socket,
    routes: Iterable[web.RouteDef],
    settings: Callable[[], HttpConfig],
) -> AsyncIterator[None]:
    """`settings` gives those in force, which a reload may change."""
    middlewares = [note_requests, errors_as_json, check_hosts(listener, settings)]
    app = web.Application(middlewares=middlewares, client_max_size=MOST_BYTES + 1)
    app.add_routes(routes)
    app.on_response_prepare.append(_harden)
    logger = logging.getLogger("cutwatch.http")
    logger.addFilter(_is_our_fault)
    runner = web.AppRunner(
        app, access_log=None, logger=logger, handler_cancellation=True, shutdown_timeout=0.5
    )
    await runner.setup()
    assert runner.server
    accepting = asyncio.create_task(Connections(runner.server).accept(listener))
    try:
        yield
    finally:
        accepting.cancel()
        await asyncio.wait([accepting])
        listener.close()
        await runner.cleanup()


async def _harden(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.setdefault("X-Content-Type-Options", "nosniff")
    response.headers.setdefault("Cache-Control", "no-store")


def _is_our_fault(record: logging.LogRecord) -> bool:
    """Keep malformed requests out of the log: aiohttp quotes them, token and all."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))
