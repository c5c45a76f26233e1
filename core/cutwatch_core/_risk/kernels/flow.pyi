from typing import Self, final

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._kernels.graph import Graph

@final
class Flow:
    """For one thread at a time. Links and nodes are numbered as in `Elements`."""

    count: int
    """How many paths it carries."""
    def __new__(cls, graph: Graph) -> Self: ...
    def start(self, source: int, sink: int, capacities: NDArray[np.uint8]) -> None:
        """Begin again. A link or node takes no path, one path, or with 2 any number."""
    def augment(self) -> bool:
        """Add a path, if there is room for one."""
    def cut(self) -> NDArray[np.int32]:
        """Give a smallest cut, after `augment` has failed and before any path is taken."""
    def take_path(self) -> NDArray[np.int32]:
        """Remove a path, and give its links with the nodes between them, in order."""
