"""Does a wave leave each node its share of its live links?

Where one element alone takes more than that from a node, it may, but nothing else takes from it.
A doubtful link that the wave leaves is not counted on.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping

from cutwatch_core._inventory import Selection
from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._snapshot import Snapshot

_ROUNDING = 1e-9


class Shares:
    """A wave as it grows and shrinks. Nodes that lose alike, such as a rack's, are one *class*."""

    def __init__(
        self, snapshot: Snapshot, held: Mapping[int, Selection], keep: float, effort: Effort
    ) -> None:
        self._snapshot, self._keep = snapshot, keep
        # For each element and class, the links that it takes, and whether each is firm.
        self._takes: dict[int, dict[int, list[tuple[int, bool]]]] = defaultdict(dict)
        self._firm_left: list[int] = []
        seen = set()
        takers_by_node = self._takers(held, effort) if keep else {}
        for node, takers in takers_by_node.items():
            effort.tick()
            if len({element for some in takers.values() for element in some}) < 2:
                continue
            arcs = snapshot.inventory.graph.arcs_of(node)
            firm = {link for other, link in arcs if self._is_firm(node, other, link)}
            losses = len(firm), *sorted((link in firm, *some) for link, some in takers.items())
            if losses not in seen:
                seen.add(losses)
                self._add_class(takers, firm)
        self._taken: list[Counter[int]] = [Counter() for _ in self._firm_left]
        self._taker_count = [0] * len(self._firm_left)

    def add(self, element: int) -> bool:
        """Add an element, unless that would leave some node too little."""
        takes = self._takes.get(element, {})
        for number, links in takes.items():
            if self._taker_count[number]:
                taken = self._taken[number]
                more = [firm for link, firm in links if link not in taken]
                left = self._firm_left[number] - sum(more)
                if left + _ROUNDING < self._keep * (left + len(taken) + len(more)):
                    return False
        for number, links in takes.items():
            self._taker_count[number] += 1
            for link, firm in links:
                if firm and link not in self._taken[number]:
                    self._firm_left[number] -= 1
                self._taken[number][link] += 1
        return True

    def remove(self, element: int) -> None:
        for number, links in self._takes.get(element, {}).items():
            self._taker_count[number] -= 1
            taken = self._taken[number]
            for link, firm in links:
                taken[link] -= 1
                if not taken[link]:
                    del taken[link]
                    if firm:
                        self._firm_left[number] += 1

    def _takers(
        self, held: Mapping[int, Selection], effort: Effort
    ) -> dict[int, dict[int, list[int]]]:
        """For each node and each of its live links, list the elements that take it away."""
        graph = self._snapshot.inventory.graph
        takers: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for element, (links, nodes) in held.items():
            for link in links.union(k for node in nodes for _, k in graph.arcs_of(node)):
                effort.tick()
                ends = graph.ends_of(link)
                if self._is_live(*ends, link):
                    for end in set(ends) - nodes:
                        takers[end][link].append(element)
        return takers

    def _add_class(self, takers: Mapping[int, list[int]], firm: set[int]) -> None:
        number = len(self._firm_left)
        self._firm_left.append(len(firm))
        for link, elements in takers.items():
            for element in elements:
                self._takes[element].setdefault(number, []).append((link, link in firm))

    def _is_live(self, one: int, other: int, link: int) -> bool:
        links, nodes = self._snapshot.failed
        return one != other and link not in links and one not in nodes and other not in nodes

    def _is_firm(self, node: int, other: int, link: int) -> bool:
        doubts = self._snapshot.doubts
        doubtful = link in doubts.links or other in doubts.nodes
        return not doubtful and self._is_live(node, other, link)
