"""How a long analysis shares out its work, shows its progress, and is stopped."""

from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class StoppedError(Exception):
    """The answer is no longer wanted."""


class Effort:
    """One analysis at work. A subclass may draw a progress bar, or make way for other threads."""

    def __init__(self, threads: int = 1) -> None:
        self._threads = threads
        self._stopped = False

    def stop(self) -> None:
        """Make the next `tick` raise `StoppedError`. Any thread may call this."""
        self._stopped = True

    def tick(self) -> None:
        """Mark a place where the work can pause. Every Python loop that may be long calls it."""
        if self._stopped:
            raise StoppedError

    def begin(self, stage: str, steps: int) -> None:
        """Note that a stage starts."""

    def advance(self, steps: int = 1) -> None:
        """Note that some steps of the stage are done."""

    def each(
        self, stage: str, work: Callable[[_Item], _Result], items: Collection[_Item]
    ) -> list[_Result]:
        """Do a stage, a step an item, in this thread."""
        self.begin(stage, len(items))
        return [self._step(work, item) for item in items]

    def map(
        self, stage: str, work: Callable[[_Item], _Result], items: Collection[_Item]
    ) -> list[_Result]:
        """Do a stage, a step an item, on all the threads.

        >>> Effort(threads=2).map("Squaring", lambda number: number**2, range(4))
        [0, 1, 4, 9]
        """
        if self._threads == 1 or len(items) < 2:
            return self.each(stage, work, items)
        self.begin(stage, len(items))
        with ThreadPoolExecutor(self._threads) as pool:
            try:
                return list(pool.map(partial(self._step, work), items))
            except BaseException:
                self.stop()
                raise

    def _step(self, work: Callable[[_Item], _Result], item: _Item) -> _Result:
        self.tick()
        result = work(item)
        self.advance()
        return result
