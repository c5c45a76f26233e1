from collections.abc import Iterable
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

from .graph import Graph

@final
class Forest:
    """An immutable index of a graph, with some links and nodes left out.

    Trees are numbered by their lowest node, which is the root. After them, each node that was
    left out is a tree of its own, and then each endpoint.
    """

    graph: Graph
    present: int
    """The position of the first node that was left out."""
    first_endpoint: int
    component_count: int
    """The trees of live transit nodes."""
    tree_count: int
    loose_count: int
    """The live endpoints that hang on no live transit node."""
    positions: NDArray[np.int32]
    """The position of each node."""
    line: NDArray[np.int32]
    """The node at each position."""
    tree_starts: NDArray[np.int64]
    """Tree t is `line[tree_starts[t]:tree_starts[t + 1]]`."""
    def __new__(
        cls,
        graph: Graph,
        without_links: Iterable[int] = (),
        without_nodes: Iterable[int] = (),
        endpoints: NDArray[np.uint8] | None = None,
    ) -> Self:
        """`endpoints` is 0 for a transit node, 1 for an endpoint, 2 for one in no class."""
    def tree_of(self, node: int) -> int: ...
