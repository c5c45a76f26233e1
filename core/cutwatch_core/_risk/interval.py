"""The Clopper-Pearson interval, which covers at least 95% however rare the outcome is."""

import math

import numpy as np

from .base.effort import Effort

_TAIL = 0.025
_HALVINGS = 50


def clopper_pearson(hits: int, trials: int, effort: Effort) -> tuple[float, float]:
    """Give the chances under which so many hits would be no surprise.

    >>> [round(bound, 4) for bound in clopper_pearson(0, 100, Effort())]
    [0.0, 0.0362]
    """
    return 1 - _upper(trials - hits, trials, effort), _upper(hits, trials, effort)


def _upper(hits: int, trials: int, effort: Effort) -> float:
    """Find the chance at which `hits` or fewer turn up one time in 40."""
    misses = trials - hits
    if not misses:
        return 1.0
    # Terms more than ten standard deviations below `hits` add nothing that a float can hold.
    fewer = np.arange(min(hits, 10 * math.isqrt(min(hits, misses)) + 40) + 1)
    ways = np.full(len(fewer), math.lgamma(trials + 1))
    ways -= math.lgamma(hits + 1) + math.lgamma(misses + 1)
    ways[1:] += np.cumsum(np.log((hits - fewer[:-1]) / (misses + fewer[1:])))
    low, high = hits / trials, 1.0
    for _ in range(_HALVINGS):
        effort.tick()
        chance = (low + high) / 2
        if chance == 1:
            break
        terms = ways + (hits - fewer) * math.log(chance) + (misses + fewer) * math.log1p(-chance)
        low, high = (chance, high) if np.exp(terms).sum() > _TAIL else (low, chance)
    return high
