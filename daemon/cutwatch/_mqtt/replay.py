"""Reading the broker's retained messages."""

import asyncio
import secrets
import time
from collections.abc import Iterable

import aiomqtt
from paho.mqtt.client import topic_matches_sub

from .._hearing import digest
from .._live import Live
from .._monitor.reports import Thing, subjects
from .connection import Connection
from .topics import UPTIME, Topics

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


async def learn_retained(live: Live, retained: dict[str, bytes]) -> None:
    """Learn which live messages were retained, which MQTT 3.1.1 does not say as they come."""
    hearing = live.hearing
    async with live.lock:
        for topic in hearing.unsure:
            if topic in retained:
                hearing.is_retained(topic, digest(topic, retained[topic]))
            else:
                hearing.forget(topic)
        hearing.unsure.clear()


async def apply_retained(live: Live, retained: dict[str, bytes], listened: list[str]) -> bool:
    """Apply the messages that are new to us, and say if any met a report of unknown order.

    One under a filter in `listened` came after all that the daemon heard before its last replay.
    Any other may be of any age. Where the order is unknown, `down` wins.
    """
    hearing, doubt = live.hearing, False
    async with live.lock:
        contested, hearing.contested = hearing.contested or {}, None
        for topic in hearing.topics() - retained.keys():
            hearing.forget(topic)
        hearing.unsure.clear()
    all_listened = set(live.sources.filters) <= set(listened)
    waiting = list(retained.items())[::-1]
    while waiting:
        async with live.lock:
            deadline = time.monotonic() + _BATCH_SECONDS
            while waiting and time.monotonic() < deadline:
                topic, payload = waiting.pop()
                recent = all_listened or any(topic_matches_sub(it, topic) for it in listened)
                doubt |= _apply(live, topic, payload, contested if recent else None)
        await asyncio.sleep(0)
    return doubt


def _apply(
    live: Live, topic: str, payload: bytes, contested: dict[Thing, str | None] | None
) -> bool:
    """With `contested` None, the message is of unknown age."""
    mark, now = digest(topic, payload), time.time()
    if (reading := live.sources.read(topic, payload, now)) is None:
        return False
    understood = live.hearing.understood(topic, mark)
    live.hearing.retained(topic, mark, len(reading.events))
    if understood is not None:
        if len(reading.events) <= understood:
            return False
        # A new topology has given an old message more meaning.
        contested = None

    doubt, kept = False, []
    for event in reading.events:
        _, _, down, device_time = event
        opposed = False
        for thing in subjects(event):
            is_down, has_time = live.monitor.reports.of(thing)
            if is_down == down or (has_time and device_time):
                continue
            if contested is None:
                opposed |= is_down or bool(understood)
            else:
                opposed |= contested.get(thing, topic) != topic
        doubt |= opposed
        if down or not opposed:
            kept.append(event)
    reading.events = kept
    live.apply(reading, topic, now)
    return doubt
