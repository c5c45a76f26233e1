"""From the numbers of elements to their names."""

from collections.abc import Iterable

import numpy as np

from cutwatch._wire.analyses import CountsByKind, Element, NamesByKind
from cutwatch._wire.basics import ThingKind
from cutwatch_core._internal import Effort, Inventory, risk


class Namer:
    def __init__(self, inventory: Inventory, effort: Effort) -> None:
        self._inventory = inventory
        self._effort = effort
        self.elements = risk.numbering.elements_of(inventory, effort)
        self.groups = list(inventory.groups)

    def name(self, element: int) -> str:
        self._effort.tick()
        kind, number = risk.numbering.kind_of(self.elements, element)
        if kind == "link":
            return self._inventory.link_id(number)
        name: str = self._inventory.name(number) if kind == "node" else self.groups[number]
        return name

    def nodes(self, nodes: Iterable[int]) -> list[str]:
        return [self.name(node + self.elements.first_node) for node in nodes]

    def describe(self, element: int) -> Element:
        kind, number = risk.numbering.kind_of(self.elements, element)
        described: Element = {"kind": kind, "name": self.name(element)}
        if kind == "link":
            described["ends"] = self.nodes(self._inventory.graph.ends_of(number))
        return described

    def by_kind(self, chosen: Iterable[int]) -> NamesByKind:
        names: dict[ThingKind, list[str]] = {"link": [], "node": [], "group": []}
        for element in chosen:
            kind, _ = risk.numbering.kind_of(self.elements, element)
            names[kind].append(self.name(element))
        return {"links": names["link"], "nodes": names["node"], "groups": names["group"]}

    def count_by_kind(self, chosen: risk.numbering.Numbers) -> CountsByKind:
        links = int(np.count_nonzero(chosen < self.elements.first_node))
        groups = int(np.count_nonzero(chosen >= self.elements.first_group))
        return {"links": links, "nodes": len(chosen) - links - groups, "groups": groups}
