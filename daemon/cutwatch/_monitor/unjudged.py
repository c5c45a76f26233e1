"""What a failure touches that no answer judges, so that a "safe" does not promise too much."""

from functools import cached_property

import numpy as np

from cutwatch._base.wording import counted, listing
from cutwatch_core._internal import Inventory, Islands, Selection

_MOST_NAMED = 10


class Unjudged:
    def __init__(self, inventory: Inventory, islands: Islands) -> None:
        self._inventory = inventory
        self._islands = islands

    def notes(self, fail: Selection) -> list[str]:
        notes = []
        if self._inventory.node_unlinked_ports:
            notes += self._unlinked_ports(fail)
        if self._unwatched:
            notes += self._unwatched_nodes(fail)
        return notes

    @cached_property
    def _unwatched(self) -> frozenset[int]:
        """With no vantage, they are the endpoints that hang on other endpoints alone."""
        islands = self._islands
        if islands.vantage:
            return frozenset(islands.unwatched().tolist())
        endpoints = np.array(sorted(self._inventory.endpoints), dtype=np.int32)
        return frozenset(islands.on_no_island(endpoints))

    def _unlinked_ports(self, fail: Selection) -> list[str]:
        ports = self._inventory.node_unlinked_ports
        nodes = sorted(node for node in fail.nodes if ports.get(node))
        if not nodes:
            return []
        count = counted(sum(ports[node] for node in nodes), "live port")
        return [
            f"not judged: whatever is on {count} with no known neighbour, on {self._names(nodes)}"
        ]

    def _unwatched_nodes(self, fail: Selection) -> list[str]:
        graph = self._inventory.graph
        touched = fail.nodes.union(*map(graph.ends_of, fail.links))
        beside = {other for node in fail.nodes for other, _ in graph.arcs_of(node)}
        nodes = sorted(self._unwatched & (touched | beside))
        if not nodes:
            return []
        why = "which no vantage node reaches even with all up"
        if not self._islands.vantage:
            why = "to which only endpoints lead"
        return [f"not judged: {self._names(nodes)}, {why}"]

    def _names(self, nodes: list[int]) -> str:
        return listing([*map(self._inventory.name, nodes[:_MOST_NAMED])], len(nodes))
