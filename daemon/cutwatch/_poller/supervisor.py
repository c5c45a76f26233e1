"""Running the poller as a child process, so that neither it nor the daemon can hold up the other.

The child reads its arguments from a pipe. After that each byte there stands for a SIGHUP, and the
pipe's end for a SIGTERM. So it ends with its parent, even if that is killed.
"""

import asyncio
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from cutwatch._base.log import log
from cutwatch._config.loading import Arguments

_SHORTEST_PAUSE_SECONDS = 1
_LONGEST_PAUSE_SECONDS = 60
_SECONDS_TO_STOP = 5
_SYSTEMD_VARIABLES = ("NOTIFY_SOCKET", "WATCHDOG_USEC", "WATCHDOG_PID")


async def keep_polling(arguments: Arguments, log_level: str = "info") -> None:
    """Poll until cancelled. Call it after adding any handler of SIGHUP, which goes on working."""
    pause = _SHORTEST_PAUSE_SECONDS
    while True:
        started = time.monotonic()
        try:
            why = f"its exit status is {await _run_child(arguments, log_level)}"
        except OSError as error:
            why = f"it cannot be started: {error.strerror}"
        if time.monotonic() - started > _LONGEST_PAUSE_SECONDS:
            pause = _SHORTEST_PAUSE_SECONDS
        log.error("the poller has stopped", why=why, next_try_seconds=pause)
        await asyncio.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)


async def _run_child(arguments: Arguments, log_level: str) -> int:
    child = await asyncio.create_subprocess_exec(
        *[sys.executable, "-P", "-m", "cutwatch._poller.child"],
        stdin=asyncio.subprocess.PIPE,
        env={key: value for key, value in os.environ.items() if key not in _SYSTEMD_VARIABLES},
        start_new_session=True,
    )
    pipe = child.stdin
    assert pipe is not None
    try:
        pipe.write(pickle.dumps((arguments, log_level)))
        with _also_on_sighup(lambda: pipe.write(b"\n")):
            return await child.wait()
    finally:
        pipe.close()
        try:
            async with asyncio.timeout(_SECONDS_TO_STOP):
                await child.wait()
        except TimeoutError:
            with suppress(ProcessLookupError):
                child.kill()
            await child.wait()


@contextmanager
def _also_on_sighup(callback: Callable[[], None]) -> Iterator[None]:
    """The event loop keeps one handler for a signal, and hears of it apart from this one."""
    loop = asyncio.get_running_loop()

    def handle(number: int, frame: FrameType | None) -> None:
        loop.call_soon_threadsafe(callback)
        if callable(before):
            before(number, frame)

    before = signal.getsignal(signal.SIGHUP)
    signal.signal(signal.SIGHUP, handle)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGHUP) is handle:
            signal.signal(signal.SIGHUP, before)
