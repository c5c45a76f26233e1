"""From the numbers of elements to their names."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from cutwatch_core._internal import Effort, Inventory, risk

from .question import Json


class Namer:
    def __init__(self, inventory: Inventory, effort: Effort) -> None:
        self._inventory = inventory
        self._effort = effort
        self.elements = risk.numbering.elements_of(inventory, effort)
        self.groups = list(inventory.groups)

    def name(self, element: int) -> Any:
        self._effort.tick()
        kind, number = risk.numbering.kind_of(self.elements, element)
        if kind == "link":
            return self._inventory.link_id(number)
        return self._inventory.name(number) if kind == "node" else self.groups[number]

    def nodes(self, nodes: Iterable[int]) -> list[Any]:
        return [self.name(node + self.elements.first_node) for node in nodes]

    def describe(self, element: int) -> Json:
        kind, number = risk.numbering.kind_of(self.elements, element)
        described: Json = {"kind": kind, "name": self.name(element)}
        if kind == "link":
            described["ends"] = self.nodes(self._inventory.graph.ends_of(number))
        return described

    def by_kind(self, chosen: Iterable[int]) -> dict[str, list[Any]]:
        names: dict[str, list[Any]] = {"links": [], "nodes": [], "groups": []}
        for element in chosen:
            names[risk.numbering.kind_of(self.elements, element)[0] + "s"].append(
                self.name(element)
            )
        return names

    def count_by_kind(self, chosen: risk.numbering.Numbers) -> dict[str, int]:
        links = int(np.count_nonzero(chosen < self.elements.first_node))
        groups = int(np.count_nonzero(chosen >= self.elements.first_group))
        return {"links": links, "nodes": len(chosen) - links - groups, "groups": groups}
