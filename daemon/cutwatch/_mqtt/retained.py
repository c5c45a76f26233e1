"""Fetching what the broker retains, on a connection of its own."""

import asyncio
import secrets
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from .client.answers import BrokerError
from .client.connection import Connection
from .topics import DROPPED, UPTIME, Topics

_PATIENCE_SECONDS = 15
_STRAGGLER_SECONDS = 3
_LULL_SECONDS = 0.3


class Retained(NamedTuple):
    messages: dict[str, bytes]
    whole: bool

    @property
    def from_mosquitto(self) -> bool:
        # The count of drops would not do: Mosquitto retains it for only a minute after it changes.
        return self.messages.get(UPTIME, b"").endswith(b" seconds")


async def read_retained(connection: Connection, topics: Topics, filters: Iterable[str]) -> Retained:
    """Collect the retained messages under some filters, on a connection that is used for no more.

    Nothing marks their end, so two markers are put behind them: a retained one, under the last
    filter, and a live one. Mosquitto keeps that order. Any other must fall quiet as well.
    """
    live_topic, marker = f"{topics.sync}/replay", secrets.token_hex(8).encode()
    last_topic = f"{topics.sync}/end/marker"
    try:
        await connection.deliver(last_topic, b"end", retain=True)
    except BrokerError as error:
        raise BrokerError(
            f"it did not take a retained message at QoS 1 under {topics.sync}/ ({error})"
        ) from None
    # QoS 0: at QoS 1 Mosquitto drops retained messages beyond its queue limit.
    wanted = [DROPPED, UPTIME, *filters, live_topic, f"{topics.sync}/end/+"]
    await connection.subscribe(wanted, qos=0, replay=True)
    found: dict[str, bytes] = {}
    marked, asked, quiet_since = False, 0.0, time.monotonic()
    while True:
        if not marked and time.monotonic() > asked + 1:
            connection.send(live_topic, marker)
            asked = time.monotonic()
        reads = connection.reads
        with suppress(TimeoutError):
            async with asyncio.timeout(_LULL_SECONDS / 3):
                await connection.receive()
        if connection.reads > reads + 1 and not connection.has_waiting:
            quiet_since = time.monotonic()  # A long message is coming. One read is only a ping.
        while message := connection.take():
            if message.retain:
                if message.topic not in found:
                    quiet_since = time.monotonic()
                found[message.topic] = message.payload
            marked |= message.topic == live_topic and message.payload == marker
            if message.qos:
                connection.acknowledge([message.packet])
        quiet, result = time.monotonic() - quiet_since, Retained(found, last_topic in found)
        wait = 0 if result.from_mosquitto else _LULL_SECONDS
        if not result.whole:
            wait = _STRAGGLER_SECONDS
        if marked and quiet >= wait:
            return result
        if quiet > _PATIENCE_SECONDS:
            raise BrokerError(
                f"its retained messages did not end. The daemon must be allowed {topics.sync}/#"
            )
