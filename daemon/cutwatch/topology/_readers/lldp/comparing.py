"""What shows only when sightings are laid side by side: names that are shared, or cut short."""

from collections import defaultdict
from dataclasses import replace

from cutwatch._names.hosts import host_and_domain
from cutwatch._names.ports import parent_key, port_key
from cutwatch_core._internal import fold

from .records import Chassis, Description, NeighbourList, Sighting


def host_name(sighting: Sighting) -> str:
    """Give a neighbour's name without its domain, which is enough among those on one port."""
    return host_and_domain(sighting.neighbour.name or "")[0]


def shared_names(reports: list[NeighbourList]) -> set[str]:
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


def once_a_port(sightings: list[Sighting]) -> list[Sighting]:
    """Let a brief table, or CDP, take the whole name and the chassis id from a fuller report."""
    widths = {len(x.neighbour.name or "") for x in sightings if x.neighbour.cut}
    fuller: dict[tuple[str, str], Chassis] = {}
    for each in sightings:
        chassis = each.neighbour
        if chassis.name and not chassis.cut:
            for key in (host_name(each), *(fold(chassis.name[:width]) for width in widths)):
                if chassis.id or (port_key(each.port), key) not in fuller:
                    fuller[port_key(each.port), key] = chassis
    completed = []
    for each in sightings:
        chassis = each.neighbour
        key = fold(chassis.name or "") if chassis.cut else host_name(each)
        full = fuller.get((port_key(each.port), key), chassis)
        if not chassis.id and full is not chassis:
            name = full.name if chassis.cut else chassis.name
            chassis = replace(chassis, name=name, id=full.id, cut=False)
        completed.append(each if chassis is each.neighbour else replace(each, neighbour=chassis))
    return completed


def drop_shared_descriptions(reports: list[NeighbourList]) -> None:
    """A description that two ports of a device have is the name of neither."""
    hearers: dict[tuple[str | None, str], set[tuple[tuple[str, ...], str]]] = defaultdict(set)
    for report in reports:
        for each in report.sightings:
            for name in each.far_ports:
                if isinstance(name, Description):
                    hearers[each.neighbour.name, name].add((report.labels, parent_key(each.port)))
    shared = {key for key, ports in hearers.items() if len(ports) > 1}
    for report in reports if shared else ():
        for place, each in enumerate(report.sightings):
            names = tuple(it for it in each.far_ports if (each.neighbour.name, it) not in shared)
            report.sightings[place] = replace(each, far_ports=names)
