"""What is known of the traffic on a network."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

from ._inventory import Selection


@dataclass(frozen=True, eq=False)
class Traffic:
    """Demands, or else counters. It never changes, so its identity is a cache's key.

    A *port* is one end of a link, and stands for what leaves there: twice the link, plus 0 or 1 in
    the order of `graph.ends`. Rates are in bits a second.
    """

    demands: Sequence[tuple[int, int, float]] = ()
    """Source, target and rate."""
    counters: Mapping[int, float] = field(default_factory=dict)
    """By port, on the network as it stands, with its failures. Only reports that still hold."""
    expired: frozenset[int] = frozenset()
    """The ports that had a counter, and have none now."""
    speeds: Mapping[int, float] = field(default_factory=dict)
    """By link, as reported. The topology's are the ones shown, but the traffic must fit both."""
    unmeasured: Selection = field(default_factory=Selection)
    """What has failed, or come back, since some of the counters were read."""

    def __bool__(self) -> bool:
        return bool(self.demands or self.counters or self.expired)

    def without(self, ports: Set[int]) -> "Traffic":
        """Give it as if the counters of these ports had expired."""
        counters = {port: bps for port, bps in self.counters.items() if port not in ports}
        return replace(self, counters=counters, expired=self.expired | ports)


NO_TRAFFIC = Traffic()
