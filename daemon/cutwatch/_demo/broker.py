"""The embedded broker. It speaks MQTT 3.1.1, on loopback only."""

import asyncio
import logging
import os
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from functools import partial
from typing import Any

from amqtt.broker import Broker

from cutwatch._base.errors import InputError

HOST = "127.0.0.1"

_SETTINGS = {
    # We do the listening, so that nobody can take the port between its choice and its use.
    "listeners": {"default": {"type": "external"}},
    "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
}


class _Subscriptions(dict[str, Any]):
    """amqtt awaits while it goes through these, and its sweep of old sessions deletes some."""

    def __iter__(self) -> Iterator[str]:
        return iter(list(self.keys()))


@asynccontextmanager
async def running(port: int | None, usual_port: int) -> AsyncIterator[int]:
    """Run a broker, and give its port. With none named, that is the usual one if it is free."""
    # It warns of every client that leaves, and of every one that first tries MQTT 5.
    for name in ("amqtt", "transitions"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        listener = socket.create_server((HOST, usual_port if port is None else port))
    except OSError as error:
        if port is not None:
            why = os.strerror(error.errno or 0).lower()
            raise InputError(
                f"cannot listen on {HOST}:{port}: {why}. Set --mqtt-port to another."
            ) from None
        listener = socket.create_server((HOST, 0))
    broker = Broker(_SETTINGS)
    broker._subscriptions = _Subscriptions()
    await broker.start()
    accept = partial(broker.stream_connected, listener_name="default")
    server = await asyncio.start_server(accept, sock=listener)
    try:
        yield listener.getsockname()[1]
    finally:
        server.close()
        await broker.shutdown()
