"""Applying the retained messages that the daemon has missed, without undoing what it has not.

A missed message is older than all that is heard once the replay has begun. It is newer than all
that was heard before the daemon last knew the retained state, if it listened for that topic then.
Against any other report its order is unknown: `down` wins, and the doubt is made known.
"""

import asyncio
import time
from typing import Self

from paho.mqtt.client import topic_matches_sub

from .._live.live import Live
from .._monitor.reports import subjects
from .._sources.events import Event
from .memory import BrokerMemory, digest, understood

_BATCH_SECONDS = 0.02


class Replay:
    """Enter it once all that was queued is heard, and before the retained messages are fetched.

    Apply them once all that came meanwhile is heard too. Live messages need not wait for it.
    """

    def __init__(self, live: Live, memory: BrokerMemory) -> None:
        self._live = live
        self._memory = memory
        self._heard = memory.retained_state()
        self._contested = memory.reported or {}
        self._newer = memory.reported = {}
        self._generation = live.generation
        self.in_doubt = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self._memory.reported = self._contested | self._newer if failure else None

    async def apply(self, retained: dict[str, bytes], listened: list[str]) -> None:
        """`listened` are the filters under which a message that is new to us is also recent."""
        live, memory = self._live, self._memory
        async with live.lock:
            for topic in self._heard.keys() - retained.keys():
                if not memory.heard_since(topic, self._heard):
                    memory.forget(topic)
        everywhere = set(live.sources.filters) <= set(listened)
        waiting = list(retained.items())[::-1]
        while waiting:
            async with live.lock:
                if live.generation != self._generation:
                    return  # Things have new numbers, and the reload brings a replay of its own.
                deadline = time.monotonic() + _BATCH_SECONDS
                while waiting and time.monotonic() < deadline:
                    topic, payload = waiting.pop()
                    recent = everywhere or any(topic_matches_sub(it, topic) for it in listened)
                    self._apply(topic, payload, recent)
            await asyncio.sleep(0)

    def _apply(self, topic: str, payload: bytes, recent: bool) -> None:
        live, memory = self._live, self._memory
        mark, now = digest(topic, payload), time.time()
        if (reading := live.sources.read(topic, payload, now)) is None:
            return
        if not memory.heard_since(topic, self._heard):
            memory.retained(topic, mark, len(reading.events))
        elif topic in memory.unsure:
            memory.perhaps_retained(topic, mark, len(reading.events))

        # A new topology can find more events in an old message than it gave before.
        before = understood(self._heard.get(topic, []), mark)
        if before is None or len(reading.events) > before:
            recent = recent and before is None
            reading.events = [e for e in reading.events if self._stands(e, topic, recent, before)]
            live.apply(reading, topic, now, heard="replayed")

    def _stands(self, event: Event, topic: str, recent: bool, events_before: int | None) -> bool:
        _, _, down, device_time, _ = event
        opposed = False
        for thing in subjects(event):
            if thing in self._newer:
                return False
            is_down, has_time = self._live.monitor.reports.of(thing)
            if is_down == down or (has_time and device_time):
                continue
            if recent:
                opposed |= self._contested.get(thing, topic) != topic
            else:
                opposed |= is_down or bool(events_before)
        self.in_doubt |= opposed
        return down or not opposed


async def learn_retained(live: Live, memory: BrokerMemory, retained: dict[str, bytes]) -> None:
    """Learn which live messages were retained, which MQTT 3.1.1 does not say as they come."""
    async with live.lock:
        for topic in memory.unsure:
            if topic in retained:
                memory.is_retained(topic, digest(topic, retained[topic]))
            else:
                memory.forget(topic)
        memory.unsure.clear()
