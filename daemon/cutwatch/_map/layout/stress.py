"""Drawing a mesh so that distances on the page follow distances in the network.

It starts from classical scaling on a few pivots, and then lowers the stress by majorisation. In a
large mesh a node is held only by its near nodes and by the pivots, which stand in for the far.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._internal import Effort

from .shapes import SCREEN, Neighbours, Points, sums, sunflower

Lengths = list[list[tuple[int, float]]]
"""Each node's neighbours, and how long the link to each should be."""

_MOST_EXACT = 400
_PIVOTS = 50
_NEAR = 24
_ROUNDS = 120
_LEAST_GAP = 0.9


def place(neighbours: Neighbours, effort: Effort) -> Points:
    """Give the points of a connected network."""
    count = len(neighbours)
    if count <= 2:
        return np.array([0, 1.5][:count], dtype=complex)
    # A hub needs room for its neighbours.
    room = [0.5 * len(others) ** 0.5 for others in neighbours]
    lengths = [[(n, room[node] + room[n]) for n in neighbours[node]] for node in range(count)]
    pivots, distances = _pivots(lengths, count if count <= _MOST_EXACT else _PIVOTS, effort)
    # Nodes that are alike start at one point, which nothing would ever part.
    points = _scaled(distances) + 0.3 * np.exp(2.4j * np.arange(count))
    points = _majorised(points, *_terms(lengths, pivots, distances, effort), effort)
    return _parted(_landscape(points), effort)


def _outwards(lengths: Lengths, start: int, effort: Effort) -> Iterator[tuple[int, float]]:
    """Give each node and its distance, nearest first."""
    best, waiting = {start: 0.0}, [(0.0, start)]
    while waiting:
        distance, node = heappop(waiting)
        if distance == best[node]:
            effort.tick()
            yield node, distance
            for other, length in lengths[node]:
                if distance + length < best.get(other, np.inf):
                    best[other] = distance + length
                    heappush(waiting, (distance + length, other))


def _pivots(lengths: Lengths, count: int, effort: Effort) -> tuple[list[int], NDArray[np.float64]]:
    """Choose nodes that are far apart, and give a row of distances for each."""
    distances = np.empty((count, len(lengths)))
    nearest = np.full(len(lengths), np.inf)
    pivots = []
    for row in distances:
        pivots.append(int(nearest.argmax()))
        nodes, found = zip(*_outwards(lengths, pivots[-1], effort), strict=True)
        row[list(nodes)] = found
        np.minimum(nearest, row, out=nearest)
    return pivots, distances


def _scaled(distances: NDArray[np.float64]) -> Points:
    squares = distances[:_PIVOTS] ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    # einsum, since a matrix product would wake a BLAS thread on every core.
    _, axes = np.linalg.eigh(np.einsum("in,jn->ij", centred, centred))
    x, y = np.einsum("ik,in->kn", axes[:, :-3:-1], centred)
    points: Points = (x + 1j * y) * distances.max() / np.ptp(x)
    return points


def _terms(
    lengths: Lengths, pivots: list[int], distances: NDArray[np.float64], effort: Effort
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64], NDArray[np.float64]]:
    """List what holds the nodes: which node, to which other, at what distance, and how firmly."""
    count = len(lengths)
    stands_for = np.bincount(distances.argmin(axis=0), minlength=len(pivots))
    terms = [
        np.stack([np.arange(count), np.full(count, pivot), row, np.full(count, share**0.5)], axis=1)
        for pivot, row, share in zip(pivots, distances, stands_for, strict=True)
    ]
    if len(pivots) < count:
        for node in range(count):
            near = dict(islice(_outwards(lengths, node, effort), _NEAR)) | dict(lengths[node])
            terms.append(np.array([(node, other, far, 1) for other, far in near.items()]))
    table = np.concatenate(terms)
    nodes, others, wanted, shares = table[table[:, 2] > 0].T.copy()
    return nodes.astype(np.intp), others.astype(np.intp), wanted, shares / wanted**2


def _majorised(
    points: Points,
    nodes: NDArray[np.intp],
    others: NDArray[np.intp],
    wanted: NDArray[np.float64],
    weights: NDArray[np.float64],
    effort: Effort,
) -> Points:
    """Move each node, again and again, to the mean of where each of its terms would have it."""
    totals = np.bincount(nodes, weights)
    for _ in range(_ROUNDS):
        effort.tick()
        anchors = points[others]
        away = points[nodes] - anchors
        aims = anchors + away * (wanted / (abs(away) + 1e-9))
        points = sums(nodes, weights * aims, len(points)) / totals
    return points


def _landscape(points: Points) -> Points:
    """Lay the long axis level, with the first node up and to the left, and widen a round shape."""
    points = points - points.mean()
    points = points * np.exp(-0.5j * np.angle((points**2).sum()))
    x, y = (axis if axis[0] < 0 else -axis for axis in (points.real, points.imag))
    widened: Points = x * np.clip(SCREEN * np.ptp(y) / np.ptp(x), 1, 1.3) + 1j * y
    return widened


def _parted(points: Points, effort: Effort) -> Points:
    """Push apart the nodes that crowd one cell of a grid, which shifts at each round."""
    for shift in sunflower(_ROUNDS):
        effort.tick()
        cells = np.unique((points / _LEAST_GAP + shift).round(), return_inverse=True)[1]
        crowds = np.bincount(cells)
        away = points - (sums(cells, points, len(crowds)) / crowds)[cells]
        short = (0.5 * _LEAST_GAP * (crowds[cells] - 1) ** 0.5 - abs(away)).clip(0, _LEAST_GAP)
        points = points + 0.5 * short * away / (abs(away) + 1e-9)
    return points
