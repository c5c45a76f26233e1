from typing import Self, final

import numpy as np
from numpy.typing import NDArray

from .conditions import Conditions, Mask, Numbers
from .states import States

@final
class Spread:
    """For one thread. `broken` gives each state the place of its AS among those in pieces, or -1.

    To be `thorough` costs a spread for each of those ASes, and finds more routes certain.
    """

    def __new__(
        cls,
        states: States,
        least: Conditions,
        most: Conditions,
        broken: Numbers,
        broken_count: int,
        thorough: bool,
    ) -> Self: ...
    @property
    def steps(self) -> int:
        """About how many it has taken."""
    def of_pairs(self, destinations: Numbers, sources: Numbers) -> NDArray[np.uint8]:
        """Give 2 for a certain route, 1 for only a walk, or 0. Sort the pairs by destination."""
    def uncertain_among(self, nodes: Numbers, most: int) -> Numbers:
        """List (destination, source) where a walk joins two of the nodes, but no certain route."""

def not_ruled_out(
    states: States, conditions: Conditions, broken: Numbers, destinations: Numbers, sources: Numbers
) -> Mask:
    """Give False for each pair whose every walk is seen to enter an AS twice."""

def lowest_joined(node_count: int, ends: Numbers) -> Numbers:
    """Give for each node the lowest that these links join it to."""
