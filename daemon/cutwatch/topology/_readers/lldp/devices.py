"""Telling which device each neighbour is. A name can stand for several, and one can have two.

The surest sign is a cable that both ends report: if B hears A's port 1, then what A hears on
port 1 is B, whatever it is called. Failing that a name is believed, unless it is a factory's or
has been cut short. Then the neighbour is kept apart, or its link is doubtful.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from cutwatch._base.wording import listing
from cutwatch._names.doubts import doubt
from cutwatch._names.hosts import Spellings, host_and_domain
from cutwatch._names.ports import parent_key, port_key
from cutwatch._names.sightings import Heard
from cutwatch.topology._draft.draft import EXAMPLES, Draft, NodeFacts
from cutwatch_core._internal import Doubt, fold, quote

from .records import Chassis, NeighbourList, Sighting, is_mac

_FACTORY_NAME = re.compile(
    r"(?i)(localhost\d?|switch|router)(\..*)?|\(?none\)?|unknown|cumulus|sonic|mikrotik|routeros"
    r"|openwrt|ubnt|unifi|debian|ubuntu|fedora|raspberrypi|amnesiac|huawei|h3c|hpe?|vyos|ios|os10"
    r"|(pf|opn)sense(\.localdomain|\.home\.arpa)?|(hp )?procurve switch.*|icx\d+.* (switch|router)"
)
_MOST_CLAIMS = 8
_SETTLE = "add the file of each device so called, or list the link in a TOML file"


class Devices:
    def __init__(self, draft: Draft, reports: list[NeighbourList]) -> None:
        self._draft = draft
        neighbours = [each.neighbour for report in reports for each in report.sightings]
        self._ids: dict[str, set[str]] = defaultdict(set)
        self._owners: dict[str, dict[str, None]] = defaultdict(dict)
        for chassis in [*(report.device for report in reports), *neighbours]:
            if chassis.name and not is_mac(chassis.name):
                self._ids[fold(chassis.name)].update(filter(None, [chassis.id]))
                for key in filter(None, [chassis.id, *chassis.addresses]):
                    self._owners[key][chassis.name] = None
        self._shared = _shared_names(reports)
        whole = [c.name for c in neighbours if c.name and not c.cut]
        own = list(self._own_names(reports, Spellings(c.name for c in neighbours if c.name)))
        self._spellings = Spellings([*own, *whole])
        self._reports = [(self._spelt(name), r) for name, r in zip(own, reports, strict=True)]
        self._sightings: dict[str, list[Sighting]] = defaultdict(list)
        for name, report in self._reports:
            self._sightings[name] += report.sightings
        self._sightings = {name: _once_a_port(each) for name, each in self._sightings.items()}
        self._widths = {len(fold(c.name)) for c in neighbours if c.name and c.cut}
        self._longer: dict[str, set[str]] = defaultdict(set)
        for name in {*own, *whole}:
            for start in self._starts(name):
                self._longer[start].add(self._spelt(name))
        self._names = {each: self._believed(each.neighbour) for _, each in self._all()}
        self._matched: dict[Sighting, str] = {}
        self._stands_for: dict[str, dict[str, None]] = defaultdict(dict)
        """The reporters that other names, and chassis ids, have been found to stand for."""
        self._match_cables()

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
        claims: dict[tuple[str, str, str | None], dict[str, None]] = defaultdict(dict)
        on_port: dict[tuple[str, str], set[str | None]] = defaultdict(set)
        unknown: dict[str, dict[str, list[Sighting]]] = defaultdict(lambda: defaultdict(list))
        for reporter, sighting in self._all():
            name, port = self._names[sighting], port_key(sighting.port)
            on_port[reporter, port].add(name)
            if name not in self._sightings:
                unknown[reporter][port].append(sighting)
            for key in self._keys(sighting) if name not in self._sightings else [fold(name or "")]:
                for far in sighting.far_ports:
                    claims[key, port_key(far), port][reporter] = None
                    claims[key, port_key(far), None][reporter] = None
        heard_of = set(self._names.values())
        waiting = list(dict.fromkeys(self._own_keys()))
        tried = set(waiting)
        for reporter, key in waiting:
            for port, (sighting, *others) in unknown[reporter].items():
                if sighting in self._matched or any(_differ(sighting, x) for x in others):
                    continue
                named = [port_key(far) for far in sighting.far_ports if not far.isdecimal()]
                lists = [claims.get((key, port, far), {}) for far in named]
                lists = lists or [claims.get((key, port, None), {})]
                found = {
                    other
                    for claimants in lists
                    if len(claimants) <= _MOST_CLAIMS
                    for other in claimants
                    if other != reporter and other not in on_port[reporter, port]
                    if other not in heard_of or self._may_be(sighting, other)
                }
                if len(found) == 1:
                    other = found.pop()
                    self._matched |= dict.fromkeys([sighting, *others], other)
                    for its_key in self._keys(sighting):
                        self._stands_for[its_key][other] = None
                    # Its neighbours' files can now be matched by the name that it goes by.
                    step = other, fold(self._names[sighting] or "")
                    if step not in tried:
                        tried.add(step)
                        waiting.append(step)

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
        keys_of: dict[str, set[str]] = defaultdict(set)
        for reporter, key in self._own_keys():
            keys_of[reporter].add(key)
        hearers: dict[tuple[str | None, str], set[str]] = defaultdict(set)
        marks: dict[str, set[str]] = defaultdict(set)
        for reporter, sighting in self._all():
            for key in keys_of[reporter]:
                hearers[self._matched.get(sighting) or self._names[sighting], key].add(reporter)
            marks[fold(sighting.neighbour.name or "")].add(_mark(reporter, sighting))
        ids: dict[str | None, set[str]] = defaultdict(set)
        for sighting, name in self._names.items():
            ids[name].update(filter(None, [sighting.neighbour.id]))
        by_id: dict[str, str] = {}
        for reporter, sighting in self._all():
            chassis, name = sighting.neighbour, self._names[sighting]
            key, mark = fold(chassis.name or ""), _mark(reporter, sighting)
            reason = doubt(f"{quote(chassis.name or mark)} may be more than one device", _SETTLE)
            may_be_another = any(map(self._stands_for.get, self._keys(sighting)))
            if sighting in self._matched:
                yield reporter, sighting, self._matched[sighting], None
            elif name in self._sightings or (name and not may_be_another):
                is_sure = len(ids[name]) < 2 and name not in renamed
                yield reporter, sighting, renamed.get(name, name), None if is_sure else reason
            elif only := self._likeliest(reporter, sighting, hearers):
                yield reporter, sighting, only, reason
            elif not chassis.name or is_mac(chassis.name):
                found = chassis.id and by_id.setdefault(chassis.id, chassis.name or chassis.id)
                yield reporter, sighting, found, None
            elif len(marks[key]) == 1 and key not in self._longer and not self._is_taken(key):
                yield reporter, sighting, self._spelt(chassis.name), None
            elif chassis.cut and key not in self._longer:
                yield reporter, sighting, chassis.name, reason
            else:
                apart = f"{chassis.name}~{mark}"
                self._draft.tally("kept apart", "neighbour", "whose name others have too", apart)
                yield reporter, sighting, apart, None
        with_several_ids = [name for name, its in ids.items() if name and len(its) > 1]
        shared = [name for name in with_several_ids if name not in self._sightings]
        if shared:
            self._draft.caution(
                f"more than one chassis id goes by the name {listing(shared, most=EXAMPLES)}. If "
                "those are different devices, rename them."
            )

    def _is_taken(self, name: str) -> bool:
        return self._spelt(name) in self._sightings

    def _likeliest(
        self, reporter: str, sighting: Sighting, hearers: dict[tuple[str | None, str], set[str]]
    ) -> str | None:
        """Go by the best sign that points to just one device."""
        chassis, name = sighting.neighbour, self._names[sighting]
        key = fold(chassis.name or "")
        for found in (
            self._stands_for.get(chassis.id or "", ()),
            self._stands_for.get(fold(name or ""), ()),
            hearers.get((reporter, chassis.id or ""), ()),
            hearers.get((reporter, key), ()),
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


def _mark(reporter: str, sighting: Sighting) -> str:
    """Give what tells a neighbour from others of its name."""
    return sighting.neighbour.id or sighting.neighbour.serial or f"{reporter}:{sighting.port}"


def _differ(one: Sighting, other: Sighting) -> bool:
    return (_host(one), one.neighbour.id) != (_host(other), other.neighbour.id)


def _host(sighting: Sighting) -> str:
    """Give a neighbour's name without its domain, which is enough among those on one port."""
    return host_and_domain(sighting.neighbour.name or "")[0]


def _shared_names(reports: list[NeighbourList]) -> set[str]:
    """Give the names that two chassis have for certain: each has a file, or the same port."""
    ids: dict[tuple[str, str | None], set[str]] = defaultdict(set)
    for report in reports:
        places = [(each.neighbour, far) for each in report.sightings for far in each.far_ports[:1]]
        for chassis, port in [(report.device, None), *places]:
            if chassis.name and chassis.id:
                ids[fold(chassis.name), port and port_key(port)].add(chassis.id)
    return {name for (name, _), its in ids.items() if len(its) > 1} | _models_of_phones(reports)


def _models_of_phones(reports: list[NeighbourList]) -> set[str]:
    """A phone has one uplink, so a name that phones have on several ports is that of a model."""
    places: dict[str, set[tuple[tuple[str, ...], str]]] = defaultdict(set)
    for report in reports:
        for each in report.sightings:
            if each.neighbour.is_phone and each.neighbour.name:
                places[fold(each.neighbour.name)].add((report.labels, parent_key(each.port)))
    return {name for name, its in places.items() if len(its) > 1}


def _once_a_port(sightings: list[Sighting]) -> list[Sighting]:
    """Let a brief table, or CDP, take the whole name and the chassis id from a fuller report."""
    widths = {len(x.neighbour.name or "") for x in sightings if x.neighbour.cut}
    fuller: dict[tuple[str, str], Chassis] = {}
    for each in sightings:
        chassis = each.neighbour
        if chassis.name and not chassis.cut:
            for key in (_host(each), *(fold(chassis.name[:width]) for width in widths)):
                if chassis.id or (port_key(each.port), key) not in fuller:
                    fuller[port_key(each.port), key] = chassis
    completed = []
    for each in sightings:
        chassis = each.neighbour
        key = fold(chassis.name or "") if chassis.cut else _host(each)
        if not chassis.id and (full := fuller.get((port_key(each.port), key))):
            name = full.name if chassis.cut else chassis.name
            chassis = replace(chassis, name=name, id=full.id, cut=False)
        completed.append(each if chassis is each.neighbour else replace(each, neighbour=chassis))
    return completed
