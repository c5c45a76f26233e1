"""Applying the retained messages that the daemon has missed, without undoing what it has not.

A missed message is older than all that is heard once the replay has begun. It is newer than all
that was heard before the daemon last knew the retained state, if it listened for that topic then.
Against any other report its order is unknown: `down` is kept, and that is a gap.
"""

import asyncio
import time
from typing import Self

from paho.mqtt.client import topic_matches_sub

from cutwatch._live.live import Live
from cutwatch._monitor.reports.state import subjects
from cutwatch._sources.events import Event, Reading

from .recovery.memory import BrokerMemory, digest, understood

_BATCH_SECONDS = 0.02
_DISAGREED = "a retained message and another report disagreed, and either may be the later"


class Replay:
    """Enter it once all that was queued is heard, and before the retained messages are fetched.

    Apply them once all that came meanwhile is heard too. Live messages need not wait for it.
    """

    def __init__(self, live: Live, memory: BrokerMemory, since: float, repeated: set[str]) -> None:
        """`since` is when the daemon last heard everything. The broker has sent a retained message
        of its own accord on the topics that are `repeated`, so it may have been published anew.
        """
        self._live = live
        self._memory = memory
        self._since = since
        self._repeated = repeated
        self._heard = memory.retained_state()
        self._contested = memory.reported or {}
        self._newer = memory.reported = {}
        self._generation = live.generation
        self._says_all: dict[str, bool] = {}
        self.vanished = False
        """Whether a topic that had a retained message has none now."""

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
                    self.vanished = True
                    memory.forget(topic)
        everywhere = set(live.sources.filters) <= set(listened)
        waiting = list(retained.items())[::-1]
        while waiting:
            async with live.lock:
                if live.generation != self._generation:
                    self._says_all.clear()
                    return  # Things have new numbers, and the reload brings a replay of its own.
                deadline = time.monotonic() + _BATCH_SECONDS
                while waiting and time.monotonic() < deadline:
                    topic, payload = waiting.pop()
                    recent = everywhere or any(topic_matches_sub(it, topic) for it in listened)
                    self._apply(topic, payload, recent)
            await asyncio.sleep(0)

    def retold(self) -> list[str]:
        """Name the sources whose whole state has been read: all that they say is retained, on a
        topic for each node, and is now in force. Anyone may send native events, in any way.
        """
        unretained = self._memory.facts.get("unretained", ())
        return [
            name
            for name, patterns in self._live.sources.topics.items()
            if self._says_all.get(name) and name not in unretained
            if all("{" in pattern for pattern in patterns)
        ]

    def _apply(self, topic: str, payload: bytes, recent: bool) -> None:
        live, memory = self._live, self._memory
        mark, now = digest(topic, payload), time.time()
        if (reading := live.sources.read(topic, payload, now)) is None:
            return
        events = reading.events
        if not memory.heard_since(topic, self._heard):
            memory.retained(topic, mark, len(events))
        elif topic in memory.unsure:
            memory.perhaps_retained(topic, mark, len(events), reading.source)

        # A new topology can find more events in an old message than it gave before.
        known = self._heard.get(topic, [])
        before = understood(known, mark)
        if before is None or len(events) > before:
            recent = recent and before is None
            reading.events = [it for it in events if self._stands(it, topic, recent, before)]
            live.apply(reading, topic, now, "replayed", self._since if recent else 0)
            reading.events = events
        elif any(event[2] and not self._in_force(event) for event in events):
            # A later message may have replaced it, and QoS 0, which is not queued, brought it back.
            unsettled = memory.facts.get("qos0") and understood(known[-1:], mark) is None
            if unsettled or topic in self._repeated:
                live.note_gap(_DISAGREED)
        self._note_what_it_says(reading)

    def _note_what_it_says(self, reading: Reading) -> None:
        if reading.events and self._says_all.get(reading.source, True):
            # One that is polled tells its state by polling, and a retained message is part of it.
            self._says_all[reading.source] = all(
                self._in_force(event) and event[4].valid_seconds is None for event in reading.events
            )

    def _in_force(self, event: Event) -> bool:
        of = self._live.monitor.reported
        return all(it in self._newer or of(it)[0] == event[2] for it in subjects(event))

    def _stands(self, event: Event, topic: str, recent: bool, events_before: int | None) -> bool:
        _, _, down, device_time, _ = event
        opposed = False
        for thing in subjects(event):
            if thing in self._newer:
                return False
            is_down, has_time = self._live.monitor.reported(thing)
            if down in (is_down, None) or (has_time and device_time):
                continue
            if recent:
                opposed |= self._contested.get(thing, topic) != topic
            else:
                opposed |= is_down or bool(events_before)
        if opposed:
            self._live.note_gap(_DISAGREED)
        return down or not opposed
