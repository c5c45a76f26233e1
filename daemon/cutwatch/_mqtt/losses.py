"""Noticing that the broker has lost messages. There are three signs:

- It no longer has the daemon's session.
- Mosquitto's count of dropped messages rises.
- It has gone back in time, as after a crash. The daemon keeps a retained *bookmark* on the broker,
  and moves it on after each change, so an older copy of the broker's state has an older bookmark.
"""

import secrets
import time

from .._base.log import Throttle, log
from .._base.wording import counted
from .._live.live import Live
from .connection import Connection
from .memory import BrokerMemory
from .topics import Topics


class Losses:
    def __init__(
        self, live: Live, memory: BrokerMemory, topics: Topics, connection: Connection
    ) -> None:
        self._live = live
        self._memory = memory
        self._topics = topics
        self._connection = connection
        self.replay_due = False
        self._traffic = True  # since the counter was last read
        self._bookmarked: int | None = None
        self._complaints = Throttle(burst=5, per_second=1 / 60)
        if "journal" not in memory.facts:
            memory.note(journal=secrets.token_hex(8))
        if not connection.resumed:
            if memory.facts.get("filters"):
                self.note_gap("the broker had lost the daemon's session")
            memory.forget_deliveries()
            memory.note(filters=[])
        elif "filters" not in memory.facts:
            self.note_gap("the broker has a session for the daemon, but its journal is new")
        elif memory.facts.get("mqtt5") != connection.mqtt5:
            # The retain flags of what was queued mean something else now.
            self.note_gap("the session changed to another version of MQTT")
            memory.note(filters=[])
        memory.note(mqtt5=connection.mqtt5)

    def note_gap(self, cause: str) -> None:
        self._memory.note(gap=[time.time(), cause])
        if self._complaints.allows():
            log.error(f"events may be missing: {cause}", **self._complaints.held_back())

    def saw_traffic(self) -> None:
        self._traffic = True

    def read_counter(self, payload: bytes) -> None:
        """Take a reading of the broker's count of dropped messages."""
        live = self._live
        if not payload.isdigit() or len(payload) > 20:
            return
        count, last = int(payload), self._memory.facts.get("dropped")
        if count == last:
            return
        self._memory.note(dropped=count)
        # A count that falls is that of a broker that has restarted.
        if last is None or not (dropped := count - last if count > last else count):
            return
        live.counters.broker_dropped += dropped
        self.replay_due = True
        cause = f"the broker dropped {counted(dropped, 'message')}"
        # Ours are dropped only when our queue is full, and then some must have arrived.
        if self._traffic:
            self.note_gap(cause)
            live.set_behind("the broker dropped messages, so its retained state is being read")
        elif self._complaints.allows():
            log.warning(f"{cause} for another client", **self._complaints.held_back())
        self._traffic = False
        live.announce()

    def move_bookmark(self) -> None:
        sequence = self._live.monitor.sequence
        if sequence != self._bookmarked:
            self._bookmarked = sequence
            bookmark = f"{self._memory.facts['journal']} {sequence}"
            self._connection.send(self._topics.bookmark, bookmark.encode(), retain=True)

    def bookmark_came_back(self, payload: bytes) -> None:
        """Now the broker is known to have it."""
        journal, sequence = _parts(payload)
        facts = self._memory.facts
        if journal == facts["journal"] and sequence > facts.get("bookmark", -1):
            self._memory.note(bookmark=sequence)

    def check_bookmark(self, payload: bytes | None) -> bool:
        """Tell whether the broker has all that it had when it last spoke to the daemon."""
        facts = self._memory.facts
        # A broker that keeps nothing across a restart has only newer messages.
        if "bookmark" not in facts or (payload is None and not self._connection.resumed):
            return True
        journal, sequence = _parts(payload or b"")
        if journal == facts["journal"] and sequence >= facts["bookmark"]:
            return True
        if journal in ("", facts["journal"]):
            self.note_gap("the broker had gone back to an older state")
        else:
            self.note_gap("another daemon had used this session. Give each its own mqtt.client_id")
        self._memory.note(filters=[])
        return False


def _parts(bookmark: bytes) -> tuple[str, int]:
    journal, _, sequence = bookmark[:40].partition(b" ")
    return journal.decode(errors="replace"), int(sequence) if sequence.isdigit() else -1
