"""Where to draw each node. A point is a complex number, and y grows downwards.

The same network gives the same drawing, in whatever order its file lists it.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._internal import Effort

from . import coordinates, islands, stress, tiers
from .shapes import Neighbours, Points


class Drawing(NamedTuple):
    style: Literal["mercator", "given", "tiers", "mesh"]
    points: Points
    guessed: list[int]
    """The nodes that lack coordinates, where others have them."""


def lay_out(
    names: Sequence[str],
    ends: NDArray[np.intp],
    known: Mapping[int, tuple[float, float]],
    geographic: bool,
    effort: Effort,
    endpoints: Sequence[int] = (),
) -> Drawing:
    keys = effort.each("Names", _natural, names)
    order = sorted(range(len(names)), key=keys.__getitem__)
    rank = np.argsort(order)
    neighbours = _neighbours(len(names), rank[ends], effort)
    if coordinates.suffice(known, len(names)):
        ranked = {rank.item(node): at for node, at in known.items()}
        points = coordinates.place(neighbours, ranked, geographic, effort)
        guessed = [node for node in range(len(names)) if node not in known]
        return Drawing("mercator" if geographic else "given", points[rank], guessed)

    points = np.zeros(len(names), dtype=complex)
    parts, tiered = islands.split(neighbours, effort), 0
    ranked_endpoints = set(rank[list(endpoints)].tolist())
    for nodes, inner in parts:
        outer = {place for place, node in enumerate(nodes) if node in ranked_endpoints}
        fabric = tiers.place(inner, [names[order[node]] for node in nodes], outer, effort)
        points[nodes] = stress.place(inner, effort) if fabric is None else fabric
        tiered += 0 if fabric is None else len(nodes)
    islands.pack(points, [nodes for nodes, _ in parts], effort)
    return Drawing("tiers" if 2 * tiered > len(names) else "mesh", points[rank], [])


def _natural(name: str) -> str:
    """Give a key by which leaf2 comes before leaf10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name) + "\0" + name


def _neighbours(count: int, ends: NDArray[np.intp], effort: Effort) -> Neighbours:
    found: list[set[int]] = [set() for _ in range(count)]
    for one, other in ends.tolist():
        effort.tick()
        if one != other:
            found[one].add(other)
            found[other].add(one)
    return [sorted(others) for others in found]
