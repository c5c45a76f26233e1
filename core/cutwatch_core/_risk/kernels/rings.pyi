import numpy as np
from numpy.typing import ArrayLike, NDArray

from cutwatch_core._kernels.forest import Forest

from .forest_reachability import ForestReachability

def cycle_labels(
    forest: Forest, noise: NDArray[np.uint64]
) -> tuple[NDArray[np.uint64], NDArray[np.int32]]:
    """Give each link's label, from a random word each, and a key that sorts a ring downwards.

    The key of a loop, or of a link that is not live, is -1.
    """

def is_ring(forest: Forest, links: ArrayLike, starts: ArrayLike) -> NDArray[np.bool_]:
    """Ask the oracle of each `links[starts[r]:starts[r + 1]]`, which has no bridge."""

def relay_links(reach: ForestReachability) -> NDArray[np.int32]:
    """Give one of the two live links of each node that matters only for joining them, else -1."""

def worst_pairs(
    reach: ForestReachability, links: ArrayLike, starts: ArrayLike
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Give the two links of each sorted ring that cut off most, and how many nodes that is."""
