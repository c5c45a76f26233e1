"""Telling which device each neighbour is. A name can stand for several, and one can have two.

The surest sign is a cable that both ends report: if B hears A's port 1, then what A hears on
port 1 is B, whatever it is called. Failing that a name is believed, unless it is a factory's or
has been cut short. Then the neighbour is kept apart, or its link is doubtful.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

from cutwatch._base.wording import listing
from cutwatch._names.doubts import doubt
from cutwatch._names.hosts import Spellings, host_key
from cutwatch._names.ports import port_key
from cutwatch._names.sightings import Heard
from cutwatch.topology._draft.draft import EXAMPLES, Draft, NodeFacts
from cutwatch_core._internal import Doubt, fold, quote

from .comparing import host_name, once_a_port, shared_names
from .records import Chassis, NeighbourList, Sighting, is_mac

_FACTORY_NAME = re.compile(
    r"(?i)(localhost\d?|switch|router)(\..*)?|\(?none\)?|unknown|cumulus|sonic|mikrotik|routeros"
    r"|openwrt|ubnt|unifi|debian|ubuntu|fedora|raspberrypi|amnesiac|huawei|h3c|hpe?|vyos|ios|os10"
    r"|(pf|opn)sense(\.localdomain|\.home\.arpa)?|(hp )?procurve switch.*|icx\d+.* (switch|router)"
)
_MOST_HEARERS = 8
_SETTLE = "add the file of each device so called, or list the link in a TOML file"


class _CableReport(NamedTuple):
    """What a device says of the far end of a cable."""

    neighbour: str
    """A name or a chassis id."""
    far_port: str
    own_port: str | None
    """None stands for any."""


class Devices:
    """A reporter is a device that has a list of its own."""

    def __init__(self, draft: Draft, reports: list[NeighbourList]) -> None:
        self._draft = draft
        self._shared = shared_names(reports)
        neighbours = [each.neighbour for report in reports for each in report.sightings]
        self._index_chassis([*(report.device for report in reports), *neighbours])

        whole = [each.name for each in neighbours if each.name and not each.cut]
        heard_of = Spellings(each.name for each in neighbours if each.name)
        own = list(self._own_names(reports, heard_of))
        self._spellings = Spellings([*own, *whole], _ids_on_the_cables_of(reports))
        self._reports = [(self._spelt(name), its) for name, its in zip(own, reports, strict=True)]
        self._sightings = self._by_reporter()
        self._index_cut_names(neighbours, {*own, *whole})

        self._names = {each: self._believed(each.neighbour) for _, each in self._all()}
        """The name of each neighbour, where that can be only one device's."""
        self._matched: dict[Sighting, str] = {}
        """The reporter that a neighbour is, as their ports match."""
        self._stands_for: dict[str, dict[str, None]] = defaultdict(dict)
        """The reporters that other names, and chassis ids, have been found to stand for."""
        self._match_cables()

    def _index_chassis(self, everyone: list[Chassis]) -> None:
        self._ids: dict[str, set[str]] = defaultdict(set)
        """The chassis ids that go by each folded name."""
        self._owners: dict[str, dict[str, None]] = defaultdict(dict)
        """The names that go with each chassis id or address."""
        for chassis in everyone:
            if chassis.name and not is_mac(chassis.name):
                if chassis.id:
                    self._ids[fold(chassis.name)].add(chassis.id)
                for key in filter(None, [chassis.id, *chassis.addresses]):
                    self._owners[key][chassis.name] = None

    def _by_reporter(self) -> dict[str, list[Sighting]]:
        sightings: dict[str, list[Sighting]] = defaultdict(list)
        for name, report in self._reports:
            sightings[name] += report.sightings
        return {name: once_a_port(its) for name, its in sightings.items()}

    def _index_cut_names(self, neighbours: list[Chassis], whole_names: set[str]) -> None:
        self._widths = {len(fold(each.name)) for each in neighbours if each.name and each.cut}
        """The lengths at which names are cut."""
        self._longer: dict[str, set[str]] = defaultdict(set)
        """The whole names that a cut one may be the start of."""
        for name in whole_names:
            for start in self._starts(name):
                self._longer[start].add(self._spelt(name))

    def add(self) -> tuple[dict[int, bool], list[Heard]]:
        """Add the nodes. Give those that report, with whether they hear any, and what they hear."""
        draft, shown = self._draft, self._announced_names()
        nodes = {}
        for name, report in self._reports:
            nodes[name] = self._node(shown.get(name, name), report.device, name)
        heard = []
        for reporter, sighting, found, reason in self._identified():
            if found is None:
                place = f"{reporter}:{sighting.port}"
                draft.lose("neighbour", "with neither a name nor a chassis id", place)
                continue
            called = sighting.neighbour.name if self._names[sighting] else None
            other = self._node(shown.get(found, found), sighting.neighbour, called)
            heard.append(Heard(nodes[reporter], sighting.port, other, sighting.far_ports, reason))
        return {node: bool(self._sightings[name]) for name, node in nodes.items()}, heard

    def _all(self) -> Iterator[tuple[str, Sighting]]:
        return ((name, each) for name, its in self._sightings.items() for each in its)

    def _spelt(self, name: str) -> str:
        return self._spellings.find(name) or name

    def _starts(self, name: str) -> set[str]:
        """Give what a name would be if it were cut."""
        return {fold(name)[:width] for width in self._widths if len(fold(name)) >= width}

    def _is_shared(self, name: str) -> bool:
        return bool(_FACTORY_NAME.fullmatch(name)) or fold(name) in self._shared

    def _owner(self, key: str | None) -> str | None:
        """Give the name of the one device that has an address or a chassis id."""
        owners = self._owners.get(key or "", {})
        return min(owners) if len(owners) == 1 and not self._is_shared(min(owners)) else None

    def _own_names(self, reports: list[NeighbourList], heard_of: Spellings) -> Iterator[str]:
        for report in reports:
            stated = report.device.name
            if stated and not self._is_shared(stated):
                yield stated
                continue
            yield self._name_by_label(report.labels, heard_of)

    def _name_by_label(self, labels: tuple[str, ...], heard_of: Spellings) -> str:
        """Choose among the names of a device's file the one that its neighbours know."""
        for label in labels:
            if owner := self._owner(label):
                return owner
            if heard_of.find(label):
                return label
        return labels[0]

    def _believed(self, chassis: Chassis) -> str | None:
        """Give the device that a neighbour says it is, if that can only be one."""
        name = chassis.name
        if not name or is_mac(name):
            name = self._owner(chassis.id)
        elif self._is_shared(name):
            return None
        elif chassis.cut:
            longer = self._longer.get(fold(name), ())
            if "." not in name or len(longer) > 1:
                return None
            # Only the domain is cut, so all its labels but the last are whole.
            whole_labels = name.rpartition(".")[0]
            name = next(iter(longer), None) or self._spellings.find(whole_labels) or name
        return name and self._spelt(name)

    def _keys(self, sighting: Sighting) -> list[str]:
        """Give what a neighbour can be looked up by."""
        chassis = sighting.neighbour
        return [*filter(None, [fold(self._names[sighting] or chassis.name or ""), chassis.id])]

    def _own_keys(self) -> Iterator[tuple[str, str]]:
        for name, report in self._reports:
            stated = fold(report.device.name or "")
            for key in filter(None, [fold(name), stated, report.device.id, *self._starts(name)]):
                yield name, key

    def _match_cables(self) -> None:
        """Find the neighbours that are devices with a file of their own, under another name."""
        strangers = self._strangers()
        if not strangers:
            return
        reported = self._reported_cables()
        heard_of = set(self._names.values())
        on_port: dict[tuple[str, str], set[str | None]] = defaultdict(set)
        for reporter, sighting in self._all():
            on_port[reporter, port_key(sighting.port)].add(self._names[sighting])
        waiting = list(dict.fromkeys(self._own_keys()))
        tried = set(waiting)
        for reporter, key in waiting:
            for port, sightings in strangers[reporter].items():
                sighting = sightings[0]
                if sighting in self._matched or any(_differ(sighting, it) for it in sightings):
                    continue
                hearers = _hearers_of_port(reported, key, sighting) - {
                    reporter,
                    *on_port[reporter, port],
                }
                found = [it for it in hearers if it not in heard_of or self._may_be(sighting, it)]
                if len(found) != 1:
                    continue
                self._match(sightings, found[0])
                # Its neighbours' files can now be matched by the name that it goes by.
                step = found[0], fold(self._names[sighting] or "")
                if step not in tried:
                    tried.add(step)
                    waiting.append(step)

    def _reported_cables(self) -> dict[_CableReport, set[str]]:
        """Give the devices that report each cable."""
        reporters: dict[_CableReport, set[str]] = defaultdict(set)
        for reporter, sighting in self._all():
            name = self._names[sighting]
            keys = [fold(name)] if name and name in self._sightings else self._keys(sighting)
            own_port = port_key(sighting.port)
            for key, far_port in product(keys, map(port_key, sighting.far_ports)):
                reporters[_CableReport(key, far_port, own_port)].add(reporter)
                reporters[_CableReport(key, far_port, None)].add(reporter)
        return reporters

    def _strangers(self) -> dict[str, dict[str, list[Sighting]]]:
        """Give the neighbours that no file is named for, by their reporter and its port."""
        found: dict[str, dict[str, list[Sighting]]] = defaultdict(lambda: defaultdict(list))
        for reporter, sighting in self._all():
            if self._names[sighting] not in self._sightings:
                found[reporter][port_key(sighting.port)].append(sighting)
        return found

    def _match(self, sightings: list[Sighting], reporter: str) -> None:
        self._matched |= dict.fromkeys(sightings, reporter)
        for key in self._keys(sightings[0]):
            self._stands_for[key][reporter] = None

    def _may_be(self, sighting: Sighting, reporter: str) -> bool:
        """Tell whether a neighbour can be a device that others know by its own name."""
        chassis = sighting.neighbour
        if chassis.cut:
            return fold(chassis.name or "") in self._starts(reporter)
        return self._names[sighting] is None

    def _announced_names(self) -> dict[str, str]:
        """Give the name that a device announces, where its file has another. Events use that."""
        stated = {name for name, report in self._reports if report.device.name}
        shown: dict[str, str] = {}
        for sighting, reporter in self._matched.items():
            name = self._names[sighting]
            if name and len(self._stands_for[fold(name)]) == 1 and reporter not in shown:
                shown[reporter] = reporter if reporter in stated else name
                why = "with the name that it announces, as its ports match"
                example = f"no neighbour reports {quote(reporter)}, which is {quote(name)}"
                self._draft.tally("matched", "device", why, example)
        return shown

    def _identified(self) -> Iterator[tuple[str, Sighting, str | None, Doubt | None]]:
        """Give each sighting with its reporter, its neighbour, and what may be wrong with that."""
        renamed = self._same_chassis()
        ids: dict[str | None, set[str]] = defaultdict(set)
        for sighting, name in self._names.items():
            if sighting.neighbour.id:
                ids[name].add(sighting.neighbour.id)
        self._warn_of_namesakes([name for name, its in ids.items() if name and len(its) > 1])
        by_id: dict[str, str] = {}
        for reporter, sighting in self._all():
            chassis, name = sighting.neighbour, self._names[sighting]
            key, mark = fold(chassis.name or ""), _mark(reporter, sighting)
            reason = doubt(f"{quote(chassis.name or mark)} may be more than one device", _SETTLE)
            may_be_another = any(map(self._stands_for.get, self._keys(sighting)))
            if sighting in self._matched:
                yield reporter, sighting, self._matched[sighting], None
            elif name in self._sightings or (name and not may_be_another):
                is_sure = len(ids.get(name, ())) < 2 and name not in renamed
                yield reporter, sighting, renamed.get(name, name), None if is_sure else reason
            elif only := self._likeliest(reporter, sighting):
                yield reporter, sighting, only, reason
            elif not chassis.name or is_mac(chassis.name):
                found = chassis.id and by_id.setdefault(chassis.id, chassis.name or chassis.id)
                yield reporter, sighting, found, None
            elif len(self._marks[key]) == 1 and key not in self._longer and not self._is_taken(key):
                yield reporter, sighting, self._spelt(chassis.name), None
            elif chassis.cut and key not in self._longer:
                yield reporter, sighting, chassis.name, reason
            else:
                apart = f"{chassis.name}~{mark}"
                self._draft.tally("kept apart", "neighbour", "whose name others have too", apart)
                yield reporter, sighting, apart, None

    @cached_property
    def _marks(self) -> dict[str, set[str]]:
        marks: dict[str, set[str]] = defaultdict(set)
        for reporter, sighting in self._all():
            marks[fold(sighting.neighbour.name or "")].add(_mark(reporter, sighting))
        return marks

    @cached_property
    def _hearers(self) -> dict[tuple[str | None, str], set[str]]:
        """Give the reporters that hear a device, by its name and by what they themselves go by."""
        keys_of: dict[str, set[str]] = defaultdict(set)
        for reporter, key in self._own_keys():
            keys_of[reporter].add(key)
        hearers: dict[tuple[str | None, str], set[str]] = defaultdict(set)
        for reporter, sighting in self._all():
            heard = self._matched.get(sighting) or self._names[sighting]
            for key in keys_of[reporter]:
                hearers[heard, key].add(reporter)
        return hearers

    def _warn_of_namesakes(self, with_several_ids: list[str]) -> None:
        shared = [name for name in with_several_ids if name not in self._sightings]
        if shared:
            self._draft.caution(
                f"more than one chassis id goes by the name {listing(shared, most=EXAMPLES)}. If "
                "those are different devices, rename them."
            )

    def _is_taken(self, name: str) -> bool:
        return self._spelt(name) in self._sightings

    def _likeliest(self, reporter: str, sighting: Sighting) -> str | None:
        """Go by the best sign that points to just one device."""
        chassis, name = sighting.neighbour, self._names[sighting]
        key = fold(chassis.name or "")
        for found in (
            self._stands_for.get(chassis.id or "", ()),
            self._stands_for.get(fold(name or ""), ()),
            self._hearers.get((reporter, chassis.id or ""), ()),
            self._hearers.get((reporter, key), ()),
            self._longer.get(key, ()) if chassis.cut else (),
            [self._spelt(key)] if self._is_taken(key) and len(self._ids[key]) < 2 else (),
        ):
            if len(found) == 1:
                return next(iter(found))
        return None

    def _same_chassis(self) -> dict[str | None, str]:
        """Give the names that stand for a chassis with another name, and that other name."""
        ports: dict[tuple[str, str], dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        for reporter, sighting in self._all():
            name, id = self._names[sighting], sighting.neighbour.id
            if name and id:
                ports[id, reporter][name].add(port_key(sighting.port))
        # A device has one name at a time. Two on different ports are clones with one id.
        cloned = {id for (id, _), by in ports.items() if len({*map(frozenset, by.values())}) > 1}
        renamed: dict[str | None, str] = {}
        for id, owners in self._owners.items():
            names = [*dict.fromkeys(self._spelt(x) for x in owners if not self._is_shared(x))]
            reporters = [name for name in names if name in self._sightings]
            if len(names) > 1 and is_mac(id) and id not in cloned and len(reporters) < 2:
                kept = (reporters or names)[0]
                for name in names:
                    if name != kept:
                        renamed[name] = kept
                        self._draft.tally("merged", "name", "of a chassis that has another", name)
        return renamed

    def _node(self, name: str, chassis: Chassis, called: str | None) -> int:
        aliases = [*filter(None, [called]), *chassis.addresses]
        is_its_own = len(self._owners.get(chassis.id or "", ())) < 2
        if chassis.id and is_its_own:
            aliases.append(chassis.id)
        facts = NodeFacts(aliases=tuple(aliases), chassis_id=chassis.id if is_its_own else None)
        if not chassis.forwards:
            facts.transit, facts.why = False, "LLDP capabilities with neither bridge nor router"
        return self._draft.add_node(name, facts)


def _hearers_of_port(
    reported: dict[_CableReport, set[str]], key: str, sighting: Sighting
) -> set[str]:
    """Give the devices that report the cable of a sighting, whose reporter goes by `key`."""
    # A bare number may be an index, which says nothing of the port's name.
    far_ports: list[str | None] = [port_key(it) for it in sighting.far_ports if not it.isdecimal()]
    cables = [_CableReport(key, port_key(sighting.port), far) for far in far_ports or [None]]
    candidates = [reported.get(cable, set()) for cable in cables]
    return {device for its in candidates if len(its) <= _MOST_HEARERS for device in its}


def _mark(reporter: str, sighting: Sighting) -> str:
    """Give what tells a neighbour from others of its name."""
    return sighting.neighbour.id or sighting.neighbour.serial or f"{reporter}:{sighting.port}"


def _differ(one: Sighting, other: Sighting) -> bool:
    return (host_name(one), one.neighbour.id) != (host_name(other), other.neighbour.id)


def _ids_on_the_cables_of(reports: list[NeighbourList]) -> dict[str, set[str]]:
    """Give the chassis ids by each name's key. Over one cable, LLDP and CDP may give two."""
    on_cable: dict[object, list[Chassis]] = defaultdict(list)
    for number, report in enumerate(reports):
        on_cable[number].append(report.device)
        for each in report.sightings:
            on_cable[number, each.port, *each.far_ports[:1]].append(each.neighbour)
    ids: dict[str, set[str]] = defaultdict(set)
    for heard in on_cable.values():
        its_ids = {chassis.id for chassis in heard if chassis.id}
        for chassis in heard:
            if chassis.name and its_ids:
                ids[host_key(chassis.name)] |= its_ids
    return ids
