"""LLDP neighbours, one file a device. Each cable is seen from both ends and is one link."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cutwatch_core._internal import Ports, fold, quote

from ..._base.ports import port_key
from ..._base.wording import listing
from .._draft import EXAMPLES, Draft, LinkFacts, NodeFacts
from .._file import File
from .._hostnames import Hostnames
from .lldp_records import Chassis, Report, Sighting, is_lldp, reports

# Devices that nobody has named. Taken as one node, they would join all that they are plugged into.
_FACTORY_NAME = re.compile(r"(?i)localhost(\..*)?|\(none\)|switch|router|cumulus|sonic|mikrotik")
_VLAN = re.compile(r"^([A-Za-z][^.]*\d)\.\d+$")
_LLDP_AFFIX = re.compile(r"(?i)^lldp[-_.]|[-_.]lldp([-_]neighbou?rs)?$")


def recognises(file: File) -> bool:
    return is_lldp(file.json)


def read_all(files: Sequence[File], draft: Draft) -> None:
    found = [report for file in files for report in reports(file)]
    devices = _Devices(draft, found)
    seen: dict[tuple[int, int], dict[str, Sighting]] = defaultdict(dict)
    reporters = [devices.node(report.device) for report in found]
    for report, node in zip(found, reporters, strict=True):
        for sighting in report.sightings:
            place = f"{draft.names.items[node]}:{sighting.port}"
            if not sighting.neighbour.name and not sighting.neighbour.id:
                draft.skip("neighbour", "with neither a name nor a chassis id", place)
                continue
            # LLDP and CDP may both report a neighbour, and so may each VLAN of a port.
            by_port = seen[node, devices.node(sighting.neighbour)]
            port = port_key(_VLAN.sub(r"\1", sighting.port))
            if by_port.setdefault(port, sighting) is not sighting:
                draft.tally("merged", "second sighting", "of a neighbour on one port", place)
    for (one, other), near in seen.items():
        if one <= other or (other, one) not in seen:
            far = seen.get((other, one), {}) if one != other else {}
            for ports in _cables(draft, (one, other), [*near.values()], [*far.values()]):
                draft.add_link(one, other, LinkFacts(ports=ports))
    devices.warn_of_shared_names()
    _warn_of_unseen(draft, set(reporters), set(seen))


class _Devices:
    """Gives one node to a device, whether it is called by name, full name, address or id."""

    def __init__(self, draft: Draft, found: list[Report]) -> None:
        self._draft = draft
        neighbours = [sighting.neighbour for report in found for sighting in report.sightings]
        self._ids: dict[str, set[str]] = defaultdict(set)
        self._owners: dict[str, set[str]] = defaultdict(set)
        for chassis in [*neighbours, *(report.device for report in found)]:
            if chassis.name:
                self._ids[fold(chassis.name)].update(filter(None, [chassis.id]))
                for key in filter(None, [chassis.id, *chassis.addresses]):
                    self._owners[key].add(chassis.name)
        heard_of = Hostnames(filter(None, map(self._name, neighbours)))
        for report in found:
            if not report.device.name or _FACTORY_NAME.fullmatch(report.device.name):
                stem = report.file.plain_path.stem
                if not heard_of.find(stem) and heard_of.find(_LLDP_AFFIX.sub("", stem)):
                    stem = _LLDP_AFFIX.sub("", stem)
                report.device = replace(report.device, name=self._owner(stem) or stem)
        everyone = [*(report.device for report in found), *neighbours]
        self._hostnames = Hostnames(filter(None, map(self._name, everyone)))

    def node(self, chassis: Chassis) -> int:
        called = self._name(chassis)
        name = self._hostnames.find(called) or called
        aliases = [called, *chassis.addresses]
        if chassis.id and len(self._owners.get(chassis.id, ())) < 2:
            aliases.append(chassis.id)
        facts = NodeFacts(aliases=tuple(aliases), chassis_id=chassis.id)
        if not chassis.forwards:
            facts.transit, facts.why = False, "LLDP capabilities with neither bridge nor router"
        return self._draft.add_node(name, facts)

    def warn_of_shared_names(self) -> None:
        shared = [
            n for n, ids in self._ids.items() if len(ids) > 1 and not _FACTORY_NAME.fullmatch(n)
        ]
        if shared:
            self._draft.warn(
                f"more than one chassis id goes by the name {listing(shared, most=EXAMPLES)}. If "
                "those are different devices, rename them: as one node they look like a path."
            )

    def _name(self, chassis: Chassis) -> str:
        if not chassis.name:
            return self._owner(chassis.id or "") or chassis.id or ""
        shared = len(self._ids[fold(chassis.name)]) > 1 and _FACTORY_NAME.fullmatch(chassis.name)
        return f"{chassis.name}~{chassis.id}" if shared and chassis.id else chassis.name

    def _owner(self, key: str) -> str | None:
        owners = self._owners.get(key, set())
        return (
            min(owners) if len(owners) == 1 and not _FACTORY_NAME.fullmatch(min(owners)) else None
        )


def _cables(
    draft: Draft, pair: tuple[int, int], near: list[Sighting], far: list[Sighting]
) -> Iterator[Ports]:
    """Pair off what two devices see of each other. A device knows its own port best."""
    unmatched = dict(enumerate(far))
    by_port = {port_key(sighting.port): place for place, sighting in unmatched.items()}
    by_far_port = {port_key(p): place for place, s in unmatched.items() for p in s.far_ports}
    left = []
    for sighting in near:
        places = [by_port.get(port_key(port)) for port in sighting.far_ports]
        places.append(by_far_port.get(port_key(sighting.port)))
        place = next((place for place in places if place is not None and place in unmatched), None)
        if place is None:
            left.append(sighting)
        else:
            draft.tally("merged", "link", "seen from both ends")
            yield sighting.port, unmatched.pop(place).port
    # What is left may well be the same cables under other port names, so it is never added up.
    right = list(unmatched.values())
    if left and right and len(left) + len(right) > 2:
        names = "--".join(draft.names.items[node] for node in pair)
        draft.tally("paired off", "set", "of cables in order, as their ports do not match", names)
    for mine, theirs in zip(left, right, strict=False):
        draft.tally("merged", "link", "seen from both ends")
        yield mine.port, theirs.port
    for sighting in left[len(right) :]:
        yield sighting.port, next(iter(sighting.far_ports), None)
    for sighting in right[len(left) :]:
        yield next(iter(sighting.far_ports), None), sighting.port


def _warn_of_unseen(draft: Draft, reporters: set[int], seen: set[tuple[int, int]]) -> None:
    """Warn of a file whose name is not its device's, which would make two nodes of one."""
    unseen = {one for one, other in seen if other in reporters} - {other for _, other in seen}
    if unseen:
        names = [quote(draft.names.items[node]) for node in sorted(unseen)]
        draft.warn(
            f"no neighbour reports {listing(names, most=EXAMPLES)}. If they know the device by "
            "another name, give its file that name: as two nodes it looks like a second path."
        )
