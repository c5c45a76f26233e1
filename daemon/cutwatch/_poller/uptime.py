"""How long a device has been running, from clocks that wrap after 497 days."""

from .collectors.links import Clocks

WRAP_SECONDS = 2**32 / 100
_SLACK_SECONDS = 30


class Uptime:
    """One device's uptime, which falls only if the device has restarted."""

    def __init__(self) -> None:
        self._has_host_clock = False
        self._booted: float | None = None

    def update(self, clocks: Clocks, now: float) -> float | None:
        """Give the seconds since it started, or None if it does not say."""
        self._has_host_clock |= clocks.host is not None
        # The agent's clock starts again with the agent, which is no reboot.
        shown = clocks.host if self._has_host_clock else clocks.agent
        if shown is None:
            return None
        guesses = [clocks.engine, None if self._booted is None else now - self._booted]
        seconds = max(_unwrapped(shown, guess) for guess in guesses)
        self._booted = now - seconds
        return seconds


def _unwrapped(shown: float, expected: float | None) -> float:
    """Add the wraps that make a clock agree with what is expected, if any do."""
    if expected is None:
        return shown
    seconds = shown + max(round((expected - shown) / WRAP_SECONDS), 0) * WRAP_SECONDS
    return seconds if abs(seconds - expected) <= _SLACK_SECONDS else shown
