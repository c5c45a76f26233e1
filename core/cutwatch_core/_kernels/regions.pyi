from collections.abc import Iterable
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from .graph import Graph

_Formed: TypeAlias = tuple[int, NDArray[np.int32], list[tuple[int, int]], list[int], set[int]]

@disjoint_base
class Regions:
    """The sets of lost nodes that are connected in a graph. At first no node is lost."""

    def __new__(cls, graph: Graph, marked: Iterable[int]) -> Self: ...
    def of(self, node: int) -> int:
        """Give the label of a node's region, or 0 if it is not lost."""
    def flip(self, nodes: NDArray[np.int32]) -> tuple[set[int], list[_Formed]]:
        """Make each of these distinct nodes lost if it was not, and reachable if it was lost.

        Return the labels of the regions that are no more, and for each new one: its label, its
        nodes, its (node, link) pairs that lead to reachable nodes, its marked nodes, and the
        labels of the regions that it took nodes from.
        """
