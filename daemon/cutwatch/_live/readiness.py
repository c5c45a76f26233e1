"""Whether the daemon has heard all that was sent to it. Each transport reports here.

While events are still to come, the daemon is *not ready*. Where they may be lost for good, a
transport notes a gap instead, which the monitor keeps.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from cutwatch._base.errors import Refusal
from cutwatch._monitor.entries import Entries

_PATIENCE_SECONDS = 30
_ORDER_SECONDS = 2
_SHARING_SECONDS = 10


class Queue(Protocol):
    """Events that wait at the broker."""

    async def take_backlog(self) -> None:
        """Wait until those that are there now are applied."""

    def overtaken(self) -> None:
        """Note that a report is about to come by another way."""

    async def pass_overtaken(self) -> None:
        """Wait until no message that is still to come can be older than such a report."""

    async def share_claim(self, claim_id: str) -> None:
        """Wait until the broker has a claim, and all that it took before that has been heard."""

    def bookmark(self, entries: Entries) -> Callable[[], object]:
        """Add a bookmark to a commit. Give a function that tells the broker, once it is on disk."""


class Readiness:
    def __init__(self, has_broker: bool, announce: Callable[[], None]) -> None:
        self._announce = announce
        self._has_broker = has_broker
        self.queue: Queue | None = None
        self.behind = "it has not reached its broker yet" if has_broker else None
        self.journal_error: str | None = None
        self.reread = asyncio.Event()
        """Clear from a reload until the retained messages have been read in its light."""
        self.reread.set()

    def away(self, why: str) -> None:
        self.reread.set()
        self._report(None, why)

    def connected_to(self, queue: Queue) -> None:
        self._report(queue, "it is catching up with its broker")

    def caught_up(self) -> None:
        self._report(self.queue, None)

    def _report(self, queue: Queue | None, behind: str | None) -> None:
        self.queue, self.behind = queue, behind
        self._announce()

    def reloaded(self) -> None:
        if self.queue:
            self.reread.clear()

    @property
    def not_ready(self) -> str | None:
        """Why live answers are refused, or None if they are not."""
        return self.journal_error or self.behind

    def warnings(self) -> list[str]:
        warnings = [f"the daemon is not ready: {why}"] if (why := self.not_ready) else []
        if not self.reread.is_set():
            warnings.append("retained messages are still being read after a reload")
        return warnings

    async def settle_order(self) -> None:
        """Wait a moment, so that an `up` sent after this is known to follow a `down` over HTTP."""
        if self.queue and not self.not_ready:
            with suppress(TimeoutError):
                async with asyncio.timeout(_ORDER_SECONDS):
                    await self.queue.pass_overtaken()

    async def share_claim(self, claim_id: str) -> None:
        """Raise a Refusal unless the broker, if there is one, comes to have a claim."""
        if not self._has_broker:
            return None
        with suppress(TimeoutError):
            async with asyncio.timeout(_SHARING_SECONDS):
                if self.queue:
                    return await self.queue.share_claim(claim_id)
        raise Refusal("not_ready", "the daemon is not ready: its broker did not take the claim.")

    async def hear_all(self) -> None:
        """Wait for the events that came over MQTT before now, so that HTTP cannot overtake them."""
        if self.not_ready or self.queue is None:
            return
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                await self.queue.take_backlog()
                await self.reread.wait()
        except TimeoutError:
            raise Refusal("not_ready", "the daemon is not ready: it has a backlog.") from None
