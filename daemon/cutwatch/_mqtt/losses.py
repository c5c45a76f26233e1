"""Noticing that messages were lost. Each sign is reported as a gap.

- The broker no longer has the daemon's session.
- A *sentinel*, put at the end of the daemon's queue before it reconnects, is not in that queue.
- Mosquitto's count of dropped messages rises.
- The *bookmark* is not the one that the journal expects. It is a retained number that moves on with
  every commit, so a copy of the broker's state, or of the journal, has an older one.
"""

import secrets
from typing import NamedTuple

from cutwatch._base.log import Throttle, log
from cutwatch._base.wording import counted
from cutwatch._live.live import Live
from cutwatch._monitor.entries import Entries

from .client.connection import Connection
from .recovery.memory import BrokerMemory
from .topics import Topics

_MOST_SENTINELS = 16


class _Bookmark(NamedTuple):
    journal: str
    number: int
    heard: bool
    """Whether its daemon has ever heard an event."""


class Losses:
    def __init__(self, live: Live, memory: BrokerMemory, topics: Topics) -> None:
        self._live = live
        self._memory = memory
        self._topics = topics
        self.replay_due = False
        self.broker_is_older = self.broker_is_blank = self.journal_is_older = False
        self.broker_may_be_older = False
        """It lacks the last bookmark, which may only mean that the connection ended before that."""
        self._traffic = True  # since the counter was last read
        self._complaints = Throttle(burst=5, per_second=1 / 60)
        if "journal" not in memory.facts:
            memory.note(journal=secrets.token_hex(8))
        if "issued" not in memory.facts:  # Version 0.1 numbered its bookmarks by `sequence`.
            sequence = live.monitor.sequence
            memory.note(issued=sequence, heard=memory.facts.get("heard") or sequence > 0)

    def missed(self, cause: str) -> None:
        """Report a loss that the retained messages may make good."""
        self.replay_due = True
        self._live.note_gap(cause, mendable=True)

    async def place_sentinel(self, connection: Connection) -> None:
        if self._memory.facts.get("filters"):
            await connection.deliver(self._topics.sync, (token := secrets.token_hex(8)).encode())
            placed = [*self._memory.facts.get("sentinels", ()), token]
            self._memory.note(sentinels=placed[-_MOST_SENTINELS:])

    def found_sentinel(self, payload: bytes) -> None:
        placed = self._memory.facts.get("sentinels", ())
        self._memory.note(sentinels=[token for token in placed if token.encode() != payload])

    def check_sentinels(self) -> None:
        """Call it once the backlog is taken."""
        if self._memory.facts.get("sentinels"):
            self.missed("the broker dropped messages while the daemon was away")
            self._memory.note(sentinels=[])

    def check_session(self, connection: Connection, retained: dict[str, bytes]) -> None:
        memory, facts = self._memory, self._memory.facts
        self.journal_is_older = "filters" not in facts
        if not connection.resumed:
            if facts.get("filters"):
                self.missed("the broker had lost the daemon's session")
            memory.forget_deliveries()
            memory.note(filters=[], sentinels=[])
        elif "filters" not in facts:
            self.missed("the broker has a session for the daemon, but its journal is new")
        elif facts.get("mqtt5") != connection.mqtt5:
            # The retain flags of what was queued mean something else now.
            self.missed("the session changed to another version of MQTT")
            memory.note(filters=[])
        memory.note(mqtt5=connection.mqtt5)
        self.check_for_elders(retained)
        self._check_bookmark(retained.get(self._topics.bookmark), connection.resumed)

    def check_for_elders(self, retained: dict[str, bytes]) -> None:
        """A first start is no gap, unless another daemon has heard events before this one."""
        facts = self._memory.facts
        if "replayed" not in facts:
            marks = [_read(it) for topic, it in retained.items() if self._topics.is_bookmark(topic)]
            if any(mark.heard and mark.journal != facts["journal"] for mark in marks):
                self.missed("the daemon started with no journal, after another had heard events")

    def _check_bookmark(self, payload: bytes | None, resumed: bool) -> None:
        facts, mark = self._memory.facts, _read(payload or b"")
        self.broker_is_blank = "bookmark" in facts and not payload
        ours = mark.journal == facts["journal"]
        self.broker_may_be_older = ours and mark.number < facts["issued"]
        if ours and mark.number > facts["issued"]:
            self.journal_is_older = True
            self._memory.note(issued=mark.number, filters=[])
            self.missed("the journal is older than its bookmark on the broker, as a backup is")
        # A broker that keeps nothing across a restart has only newer messages.
        elif "bookmark" in facts and (payload or resumed):
            if payload and not ours:
                cause = "another daemon had used this session. Give each its own mqtt.client_id"
            elif mark.number < facts["bookmark"]:
                cause = "the broker had gone back to an older state"
            else:
                return
            self.broker_is_older = self.broker_may_be_older = True
            self._memory.note(filters=[], bookmark=-1)
            self._live.note_gap(cause)

    def next_bookmark(self, entries: Entries) -> bytes:
        """Publish it after the commit, or a crash would make the journal look like a backup."""
        facts, number = self._memory.facts, self._memory.issue_bookmark(entries)
        return f"{facts['journal']} {number} {int(facts['heard'])}".encode()

    def bookmark_came_back(self, payload: bytes) -> None:
        """Now the broker is known to have it."""
        mark, facts = _read(payload), self._memory.facts
        if mark.journal == facts["journal"] and mark.number > facts.get("bookmark", -1):
            self._memory.note(bookmark=mark.number)

    def saw_traffic(self) -> None:
        self._traffic = True

    def read_counter(self, payload: bytes, *, changed: bool = False) -> None:
        """Take a reading of the broker's count of dropped messages.

        The first is only a baseline, unless it comes because the count has just `changed`.
        """
        if not payload.isdigit() or len(payload) > 20:
            return
        count, last = int(payload), self._memory.facts.get("dropped", 0 if changed else None)
        if count == last:
            return
        self._memory.note(dropped=count)
        # A count that falls is that of a broker that has restarted.
        if last is None or not (dropped := count - last if count > last else count):
            return
        self._live.counters.broker_dropped += dropped
        cause = f"the broker dropped {counted(dropped, 'message')}"
        # Ours are dropped only when our queue is full, and then some must have arrived.
        if self._traffic:
            self.missed(cause)
        elif self._complaints.allows():
            log.warning(f"{cause} for another client", **self._complaints.held_back())
        self._traffic = False


def _read(payload: bytes) -> _Bookmark:
    journal, digits, heard, *_ = *payload[:60].split(b" "), b"", b""
    number = int(digits) if digits.isdigit() else -1
    return _Bookmark(
        journal.decode(errors="replace"), number, heard == b"1" if heard else number > 0
    )
