"""Drawing a network where its file says that it is."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._internal import Effort

from .shapes import Neighbours, Points, layers, sums, sunflower

_FURTHEST_LATITUDE = 85
_WIDEST_OCEAN = 100  # A network with no wider gap spans the world, and gets the familiar map.
_ROUNDS = 30


def suffice(known: Mapping[int, tuple[float, float]], count: int) -> bool:
    """Tell whether the coordinates say enough: most nodes have them, and not just a few sites."""
    places = len(set(known.values()))
    return 2 * len(known) >= count and places >= 2 and places**2 >= count / 2


def place(
    neighbours: Neighbours,
    known: Mapping[int, tuple[float, float]],
    geographic: bool,
    effort: Effort,
) -> Points:
    """Project the known places, guess the rest, and part the nodes that share a place."""
    fixed = sorted(known)
    x, y = np.array([known[node] for node in fixed], dtype=float).T
    points = np.full(len(neighbours), np.nan, dtype=complex)
    points[fixed] = _mercator(x, y) if geographic else x - 1j * y
    step = _usual_gap(points[fixed], effort)
    _guess(points, neighbours, fixed, step, effort)
    sharing: dict[complex, list[int]] = {}
    for node, cell in enumerate((points * 20 / step).round().tolist()):
        sharing.setdefault(cell, []).append(node)
    for nodes in sharing.values():
        effort.tick()
        if len(nodes) > 1:
            nodes.sort(key=lambda node: node not in known)
            points[nodes] += sunflower(len(nodes)) * step * min(0.4, len(nodes) ** -0.5)
    return points


def _mercator(longitudes: NDArray[np.float64], latitudes: NDArray[np.float64]) -> Points:
    """Project to degrees at the equator. A network round the Pacific stays in one piece."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if gaps.max() > max(_WIDEST_OCEAN, gaps[-1]):
        longitudes = np.where(longitudes <= ordered[gaps.argmax()], longitudes + 360, longitudes)
    angles = np.radians(latitudes.clip(-_FURTHEST_LATITUDE, _FURTHEST_LATITUDE))
    points: Points = longitudes - 1j * np.degrees(np.arcsinh(np.tan(angles)))
    return points


def _usual_gap(points: Points, effort: Effort) -> float:
    """Estimate the median distance from a place to the nearest other."""
    places = np.unique(points)
    if len(places) < 2:
        return 1
    sample = places[:: len(places) // 200 + 1]
    gaps = effort.each("Gaps", lambda at: np.partition(abs(places - at), 1)[1], sample)
    return float(np.median(gaps))


def _guess(
    points: Points, neighbours: Neighbours, fixed: list[int], step: float, effort: Effort
) -> None:
    """Put each node that has no place amid its neighbours; with no way to any, below the rest."""
    free = []
    for layer in layers(neighbours, fixed)[1:]:
        for node in layer:
            effort.tick()
            around = points[neighbours[node]]
            points[node] = around[~np.isnan(around)].mean()
        free += layer
    if free:
        degrees = np.array([len(neighbours[node]) for node in free])
        owners = np.repeat(np.arange(len(free)), degrees)
        others = np.concatenate([neighbours[node] for node in free])
        # Each leans its own way, or a spur would fall onto the node that it hangs from.
        lean = 0.7 * step * np.exp(2.4j * np.array(free)) / degrees
        for _ in range(_ROUNDS):
            effort.tick()
            points[free] = sums(owners, points[others], len(free)) / degrees + lean
    if (apart := np.isnan(points)).any():
        placed, count = points[~apart], int(apart.sum())
        rows, columns = np.divmod(np.arange(count), int(2 * count**0.5))
        corner = complex(placed.real.min(), placed.imag.max() + 2 * step)
        points[apart] = corner + step * (columns + 1j * rows)
