import numpy as np
from numpy.typing import NDArray

from .reachability import ReachabilityKernel

class Difference:
    """How two splits of one epoch differ."""

    cut_off_count: int
    """The nodes that were reachable, and are now live but lost."""
    divided: int
    """If the second split only adds failures: how many components fall into two or more."""
    def __init__(self, before: ReachabilityKernel, after: ReachabilityKernel) -> None: ...
    def cut_off(self, limit: int) -> list[int]: ...
    def flipped(self) -> NDArray[np.int32]:
        """Give the nodes that are reachable either before or after, but not both."""
    def services(self) -> list[int]:
        """Give the services that are connected either before or after, but not both, in order."""
