from typing import Self, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .elements import Elements
from .forest_reachability import ForestReachability

@final
class Impact:
    """For one thread at a time. It watches those of the pairs of nodes that are connected.

    A harm is how many nodes are cut off, or -1 if none is and no component falls into two.
    """

    def __new__(
        cls, reach: ForestReachability, elements: Elements, pairs: ArrayLike = ()
    ) -> Self: ...
    def of(self, together: ArrayLike, most_nodes: int = 0) -> tuple[int, list[int], list[int]]:
        """Give a failure's harm, some nodes that it cuts off, and the pairs that it separates."""
    def each(
        self, alone: ArrayLike, ends_count: bool = False
    ) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
        """Give the harm of each element alone, and whether it separates any pair.

        The loss of a pair's own end separates it only if `ends_count`.
        """
    def is_safe(self, together: ArrayLike) -> bool | None:
        """Give `Verdict.safe`, for a probe of the watched pairs.

        It is None if that hangs on the status of a node which is already lost.
        """
    def lost_last(self, node: int) -> bool:
        """Tell whether the failure that was last asked about cuts a node off."""
