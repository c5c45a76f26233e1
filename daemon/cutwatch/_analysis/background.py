"""Running analyses inside the daemon, where events and probes come first.

Each runs in a thread, and they take turns, so together they use one core and a short one need not
wait for a long one to end. The kernels release the GIL; the Python between them pauses often.

So none may call `tick` while it holds a lock that another may want. In Python 3.11 a
`cached_property` is such a lock, for all the instances of its class.
"""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from cutwatch_core._internal import Effort

T = TypeVar("T")

_TURN_SECONDS = 0.0002
# A real sleep: were the GIL only dropped, this thread would have it back before another woke.
_PAUSE_SECONDS = 0.00005


class Background:
    def __init__(self, threads: int) -> None:
        self._pool = ThreadPoolExecutor(threads, "analysis")
        self._turn = threading.Lock()

    async def run(self, work: Callable[[Effort], T]) -> T:
        """Do some work. If the caller is cancelled, the work stops at its next `tick`."""
        effort = _TurnTaking(self._turn)

        def in_turn() -> T:
            with self._turn:
                return work(effort)

        try:
            return await asyncio.get_running_loop().run_in_executor(self._pool, in_turn)
        finally:
            effort.stop()


class _TurnTaking(Effort):
    def __init__(self, turn: threading.Lock) -> None:
        super().__init__()
        self._turn = turn
        self._turn_ends = 0.0

    def tick(self) -> None:
        if time.perf_counter() > self._turn_ends:
            self._turn.release()
            time.sleep(_PAUSE_SECONDS)
            self._turn.acquire()
            self._turn_ends = time.perf_counter() + _TURN_SECONDS
        super().tick()
