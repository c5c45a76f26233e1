import numpy as np
from numpy.typing import NDArray

from .forest_reachability import ForestReachability

def lone_harms(reach: ForestReachability) -> NDArray[np.int32]:
    """Give the harm of losing each link, and then of losing each node, in O(n + m) time.

    A harm is how many nodes are cut off, or -1 if none is and no component falls into two.
    """
