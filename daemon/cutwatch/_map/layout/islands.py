"""Islands are laid out one by one, and then set side by side."""

import numpy as np

from cutwatch_core._internal import Effort

from .shapes import SCREEN, Neighbours, Points, layers

_GAP = 2.0


def split(neighbours: Neighbours, effort: Effort) -> list[tuple[list[int], Neighbours]]:
    """Give each island's nodes, and their neighbours by place in that list. Largest first."""
    place: dict[int, int] = {}
    islands = []
    for start in range(len(neighbours)):
        effort.tick()
        if start not in place:
            nodes = sorted(node for layer in layers(neighbours, [start]) for node in layer)
            place.update(zip(nodes, range(len(nodes)), strict=True))
            islands.append((nodes, [[place[other] for other in neighbours[n]] for n in nodes]))
    return sorted(islands, key=lambda island: -len(island[0]))


def pack(points: Points, islands: list[list[int]], effort: Effort) -> None:
    """Move the islands into rows, the first lowest: a fabric's names hang below it."""
    sizes = effort.each(
        "Islands",
        lambda nodes: complex(np.ptp(points[nodes].real) + _GAP, np.ptp(points[nodes].imag) + _GAP),
        islands,
    )
    area = sum(size.real * size.imag for size in sizes)
    width = max([(SCREEN * area) ** 0.5, *(size.real for size in sizes)])
    x = y = height = 0.0
    for nodes, size in zip(islands, sizes, strict=True):
        effort.tick()
        if x + size.real > width:
            x, y, height = 0, y + height, 0
        points[nodes] += complex(x - points[nodes].real.min(), -y - points[nodes].imag.max())
        x, height = x + size.real, max(height, size.imag)
