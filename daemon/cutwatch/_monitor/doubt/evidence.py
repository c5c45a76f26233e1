"""The rule of evidence: a thing that has not been reported since a time is in doubt.

A gap applies it to everything, from the last moment at which events may have been lost. A question
that wants fresh reports applies it to what is polled. A report of a link speaks for its ends too.
Each layer that has reported on a thing must do so again.
"""

from collections.abc import Iterable
from typing import NamedTuple

from cutwatch._monitor.reports.state import Part, Reports
from cutwatch._monitor.reports.statements import Statements
from cutwatch_core._internal import Inventory, Selection


class Since(NamedTuple):
    """Which reports count."""

    time: float
    """Those that were made at this time or later."""
    or_brisk: bool = False
    """Whether a brisk report that still holds counts too, whatever its age."""


class Evidence:
    def __init__(self, inventory: Inventory, reports: Reports, brisk_seconds: float) -> None:
        self._graph = inventory.graph
        self._reports = reports
        self._brisk_seconds = brisk_seconds

    def covers_link(self, link: int, since: Since, now: float) -> bool:
        physical, routing = self._reports.links, self._reports.routing_links
        layers = [part for part in (physical, routing) if link in part.heard] or [physical]
        return all(self._counts(part, link, since, now) for part in layers)

    def covers_node(self, node: int, since: Since, now: float) -> bool:
        routing = self._reports.routing_nodes
        if node in routing.heard and not self._counts(routing, node, since, now):
            return False
        return self._is_known_to_be_there(node, since, now)

    def unreported(
        self, links: Iterable[int], nodes: Iterable[int], since: Since, now: float
    ) -> Selection:
        """Pick the things for which no report counts."""
        return Selection(
            frozenset([link for link in links if not self.covers_link(link, since, now)]),
            frozenset([node for node in nodes if not self.covers_node(node, since, now)]),
        )

    def stale(self, reported_after: float, now: float) -> Selection:
        """Give what is reported briskly, but has not been since a time."""
        reports, since = self._reports, Since(reported_after)

        def stale_in(part: Part) -> set[int]:
            old = (key for key, made in part.heard.items() if made < reported_after)
            return {key for key in old if self._is_brisk(part.statements.get(key), now)}

        links = stale_in(reports.links) | stale_in(reports.routing_links)
        nodes = {
            it for it in stale_in(reports.nodes) if not self._is_known_to_be_there(it, since, now)
        }
        return Selection(frozenset(links), frozenset(nodes | stale_in(reports.routing_nodes)))

    def _is_known_to_be_there(self, node: int, since: Since, now: float) -> bool:
        """A link that is down says nothing of its ends, unless they have no other."""
        reports = self._reports
        if self._counts(reports.nodes, node, since, now):
            return True
        links = [link for _, link in self._graph.arcs_of(node)]
        layers = reports.links, reports.routing_links
        for link in links:
            if any(self._counts(it, link, since, now) and link not in it.down for it in layers):
                return True
        return bool(links) and all(self._counts(reports.links, it, since, now) for it in links)

    def _counts(self, part: Part, key: int, since: Since, now: float) -> bool:
        if part.heard.get(key, 0) >= since.time:
            return True
        return since.or_brisk and self._is_brisk(part.statements.get(key), now)

    def _is_brisk(self, said: Statements | None, now: float) -> bool:
        words = said.values() if said else ()
        return any(word.seconds <= self._brisk_seconds and word.holds(now) for word in words)
