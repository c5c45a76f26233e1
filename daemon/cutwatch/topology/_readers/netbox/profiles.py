"""Cable profiles, which say where each strand of a cable with many connectors comes out."""

import re
from functools import lru_cache
from typing import NamedTuple

Strand = tuple[int, int]
"""A connector and a position on it, both counted from 1."""

_NAME = re.compile(r"(?:single|trunk|breakout)-(\d\d?)c(\d\d?)p(?:-(\d\d?)c(\d\d?)p)?(-shuffle)?")
# Side A's strands, in order, go to these of side B's. Without a shuffle the order is kept.
_SHUFFLES = {
    (2, 4): (0, 1, 4, 5, 2, 3, 6, 7),
    (4, 4): (0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15),
}


class Profile(NamedTuple):
    positions: tuple[int, int]
    """How many a connector has on each side."""
    across: tuple[dict[Strand, Strand], dict[Strand, Strand]]
    """From each side to the other."""


@lru_cache(maxsize=128)
def profile(name: str) -> Profile | None:
    """Give the wiring of a profile, if it is one that we know.

    >>> profile("trunk-2c4p-shuffle").across[0][1, 3]
    (2, 1)
    >>> profile("breakout-1c4p-4c1p").across[1][3, 1]
    (1, 3)
    """
    if not (found := _NAME.fullmatch(name)):
        return None
    a = int(found[1]), int(found[2])
    b = (int(found[3]), int(found[4])) if found[3] else a
    near, far = _strands(*a), _strands(*b)
    order = _SHUFFLES.get(a, ()) if found[5] else range(len(near))
    if not 0 < len(order) == len(far):
        return None
    forth = {strand: far[place] for strand, place in zip(near, order, strict=True)}
    return Profile((a[1], b[1]), (forth, {there: here for here, there in forth.items()}))


def _strands(connectors: int, positions: int) -> list[Strand]:
    return [(c + 1, p + 1) for c in range(connectors) for p in range(positions)]
