from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import disjoint_base

from .forest import Forest
from .pieces import Pieces

@disjoint_base
class EpochReachabilityKernel:
    """The arrays that the kernels read. `EpochReachability` works them out."""

    forest: Forest
    def __init__(
        self,
        forest: Forest,
        *,
        all_watched: bool,
        flags: NDArray[np.uint8],
        reachable: NDArray[np.uint8],
        island: ArrayLike,
        ranked: ArrayLike,
        first_rank: ArrayLike,
        marks: ArrayLike,
        lookouts: ArrayLike,
        roots: ArrayLike,
        service_ends: ArrayLike,
        service_nodes: ArrayLike,
    ) -> None: ...

@disjoint_base
class ReachabilityKernel:
    epoch_reach: Any
    pieces: Pieces
    def __new__(cls, epoch_reach: EpochReachabilityKernel, pieces: Pieces) -> Self: ...
    def reaches(self, component: int) -> bool: ...
    def has(self, node: int) -> bool: ...
    def size_at(self, node: int) -> int:
        """Count the transit nodes in a transit node's component."""
    def lost_among(self, links: Iterable[int], nodes: Iterable[int]) -> list[int]:
        """List these nodes, and the ends of these links, if they are not reachable."""
    def is_empty(self) -> bool:
        """Tell whether nothing at all is reachable."""
    def piece_sizes(self) -> list[int]: ...
    def touched_trees(self) -> list[int]: ...
    def trees_with_pieces(self) -> set[int]: ...
