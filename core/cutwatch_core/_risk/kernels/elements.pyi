from typing import Self, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cutwatch_core._kernels.graph import Graph

@final
class Elements:
    """Immutable. Each group takes the next `size` of `members`, which are links and nodes."""

    graph: Graph
    first_node: int
    first_group: int
    count: int
    offsets: NDArray[np.int64]
    """The members of the gth group are `members[offsets[g]:offsets[g + 1]]`."""
    members: NDArray[np.int32]
    def __new__(cls, graph: Graph, sizes: ArrayLike = (), members: ArrayLike = ()) -> Self: ...
    def members_of(self, element: int) -> NDArray[np.int32]:
        """Give the links and nodes that an element stands for."""
    def groups_with(self, marked: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Tell of each group whether it has a member that is marked."""
