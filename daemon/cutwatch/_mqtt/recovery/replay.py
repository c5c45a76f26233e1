"""Applying the retained messages that the daemon has missed, without undoing what it has not.

A missed message is older than all that is heard once the replay has begun. It is newer than all
that was heard before the daemon last knew the retained state, if it listened for that topic then.
Against any other report its order is unknown: `down` is kept, and that is a gap.
"""

from dataclasses import replace
from typing import NamedTuple, Self

from cutwatch._monitor.reports.state import Subject, subjects
from cutwatch._sources.events import Event, Reading
from cutwatch._sources.topics import Pattern

from .machine import ReplayPlan
from .memory import BrokerMemory, digest, events_in

_DISAGREED = "a retained message and another report disagreed, and either may be the later"


class Missed(NamedTuple):
    reading: Reading
    sent: float
    """The earliest time at which it was sent."""


class Replay:
    """Enter it once all that was queued is heard, and before the retained messages are fetched.

    Go through them once all that came meanwhile is heard too. Live messages need not wait for it.
    """

    def __init__(self, memory: BrokerMemory, plan: ReplayPlan, repeated: set[str]) -> None:
        """The broker has sent a retained message of its own accord on the topics that are
        `repeated`, so it may have been published anew.
        """
        self._memory = memory
        self._daemon = memory.recovery.daemon
        self._plan = plan
        self._repeated = repeated
        self._heard = memory.retained_state()
        self._contested = memory.reported or {}
        self._newer = memory.reported = {}
        self._recent: list[Pattern] = []
        self._all_are_recent = False
        self._source_is_in_force: dict[str, bool] = {}
        self._things_of: dict[str, list[Subject]] = {}
        self.vanished = False
        """Whether a topic that had a retained message has none now."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self._memory.reported = self._contested | self._newer if failure else None

    def begin(self, retained: dict[str, bytes], filters: list[str]) -> None:
        """Take stock of what was fetched under the sources' filters."""
        recent = self._memory.recovery.filters_with_recent_news(self._plan)
        self._recent = [Pattern(it) for it in recent]
        self._all_are_recent = set(filters) <= set(recent)
        for topic in self._heard.keys() - retained.keys():
            if not self._memory.heard_since(topic, self._heard):
                self.vanished = True
                self._memory.forget(topic)

    def sift(self, topic: str, payload: bytes, reading: Reading) -> Missed | None:
        """Give what is to be applied of a retained message. Apply it, then call `tally`."""
        memory, mark, events = self._memory, digest(topic, payload), reading.events
        if not memory.heard_since(topic, self._heard):
            memory.retained(topic, mark, len(events))
        elif topic in memory.unsure:
            memory.perhaps_retained(topic, mark, len(events), reading.source)

        # A new topology can find more events in an old message than it gave before.
        before = events_in(self._heard.get(topic, []), mark)
        if before is not None and len(events) <= before:
            self._check_known_message(topic, mark, events)
            return None
        recent = before is None and self._is_recent(topic)
        standing = [event for event in events if self._stands(event, topic, recent, before)]
        return Missed(replace(reading, events=standing), self._plan.since if recent else 0)

    def tally(self, reading: Reading) -> None:
        if reading.events and self._source_is_in_force.get(reading.source, True):
            self._source_is_in_force[reading.source] = all(map(self._lasts, reading.events))
            things = (thing for event in reading.events for thing in subjects(event))
            self._things_of.setdefault(reading.source, []).extend(things)

    def things_told_by(self, sources: list[str]) -> list[Subject]:
        return [thing for source in sources for thing in self._things_of[source]]

    def abandon(self) -> None:
        self._source_is_in_force.clear()

    def sources_read(self, patterns_by_source: dict[str, list[str]]) -> list[str]:
        """Name the sources that have a topic for each node, all of whose messages are in force.

        Anyone may send native events, in any way.
        """
        return [
            name
            for name, patterns in patterns_by_source.items()
            if self._source_is_in_force.get(name) and all("{" in it for it in patterns)
        ]

    def _is_recent(self, topic: str) -> bool:
        return self._all_are_recent or any(it.match(topic) is not None for it in self._recent)

    def _check_known_message(self, topic: str, mark: int, events: list[Event]) -> None:
        """A later message may have replaced it, and QoS 0, which is not queued, brought it back."""
        if any(event[2] and not self._in_force(event) for event in events):
            was_replaced = events_in(self._heard[topic][-1:], mark) is None
            if topic in self._repeated or (
                was_replaced and self._memory.recovery.facts.get("qos0")
            ):
                self._daemon.note_gap(_DISAGREED)

    def _lasts(self, event: Event) -> bool:
        """A source that is polled tells its state by polling, of which this is only a part."""
        *_, terms = event
        return terms.valid_seconds is None and self._in_force(event)

    def _in_force(self, event: Event) -> bool:
        _, _, down, _, _ = event
        older = (thing for thing in subjects(event) if thing not in self._newer)
        return all(self._daemon.reported(thing)[0] == down for thing in older)

    def _stands(self, event: Event, topic: str, recent: bool, events_before: int | None) -> bool:
        _, _, down, device_time, _ = event
        opposed = False
        for thing in subjects(event):
            if thing in self._newer:
                return False
            is_down, has_time = self._daemon.reported(thing)
            if down in (is_down, None) or (has_time and device_time):
                continue
            if recent:
                opposed |= self._contested.get(thing, topic) != topic
            else:
                opposed |= is_down or bool(events_before)
        if opposed:
            self._daemon.note_gap(_DISAGREED)
        return down or not opposed
