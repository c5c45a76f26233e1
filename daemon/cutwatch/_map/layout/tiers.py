"""Drawing a fabric in rows: spines above leaves above hosts.

Nobody tells us the roles. Each set of nodes that are named alike, or have as many neighbours, is
tried as an outer row. The rows that follow from it make a fabric if they are few, links mostly
run between them, and in one of them nearly every node has two uplinks. Endpoints can hide the
rows, as a management switch does, so the transit nodes are also tried by themselves.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise
from statistics import fmean

import numpy as np

from cutwatch_core._internal import Effort

from .shapes import SCREEN, Neighbours, Points, layers

Rows = list[list[int]]

_MOST_ROWS = 6
_MOST_TRIED = 24
_MOST_WITHIN_ROWS = 0.2
_MOST_WITHIN_TRANSIT_ROWS = 0.3  # The links to endpoints are not there to dilute peer links.
_LEAST_WITH_TWO_UPLINKS = 0.8


def place(
    neighbours: Neighbours, names: Sequence[str], endpoints: set[int], effort: Effort
) -> Points | None:
    """Give the points of a connected network, or None if it is no fabric."""
    rows = _rows_over_endpoints(neighbours, names, endpoints, effort) if endpoints else None
    rows = rows or _rows(neighbours, names, _MOST_WITHIN_ROWS, effort)
    return _spaced(neighbours, rows, effort) if rows else None


def _rows_over_endpoints(
    neighbours: Neighbours, names: Sequence[str], endpoints: set[int], effort: Effort
) -> Rows | None:
    """Put endpoints below the transit nodes, but above them those that reach the top row."""
    transit = [node for node in range(len(names)) if node not in endpoints]
    places = {node: at for at, node in enumerate(transit)}
    inner = [[places[other] for other in neighbours[node] if other in places] for node in transit]
    if not transit or sum(map(len, layers(inner, [0]))) < len(transit):
        return None
    found = _rows(inner, [names[node] for node in transit], _MOST_WITHIN_TRANSIT_ROWS, effort)
    if not found:
        return None
    rows = [[transit[at] for at in row] for row in found]
    above = endpoints.intersection(other for node in rows[0] for other in neighbours[node])
    above |= {node for node in endpoints if above.issuperset(neighbours[node])}
    return [row for row in (sorted(above), *rows, sorted(endpoints - above)) if row]


def _rows(
    neighbours: Neighbours, names: Sequence[str], most_within: float, effort: Effort
) -> Rows | None:
    stems = [re.sub(r"\d+", "", name) for name in names]
    degrees = [len(others) for others in neighbours]
    fabrics = []
    for outer in (_alike(stems) + _alike(degrees))[:_MOST_TRIED]:
        effort.tick()
        rows = layers(neighbours, outer)
        rows = rows[::-1] if len(rows[-1]) < len(rows[0]) else rows
        if _is_fabric(neighbours, rows, most_within):
            fabrics.append(rows)
    if not fabrics:
        return None

    def untidiness(rows: Rows) -> tuple[int, int]:
        sorts = sum(len({(stems[node], degrees[node]) for node in row}) - 1 for row in rows)
        return sorts, len(rows[0])

    return min(fabrics, key=untidiness)


def _alike(traits: Sequence[Hashable]) -> Rows:
    """Group the nodes by a trait, the smallest group of two or more first."""
    groups = defaultdict(list)
    for node, trait in enumerate(traits):
        groups[trait].append(node)
    return sorted((group for group in groups.values() if len(group) > 1), key=len)


def _is_fabric(neighbours: Neighbours, rows: Rows, most_within: float) -> bool:
    if not 2 <= len(rows) <= _MOST_ROWS:
        return False
    level = {node: depth for depth, row in enumerate(rows) for node in row}
    within = sum(level[node] == level[other] for node in level for other in neighbours[node])
    if within > most_within * sum(map(len, neighbours)):
        return False

    def uplinks(node: int) -> int:
        return sum(level[other] < level[node] for other in neighbours[node])

    return any(
        len(row) >= max(2, len(above))
        and fmean(uplinks(node) > 1 for node in row) >= _LEAST_WITH_TWO_UPLINKS
        for above, row in pairwise(rows)
    )


def _spaced(neighbours: Neighbours, rows: Rows, effort: Effort) -> Points:
    """Order each row by where its neighbours are, and by name on a tie. Then spread it evenly."""
    width = float(max(map(len, rows)))
    x: dict[int, float] = {}

    def spread(row: list[int]) -> None:
        span = max(len(row), width * (0.75 if row is rows[0] else 1))
        x.update((node, span * ((at + 0.5) / len(row) - 0.5)) for at, node in enumerate(row))

    def follow(row: list[int], beside: set[int]) -> None:
        pull = {}
        for node in row:
            effort.tick()
            pull[node] = round(
                fmean([x[n] for n in neighbours[node] if n in beside] or [x[node]]), 6
            )
        row.sort(key=lambda node: (pull[node], node))
        spread(row)

    for row in rows:
        spread(row)
    # Names usually run pod by pod in the lower rows, so those lead.
    for lead, row in [*pairwise(rows[::-1]), *pairwise(rows[1:])]:
        follow(row, set(lead))
    gap = min(width / SCREEN / 1.15 / (len(rows) - 1), width / 2.6)
    points = np.zeros(len(neighbours), dtype=complex)
    for depth, row in enumerate(rows):
        points[row] = [complex(x[node], depth * gap) for node in row]
    return points
