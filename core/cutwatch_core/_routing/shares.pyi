from typing import Self, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cutwatch_core._kernels.graph import Graph

from .conditions import Conditions, Numbers
from .costs import Costs
from .demands import ByTarget

@final
class NextHops:
    """For one thread."""

    has_tie: bool
    """Whether, in the last call, a route hung on how BGP breaks a tie."""
    def __new__(cls, costs: Costs) -> Self: ...
    def carry(
        self,
        conditions: Conditions,
        demands: ByTarget,
        chosen: NDArray[np.intp],
        used: NDArray[np.uint8] | None = None,
    ) -> NDArray[np.float64]:
        """Give each port's load from the demands to some targets. Mark `used[link, target]`."""

@final
class Shifts:
    """How each pair's share of each port changes, from one set of conditions to another.

    A pair that moves is *charged* to the failed ports that it used or, if it used none, to the
    ports at which its routes change. Its *ratio* on a port is the change in its share there, over
    its share on all that it is charged to. Each charged port has a row, which past
    `most_rows` it shares.
    """

    row_of: ArrayLike
    """By port, or -1."""
    highest: ArrayLike
    """By row and port: the highest ratio, or 0."""
    lowest: ArrayLike
    """By row and port: the lowest ratio, among the `pairs_changed` for which it is not 0."""
    pairs_changed: ArrayLike
    pairs_charged: ArrayLike
    """By row."""
    is_new: ArrayLike
    """By port: whether it serves a pair that had no route."""
    @property
    def has_tie(self) -> bool: ...
    def __new__(
        cls,
        costs: Costs,
        before: Conditions,
        after: Conditions,
        is_failed: NDArray[np.uint8],
        most_rows: int,
    ) -> Self: ...
    def run(self, only_failures: bool, most_work: int) -> bool:
        """Tell whether it ended. `only_failures` says that no pair moves unless it used one."""

def blocks_of(graph: Graph, works: NDArray[np.uint8]) -> Numbers:
    """Name the biconnected block of each working link by one of its links. The others get -1."""
