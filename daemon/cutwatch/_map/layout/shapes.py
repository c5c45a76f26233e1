"""What the layouts have in common."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Neighbours = list[list[int]]
"""Each node's distinct neighbours, in order."""
Points = NDArray[np.complex128]

SCREEN = 1.5
"""The shape to aim for: width over height."""

_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


def layers(neighbours: Neighbours, first: Iterable[int]) -> list[list[int]]:
    """Group the nodes that some can reach by their distance from those."""
    found = [list(first)]
    seen = set(found[0])
    while beyond := {other for node in found[-1] for other in neighbours[node]} - seen:
        seen |= beyond
        found.append(sorted(beyond))
    return found


def sunflower(count: int) -> Points:
    """Give points about 1 apart, the first at the origin and the rest close round it."""
    steps = np.arange(count)
    points: Points = 0.6 * np.sqrt(steps + 2.0 * (steps > 0)) * np.exp(1j * _GOLDEN_ANGLE * steps)
    return points


def sums(places: NDArray[np.intp], values: Points, count: int) -> Points:
    """Add up the values that have each place."""
    total: Points = np.bincount(places, values.real, count) + 1j * np.bincount(
        places, values.imag, count
    )
    return total
