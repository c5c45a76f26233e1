"""Limits on connections, so that clients which stall cannot shut the others out.

A connection *waits* while the next move is its client's: to send a request or the rest of one, or
to read a response. It may wait only so long. When connections or memory run short, the one that
has waited longest is closed. One that is being answered, such as a map's stream, is left alone.
"""

import asyncio
import resource
import socket
import time
from collections.abc import Callable
from typing import cast

from aiohttp import web
from aiohttp.typedefs import Handler

MOST_CONNECTIONS = 500
REQUEST_SECONDS = 20
IDLE_SECONDS = 75

_MOST_UNFINISHED_BYTES = 32 << 20
_GRACE_SECONDS = 0.25  # so that a crowd of honest clients queues, and none is closed


class Connections:
    def __init__(self, make_protocol: Callable[[], asyncio.Protocol]) -> None:
        self._make_protocol = make_protocol
        # The broker and the journal need files too.
        files, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
        self._most = min(MOST_CONNECTIONS, files // 2) if files > 0 else MOST_CONNECTIONS
        self.open: set[_Connection] = set()
        self.unfinished_bytes = 0

    async def accept(self, listener: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        listener.setblocking(False)
        async with asyncio.TaskGroup() as group:
            group.create_task(self._close_overdue())
            while True:
                try:
                    sock, _ = await loop.sock_accept(listener)
                except OSError:  # no file is free, or the client has left
                    await asyncio.sleep(_GRACE_SECONDS)
                    continue
                while len(self.open) >= self._most and not self._make_room():
                    await asyncio.sleep(_GRACE_SECONDS / 5)
                self.open.add(connection := _Connection(self, self._make_protocol()))
                group.create_task(connection.start(sock))

    def _make_room(self) -> bool:
        before = time.monotonic() - _GRACE_SECONDS
        waiting = [it for it in self.open if it.since < before and it.waits]
        for connection in sorted(waiting, key=lambda it: it.since)[: self._most // 10 + 1]:
            connection.close()
        return bool(waiting)

    def limit_memory(self) -> None:
        if self.unfinished_bytes > _MOST_UNFINISHED_BYTES:
            for connection in sorted(self.open, key=lambda it: it.since):
                if not connection.waits:
                    connection.count_none()
                elif connection.received and self.unfinished_bytes > _MOST_UNFINISHED_BYTES * 0.9:
                    connection.close()

    async def _close_overdue(self) -> None:
        while True:
            await asyncio.sleep(1)
            now = time.monotonic()
            for connection in [it for it in self.open if it.waits]:
                if now - connection.since > (IDLE_SECONDS if connection.idle else REQUEST_SECONDS):
                    connection.close()


class _Connection(asyncio.Protocol):
    """It stands between a socket and aiohttp's protocol."""

    def __init__(self, owner: Connections, inner: asyncio.Protocol) -> None:
        self._owner = owner
        self._inner = inner
        self._transport: asyncio.Transport | None = None
        self.request: web.Request | None = None
        self.since = time.monotonic()
        self.idle = False
        self.received = 0

    async def start(self, sock: socket.socket) -> None:
        try:
            await asyncio.get_running_loop().connect_accepted_socket(lambda: self, sock)
        except OSError:
            sock.close()
            self._owner.open.discard(self)

    @property
    def waits(self) -> bool:
        return bool(self._transport) and (self.request is None or not self.request.content.is_eof())

    def answered(self) -> None:
        self.request, self.since, self.idle = None, time.monotonic(), True
        self.count_none()

    def count_none(self) -> None:
        self._owner.unfinished_bytes -= self.received
        self.received = 0

    def close(self) -> None:
        self.count_none()
        self._owner.open.discard(self)
        if self._transport:
            self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._inner.connection_made(transport)

    def connection_lost(self, error: Exception | None) -> None:
        self._transport = self.request = None
        self.close()
        self._inner.connection_lost(error)

    def data_received(self, data: bytes) -> None:
        if self.idle:
            self.since, self.idle = time.monotonic(), False
        self.received += len(data)
        self._owner.unfinished_bytes += len(data)
        self._inner.data_received(data)
        self._owner.limit_memory()

    def eof_received(self) -> bool | None:
        return self._inner.eof_received()

    def pause_writing(self) -> None:
        self._inner.pause_writing()

    def resume_writing(self) -> None:
        self._inner.resume_writing()


@web.middleware
async def note_requests(request: web.Request, handler: Handler) -> web.StreamResponse:
    connection = request.transport and request.transport.get_protocol()
    if not isinstance(connection, _Connection):
        return await handler(request)
    connection.request = request
    try:
        return await handler(request)
    finally:
        connection.answered()
