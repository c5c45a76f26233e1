import numpy as np
from numpy.typing import NDArray

from .pieces import Pieces

def describe(pieces: Pieces, marks: NDArray[np.int64]) -> list[tuple[int, int, bool]]:
    """For each piece: one of its nodes, its size, and whether it holds a marked position.

    The marks must be sorted.
    """

def touched_trees(pieces: Pieces) -> set[int]: ...
def overlap(before: Pieces, after: Pieces) -> dict[tuple[int, int], list[tuple[int, int]]]:
    """Give the slices of the line, by their component before and their component after.

    Trees that neither split touches are left out.
    """

def first_listed(pieces: Pieces, components: set[int]) -> int:
    """Pick the component that has the lowest node."""
