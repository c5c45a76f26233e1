"""What the daemon does by the clock: epochs, deadlines, and systemd's watchdog."""

import asyncio
import time
from contextlib import suppress

from cutwatch._base.log import log
from cutwatch._base.wording import counted
from cutwatch._live.journal import JournalError
from cutwatch._live.live import Live

from .systemd import notify, watchdog_seconds

_TICK_SECONDS = 0.25


async def rebuild_epochs(live: Live) -> None:
    while True:
        change = live.next_change()
        due = await live.read(lambda _: _seconds_until_rebuild(live))
        if due is not None and due <= 0:
            await _rebuild(live)
            continue
        with suppress(TimeoutError):
            async with asyncio.timeout(due):
                await change.wait()


def _seconds_until_rebuild(live: Live) -> float | None:
    monitor, settings = live.monitor, live.config.epoch
    changes = monitor.sizes.epoch_changes
    if changes > settings.max_changes:
        return 0
    return monitor.epoch_began + settings.max_age_seconds - time.time() if changes else None


async def _rebuild(live: Live) -> None:
    began = time.perf_counter()
    await live.rebuild_epoch()
    live.counters.rebuild_seconds.observe(time.perf_counter() - began)
    log.debug("new epoch", epoch=live.monitor.epoch)


async def keep_time(live: Live) -> None:
    """Settle and save what time alone changes: holds, expiry, claims. Retry a failed commit too."""
    while True:
        await asyncio.sleep(_TICK_SECONDS)
        if max(time.time(), live.clock.now()) >= live.monitor.due or live.journal_error:
            with suppress(JournalError):
                await live.commit()


async def feed_watchdog() -> None:
    """A task on the event loop, so the feeding stops if the loop is stuck."""
    if seconds := watchdog_seconds():
        while True:
            notify(WATCHDOG=1)
            await asyncio.sleep(seconds / 3)


async def report_to_systemd(live: Live) -> None:
    said = None
    while True:
        change = live.next_change()
        status = await live.status()
        nodes = status["nodes"]
        text = (
            f"Not ready: {live.not_ready}"
            if live.not_ready
            else f"{counted(nodes['up'], 'node')} up, {nodes['down']:,} down, "
            f"{nodes['unreachable']:,} unreachable; {counted(status['incidents_open'], 'incident')}"
        )
        if text != said:
            notify(STATUS=(said := text))
        await asyncio.sleep(_TICK_SECONDS)
        await change.wait()
