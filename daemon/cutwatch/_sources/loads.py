"""What a rule reads of the traffic that leaves by a port."""

import math
from contextlib import suppress

from cutwatch._base.rates import Rate
from cutwatch_core._internal import bits_per_second

from .config import RuleConfig
from .fields import Choices, Scopes

_TICKS_A_SECOND = 100


class LoadFields:
    def __init__(self, config: RuleConfig) -> None:
        self._bps, self._octets = Choices(config.out_bps), Choices(config.out_octets)
        self._speed, self._uptime = Choices(config.speed), Choices(config.uptime_ticks)

    def are_in(self, scopes: Scopes) -> bool:
        return any(choices.first(scopes) for choices in (self._octets, self._bps, self._speed))

    def speed(self, scopes: Scopes) -> float | None:
        """A port that is down often has a speed of 0, which is none."""
        return _amount(self._speed.first(scopes)) or None

    def bps(self, scopes: Scopes, counter: Rate, time: float) -> float | None:
        octets = _amount(self._octets.first(scopes))
        if octets is None:
            return _amount(self._bps.first(scopes))
        ticks = _amount(self._uptime.first(scopes))
        uptime = None if ticks is None else ticks / _TICKS_A_SECOND
        return counter.update(int(octets), time, uptime=uptime, speed=self.speed(scopes))


def _amount(text: str | None) -> float | None:
    """Read a number such as `4e9` or `10G`. One that is negative or endless counts as missing."""
    with suppress(ValueError):
        if text and 0 <= (amount := bits_per_second(text)) < math.inf:
            return amount
    return None
