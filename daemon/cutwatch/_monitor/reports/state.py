"""What has been reported: the state of each node, port and group, and when it was said."""

from collections.abc import Iterable, Iterator
from typing import Any, Generic, NamedTuple, TypeVar

from cutwatch._names.ports import link_and_end
from cutwatch._sources.events import Event, Layer
from cutwatch._wire.basics import Failed, Named, ThingKind
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Doubt, Doubts, Inventory, Selection

from .statements import NOBODY, Statements

# A link's state is four bits: for each port, "reported down" and "down by a report on the pair".
PORT = (0b0001, 0b0010)
PAIR = (0b0100, 0b1000)
BOTH_PORTS = PORT[0] | PORT[1]
_TO_PAIR = 2  # the shift from a port's own bit to its bit for the pair
_ENDS_IN = ((), (0,), (1,), (0, 1))

Thing = tuple[ThingKind, int | str]
"""("node", number), ("link", number) or ("group", name)."""

Subject = tuple[str, int | str]
"""A thing in one layer: the name of its part of the reports, and its key there."""

Key = TypeVar("Key", int, str)
Times = TypeVar("Times")

LinkTimes = list[float]
"""The latest device time for each port, then for the pair. Zero is no time."""


class Origin(NamedTuple):
    """When we heard that something went down, and from whom."""

    since: float
    source: str
    reporter: str = NOBODY
    sent: float = 0
    """The latest `down` was sent no earlier than this."""


class _ReportsOfOneKind(Generic[Key, Times]):
    """The reports on one kind of thing, in one layer."""

    def __init__(self, kind: ThingKind, layer: Layer = "physical") -> None:
        self.kind = kind
        self.layer = layer
        self.name = _part_name(kind, layer)
        self.down: dict[Key, Origin] = {}
        self.times: dict[Key, Times] = {}
        self.statements: dict[Key, Statements] = {}
        """Absent where it would hold only `up` for ever, or the `down` that `down` holds."""
        self.heard: dict[Key, float] = {}
        """When the latest report was made. Of the physical layer's untimed ones, it is
        kept only while a gap stands.
        """
        self.touched: set[Key] = set()
        self.restated: set[Key] = set()
        self.unsaved: set[Key] = set()
        self.went_down: list[Key] = []
        self._known: set[Key] = set()

    def known(self) -> set[Key]:
        """List the things of which anything is known."""
        return set(self.down).union(self.times, self.statements, self.heard)

    def shift(self, seconds: float) -> None:
        """Follow a step of the clock, so that each report stays as old as it was."""
        for key, origin in self.down.items():
            since, sent = origin.since + seconds, origin.sent + seconds
            self.down[key] = origin._replace(since=since, sent=sent)
        self.heard = {key: made + seconds for key, made in self.heard.items()}
        for said in self.statements.values():
            said.update({place: word.shifted(seconds) for place, word in said.items()})
        self.restated.update(self.statements)
        self.unsaved.update(self.statements, self.heard, self.down)

    def forget_untimed_hearings(self) -> None:
        untimed = self.heard.keys() - self.statements.keys()
        for key in untimed:
            del self.heard[key]
        self.unsaved |= untimed

    def take_unsaved(self) -> set[Key]:
        """Empty `unsaved`. What fell and rose again, with no time, needs no record."""
        if not self.unsaved:
            return set()
        keys, self.unsaved = self.unsaved, set()
        known = (
            (self.down.keys() & keys) | (self.times.keys() & keys) | (self.statements.keys() & keys)
        )
        known |= self.heard.keys() & keys
        forgotten = (keys & self._known) - known
        self._known -= forgotten
        self._known |= known
        return known | forgotten


class OnOffReports(_ReportsOfOneKind[Key, float]):
    """Reports on things that are simply up or down: nodes, or groups."""

    def ports_down(self, thing: Key) -> int:
        return int(thing in self.down)

    def forget_times_after(self, latest: float) -> None:
        for thing in [thing for thing, time in self.times.items() if time > latest]:
            del self.times[thing]
            self.unsaved.add(thing)

    def report(self, thing: Key, down: bool, time: float | None, origin: Origin) -> str:
        if time is not None:
            if time < self.times.get(thing, 0):
                return "stale"
            self.times[thing] = time
            self.touched.add(thing)
        if down == (thing in self.down):
            return "unchanged"
        if down:
            self.down[thing] = origin
            self.went_down.append(thing)
        else:
            del self.down[thing]
        self.touched.add(thing)
        return "applied"


class LinkReports(_ReportsOfOneKind[int, LinkTimes]):
    """Reports on ports, links and pairs."""

    def __init__(self, layer: Layer = "physical") -> None:
        super().__init__("link", layer)
        self.bits: dict[int, int] = {}
        self.seconders: dict[int, dict[int, tuple[str, str]]] = {}
        """By link and end: the source and reporter of a `down` that came after the link's first."""

    def ports_down(self, link: int) -> int:
        bits = self.bits.get(link, 0)
        return (bits | bits >> _TO_PAIR) & BOTH_PORTS

    def forget_times_after(self, latest: float) -> None:
        for link, times in self.times.items():
            if max(times) > latest:
                times[:] = [time if time <= latest else 0 for time in times]
                self.unsaved.add(link)

    def report(self, link: int, ports: int, down: bool, time: float | None, origin: Origin) -> str:
        """Set one port or both. This overrides what was said of the pair, unless that was later."""
        if time is not None and not (ports := self._not_stale(link, ports, time)):
            return "stale"
        old = self.bits.get(link, 0)
        new = old & ~ports
        older_than_pair = time is not None and not down and time < self.times[link][2]
        if not older_than_pair:
            new &= ~(ports << _TO_PAIR)
        if down:
            new |= ports
        return "unchanged" if new == old else self._set(link, old, new, origin)

    def report_pair(
        self, links: Iterable[int], down: bool, time: float | None, origin: Origin
    ) -> str:
        """Set the parallel links between two nodes. `up` undoes only a `down` for the pair."""
        results = {self._report_in_pair(link, down, time, origin) for link in links}
        return next(result for result in ("applied", "unchanged", "stale") if result in results)

    def _report_in_pair(self, link: int, down: bool, time: float | None, origin: Origin) -> str:
        if time is not None:
            times = self.times.setdefault(link, [0, 0, 0])
            if time < times[2]:
                return "stale"
            times[2] = time
            self.touched.add(link)
        old = self.bits.get(link, 0)
        new = old & BOTH_PORTS
        if down:
            still_up = BOTH_PORTS & ~old
            new |= still_up << _TO_PAIR
        return "unchanged" if new == old else self._set(link, old, new, origin)

    def _not_stale(self, link: int, ports: int, time: float) -> int:
        times = self.times.setdefault(link, [0, 0, 0])
        for end in (0, 1):
            if time < times[end]:
                ports &= ~PORT[end]
            elif ports & PORT[end]:
                times[end] = time
                self.touched.add(link)
        return ports

    def _set(self, link: int, old: int, new: int, origin: Origin) -> str:
        self.touched.add(link)
        if not new:
            del self.bits[link], self.down[link]
            self.seconders.pop(link, None)
            return "applied"
        self.bits[link] = new
        if old:
            self._attribute(link, new & ~old, origin)
        else:
            self.down[link] = origin
            self.went_down.append(link)
        return "applied"

    def _attribute(self, link: int, added_bits: int, origin: Origin) -> None:
        """Name a reporter whose `down` still stands. The link has been down all along."""
        earlier = self.seconders.pop(link, {})
        down = ends_in(self.ports_down(link))
        seconders = {end: who for end, who in earlier.items() if end in down}
        for end in down:
            if added_bits & (PORT[end] | PAIR[end]):
                seconders[end] = origin.source, origin.reporter
        if len(seconders) == len(down):
            source, reporter = seconders.pop(next(iter(seconders)))
            self.down[link] = self.down[link]._replace(source=source, reporter=reporter)
        if seconders:
            self.seconders[link] = seconders


Part = OnOffReports[Any] | LinkReports


class Reports:
    """All the reports. Each part notes what was touched, restated or went down, for its reader."""

    def __init__(self, inventory: Inventory) -> None:
        self._inventory = inventory
        self.nodes = OnOffReports[int]("node")
        self.groups = OnOffReports[str]("group")
        self.links = LinkReports()
        self.boots: dict[int, float] = {}
        """When each node that told its uptime started, for the reader to empty."""
        self.routing_links = LinkReports("routing")
        self.routing_nodes = OnOffReports[int]("node", "routing")
        self.physical: tuple[Part, ...] = self.nodes, self.links, self.groups
        self.parts: tuple[Part, ...] = *self.physical, self.routing_links, self.routing_nodes
        self.part = {part.name: part for part in self.parts}

    def report(self, event: Event, origin: Origin) -> str:
        """Set the state of an event's subject. Give "applied", "unchanged" or "stale"."""
        kind, target, down, time, _ = event
        assert down is not None
        part = self.part_for(event)
        if isinstance(part, OnOffReports):
            return part.report(target, down, time, origin)
        if kind == "port":
            link, end = link_and_end(target)
            return part.report(link, PORT[end], down, time, origin)
        if kind == "pair":
            return part.report_pair(target, down, time, origin)
        return part.report(target, BOTH_PORTS, down, time, origin)

    def part_for(self, event: Event) -> Part:
        kind = "link" if event[0] in ("port", "pair") else event[0]
        return self.part[_part_name(kind, event[4].layer)]

    def origin(self, thing: Thing) -> Origin | None:
        """Tell when and by whom a thing was reported down, if it is."""
        key: Any = thing[1]
        origin = self.part[thing[0]].down.get(key)
        return origin or (self.routing_links.down.get(key) if thing[0] == "link" else None)

    def only_routing_is_down(self, thing: Thing) -> bool:
        kind, key = thing
        return kind == "link" and key in self.routing_links.down and key not in self.links.down

    def ports_down(self, link: int) -> int:
        return self.links.ports_down(link) or self.routing_links.ports_down(link)

    def each_down(self) -> Iterator[tuple[Thing, Origin]]:
        """Go through what is reported down: groups, nodes, then links, each oldest first."""
        for part in (self.groups, self.nodes, self.links):
            yield from (((part.kind, key), origin) for key, origin in part.down.items())
        for link, origin in self.routing_links.down.items():
            if link not in self.links.down:
                yield ("link", link), origin

    def count_down(self) -> int:
        only_routing = self.routing_links.down.keys() - self.links.down.keys()
        return sum([len(part.down) for part in self.physical]) + len(only_routing)

    def of(self, subject: Subject) -> tuple[bool, bool]:
        """Say whether it is reported down, and whether any report of it had a time."""
        part = self.part.get(subject[0])
        return (subject[1] in part.down, subject[1] in part.times) if part else (False, False)

    def failed_among(self, links: set[int], nodes: set[int]) -> tuple[set[int], set[int]]:
        """Pick those that are reported down, themselves or through a group."""
        failed_links = self.links.down.keys() & links
        failed_nodes = self.nodes.down.keys() & nodes
        if self.routing_links.down:
            failed_links |= self.routing_links.down.keys() & links
        if self.groups.down:
            failed_links.update(link for link in links if self.down_groups("link", link))
            failed_nodes.update(node for node in nodes if self.down_groups("node", node))
        return failed_links, failed_nodes

    def down_groups(self, kind: str, number: int) -> list[str]:
        """List the groups of a node or link that are reported down."""
        groups = self._inventory.node_groups if kind == "node" else self._inventory.link_groups
        return [name for name in groups.get(number, ()) if name in self.groups.down]

    def down_since(self, thing: Thing) -> float | None:
        """Tell since when a link or node is reported down, itself or through a group."""
        number: Any = thing[1]
        origins = [self.groups.down[name] for name in self.down_groups(thing[0], number)]
        parts = (self.links, self.routing_links) if thing[0] == "link" else (self.nodes,)
        origins += [part.down[number] for part in parts if number in part.down]
        return min((origin.since for origin in origins), default=None)

    def restored_by(self, groups: Iterable[str]) -> Selection:
        """Give the members of these groups that nothing else holds down."""
        names = set(groups)
        members = self._inventory.select(groups=names)
        return Selection(
            frozenset(
                link
                for link in members.links
                if not self.origin(("link", link))
                and names.issuperset(self.down_groups("link", link))
            ),
            frozenset(
                node
                for node in members.nodes
                if node not in self.nodes.down and names.issuperset(self.down_groups("node", node))
            ),
        )


def ends_in(ports: int) -> tuple[int, ...]:
    """Give the ends, 0 or 1, whose bits are set."""
    return _ENDS_IN[ports]


def doubting(links: Iterable[int], nodes: Iterable[int], doubt: Doubt) -> Doubts:
    return Doubts(dict.fromkeys(links, doubt), dict.fromkeys(nodes, doubt))


def each_thing(things: Selection) -> Iterator[Thing]:
    yield from (("node", node) for node in things.nodes)
    yield from (("link", link) for link in things.links)


def name_of(inventory: Inventory, thing: Thing) -> str:
    kind, key = thing
    if isinstance(key, str):
        return key
    return str(inventory.name(key)) if kind == "node" else inventory.link_id(key)


def kind_and_name(inventory: Inventory, thing: Thing) -> tuple[str, str]:
    """Name a thing as a claim's record does."""
    return thing[0], name_of(inventory, thing)


def named(inventory: Inventory, thing: Thing) -> Named:
    return {"kind": thing[0], "name": name_of(inventory, thing)}


def named_with_layer(inventory: Inventory, reports: Reports, thing: Thing) -> Failed:
    failed: Failed = {"kind": thing[0], "name": name_of(inventory, thing)}
    if reports.only_routing_is_down(thing):
        failed["layer"] = "routing"
    return failed


def find(inventory: Inventory, kind: str, name: str) -> Any:
    """Undo `name_of`, or give None if there is no such thing."""
    if kind != "group":
        return inventory.find_node(name) if kind == "node" else inventory.find_link(name)
    try:
        return inventory.group_name(name)
    except UnknownNameError:
        return None


def _part_name(kind: str, layer: Layer) -> str:
    return kind if layer == "physical" else f"{layer} {kind}"


def subjects(event: Event) -> list[Subject]:
    layer = event[4].layer
    return [(_part_name(kind, layer), key) for kind, key in things_in(event)]


def things_in(event: Event) -> list[Thing]:
    kind, target = event[0], event[1]
    if kind == "pair":
        return [("link", link) for link in target]
    if kind == "port":
        return [("link", link_and_end(target)[0])]
    return [(kind, target)]
