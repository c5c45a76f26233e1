from collections.abc import Iterable, Sequence
from typing import Self, final

from .reachability import ReachabilityKernel

@final
class Verdict:
    """What a set of failures would do."""

    components: int
    connected: list[bool]
    """For each pair that was asked about, whether it is connected after."""
    cut_off_count: int
    """The nodes that are reachable before and lost after, less those that were made to fail."""
    divided: int
    """How many components fall into two or more."""
    services_lost: list[str]
    """The services that are connected before and not after."""
    unknown: list[int]
    """The unreachable nodes that the failures touch. Nobody knows their true state."""
    thinned: list[int]
    """The nodes that are left with less than the share `keep` of their live links."""
    takes_everything: bool
    """Whether something is reachable before, and nothing after."""
    safe: bool
    """Whether it does none of this harm."""
    def __new__(
        cls,
        before: ReachabilityKernel,
        fail: tuple[Iterable[int], Iterable[int]],
        pairs: Iterable[tuple[int, int]],
        service_names: Sequence[str],
        thinned: list[int],
    ) -> Self:
        """Fail some links and nodes. `before` must have a `status`, as a `Reachability` does."""
    def cut_off(self, limit: int) -> list[int]:
        """List up to `limit` of the nodes that are cut off."""
