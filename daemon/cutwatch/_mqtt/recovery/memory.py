"""What the daemon remembers of its broker, so that a message heard twice counts once."""

from hashlib import blake2b
from typing import Any, Generic, TypeVar

from cutwatch._monitor.entries import Entries
from cutwatch._monitor.reports.state import Subject, subjects
from cutwatch._sources.events import Reading

from .machine import Recovery

# The latest deliveries are kept in pages, so that a commit writes only the last. There are many,
# since Mosquitto can send far more than its window before the first is acknowledged.
_PAGE = 128
_MOST_PAGES = 128
_MOST_CANDIDATES = 256
_DIGEST_BITS = 48
_DIGEST = (1 << _DIGEST_BITS) - 1
_ALL_EVENTS = (1 << 15) - 1

FACTS = ("broker", "facts")

Message = TypeVar("Message")


def digest(topic: str, payload: bytes) -> int:
    return int.from_bytes(blake2b(topic.encode() + b"\0" + payload, digest_size=6).digest())


def _pack(number: int, mark: int) -> int:
    """Put a packet id, or a count of events, above a message's digest."""
    return number << _DIGEST_BITS | mark


def events_in(candidates: list[int], mark: int) -> int | None:
    """Say how many events a message gave when it was heard, or None if it never was."""
    return next((entry >> _DIGEST_BITS for entry in candidates if entry & _DIGEST == mark), None)


class BrokerMemory:
    """It is journalled in the same commit as the reports that the messages made."""

    def __init__(self, entries: Entries) -> None:
        self.recovery = Recovery(entries.get(FACTS, {}))
        pages = {int(page): value for (kind, page), value in entries.items() if kind == "delivered"}
        self._pages: dict[int, list[int]] = dict(sorted(pages.items()))
        self._page = max(pages, default=0)
        self._retained: dict[str, list[int]] = {
            topic: value for (kind, topic), value in entries.items() if kind == "retained"
        }
        self._unsaved: set[tuple[str, str]] = set()
        self.reported: dict[Subject, str | None] | None = {}
        """What was reported since the daemon last knew all the retained state, or None if it does.

        The value is the report's topic if it may have been retained, since then a later retained
        message there has replaced it.
        """
        self.unsure: dict[str, str] = {}
        """Topics whose message may have been retained, as MQTT 3.1.1 does not say; and sources."""

    def applied(self, reading: Reading, retained_topic: str | None) -> None:
        if reading.events:
            self.recovery.heard_events()
            if retained_topic is None:
                self.recovery.heard_unretained(reading.source)
        if self.reported is not None:
            things = (thing for event in reading.events for thing in subjects(event))
            self.reported.update(dict.fromkeys(things, retained_topic))

    def reloaded(self) -> None:
        self.recovery.reloaded(forgot_reports=bool(self.reported))
        if self.reported:
            self.reported.clear()  # Its numbers are the old topology's.

    def lost_track_of_retained(self) -> None:
        if self.reported is None:
            self.reported = {}

    def delivered(self, packet: int, mark: int) -> None:
        """Note a QoS 1 message, by its packet id and digest."""
        if len(self._pages.setdefault(self._page, [])) == _PAGE:
            self._page += 1
            self._pages[self._page] = []
            self._drop_page(self._page - _MOST_PAGES)
        self._pages[self._page].append(_pack(packet, mark))
        self._unsaved.add(("delivered", str(self._page)))

    def recent(self) -> list[int]:
        return [entry for page in self._pages.values() for entry in page]

    def forget_deliveries(self) -> None:
        for page in list(self._pages):
            self._drop_page(page)

    def _drop_page(self, page: int) -> None:
        if self._pages.pop(page, None):
            self._unsaved.add(("delivered", str(page)))

    def retained_state(self) -> dict[str, list[int]]:
        """Give, for each topic, what is known of the messages that may be its retained one."""
        return self._retained.copy()

    def heard_since(self, topic: str, state: dict[str, list[int]]) -> bool:
        """Every message makes a new list, even one that repeats another."""
        return self._retained.get(topic) is not state.get(topic)

    def retained(self, topic: str, mark: int, events: int) -> None:
        """Note the message that the broker now keeps for a topic."""
        self._set(topic, [_pack(events, mark)])

    def perhaps_retained(self, topic: str, mark: int, events: int, source: str) -> None:
        known, entry = self._retained.get(topic, []), _pack(events, mark)
        # The first is kept, since it is the one that the broker last showed.
        later = [other for other in known[1:] if other != entry]
        self._set(topic, [*known[:1], *later[1 - _MOST_CANDIDATES :], entry])
        self.unsure[topic] = source

    def _set(self, topic: str, candidates: list[int]) -> None:
        if self._retained.get(topic) != candidates:
            self._unsaved.add(("retained", topic))
        self._retained[topic] = candidates

    def learn(self, topic: str, payload: bytes | None, state: dict[str, list[int]]) -> None:
        """Note which of a topic's messages the broker showed, when asked after `state`."""
        known, mark = self._retained.get(topic, []), digest(topic, payload or b"")
        events = events_in(known, mark)
        if payload is None:
            self.recovery.heard_unretained(self.unsure[topic])
        elif events is None and len(known) > _MOST_CANDIDATES:
            events = _ALL_EVENTS  # It was crowded out. Otherwise an unknown one is on its way.
        shown = [] if events is None else [_pack(events, mark)]
        if self.heard_since(topic, state):
            self._set(topic, (shown or known[:1]) + known[1:])
            return
        del self.unsure[topic]
        if shown:
            self._set(topic, shown)
        else:
            self.forget(topic)

    def forget(self, topic: str) -> None:
        if self._retained.pop(topic, None):
            self._unsaved.add(("retained", topic))

    def unsaved(self, *, only_if_urgent: bool = False) -> Entries:
        """A message that changed nothing may as well be heard again, so its marks can wait."""
        if only_if_urgent and not self.recovery.has_urgent_facts:
            return {}
        keys, self._unsaved = self._unsaved, set()
        if self.recovery.unsaved() is not None:
            keys.add(FACTS)
        return {key: self._value(*key) for key in keys}

    def entries(self) -> Entries:
        keys = [
            FACTS,
            *(("delivered", str(page)) for page in self._pages),
            *(("retained", t) for t in self._retained),
        ]
        return {key: self._value(*key) for key in keys}

    def _value(self, kind: str, name: str) -> Any:
        if kind == "retained":
            return self._retained.get(name)
        if kind == "delivered":
            return list(self._pages.get(int(name), ())) or None
        return self.recovery.facts


class Redeliveries(Generic[Message]):
    """Drops the messages that were committed, but whose acknowledgement the broker never got.

    They open a resumed session, and repeat the end of what was delivered, in order. A new message
    may look like an old one, since packet ids are reused. So a match is held, not dropped, until
    the run reaches that end; if the run breaks first, the held messages were new.
    """

    def __init__(self, recent: list[int]) -> None:
        self._expected = recent
        self._held: list[Message] = []

    @property
    def possible(self) -> bool:
        return bool(self._expected)

    def sift(self, message: Message, packet: int, mark: int, duplicate: bool) -> list[Message]:
        """Give the messages to apply now that this one has come."""
        key = _pack(packet, mark)
        if duplicate and not self._held and key in self._expected:
            last = len(self._expected) - 1 - self._expected[::-1].index(key)
            del self._expected[:last]
        if not (duplicate and self._expected[:1] == [key]):
            return [*self.finish(), message]
        del self._expected[0]
        self._held.append(message)
        if not self._expected:
            self._held.clear()
        return []

    def finish(self) -> list[Message]:
        """End the run, and give the messages that turned out to be new."""
        held, self._held, self._expected = self._held, [], []
        return held
