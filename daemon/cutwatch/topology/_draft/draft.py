"""A network while it is being read: numbered like an Inventory, but open to change."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutwatch._base.errors import InputError
from cutwatch._base.wording import counted, listing, printable
from cutwatch._names.doubts import doubt
from cutwatch._names.ports import port_at
from cutwatch.topology._limits import MOST_LINKS, MOST_NODES
from cutwatch_core._internal import Attribute, Doubt, LinkRef, Names, Ports, fold, quote

from .name_search import NameText
from .port_table import PortTable

NO_PORTS: Ports = (None, None)
EXAMPLES = 3

Values = tuple[tuple[Attribute, Any], ...]
"""The declared attributes that a node or link has. It never changes, so that many can share one."""


@dataclass(slots=True)
class NodeFacts:
    aliases: tuple[str, ...] = ()
    file_id: str | None = None
    """An alias that means nothing in another file, such as GML's `id 0`."""
    groups: tuple[str, ...] = ()
    globe: tuple[float, float] | None = None
    """(longitude, latitude)"""
    drawing: tuple[float, float] | None = None
    """(x, y), with y growing upwards."""
    values: Values = ()
    transit: bool | None = None
    """False for an endpoint, True for a node that forwards, and None if the file does not say."""
    why: str = ""
    """What in the file says so, such as "Zigbee end device". Alone, it is a hint of an endpoint."""
    by_hand: bool = False
    """Whether a person set `transit` for cutwatch, which overrules what a tool has found."""
    doubt: Doubt | None = None
    """Why the node cannot be relied on."""
    path_doubt: Doubt | None = None
    """Why it may not forward. A role that is set by hand settles that."""
    identity_doubt: Doubt | None = None
    """Why it may be several things, or one with another node. A role settles that too."""
    vantage: bool = False
    """Whether to look from here, where the user names no vantage node."""
    chassis_id: str | None = None
    panel: bool = False
    """Whether a table calls it a patch panel."""
    site: str | None = None

    def absorb(self, other: "NodeFacts") -> None:
        """Take in more facts about the same node. Where they differ, the newer stand."""
        self.aliases = _union(self.aliases, other.aliases)
        self.groups = _union(self.groups, other.groups)
        self.file_id = self.file_id or other.file_id
        # Where two tools disagree, the node is not taken for a path.
        stands = self.by_hand or (self.transit is False and other.transit is True)
        if other.transit is not None and (other.by_hand or not stands):
            self.transit, self.why, self.by_hand = other.transit, other.why, other.by_hand
        elif self.transit is None:
            self.why = self.why or other.why
        self.doubt = self.doubt or other.doubt
        self.path_doubt = self.path_doubt or other.path_doubt
        if self.site and other.site and fold(self.site) != fold(other.site):
            self.identity_doubt = in_two_places(self.site, other.site)
        self.identity_doubt = self.identity_doubt or other.identity_doubt
        self.site = self.site or other.site
        self.panel |= other.panel
        self.vantage |= other.vantage
        self.chassis_id = other.chassis_id or self.chassis_id
        self.globe = other.globe or self.globe
        self.drawing = other.drawing or self.drawing
        self.values = _updated(self.values, other.values)


@dataclass(slots=True)
class LinkDetails:
    """The facts that few links have. Ports, which most have, are kept in a table."""

    id: str | None = None
    groups: tuple[str, ...] = ()
    values: Values = ()
    doubt: Doubt | None = None
    """Why the link cannot be relied on. Listing it in cutwatch's own format settles that."""
    management_ends: tuple[int, ...] = ()
    """The ends, 0 or 1, whose ports the file marks as only for management."""

    def is_empty(self) -> bool:
        return not (self.id or self.groups or self.values or self.doubt or self.management_ends)

    def turned(self) -> "LinkDetails":
        """Give the same facts for the link with its ends swapped."""
        values = [(its, value[::-1] if its.is_directed else value) for its, value in self.values]
        ends = tuple(1 - end for end in self.management_ends)
        return replace(self, values=tuple(values), management_ends=ends)

    def absorb(self, other: "LinkDetails") -> None:
        """Take in more facts about the same link, which keeps the id that it has."""
        self.id = self.id or other.id
        self.doubt = self.doubt or other.doubt
        self.management_ends = self.management_ends or other.management_ends
        self.groups = _union(self.groups, other.groups)
        self.values = _updated(self.values, other.values)


@dataclass(slots=True)
class LinkFacts(LinkDetails):
    """All that a reader says of a link."""

    ports: Ports = NO_PORTS


@dataclass(frozen=True)
class GroupEntry:
    """A group that lists its members, which may be in another file."""

    place: str
    name: str
    nodes: Sequence[str]
    links: Sequence[LinkRef]
    availability: float | None


@dataclass
class _Tally:
    count: int = 0
    examples: list[str] = field(default_factory=list)

    def add(self, example: str) -> None:
        self.count += 1
        if example and len(self.examples) < EXAMPLES:
            self.examples.append(example)

    def in_words(self, verb: str, noun: str, why: str) -> str:
        examples = f": {listing(self.examples, self.count)}" if self.examples else ""
        what = " ".join(filter(None, [verb, counted(self.count, noun), printable(why)]))
        return f"{what}{examples}."


class Draft:
    """The facts are sparse, so that a plain link costs eight bytes, and its ports eight more."""

    def __init__(self, origin: str, title: str = "") -> None:
        self.origin = origin
        """The file, or nothing if several are merged."""
        self.title = title
        """What its author called the file or the sheet."""
        self.names = Names()
        self.node_facts: dict[int, NodeFacts] = {}
        self.link_facts: dict[int, LinkDetails] = {}
        self.port_names = Names([""])
        self.group_entries: list[GroupEntry] = []
        self.warnings: list[str] = []
        self.demands: dict[tuple[str, str], float] = defaultdict(float)
        """Bits a second, by the names of their source and target."""
        self.shares_ports = False
        """Whether a port is a radio, which may have many links."""
        self._notes: list[str] = []
        self._caveats: list[str] = []
        self._tallies: dict[tuple[str, str, str], _Tally] = defaultdict(_Tally)
        self._losses: dict[tuple[str, str, str], _Tally] = defaultdict(_Tally)
        self._name_text = self._port_text = NameText([])
        self._ends = array("i")
        self._ports = array("i")
        """Numbers in `port_names`, in step with the ends as far as the last link that has any."""

    @property
    def has_ports(self) -> bool:
        return bool(self._ports)

    @property
    def link_count(self) -> int:
        return len(self._ends) // 2

    def ends(self) -> NDArray[np.int32]:
        """Copy out the two nodes of each link, a row a link."""
        return np.array(self._ends, dtype=np.int32).reshape(-1, 2)

    def ends_of(self, link: int) -> tuple[int, int]:
        first = port_at(link, 0)
        return self._ends[first], self._ends[first + 1]

    def ports_of(self, link: int) -> Ports:
        first = port_at(link, 0)
        if first >= len(self._ports):
            return NO_PORTS
        names = self.port_names.items
        return names[self._ports[first]] or None, names[self._ports[first + 1]] or None

    def port_numbers(self) -> NDArray[np.int32]:
        """Copy out the ports of each link as numbers in `port_names`, where 0 is none."""
        numbers = np.zeros(len(self._ends), dtype=np.int32)
        numbers[: len(self._ports)] = np.frombuffer(self._ports, dtype=np.int32)
        return numbers.reshape(-1, 2)

    def on_ports(self, chosen: NDArray[np.bool_] | list[bool]) -> NDArray[np.bool_]:
        """Mark the ends of links whose port is chosen among `port_names`, a row a link."""
        if not np.any(chosen):
            return np.zeros((self.link_count, 2), dtype=bool)
        return np.asarray(chosen)[self.port_numbers()]

    def name_text(self) -> NameText:
        if self._name_text.count != len(self.names):
            self._name_text = NameText(self.names.items)
        return self._name_text

    def port_text(self) -> NameText:
        if self._port_text.count != len(self.port_names):
            self._port_text = NameText(self.port_names.items)
        return self._port_text

    def port_table(self) -> PortTable:
        return PortTable(self.port_names.items, self._ports)

    def set_ports(self, link: int, ports: Ports) -> None:
        self._pad_ports(link + 1)
        first = port_at(link, 0)
        self._ports[first] = self.port_names.add(ports[0] or "")
        self._ports[first + 1] = self.port_names.add(ports[1] or "")

    def set_end(self, link: int, end: int, node: int) -> None:
        self._ends[port_at(link, end)] = node

    def describe(self, link: int) -> str:
        ends = zip(self.ends_of(link), self.ports_of(link), strict=True)
        return "--".join(self.names.items[n] + (f":{port}" if port else "") for n, port in ends)

    def add_node(self, name: str, facts: NodeFacts | None = None) -> int:
        """Give the number of a node, which is added if it is new."""
        node = self.names.add(name)
        if node >= MOST_NODES:
            self._check_limits()
        if facts and self.node_facts.setdefault(node, facts) is not facts:
            self.node_facts[node].absorb(facts)
        return node

    def add_link(self, one: int, other: int, facts: LinkFacts | None = None) -> int:
        link = len(self._ends) // 2
        self._ends.extend((one, other))
        if link >= MOST_LINKS:
            self._check_limits()
        if facts and any(facts.ports):
            self.set_ports(link, facts.ports)
        if facts and not facts.is_empty():
            self.link_facts[link] = LinkDetails(
                facts.id, facts.groups, facts.values, facts.doubt, facts.management_ends
            )
        return link

    def add_plain_links(self, ends: NDArray[np.int32], ports: list[str] | None = None) -> None:
        """Add links in bulk. The ports are in step with the ends, and "" is none."""
        if ports:
            self._pad_ports(self.link_count)
            self._ports.frombytes(self.port_names.add_all(ports).tobytes())
        self._ends.frombytes(ends.tobytes())
        self._check_limits()

    def facts_of_link(self, link: int) -> LinkDetails:
        return self.link_facts.setdefault(link, LinkDetails())

    def keep_links(self, kept: NDArray[np.bool_]) -> None:
        numbers = np.cumsum(kept) - 1
        self.link_facts = {int(numbers[k]): f for k, f in self.link_facts.items() if kept[k]}
        if self._ports:
            self._ports = array("i", self.port_numbers()[kept].tobytes())
        self._ends = array("i", self.ends()[kept].tobytes())

    def keep_nodes(self, kept: NDArray[np.bool_]) -> None:
        """Drop the other nodes, and their links."""
        self.keep_links(kept[self.ends()].all(axis=1))  # type: ignore[arg-type]
        numbers = (np.cumsum(kept) - 1).astype(np.int32)
        self.node_facts = {int(numbers[n]): f for n, f in self.node_facts.items() if kept[n]}
        self._ends = array("i", numbers[self.ends()].tobytes())
        self.names = Names(compress(self.names.items, kept.tolist()))
        self._name_text = NameText([])

    def note(self, text: str) -> None:
        self._notes.append(self._placed(text))

    def warn(self, text: str) -> None:
        self.warnings.append(self._placed(text))

    def caution(self, text: str) -> None:
        """Warn of something that could change an answer, so that each answer says it too."""
        caveat = self._placed_briefly(text)
        self.warnings.append(caveat)
        self._caveats.append(caveat)

    def tally(self, verb: str, noun: str, why: str, example: str = "") -> None:
        """Count towards one note, such as "skipped 3 cables of power: …"."""
        self._tallies[verb, noun, why].add(example)

    def skip(self, noun: str, why: str, example: str = "") -> None:
        self.tally("skipped", noun, why, example)

    def lose(self, noun: str, why: str, example: str = "") -> None:
        """Skip something that may be part of the network, so that each answer says it too."""
        self.skip(noun, why, example)
        self._losses["skipped", noun, why].add(example)

    def take_remarks(self, other: "Draft") -> None:
        """Put another draft's notes, warnings and caveats before these."""
        self._notes[:0] = other.notes()
        self.warnings[:0] = other.warnings
        self._caveats[:0] = other.caveats()

    def notes(self) -> list[str]:
        tallied = (tally.in_words(*key) for key, tally in self._tallies.items())
        return [*self._notes, *map(self._placed, tallied)]

    def caveats(self) -> list[str]:
        lost = (tally.in_words(*key) for key, tally in self._losses.items())
        return [*self._caveats, *map(self._placed_briefly, lost)]

    def _placed_briefly(self, text: str) -> str:
        return f"{self.origin.rpartition('/')[2] or 'topology'}: {text}"

    def _pad_ports(self, links: int) -> None:
        missing = max(0, 2 * links - len(self._ports))
        self._ports.frombytes(bytes(missing * self._ports.itemsize))

    def _placed(self, text: str) -> str:
        return f"{self.origin}: {text}" if self.origin else text

    def _check_limits(self) -> None:
        for count, most, noun in (
            (len(self.names), MOST_NODES, "node"),
            (self.link_count, MOST_LINKS, "link"),
        ):
            if count > most:
                raise InputError(
                    self._placed(f"the topology is over the limit of {counted(most, noun)}.")
                )


def in_two_places(one: str, other: str) -> Doubt:
    return doubt(
        f"it may be two devices, listed at {quote(one)} and at {quote(other)}",
        "give each its own name, or list it in topology.transit (--transit) if it is one",
    )


def _updated(old: Values, new: Values) -> Values:
    return tuple((dict(old) | dict(new)).items()) if old and new else old or new


def _union(one: Iterable[str], other: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys((*one, *other)))
