"""A claim holds equipment, not names. This finds that equipment again after a reload."""

from collections.abc import Collection, Iterator, Mapping, Set
from functools import cached_property
from itertools import islice, product
from typing import NamedTuple

from cutwatch._monitor.reports.identity import links_on, lookalikes, mark_of, same_link, same_ports
from cutwatch._wire.basics import Names, by_kind
from cutwatch._wire.claims import Equipment, LinkMark
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Inventory, Selection, quote

_FAR_PORTS_KEPT = 2


class FoundEquipment(NamedTuple):
    things: Selection
    lost: str | None
    """What could not be found for certain, as a clause."""


class EquipmentFinder:
    def __init__(self, inventory: Inventory, chassis_ids: Mapping[int, str], edition: str) -> None:
        """`edition` differs whenever the topology's files do."""
        self._inventory = inventory
        self._chassis_ids = chassis_ids
        self.edition = edition

    def describe(self, things: Selection) -> Equipment:
        inventory = self._inventory
        involved = things.nodes.union(*map(inventory.graph.ends_of, things.links))
        return {
            "nodes": [inventory.name(node) for node in sorted(things.nodes)],
            "links": {inventory.link_id(it): mark_of(inventory, it) for it in sorted(things.links)},
            "other_names": {
                inventory.name(node): self._other_names[node]
                for node in sorted(involved)
                if node in self._other_names
            },
            "far_ports": {
                inventory.name(node): ports
                for node in sorted(things.nodes)
                if (ports := list(islice(self._far_ports(node), _FAR_PORTS_KEPT)))
            },
            "edition": self.edition,
            "ambiguous": self._ambiguous(things.links),
        }

    def find(self, names: Names, held: Equipment | None) -> FoundEquipment:
        """Give all that was held, and whatever the names mean now."""
        links: set[int] = set()
        nodes: set[int] = set()
        lost = []
        for kind, given in by_kind(names):
            for name in given:
                try:
                    meant = self._inventory.select(**{kind: [name]})  # type: ignore[arg-type]
                except UnknownNameError:
                    if not (held and held["edition"] is not None):
                        lost.append(f"the topology has no {kind[:-1]} {quote(name)}")
                else:
                    links |= meant.links
                    nodes |= meant.nodes
        if held:
            for name in held["nodes"]:
                nodes |= (same := self._nodes(name, held))
                if not same:
                    lost.append(f"the topology has no node {quote(name)}")
                elif held["edition"] != self.edition:
                    nodes |= self._in_its_place(same, held.get("far_ports", {}).get(name, []))
            for link_id, mark in held["links"].items():
                links |= (same := self._links(link_id, mark, held))
                if not same:
                    lost.append(f"the topology has no link {quote(link_id)}")
            if held["edition"] not in (None, self.edition):
                lost += [
                    f"the link {quote(link_id)} has no id or ports, and may have changed places "
                    "with a parallel one"
                    for link_id in [*held["ambiguous"], *self._ambiguous(links)]
                ]
        return FoundEquipment(
            Selection(frozenset(links), frozenset(nodes)), lost[0] if lost else None
        )

    def renamed(self, things: list[list[str]], held: Equipment) -> list[list[str]]:
        """Give today's kinds and names of some of what was held, where those are certain."""
        found = []
        for kind, name in things:
            if kind == "node":
                names = list(map(self._inventory.name, self._nodes(name, held)))
            elif mark := held["links"].get(name):
                names = list(map(self._inventory.link_id, self._links(name, mark, held)))
            else:
                names = [name]
            if len(names) == 1:
                found.append([kind, names[0]])
        return found

    def _nodes(self, name: str, held: Equipment) -> set[int]:
        found = {self._inventory.find_node(name)}
        for other in held["other_names"].get(name, ()):
            found.add(self._inventory.find_node(other))
            found.add(self._by_chassis_id.get(other))
        return {node for node in found if node is not None}

    def _far_ports(self, node: int) -> Iterator[tuple[str, str]]:
        inventory = self._inventory
        for far, link in inventory.graph.arcs_of(node):
            end = inventory.graph.ends_of(link).index(far)
            if port := inventory.ports.get(link, (None, None))[end]:
                yield inventory.name(far), port

    def _in_its_place(self, named: set[int], far_ports: list[tuple[str, str]]) -> set[int]:
        """A node's name may have gone to another. Give the one that its cables now lead to."""
        inventory, ports = self._inventory, {(far, port) for far, port in far_ports}
        if any(ports <= set(self._far_ports(node)) for node in named):
            return set()
        beyond = [
            {inventory.graph.ends_of(link)[1 - end] for link, end in links_on(inventory, far, port)}
            for name, port in ports
            if (far := inventory.find_node(name)) is not None
        ]
        # One port may simply have been used again, and a bundle may lead to both of a pair.
        at_all = set.intersection(*beyond) if len(beyond) == _FAR_PORTS_KEPT else set()
        return at_all if at_all.isdisjoint(named) else set()

    def _links(self, link_id: str, mark: LinkMark, held: Equipment) -> set[int]:
        candidates: list[Collection[int | None]] = [
            self._nodes(name, held) or [None] for name in mark["ends"]
        ]
        links: set[int] = set()
        for ends in product(*candidates):
            places = same_link(self._inventory, link_id, list(ends), mark)
            places += same_ports(self._inventory, list(ends), mark)
            links.update(link for _, link, _ in places)
        return links

    def _ambiguous(self, links: Set[int]) -> list[str]:
        """Name those that look just like a link that is not among them."""
        return [
            self._inventory.link_id(link)
            for link in sorted(links)
            if any(other not in links for other in lookalikes(self._inventory, link))
        ]

    @cached_property
    def _other_names(self) -> dict[int, list[str]]:
        names = {node: [chassis_id] for node, chassis_id in self._chassis_ids.items()}
        for alias, node in self._inventory.aliases.items():
            names.setdefault(node, []).append(alias)
        return names

    @cached_property
    def _by_chassis_id(self) -> dict[str, int]:
        return {chassis_id: node for node, chassis_id in self._chassis_ids.items()}
