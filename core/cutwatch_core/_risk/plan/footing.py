"""Does each node of a wave stay connected for as long as it is up?

Say that a wave is safe with all its elements down. It is then safe in any order if each of its
nodes has a *footing*: a firm path to a transit node that stays, which no other element takes away.
A node that has none even alone, such as a whole island's, needs all that is round it left in peace.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from cutwatch_core._inventory import Selection
from cutwatch_core._risk.base.baseline import Baseline


class Footing:
    """A wave as it grows and shrinks. Links and nodes are numbered as elements here."""

    def __init__(self, baseline: Baseline, held: Mapping[int, Selection]) -> None:
        self._baseline, self._snapshot = baseline, baseline.snapshot
        self._graph, self._first_node = baseline.elements.graph, baseline.elements.first_node
        self._held = held
        self._holders: dict[int, set[int]] = {}
        self._resting_on: dict[int, set[int]] = defaultdict(set)

    def add(self, element: int) -> bool:
        """Add an element, unless some node could then be cut off before its turn."""
        nodes = set(self._held[element].nodes)
        for member in self._members(element):
            self._holders.setdefault(member, set()).add(element)
            nodes.update(self._resting_on.get(member, ()))
        for node in nodes - self._snapshot.failed.nodes:
            owners = self._holders.get(node + self._first_node)
            if not owners:
                continue
            needs = self._path(node, owners) or self._surroundings(owners)
            if needs is None:
                self.remove(element)
                return False
            for member in needs:
                self._resting_on[member].add(node)
        return True

    def remove(self, element: int) -> None:
        for member in self._members(element):
            self._holders[member].remove(element)
            if not self._holders[member]:
                del self._holders[member]

    def _members(self, element: int) -> Iterable[int]:
        links, nodes = self._held[element]
        return [*links, *(node + self._first_node for node in nodes)]

    def _stays(self, member: int, owners: set[int]) -> bool:
        """Tell whether a link or node is up whenever all of these elements are."""
        return member not in self._holders or self._holders[member] <= owners

    def _path(self, start: int, owners: set[int]) -> list[int]:
        """Find a footing. It may lead through the other nodes of the same groups."""
        paths: dict[int, list[int]] = {start: []}
        queue = [start]
        for node in queue:
            for other, link in reversed(self._graph.arcs_of(node)):
                step = [link, other + self._first_node]
                if other in paths or not all(self._stays(member, owners) for member in step):
                    continue
                if self._is_firm(node, link, other):
                    paths[other] = paths[node] + step
                    if step[1] not in self._holders:
                        return paths[other]
                    queue.append(other)
        return []

    def _is_firm(self, node: int, link: int, other: int) -> bool:
        """Tell whether a node can rely on being reached from another, by a link."""
        failed, doubts = self._snapshot.failed, self._snapshot.doubts
        if link in failed.links or link in doubts.links:
            return False
        if other in failed.nodes or other in doubts.nodes or other in doubts.paths:
            return False
        return self._baseline.is_reached_by(node, link, other)

    def _surroundings(self, owners: set[int]) -> list[int] | None:
        """List the nodes of some elements with their links and neighbours, if those all stay."""
        found = []
        for node in {node for owner in owners for node in self._held[owner].nodes}:
            found.append(node + self._first_node)
            for other, link in self._graph.arcs_of(node):
                found += link, other + self._first_node
        if not all(self._stays(member, owners) for member in found):
            return None
        return found
