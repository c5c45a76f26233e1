from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import disjoint_base

@disjoint_base
class Graph:
    """An immutable multigraph. A node's arcs are in link order, and a loop has two."""

    node_count: int
    link_count: int
    ends: NDArray[np.int32]
    """The two nodes of each link, a row a link."""
    offsets: NDArray[np.int32]
    """The arcs of a node are `arcs[offsets[node]:offsets[node + 1]]`."""
    arcs: NDArray[np.int32]
    """Rows of (neighbour, link)."""
    def __new__(cls, node_count: int, ends: ArrayLike) -> Self: ...
    def ends_of(self, link: int) -> tuple[int, int]: ...
    def degree(self, node: int) -> int: ...
    def arcs_of(self, node: int) -> list[tuple[int, int]]:
        """List (neighbour, link) for each link of a node."""
    def links_between(self, one: int, other: int) -> list[int]: ...
