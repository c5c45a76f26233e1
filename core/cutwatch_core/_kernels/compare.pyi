from typing import Self, final

import numpy as np
from numpy.typing import NDArray

from .reachability import ReachabilityKernel

@final
class Difference:
    """How two splits of one epoch differ."""

    cut_off_count: int
    """The nodes that were reachable, and are now live but lost."""
    divided: int
    """If the second split only adds failures: how many components fall into two or more."""
    def __new__(cls, before: ReachabilityKernel, after: ReachabilityKernel) -> Self: ...
    def cut_off(self, limit: int) -> list[int]: ...
    def flipped(self) -> NDArray[np.int32]:
        """Give the nodes that are reachable either before or after, but not both."""
    def services(self) -> list[int]:
        """Give the services that are connected either before or after, but not both, in order."""
