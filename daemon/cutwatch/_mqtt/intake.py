"""Messages in: apply a batch in order, commit it, and only then acknowledge it."""

import asyncio
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count

from .._hearing import Redeliveries, digest
from .._journal import JournalError
from .._live import Live
from .connection import Connection, Message
from .replies import Replies
from .topics import DROPPED, Topics

_BATCH_SECONDS = 0.02
_RETRY_SECONDS = 1


class Intake:
    def __init__(
        self,
        live: Live,
        topics: Topics,
        connection: Connection,
        on_dropped: Callable[[bytes], None],
    ) -> None:
        self._live = live
        self._topics = topics
        self._connection = connection
        self._on_dropped = on_dropped
        self.replies = Replies(live, topics, connection)
        self.pause = asyncio.Lock()
        """No message is taken while another task holds this."""
        self._redeliveries = Redeliveries[Message](live.hearing.recent())
        self._marker = b""
        self._marker_back = asyncio.Event()

    async def run(self) -> None:
        while True:
            await self._connection.receive()
            async with self.pause:
                await self._batch()
            await asyncio.sleep(0)

    async def drain(self, on_slow: Callable[[], None]) -> None:
        """Wait until all that the broker has queued for us is applied.

        A marker is sent through the broker, behind the queue. It may be dropped, so it is repeated.
        """
        self._marker = secrets.token_hex(8).encode()
        self._marker_back.clear()
        for attempt in count():
            self._connection.send(self._topics.sync, self._marker, qos=1)
            with suppress(TimeoutError):
                async with asyncio.timeout(min(0.25 * 2 ** min(attempt, 5), 2)):
                    await self._marker_back.wait()
                return
            if attempt == 6:
                on_slow()

    async def _batch(self) -> None:
        topics = self._topics
        taken: list[Message] = []
        heard = drained = False
        deadline = time.monotonic() + _BATCH_SECONDS
        while time.monotonic() < deadline and (message := self._connection.take()):
            taken.append(message)
            topic = message.topic
            if topic == topics.probe:
                await self.replies.take(message)
            elif topic == topics.sync:
                if message.payload == self._marker:
                    drained = heard = True
                    await self._hear_all(self._redeliveries.finish())
            elif topic == DROPPED:
                self._on_dropped(message.payload)
            elif self._connection.mqtt5 or not message.retain:
                # On MQTT 3.1.1 the flag marks a replay, which is read on a connection of its own.
                heard = True
                await self._hear_all(self._unless_redelivered(message))
        if heard:
            await commit(self._live)
        self._connection.acknowledge(taken)
        if drained:
            self._marker_back.set()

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
                reading = live.sources.read(topic, message.payload, now)
                if reading:
                    live.apply(reading, topic, now)
                if message.qos:
                    hearing.delivered(message.packet, mark)
                if message.retain:
                    hearing.retained(topic, mark if reading and reading.events else None)
                elif not self._connection.mqtt5 and reading and reading.events:
                    hearing.perhaps_retained(topic, mark)


async def commit(live: Live) -> None:
    """Commit, however long the disk takes to have room. Meanwhile the broker keeps the rest."""
    while True:
        try:
            return await live.commit()
        except JournalError:
            await asyncio.sleep(_RETRY_SECONDS)
