from typing import Self, final

import numpy as np
from numpy.typing import NDArray

def pair_up(
    offsets: NDArray[np.int32], places: NDArray[np.int32], pairs: NDArray[np.int32], count: int
) -> NDArray[np.int64]:
    """Make the `count` points that join each place of u to each other place of v, for each pair.

    The places of node u are `places[offsets[u]:offsets[u + 1]]`.
    """

@final
class Boxes:
    """Distinct points, each of which joins two positions x < y on a line, as `x << 32 | y`."""

    size: int
    """The length of the line."""
    point_count: int
    def __new__(cls, size: int, points: NDArray[np.int64], deletable: bool) -> Self:
        """Index the points. It takes the array over."""
    def joins(self, a: int, b: int, c: int, d: int) -> bool:
        """Tell whether a point joins range(a, b) to range(c, d), which do not overlap."""
    def delete(self, one: int, other: int) -> None: ...
    @property
    def deletions(self) -> int:
        """How many points have been deleted."""
    def roll_back(self, deletions: int) -> None:
        """Put back all but the first so many of the deleted points."""
