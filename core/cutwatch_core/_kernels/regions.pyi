from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .graph import Graph

_Formed: TypeAlias = tuple[int, NDArray[np.int32], list[tuple[int, int]], list[int], set[int]]

class Regions:
    """The sets of lost nodes that are connected in a graph. At first no node is lost."""

    def __init__(self, graph: Graph, marked: Iterable[int]) -> None: ...
    def of(self, node: int) -> int:
        """Give the label of a node's region, or 0 if it is not lost."""
    def flip(self, nodes: NDArray[np.int32]) -> tuple[set[int], list[_Formed]]:
        """Make each of these distinct nodes lost if it was not, and reachable if it was lost.

        Return the labels of the regions that are no more, and for each new one: its label, its
        nodes, its (node, link) pairs that lead to reachable nodes, its marked nodes, and the
        labels of the regions that it took nodes from.
        """
