"""What works in a network at one moment, in the form that the kernels take."""

from collections.abc import Collection
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._inventory import Inventory, Selection

Numbers = NDArray[np.integer]
Mask = NDArray[np.bool_]

# What a node can be relied on for, from least to most. The kernels know the first and the last.
DOWN = 0
PERHAPS_DOWN = 1
NO_TRANSIT = 2
TRANSIT = 3


class Conditions(NamedTuple):
    links: NDArray[np.uint8]
    """1 for each link that has not itself failed."""
    nodes: NDArray[np.uint8]

    @classmethod
    def intact(cls, inventory: Inventory) -> Self:
        nodes = np.full(inventory.graph.node_count, TRANSIT, dtype=np.uint8)
        nodes[numbers(inventory.endpoints)] = NO_TRANSIT
        return cls(np.ones(inventory.graph.link_count, dtype=np.uint8), nodes)

    def copy(self) -> "Conditions":
        return Conditions(self.links.copy(), self.nodes.copy())

    def without(self, fail: Selection) -> "Conditions":
        left = self.copy()
        left.links[numbers(fail.links)] = 0
        left.nodes[numbers(fail.nodes)] = DOWN
        return left

    def limit_nodes(self, nodes: Numbers, most: int) -> None:
        self.nodes[nodes] = np.minimum(self.nodes[nodes], most)

    def working_links(self, ends: Numbers) -> Mask:
        """Mark the links that work, and whose ends do."""
        is_up = self.nodes != DOWN
        working: Mask = (self.links > 0) & is_up[ends[:, 0]] & is_up[ends[:, 1]]
        return working

    def working_ports(self, ends: Numbers) -> Mask:
        return np.repeat(self.working_links(ends), 2)

    def equals(self, other: "Conditions") -> bool:
        return self is other or all(map(np.array_equal, self, other))

    def is_within(self, other: "Conditions") -> bool:
        """Tell whether nothing works here that does not there."""
        return bool((self.links <= other.links).all() and (self.nodes <= other.nodes).all())


def numbers(some: Collection[int]) -> Numbers:
    return np.fromiter(some, np.intp, len(some))
