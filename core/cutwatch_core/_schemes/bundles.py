"""The simple graph that the paper assumes, made from a network's multigraph."""

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._kernels.graph import Graph

Mask = NDArray[np.bool_]
"""A choice of bundles."""

NO_BUNDLE = -1


class Bundles:
    """A bundle is all the links between two nodes. It stands until the last of them is deleted.

    A loop is in no bundle, since it joins nothing.

    >>> bundles = Bundles(Graph(3, [(1, 0), (0, 1), (2, 2), (1, 2)]))
    >>> bundles.graph.ends.tolist(), list(bundles.size), list(bundles.of_link)
    ([[0, 1], [1, 2]], [2, 1], [0, 0, -1, 1])
    """

    def __init__(self, links: Graph) -> None:
        ends = np.sort(links.ends, axis=1).astype(np.int64)
        proper = ends[:, 0] != ends[:, 1]
        pairs, numbers, sizes = np.unique(
            ends[proper, 0] << 32 | ends[proper, 1], return_inverse=True, return_counts=True
        )
        of_link = np.full(links.link_count, NO_BUNDLE, dtype=np.int32)
        of_link[proper] = numbers
        self.graph = Graph(links.node_count, np.column_stack([pairs >> 32, pairs & 0xFFFFFFFF]))
        self.of_link = of_link.data
        self.size = sizes.astype(np.int32).data
        """How many links each has. An engine counts its own down as they are deleted."""

    def all(self) -> Mask:
        return np.ones(self.graph.link_count, dtype=np.bool_)
