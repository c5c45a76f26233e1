"""Fetching what the broker retains, on a connection of its own."""

import asyncio
import secrets
import time
from collections.abc import Iterable

from .connection import BrokerError, Connection
from .topics import UPTIME, Topics

_PATIENCE_SECONDS = 15


async def read_retained(
    connection: Connection, topics: Topics, filters: Iterable[str]
) -> dict[str, bytes]:
    """Collect the retained messages under some filters, on a connection that is used for no more.

    Nothing marks the end of a replay, so a marker is sent through the broker behind it.
    """
    marker_topic, marker = f"{topics.sync}/replay", secrets.token_hex(8).encode()
    # QoS 0: at QoS 1 Mosquitto drops retained messages beyond its queue limit.
    await connection.subscribe([*filters, marker_topic], qos=0, replay=True)
    retained: dict[str, bytes] = {}
    connection.send(marker_topic, marker)
    quiet_since = time.monotonic()
    while time.monotonic() < quiet_since + _PATIENCE_SECONDS:
        try:
            async with asyncio.timeout(1):
                await connection.receive()
        except TimeoutError:
            connection.send(marker_topic, marker)
        while message := connection.take():
            if message.topic == marker_topic and message.payload == marker:
                return retained
            if message.retain:
                retained[message.topic] = message.payload
                quiet_since = time.monotonic()
    raise BrokerError(
        f"its retained messages did not end. The daemon must be allowed to use {topics.sync}/#"
    )


async def wait_for_counters(connection: Connection) -> None:
    """Wait until Mosquitto next updates `$SYS`. Another broker is not waited for."""
    await connection.subscribe([UPTIME], qos=0, replay=True)
    for seconds in (0.5, _PATIENCE_SECONDS):  # for the retained reading, then for a fresh one
        try:
            async with asyncio.timeout(seconds):
                await connection.receive()
        except TimeoutError:
            return
        connection.take()
