from collections.abc import Iterable, Sequence
from typing import Literal, Self, final

from cutwatch_core._routing.route_gate import RouteLoss, Undecided

from .reachability import ReachabilityKernel

@final
class Verdict:
    """What a set of failures would do."""

    components: int
    connected: list[bool]
    """For each pair that was asked about, whether it is connected after, and keeps its route."""
    cut_off_count: int
    """The nodes that are reachable before and lost after, less those that were made to fail."""
    divided: int
    """How many components fall into two or more."""
    services_lost: list[str]
    """The services that are connected before and not after, or that lose their route."""
    unknown: list[int]
    """The unreachable nodes that the failures touch. Nobody knows their true state."""
    thinned: list[int]
    """The nodes that are left with less than the share `keep` of their live links."""
    takes_everything: bool
    """Whether something is reachable before, and nothing after."""
    unrouted_count: int
    """How many pairs of nodes lose their route, whether or not a physical path is left."""
    unrouted: Sequence[tuple[int, int]]
    """Some of them: first those asked about, then services, then those with a vantage node."""
    harmful: bool
    """Whether it does any of this harm."""
    undecided: Sequence[Undecided]
    """What the route gate cannot tell. If it is not `harmful`, these make it unsure."""
    safe: bool
    """Whether it is not `harmful`, and nothing is `undecided`."""
    checked: tuple[Literal["path", "route"], ...]
    """The gates that judged it."""
    def __new__(
        cls,
        before: ReachabilityKernel,
        fail: tuple[Iterable[int], Iterable[int]],
        pairs: Iterable[tuple[int, int]],
        service_names: Sequence[str],
        thinned: list[int],
    ) -> Self:
        """Fail some links and nodes. `before` must have a `status`, as a `Reachability` does."""
    def add_routes(self, loss: RouteLoss, service_names: Sequence[str]) -> None:
        """Take in what the route gate found."""
    def cut_off(self, limit: int) -> list[int]:
        """List up to `limit` of the nodes that are cut off."""
