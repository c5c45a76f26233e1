"""From a port's 64-bit count of octets to its rate in bits a second."""

from typing import NamedTuple

# A device updates its counters in steps, so a full port can seem to run above its speed.
MOST_OVERSHOOT = 2
_FASTEST_PORT = 1e14


class _Sample(NamedTuple):
    octets: int
    time: float
    uptime: float | None


class Rate:
    """Follows one counter. A wrap, a reset or a reboot gives no rate, and starts it afresh.

    >>> rate = Rate()
    >>> [rate.update(*sample) for sample in ((500, 0), (1500, 10), (20, 20), (120, 30))]
    [None, 800.0, None, 80.0]
    """

    def __init__(self) -> None:
        self._last: _Sample | None = None

    def update(
        self, octets: int, time: float, *, uptime: float | None = None, speed: float | None = None
    ) -> float | None:
        """Give the rate since the last sample. Times are in seconds."""
        last = self._last
        if last and time == last.time:
            return None
        self._last = _Sample(octets, time, uptime)
        if last is None or time < last.time:
            return None
        if octets < last.octets:
            # Some agents show 0 for a moment, and then the true count again.
            if not octets:
                self._last = None
            return None
        elapsed = time - last.time
        if uptime is not None and uptime < max(elapsed, last.uptime or 0):
            return None
        bps = 8 * (octets - last.octets) / elapsed
        if bps > MOST_OVERSHOOT * (speed or _FASTEST_PORT):
            return None
        return min(bps, speed or bps)
