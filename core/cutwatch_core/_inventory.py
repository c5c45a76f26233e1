"""What a network holds, numbered: the form in which the engines and the daemon work on it."""

import math
import re
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._attributes import (
    AREA,
    ASN,
    CHANCE,
    COUNT,
    METRIC,
    PROTOCOL,
    SPEED,
    SWITCH,
    TEXT,
    attribute,
    declared_on,
)
from ._errors import UnknownNameError, quote
from ._kernels.graph import Graph
from ._kernels.locate import Locator
from ._kernels.names import Names
from ._link_ids import LinkIds, Ports
from ._matching import LooseIndex, fold

Node = Hashable
LinkRef = str | Sequence[Node]
"""A link's id, or a pair of nodes, which stands for every link between the two."""

_MOST_SUGGESTED_LINKS = 5000
_MOST_READINGS = 8


class Group(NamedTuple):
    """Nodes and links that fail together."""

    nodes: tuple[int, ...] = ()
    links: tuple[int, ...] = ()
    availability: float | None = None


class Selection(NamedTuple):
    """Some links and nodes."""

    links: frozenset[int] = frozenset()
    nodes: frozenset[int] = frozenset()

    @property
    def size(self) -> int:
        return len(self.links) + len(self.nodes)


def union(parts: Iterable[Selection]) -> Selection:
    links, nodes = zip(Selection(), *parts, strict=True)
    return Selection(frozenset().union(*links), frozenset().union(*nodes))


class Doubt(NamedTuple):
    """Why something that is taken to be up cannot be relied on. The core only carries it."""

    why: str
    """One word, such as "expired"."""
    detail: str
    """What is the matter, as a clause: "poller1 has not renewed its report"."""
    remedy: str
    """What would clear it, as a clause: "check that poller1 is running"."""


@dataclass(frozen=True, eq=False)
class Doubts:
    """The links and nodes that may be down. It never changes, so its identity is a cache's key."""

    links: Mapping[int, Doubt] = field(default_factory=dict)
    nodes: Mapping[int, Doubt] = field(default_factory=dict)
    paths: Mapping[int, Doubt] = field(default_factory=dict)
    """Nodes that are up, but may be endpoints."""

    def __len__(self) -> int:
        return len(self.links) + len(self.nodes) + len(self.paths)

    def among(
        self, links: Container[int], nodes: Container[int], paths: Container[int]
    ) -> "Doubts":
        return Doubts(
            {link: doubt for link, doubt in self.links.items() if link in links},
            {node: doubt for node, doubt in self.nodes.items() if node in nodes},
            {node: doubt for node, doubt in self.paths.items() if node in paths},
        )

    def __or__(self, other: "Doubts") -> "Doubts":
        if not other:
            return self
        links, nodes = {**self.links, **other.links}, {**self.nodes, **other.nodes}
        return Doubts(links, nodes, {**self.paths, **other.paths})


@dataclass(frozen=True, eq=False, repr=False)
class Inventory:
    """Nodes and links are numbered from 0, in the order they were listed.

    The mappings are sparse: they hold only what the topology says. To give nodes or links a new
    value, add a field with `attribute`: every format then reads it.
    """

    names: Names
    graph: Graph
    given_ids: Mapping[int, str] = field(default_factory=dict)
    ports: Mapping[int, Ports] = field(default_factory=dict)
    """A link's ports, in the order of `graph.ends`."""
    groups: Mapping[str, Group] = field(default_factory=dict)
    aliases: Mapping[str, int] = field(default_factory=dict)
    coordinates: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    """(longitude, latitude) if `geographic`; else (x, y) on a drawing, with y growing upwards."""
    geographic: bool = True
    node_availability: Mapping[int, float] = attribute("node", "availability", CHANCE)
    link_availability: Mapping[int, float] = attribute(
        "link", "availability", CHANCE, in_series=math.prod
    )
    link_routing: Mapping[int, str] = attribute("link", "routing", PROTOCOL)
    link_area: Mapping[int, str] = attribute("link", "area", AREA)
    """The backbone is "0"."""
    link_metric: Mapping[int, tuple[float, float]] = attribute(
        "link", "metric", METRIC, is_directed=True
    )
    link_speed: Mapping[int, float] = attribute("link", "speed", SPEED, in_series=min)
    """In bits a second."""
    link_doubt: Mapping[int, str] = attribute("link", "doubt", TEXT)
    """Why the file's writer is not sure that it is a path of its own."""
    node_area: Mapping[int, str] = attribute("node", "area", AREA)
    node_asn: Mapping[int, int] = attribute("node", "asn", ASN)
    node_allowas_in: Mapping[int, bool] = attribute("node", "allowas_in", SWITCH)
    node_snmp: Mapping[int, bool] = attribute("node", "snmp", SWITCH)
    """False where it has no agent, and so is judged by its neighbours."""
    node_unlinked_ports: Mapping[int, int] = attribute("node", "unlinked_ports", COUNT)
    """How many of its ports are up, with nothing known of what is on them."""
    node_doubt: Mapping[int, str] = attribute("node", "doubt", TEXT)
    """Why the file's writer is not sure that it carries traffic for others."""
    endpoints: frozenset[int] = frozenset()
    """The nodes at which a path may start or end, but through which none passes."""
    doubts: Doubts = field(default_factory=Doubts)
    """What the topology leaves open."""
    caveats: tuple[str, ...] = ()
    """What was skipped or dropped as the files were read, where that could change an answer."""
    _ids: LinkIds = field(init=False)

    def __post_init__(self) -> None:
        ids = LinkIds(self.names, self.graph, self.given_ids, self.ports)
        object.__setattr__(self, "_ids", ids)

    def name(self, node: int) -> Any:
        return self.names.items[node]

    def link_id(self, link: int) -> str:
        return self._ids.of(link)

    def find_node(self, name: Node) -> int | None:
        """Match a name exactly, then as an alias, then loosely if that leaves one node."""
        node = self.names.find(name)
        if node >= 0:
            return node
        if not isinstance(name, str):
            return None
        return self.aliases[name] if name in self.aliases else self._loose_nodes.find(name)

    def node(self, name: Node) -> int:
        node = self.find_node(name)
        if node is None:
            raise UnknownNameError("node", name, self.names.items)
        return node

    def find_link(self, link_id: str) -> int | None:
        """Match an id exactly, then loosely, then with its ends reversed if that leaves one."""
        link = self._ids.find(link_id)
        if link is None:
            link = self._find_link_loosely(link_id)
        return self._find_link_reversed(link_id) if link is None else link

    def links(self, link: LinkRef) -> list[int]:
        """Give the one link with an id, or every link between a pair of nodes."""
        if isinstance(link, str):
            found = self.find_link(link)
            if found is None:
                raise UnknownNameError("link", link, self._suggested_ids)
            return [found]
        try:
            one, other = link
        except (TypeError, ValueError):
            raise TypeError(f"a link is an id or a pair of nodes, not {link!r}.") from None
        links = self.graph.links_between(self.node(one), self.node(other))
        if not links:
            message = f"no link between {quote(one)} and {quote(other)}."
            raise UnknownNameError("link", link, message=message)
        return links

    def group_name(self, name: str) -> str:
        """Give the key in `groups` that a name matches."""
        if name in self.groups:
            return name
        matches = self._loose_groups.get(fold(str(name)), [])
        if len(matches) != 1:
            raise UnknownNameError("group", name, self.groups)
        return matches[0]

    def select(
        self, links: Iterable[LinkRef] = (), nodes: Iterable[Node] = (), groups: Iterable[str] = ()
    ) -> Selection:
        """Number the named links and nodes, and the members of the named groups."""
        if isinstance(groups, str):
            raise TypeError("links, nodes and groups are lists, even of one name.")
        named = Locator(self).select(links, nodes, Selection)
        if not groups:
            return named
        members = [self.groups[name] for name in set(map(self.group_name, groups))]
        return Selection(
            named.links.union(*[group.links for group in members]),
            named.nodes.union(*[group.nodes for group in members]),
        )

    @cached_property
    def endpoint_mask(self) -> NDArray[np.uint8] | None:
        """1 for each endpoint and 0 for each transit node, or None if there are no endpoints."""
        if not self.endpoints:
            return None
        mask = np.zeros(self.graph.node_count, dtype=np.uint8)
        mask[list(self.endpoints)] = 1
        return mask

    @cached_property
    def node_groups(self) -> Mapping[int, list[str]]:
        """The groups of each node that is in any."""
        return _invert((name, group.nodes) for name, group in self.groups.items())

    @cached_property
    def link_groups(self) -> Mapping[int, list[str]]:
        """The groups of each link that is in any."""
        return _invert((name, group.links) for name, group in self.groups.items())

    @cached_property
    def _loose_nodes(self) -> LooseIndex:
        names, aliases = self.names, self.aliases
        return LooseIndex(
            chain(zip(names.items, count()), aliases.items()),
            lambda name: {names.find(name), aliases.get(name, -1)} - {-1},
        )

    @cached_property
    def _loose_given_ids(self) -> LooseIndex:
        ids = self._ids
        return LooseIndex(
            ((link_id, link) for link, link_id in self.given_ids.items()),
            lambda link_id: () if (link := ids.find(link_id)) is None else (link,),
        )

    @cached_property
    def _loose_groups(self) -> dict[str, list[str]]:
        folded: dict[str, list[str]] = {}
        for name in self.groups:
            folded.setdefault(fold(name), []).append(name)
        return folded

    @cached_property
    def _suggested_ids(self) -> list[str]:
        if self.graph.link_count > _MOST_SUGGESTED_LINKS:
            return list(self.given_ids.values())
        return [self.link_id(link) for link in range(self.graph.link_count)]

    def _find_link_loosely(self, link_id: str) -> int | None:
        link = self._loose_given_ids.find(link_id)
        if link is not None:
            return link
        one, _, other = link_id.partition("--")
        nearby = {
            link
            for a in self._nodes_in_id(one)
            for b in self._nodes_in_id(other)
            for link in self.graph.links_between(a, b)
        }
        matches = [k for k in nearby if fold(self.link_id(k)) == fold(link_id)]
        return matches[0] if len(matches) == 1 else None

    def _find_link_reversed(self, link_id: str) -> int | None:
        # Names may hold "--" and "~" themselves, so try every reading.
        readings = [(link_id, "")]
        stem, mark, repeat = link_id.rpartition("~")
        if mark and repeat.isdecimal():
            readings.append((stem, mark + repeat))
        turned = [
            f"{stem[dashes.start() + 2 :].strip()}--{stem[: dashes.start()].strip()}{suffix}"
            for stem, suffix in readings
            for dashes in islice(re.finditer("-(?=-)", stem), _MOST_READINGS)
        ]
        for find in (self._ids.find, self._find_link_loosely):
            if found := {link for other in turned if (link := find(other)) is not None}:
                return found.pop() if len(found) == 1 else None
        return None

    def _nodes_in_id(self, end: str) -> set[int]:
        """Find what half of a generated id may name, with or without its port and `~2`."""
        names = {end, end.partition(":")[0], end.rpartition(":")[0], end.rpartition("~")[0]}
        return {node for name in names if (node := self.find_node(name)) is not None}


NODE_ATTRIBUTES = declared_on(Inventory, "node")
LINK_ATTRIBUTES = declared_on(Inventory, "link")


def _invert(members: Iterable[tuple[str, Iterable[int]]]) -> dict[int, list[str]]:
    groups: dict[int, list[str]] = {}
    for name, numbers in members:
        for number in numbers:
            groups.setdefault(number, []).append(name)
    return groups
