"""From readings of counters to the load on each link.

Agents refresh their counters only every few seconds. So one that has not moved is at first taken
for a copy of the last reading, and not for a port that is idle.
"""

from collections import defaultdict
from collections.abc import Iterator

from cutwatch._base.rates import Rate
from cutwatch_core._internal import Inventory

from .collectors.load import PortCounters
from .ends import End, Ends
from .reports import LoadFinding
from .visits import Visits

_LONGEST_CACHE_SECONDS = 16
_SPANS_KEPT = 3


class Meter:
    """One direction of one port."""

    def __init__(self) -> None:
        self._rate = Rate()
        self._octets: int | None = None
        self._sampled_at = 0.0
        self._is_first_span = True
        self._rates: list[float] = []

    def update(
        self, octets: int, port: PortCounters, uptime: float | None, *, others_moved: bool
    ) -> float | None:
        span = port.time - self._sampled_at
        may_be_cached = span < _LONGEST_CACHE_SECONDS
        is_idle = others_moved and not any(self._rates)
        if octets != self._octets or is_idle or not may_be_cached:
            bps = self._rate.update(octets, port.time, uptime=uptime, speed=port.speed)
            # How old the first sample was is not known, and over a short span that matters.
            if bps is None or (self._is_first_span and may_be_cached):
                self._rates = []
            else:
                self._rates = [*self._rates, bps][-_SPANS_KEPT:]
            self._octets, self._sampled_at, self._is_first_span = octets, port.time, bps is None
        # What a late refresh leaves out of one span, it adds to a later one.
        return max(self._rates, default=None)


class LoadJudge:
    def __init__(self, inventory: Inventory, ends: Ends, visits: Visits) -> None:
        self._name = inventory.name
        self._ends = ends
        self._visits = visits
        self._meters: dict[tuple[End, int], Meter] = defaultdict(Meter)
        """By the end that counts, and the node that sends."""
        self._octets: dict[int, list[tuple[int | None, int | None]]] = {}
        self._speeds: dict[End, int] = {}
        self._measured_at: dict[End, float] = {}
        """When each end last gave the rate of what it sends."""
        self._unreported: dict[int, list[LoadFinding]] = {}

    def collected(self, node: int, ports: dict[str, PortCounters], began: float) -> None:
        octets = [(port.sent, port.received) for port in ports.values()]
        has_moved = octets != self._octets.get(node)
        self._octets[node] = octets
        self._unreported[node] = [
            finding
            for end in self._ends.of_node[node]
            if end.interface in ports
            for finding in self._measure(end, ports[end.interface], began, has_moved=has_moved)
        ]

    def take_reports(self, since: float) -> Iterator[LoadFinding]:
        waiting, self._unreported = self._unreported, {}
        return (it for findings in waiting.values() for it in findings if it.read_at >= since)

    def _measure(
        self, end: End, port: PortCounters, began: float, *, has_moved: bool
    ) -> Iterator[LoadFinding]:
        """What the far end sends is counted here only if it does not count that itself."""
        far_end, uptime = self._ends.opposite(end), self._visits.last[end.node].agent_uptime
        self._speeds[end] = port.speed or 0
        speed = min(filter(None, [port.speed, self._speeds.get(far_end)]), default=None)
        far_counts = end.far in self._visits.elsewhere or (
            far_end in self._measured_at
            and began - self._measured_at[far_end] < self._visits.valid_seconds / 2
        )
        for sender, octets in ((end.node, port.sent), (end.far, port.received)):
            if octets is None:
                continue
            bps = self._meters[end, sender].update(octets, port, uptime, others_moved=has_moved)
            if bps is not None and sender == end.node:
                self._measured_at[end] = began
            if bps is not None and (sender == end.node or not far_counts):
                link = self._ends.link_id(end.link)
                yield LoadFinding(link, self._name(sender), bps, speed, began)
