"""Messages in: apply a batch in order, commit it, and only then acknowledge it."""

import asyncio
import time
from collections.abc import Callable

from cutwatch._live.live import Heard, Live
from cutwatch._monitor.entries import Entries
from cutwatch._sources.events import Reading

from .claims import SharedClaims
from .client.connection import Connection, Message
from .granters import Granters
from .markers import Markers
from .recovery.facts import Quirks
from .recovery.memory import FACTS, BrokerMemory, Redeliveries, digest
from .replies import Replies
from .together import together
from .topics import DROPPED, Topics

_BATCH_SECONDS = 0.02
_MOST_UNACKNOWLEDGED = 4096
_LULL_SECONDS = 0.1
_MOST_IN_A_LULL = 50
_MOST_WAITS_FOR_A_LULL = 300


class Intake:
    def __init__(
        self,
        live: Live,
        memory: BrokerMemory,
        topics: Topics,
        connection: Connection,
        quirks: Quirks,
    ) -> None:
        self._live = live
        self._memory = memory
        self._topics = topics
        self._connection = connection
        self._recovery = memory.recovery
        self._quirks = quirks
        self.replies = Replies(live, topics, connection, self.drain if quirks.reorders else None)
        self.claims = SharedClaims(live, memory.recovery, topics, connection)
        self.granters = Granters(live, topics, connection)
        self.markers = Markers(connection, topics.sync)
        self.repeated: set[str] = set()
        """The topics on which the backlog had a message that MQTT 3.1.1 marks as a replay."""
        self._own = {topics.probe, topics.sync, topics.bookmark, topics.confirm, DROPPED}
        self._redeliveries = Redeliveries[Message](memory.recent())
        self.taken = self._acknowledged = 0
        self._packets: list[int] = []
        self._needs_commit = self._committing = self._bookmarked = False
        self._batch_ended = asyncio.Event()
        self._busy_until = 0.0

    async def run(self) -> None:
        await together(self._take(), self._acknowledge())

    @property
    def busy(self) -> bool:
        return self._connection.has_waiting or self.taken > self._acknowledged

    @property
    def owes_acknowledgements(self) -> bool:
        return self._connection.has_waiting or self._needs_commit or self._committing

    async def take_backlog(self) -> None:
        """Drain, if there is any sign of messages that are not yet applied."""
        if self.busy or time.monotonic() < self._busy_until:
            await self.drain()

    async def drain(self) -> None:
        """Wait until all that the broker has queued for us is applied."""
        taken = self.taken
        await self.markers.drain()
        # A marker may overtake other topics. If they have a backlog, it comes in a rush.
        rush = self.taken - taken > _MOST_IN_A_LULL
        if self._quirks.reorders and (rush or self._recovery.backlog):
            for _ in range(_MOST_WAITS_FOR_A_LULL):
                taken = self.taken
                await asyncio.sleep(2 * _LULL_SECONDS)
                if self.taken - taken <= _MOST_IN_A_LULL and not self.busy:
                    return
            self._recovery.gave_up_draining()

    def overtaken(self) -> None:
        self.markers.overtaken()

    async def pass_overtaken(self) -> None:
        if self.markers.overtaken_at:
            await self.markers.drain()

    async def share_claim(self, claim_id: str) -> None:
        self.granters.say()
        await self.claims.wait_until_published(claim_id)
        await self.drain()

    def bookmark(self, entries: Entries) -> Callable[[], object]:
        """It leaves before any acknowledgement or answer, so no backup can lack those unnoticed."""
        if self._bookmarked and entries.keys() == {FACTS}:
            return lambda: None  # Its own return is such a fact.
        self._bookmarked = True
        bookmark, entries[FACTS] = self._recovery.issue_bookmark()
        return lambda: self._connection.send(self._topics.bookmark, bookmark.payload(), retain=True)

    async def _take(self) -> None:
        while True:
            await self._connection.receive()
            deadline = time.monotonic() + _BATCH_SECONDS
            while time.monotonic() < deadline and (message := self._connection.take()):
                self.taken += 1
                if self._is_event(message):
                    await self._hear_run(message)
                else:
                    await self._route(message)
                    self._packets.append(message.packet if message.qos else 0)
            self._batch_ended.set()
            await asyncio.sleep(0)
            while self.taken - self._acknowledged > _MOST_UNACKNOWLEDGED:
                await asyncio.sleep(_BATCH_SECONDS)

    async def _acknowledge(self) -> None:
        """Commit behind the batches, so that a probe does not wait for the disk."""
        last_marker = rush = 0
        while await self._batch_ended.wait():
            self._batch_ended.clear()
            packets, self._packets = self._packets, []
            commits = self._committing = self._needs_commit
            marker, self._needs_commit = self.markers.returned, False
            if commits:
                await self._live.commit_patiently()
            self._connection.acknowledge(filter(None, packets))
            self._acknowledged += len(packets)
            self._committing = False
            rush += len(packets)
            self._recovery.heard_without_a_pause(rush)
            if not self.busy:
                rush = 0
            if commits and marker == last_marker:
                # The broker may have held more back for these acknowledgements.
                self._busy_until = time.monotonic() + _LULL_SECONDS
            self.markers.committed(marker)
            last_marker = marker

    def _is_event(self, message: Message) -> bool:
        topic = message.topic
        replayed = message.retain and not self._connection.mqtt5
        return not (replayed or topic in self._own or topic.startswith(self._topics.of_daemons))

    async def _hear_run(self, message: Message | None) -> None:
        """Apply this message, and the events that wait right behind it.

        In a storm, each of the others' turns with the lock settles the monitor, which is slow. So
        the run may last as long as it had to wait, and many messages share the next settling.
        """
        self._recovery.heard_traffic()
        asked = time.monotonic()
        async with self._live.lock:
            rested = time.monotonic()
            deadline = rested + max(_BATCH_SECONDS, rested - asked)
            while message:
                self._hear_all(self._unless_redelivered(message), newest=message)
                self._packets.append(message.packet if message.qos else 0)
                if (now := time.monotonic()) > deadline:
                    break
                if now > rested + _BATCH_SECONDS:
                    await asyncio.sleep(0)
                    rested = time.monotonic()
                message = self._connection.take(self._is_event)
                if message:
                    self.taken += 1

    async def _route(self, message: Message) -> None:
        topic, topics, recovery = message.topic, self._topics, self._recovery
        if topic == topics.probe:
            recovery.heard_traffic()
            await self.replies.take(message)
        elif topic == topics.sync:
            await self._hear_marker(message.payload)
        elif topic == topics.bookmark:
            recovery.heard_bookmark(message.payload)
        elif topic == DROPPED:
            changed = self._connection.mqtt5 or not message.retain
            recovery.heard_drop_count(message.payload, changed=changed)
        elif topic == topics.confirm:
            await self.replies.confirm(message)
        elif granter := topics.granter_at(topic):
            self.granters.hear(granter, message.payload)
        elif message.retain and not self._connection.mqtt5:
            # There the flag marks a replay, which is read on a connection of its own.
            if recovery.backlog and self._quirks.reorders:
                self.repeated.add(topic)
        else:
            recovery.heard_traffic()
            await self.claims.hear(topic, message.payload)

    async def _hear_marker(self, payload: bytes) -> None:
        missing = self.markers.came_back(payload)
        if missing is None:
            self._recovery.heard_sentinel(payload)
            self._needs_commit = True
        else:
            async with self._live.lock:
                self._hear_all(self._redeliveries.finish())
            self._recovery.heard_until(self.markers.overtaken_at or time.time())
        if missing:
            self._recovery.missed_markers()

    def _unless_redelivered(self, message: Message) -> list[Message]:
        if not (message.qos and self._redeliveries.possible):
            return [message]
        mark = digest(message.topic, message.payload)
        duplicate = message.duplicate or self._quirks.hides_redeliveries
        return self._redeliveries.sift(message, message.packet, mark, duplicate)

    def _hear_all(self, messages: list[Message], newest: Message | None = None) -> None:
        """Hold the lock. Any but the `newest` looked like redeliveries at first, and may be."""
        for message in messages:
            now = time.time()
            reading = self._live.sources.read(message.topic, message.payload, now)
            events, source = (len(reading.events), reading.source) if reading else (0, "")
            if reading:
                self._apply(message, reading, now, was_held=message is not newest)
            self._remember(message, events, source)
            self._needs_commit = True

    def _apply(self, message: Message, reading: Reading, now: float, *, was_held: bool) -> None:
        self._recovery.heard_until(self.markers.overtaken_at or now)
        late = message.duplicate and self._quirks.redelivers_late
        sent = self._recovery.admit(reading, message.topic, perhaps_repeated=late or was_held)
        heard: Heard = "retained" if message.retain or not self._connection.mqtt5 else "live"
        may_have_waited = sent < now
        self._live.apply(reading, message.topic, heard, sent if may_have_waited else None)

    def _remember(self, message: Message, events: int, source: str) -> None:
        memory, topic = self._memory, message.topic
        mark = digest(topic, message.payload)
        if message.qos:
            memory.delivered(message.packet, mark)
        elif events:
            self._recovery.heard_events_at_qos_0()
        if message.retain and message.payload:
            memory.retained(topic, mark, events)
        elif message.retain:
            memory.forget(topic)
        elif events and not self._connection.mqtt5:
            memory.perhaps_retained(topic, mark, events, source)
