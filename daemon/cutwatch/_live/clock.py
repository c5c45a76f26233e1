"""The time of day, read from a clock that cannot step.

It keeps a fixed distance from the time since boot. When the system's clock is set, that is noticed
here, and the monitor is told by how much before it sees the new time.
"""

import time
from contextlib import suppress
from pathlib import Path

from cutwatch._monitor.entries import Entries

_ENTRY = ("clock", "offset")
_LEAST_STEP_SECONDS = 0.05
_STEADY = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)  # The first counts a suspension.


class Clock:
    def __init__(self) -> None:
        self._offset = _offset()
        self._boot = ""
        with suppress(OSError):
            self._boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()

    def now(self) -> float:
        return time.clock_gettime(_STEADY) + self._offset

    def follow_step(self) -> float:
        """Go over to the system's time if that has been set, and give by how much."""
        if abs(time.time() - self.now()) < _LEAST_STEP_SECONDS:
            return 0
        step = _offset() - self._offset
        if abs(step) < _LEAST_STEP_SECONDS:
            return 0  # The process was only held up between the two readings.
        self._offset += step
        return step

    def stepped_since(self, entries: Entries) -> float:
        """Tell by how much the clock was set while no daemon ran. After a reboot, nobody can."""
        boot, offset = entries.get(_ENTRY, (None, 0))
        step: float = self._offset - offset if self._boot and boot == self._boot else 0
        return step if abs(step) >= _LEAST_STEP_SECONDS else 0

    def entries(self) -> Entries:
        return {_ENTRY: [self._boot, self._offset]}


def _offset() -> float:
    """A pause between two readings makes their difference smaller, so take the largest of a few."""
    return max(time.time() - time.clock_gettime(_STEADY) for _ in range(3))
