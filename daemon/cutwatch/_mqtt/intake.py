"""Messages in: apply a batch in order, commit it, and only then acknowledge it."""

import asyncio
import secrets
import time
from contextlib import suppress

from .._hearing import Redeliveries, digest
from .._journal import JournalError
from .._live import Live
from .connection import Connection, Message
from .losses import Losses
from .replies import Replies
from .topics import DROPPED, Topics

_BATCH_SECONDS = 0.02
_LULL_SECONDS = 0.1
_RETRY_SECONDS = 1


class Intake:
    def __init__(
        self,
        live: Live,
        topics: Topics,
        connection: Connection,
        losses: Losses,
    ) -> None:
        self._live = live
        self._topics = topics
        self._connection = connection
        self._losses = losses
        self.replies = Replies(live, topics, connection)
        self.pause = asyncio.Lock()
        """No message is taken while another task holds this."""
        self._redeliveries = Redeliveries[Message](live.hearing.recent())
        self.taken = 0
        self._markers: dict[bytes, asyncio.Event] = {}
        self._busy_until = 0.0

    async def run(self) -> None:
        while True:
            await self._connection.receive()
            async with self.pause:
                await self._batch()
            await asyncio.sleep(0)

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
        if (
            self.pause.locked()
            or self._connection.has_waiting
            or time.monotonic() < self._busy_until
        ):
            await self.drain()

    async def _batch(self) -> None:
        topics = self._topics
        taken: list[Message] = []
        heard = False
        drained: list[asyncio.Event] = []
        deadline = time.monotonic() + _BATCH_SECONDS
        while time.monotonic() < deadline and (message := self._connection.take()):
            taken.append(message)
            topic = message.topic
            if topic == topics.probe:
                self._losses.saw_traffic()
                await self.replies.take(message)
            elif topic == topics.sync:
                if back := self._markers.get(message.payload):
                    drained.append(back)
                    heard = True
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
                    heard = True
                    await self._hear_all(self._unless_redelivered(message))
        if heard:
            await commit(self._live)
        self._connection.acknowledge(taken)
        self.taken += len(taken)
        if heard and not drained:
            # The broker may have held more back for these acknowledgements.
            self._busy_until = time.monotonic() + _LULL_SECONDS
        for back in drained:
            back.set()

    def _unless_redelivered(self, message: Message) -> list[Message]:
        if not (message.qos and self._redeliveries.possible):
            return [message]
        mark = digest(message.topic, message.payload)
        return self._redeliveries.sift(message, message.packet, mark, message.duplicate)

    async def _hear_all(self, messages: list[Message]) -> None:
        live, hearing = self._live, self._live.hearing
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
                    hearing.delivered(message.packet, mark)
                if message.retain and message.payload:
                    hearing.retained(topic, mark, events)
                elif message.retain:
                    hearing.forget(topic)
                elif events and not mqtt5:
                    hearing.perhaps_retained(topic, mark, events)


async def commit(live: Live) -> None:
    """Commit, however long the disk takes to have room. Meanwhile the broker keeps the rest."""
    while True:
        try:
            return await live.commit()
        except JournalError:
            await asyncio.sleep(_RETRY_SECONDS)
