"""Reading the broker's retained messages."""

import asyncio
import secrets
import time
from collections.abc import Collection, Iterable

import aiomqtt

from .._hearing import digest
from .._live import Live
from .connection import Connection
from .topics import Topics

_PATIENCE_SECONDS = 15
_BATCH_SECONDS = 0.02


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
    raise aiomqtt.MqttError(
        f"its retained messages did not end. The daemon must be allowed to use {topics.sync}/#"
    )


async def apply_retained(live: Live, retained: dict[str, bytes], asked: Collection[str]) -> None:
    """Apply the messages that are new to us. Of the topics `asked`, the rest hold nothing."""
    hearing = live.hearing
    async with live.lock:
        for topic in set(asked) - retained.keys():
            hearing.retained(topic, None)
        hearing.unsure.difference_update(asked)
    waiting = list(retained.items())[::-1]
    while waiting:
        async with live.lock:
            deadline = time.monotonic() + _BATCH_SECONDS
            while waiting and time.monotonic() < deadline:
                _apply(live, *waiting.pop())
        await asyncio.sleep(0)


def _apply(live: Live, topic: str, payload: bytes) -> None:
    mark, now = digest(topic, payload), time.time()
    if live.hearing.has_heard(topic, mark):
        live.hearing.retained(topic, mark)
    elif reading := live.sources.read(topic, payload, now):
        live.apply(reading, topic, now)
        live.hearing.retained(topic, mark if reading.events else None)
