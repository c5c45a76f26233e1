"""Messages in: apply a batch in order, commit it, and only then acknowledge it."""

import asyncio
import secrets
import time
from contextlib import suppress
from dataclasses import dataclass, field

from .._live.journal import JournalError
from .._live.live import Live
from .connection import Connection, Message
from .losses import Losses
from .memory import BrokerMemory, Redeliveries, digest
from .replies import Replies
from .together import together
from .topics import DROPPED, Topics

_BATCH_SECONDS = 0.02
_MOST_UNACKNOWLEDGED = 4096
_LULL_SECONDS = 0.1
_RETRY_SECONDS = 1


@dataclass(slots=True)
class _Batch:
    size: int = 0
    packets: list[int] = field(default_factory=list)
    heard: bool = False
    """Whether any of it was for a source, and so needs a commit."""
    markers: list[asyncio.Event] = field(default_factory=list)


class Intake:
    def __init__(
        self,
        live: Live,
        memory: BrokerMemory,
        topics: Topics,
        connection: Connection,
        losses: Losses,
    ) -> None:
        self._live = live
        self._memory = memory
        self._topics = topics
        self._connection = connection
        self._losses = losses
        self.replies = Replies(live, topics, connection)
        self.pause = asyncio.Lock()
        """No message is taken while another task holds this."""
        self._redeliveries = Redeliveries[Message](self._memory.recent())
        self.taken = self._acknowledged = 0
        self._applied: list[_Batch] = []
        self._batch_ended = asyncio.Event()
        self._markers: dict[bytes, asyncio.Event] = {}
        self._busy_until = 0.0

    async def run(self) -> None:
        await together(self._take(), self._acknowledge())

    async def _take(self) -> None:
        while True:
            await self._connection.receive()
            async with self.pause:
                self._applied.append(await self._batch())
            self._batch_ended.set()
            await asyncio.sleep(0)
            while self.taken - self._acknowledged > _MOST_UNACKNOWLEDGED:
                await asyncio.sleep(_BATCH_SECONDS)

    async def _acknowledge(self) -> None:
        """Commit behind the batches, so that a probe does not wait for the disk."""
        while await self._batch_ended.wait():
            self._batch_ended.clear()
            batches, self._applied = self._applied, []
            if any(batch.heard for batch in batches):
                await commit(self._live)
            for batch in batches:
                self._connection.acknowledge(batch.packets)
                self._acknowledged += batch.size
                if batch.heard and not batch.markers:
                    # The broker may have held more back for these acknowledgements.
                    self._busy_until = time.monotonic() + _LULL_SECONDS
                for back in batch.markers:
                    back.set()

    async def drain(self) -> None:
        """Wait until all that the broker has queued for us is applied.

        A marker is sent through the broker, behind the queue. It may be dropped, so it is repeated.
        """
        marker, patience = secrets.token_hex(8).encode(), 0.25
        back = self._markers[marker] = asyncio.Event()
        try:
            while not back.is_set():
                self._connection.send(self._topics.sync, marker, qos=1)
                with suppress(TimeoutError):
                    async with asyncio.timeout(patience):
                        await back.wait()
                patience = min(2 * patience, 2)
        finally:
            del self._markers[marker]

    async def take_backlog(self) -> None:
        """Drain, if there is any sign of messages that are not yet applied."""
        waiting = self._connection.has_waiting or self.taken > self._acknowledged
        if waiting or self.pause.locked() or time.monotonic() < self._busy_until:
            await self.drain()

    async def _batch(self) -> _Batch:
        topics, batch = self._topics, _Batch()
        deadline = time.monotonic() + _BATCH_SECONDS
        while time.monotonic() < deadline and (message := self._connection.take()):
            batch.size += 1
            if message.qos:
                batch.packets.append(message.packet)
            topic = message.topic
            if topic == topics.probe:
                self._losses.saw_traffic()
                await self.replies.take(message)
            elif topic == topics.sync:
                if back := self._markers.get(message.payload):
                    batch.markers.append(back)
                    batch.heard = True
                    await self._hear_all(self._redeliveries.finish())
            elif topic == DROPPED:
                self._losses.read_counter(message.payload)
            elif topic == topics.bookmark:
                if self._connection.mqtt5 or not message.retain:
                    self._losses.bookmark_came_back(message.payload)
            else:
                self._losses.saw_traffic()
                # On MQTT 3.1.1 the flag marks a replay, which is read on a connection of its own.
                if self._connection.mqtt5 or not message.retain:
                    batch.heard = True
                    await self._hear_all(self._unless_redelivered(message))
        self.taken += batch.size
        return batch

    def _unless_redelivered(self, message: Message) -> list[Message]:
        if not (message.qos and self._redeliveries.possible):
            return [message]
        mark = digest(message.topic, message.payload)
        return self._redeliveries.sift(message, message.packet, mark, message.duplicate)

    async def _hear_all(self, messages: list[Message]) -> None:
        live, memory = self._live, self._memory
        async with live.lock:
            for message in messages:
                topic, now = message.topic, time.time()
                mark = digest(topic, message.payload)
                mqtt5, events = self._connection.mqtt5, 0
                if reading := live.sources.read(topic, message.payload, now):
                    live.apply(
                        reading, topic, now, "retained" if message.retain or not mqtt5 else "live"
                    )
                    events = len(reading.events)
                if message.qos:
                    memory.delivered(message.packet, mark)
                if message.retain and message.payload:
                    memory.retained(topic, mark, events)
                elif message.retain:
                    memory.forget(topic)
                elif events and not mqtt5:
                    memory.perhaps_retained(topic, mark, events)


async def commit(live: Live) -> None:
    """Commit, however long the disk takes to have room. Meanwhile the broker keeps the rest."""
    while True:
        try:
            return await live.commit()
        except JournalError:
            await asyncio.sleep(_RETRY_SECONDS)
