"""Markers: numbered messages that the daemon sends itself, to the end of its queue on the broker.

When one comes back, all that the broker had accepted before it has been heard.
"""

import asyncio
import secrets
import time
from collections import deque
from contextlib import suppress

from .client.connection import Connection


class Markers:
    def __init__(self, connection: Connection, topic: str) -> None:
        self._connection = connection
        self._topic = topic
        self._token = secrets.token_hex(8).encode()
        self._sent = self._committed = self.returned = 0
        self._progress = asyncio.Event()
        self._overtaken: deque[tuple[int, float]] = deque()

    def send(self) -> int:
        self._sent += 1
        self._connection.send(self._topic, b"%s %d" % (self._token, self._sent), qos=1)
        return self._sent

    def overtaken(self) -> None:
        """Note that a report is about to come by another way, past whatever is queued."""
        self._overtaken.append((self.send(), time.time()))

    @property
    def overtaken_at(self) -> float | None:
        """The time of the first such report that the next message may be older than."""
        return self._overtaken[0][1] if self._overtaken else None

    def came_back(self, payload: bytes) -> int | None:
        """Say how many markers before this one are missing, or None if it is not one of these."""
        token, _, digits = payload[:40].partition(b" ")
        if token != self._token or not digits.isdigit():
            return None
        missing = max(0, int(digits) - self.returned - 1)
        self.returned = max(self.returned, int(digits))
        while self._overtaken and self._overtaken[0][0] <= self.returned:
            self._overtaken.popleft()
        return missing

    def committed(self, number: int) -> None:
        if number > self._committed:
            self._committed = number
            self._progress.set()
            self._progress = asyncio.Event()

    async def drain(self) -> None:
        """Wait until all that is queued now is committed. A marker may be dropped, so repeat it."""
        first, patience = self._sent + 1, 0.25
        while self._committed < first:
            self.send()
            with suppress(TimeoutError):
                async with asyncio.timeout(patience):
                    while self._committed < first:
                        await self._progress.wait()
            patience = min(2 * patience, 2)
