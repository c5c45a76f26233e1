"""NetBox and Nautobot. A link runs from interface to interface, through panels and circuits."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from cutwatch._base.wording import counted, listing
from cutwatch._names.doubts import doubt
from cutwatch._names.panels import PANEL_NAME, panel_port
from cutwatch._names.ports import utility_of
from cutwatch._names.words import is_absent
from cutwatch.topology._draft.draft import EXAMPLES, Draft, LinkFacts, NodeFacts, Values
from cutwatch.topology._readers.remarks import objection
from cutwatch.topology._syntax.file import File
from cutwatch_core._internal import LINK_ATTRIBUTES, Doubt

from .api import add_reply, is_reply
from .devices import Owners, status_doubt
from .panels import PASSIVE, Plant, Port, Trace
from .profiles import profile
from .records import (
    CIRCUIT,
    FRONT,
    REAR,
    CableRecord,
    DeviceRecord,
    Export,
    PortDetails,
    Termination,
)
from .stacks import join_stacks
from .tables import add_table, is_table

_ROLE_UNKNOWN = doubt(
    "its role is not known, as pages of the devices are missing",
    "put every page of the reply in the folder",
)
_CONFIRM = "correct it in NetBox, or list the link in a TOML file"


def recognises(file: File) -> bool:
    return is_reply(file.json) if file.syntax == "json" else is_table(file)


def read_all(files: Sequence[File], draft: Draft) -> None:
    export = Export()
    for file in files:
        (add_reply if file.syntax == "json" else add_table)(file, export)
    cables = [cable for cable in _once_each(draft, export) if _carries_data(draft, cable)]
    if export.devices and not export.cables:
        draft.note("lists devices and no cables. Put the export of the cables beside it.")
    ends = [end for cable in cables for side in cable.sides for end in side]
    passes = [each for each in export.pass_throughs if each.front.device]
    on_devices = [end for end in (*ends, *(each.front for each in passes)) if end.kind != CIRCUIT]
    on_circuits = [end for end in ends if end.kind == CIRCUIT]
    cabled = [end.device for end in on_devices if end.device]
    devices = Owners(draft, "device", [*cabled, *_other_members(export, cabled)], export.devices)
    circuits = Owners(
        draft, "circuit", (e.device for e in on_circuits if e.device), export.circuits
    )

    def name(end: Termination) -> str:
        owners = circuits if end.kind == CIRCUIT else devices
        return owners.names[end.device] if end.device else ""

    port = _port_maker(draft, ends, name, devices)
    rear_names = {end.id: end.port for end in ends if end.kind == REAR and end.id}
    known = [
        ((front, each.front_position), (Port(REAR, front.device, rear), each.rear_position))
        for each in passes
        for front in [port(each.front)]
        for rear in [each.rear_name or rear_names.get(each.rear_id or "", f"#{each.rear_id}")]
    ]
    wired = [(c, [*map(port, c.sides[0])], [*map(port, c.sides[1])]) for c in cables]
    plant = Plant(wired, known)
    interfaces = {
        its_port: export.port_details(end)
        for cable, near, far in wired
        for end, its_port in zip(chain(*cable.sides), [*near, *far], strict=True)
    }
    _add_links(draft, plant, cables, circuits, interfaces)
    lacks_pages = export.received["device"] < export.promised["device"]
    for device in dict.fromkeys(start.device for start in plant.interfaces()):
        unlisted = NodeFacts(path_doubt=_ROLE_UNKNOWN) if lacks_pages else None
        draft.add_node(device, devices.facts(device) or unlisted)
    join_stacks(draft, devices)


def _other_members(export: Export, cabled: list[DeviceRecord]) -> list[DeviceRecord]:
    """Give the members of a stack that have no cable, where another member has."""
    names = {device.name for device in cabled}
    stacks = {device: its.stack.id for device, its in export.devices.items() if its.stack}
    in_use = {stack for device, stack in stacks.items() if device.name in names}
    return [it for it, stack in stacks.items() if stack in in_use and it.name not in names]


def _once_each(draft: Draft, export: Export) -> list[CableRecord]:
    """Drop the cables that pages repeat, and warn of pages that are missing."""
    cables = list({(c.id, *map(tuple, c.sides)): c for c in export.cables}.values())
    if repeats := len(export.cables) - len(cables):
        draft.note(f"merged {counted(repeats, 'cable')} listed before.")
    received = {**export.received, "cable": sum(cable.type != "wireless" for cable in cables)}
    for caveat in export.caveats:
        draft.caution(caveat)
    for noun, promised in export.promised.items():
        if received[noun] < promised:
            draft.caution(
                f"NetBox has {counted(promised, noun)}, and only {received[noun]:,} are here. "
                "Put every page of the reply in one folder."
            )
    return cables


def _describe(cable: CableRecord) -> str:
    sides = [side[0] for side in cable.sides if side]
    return "--".join(f"{end.device.name}:{end.port}" if end.device else end.port for end in sides)


def _carries_data(draft: Draft, cable: CableRecord) -> bool:
    ends = [end for side in cable.sides for end in side]
    # Where the file gives no kinds, the names of the ports are all there is to go by.
    kinds = [end.kind or end.port for end in ends]
    utility = "power" if cable.type == "power" else next(filter(None, map(utility_of, kinds)), None)
    if utility:
        draft.skip(f"{utility} cable", "", _describe(cable))
    elif not all(cable.sides) or not all(end.device for end in ends):
        draft.lose("cable", "without a device at both ends", _describe(cable))
    elif is_absent(cable.status):
        draft.skip("cable", f"whose status is {cable.status}", _describe(cable))
    else:
        return True
    return False


def _port_maker(
    draft: Draft, ends: list[Termination], name: Callable[[Termination], str], devices: Owners
) -> Callable[[Termination], Port]:
    """Give terminations their kinds, which a table exported from the web page lacks."""
    unknown = [(name(end), end.port) for end in ends if not end.kind]
    # A front port and its rear port have one place, which then has two cables.
    places = Counter((device, panel_port(port).place) for device, port in unknown)
    panels = {device for (device, place), cables in places.items() if place and cables > 1}
    for device, its_port in unknown:
        role = devices.details[device].role if device in devices.details else ""
        if re.search(PANEL_NAME, f"{device} {role}".lower()) or panel_port(its_port).face:
            panels.add(device)
    if unknown:
        found = ""
        if panels:
            found = f" These look like panels: {listing(sorted(panels), most=EXAMPLES)}."
        draft.warn(
            "it does not say what kind each port is, so power cables, console cables and patch "
            f"panels are told by their names.{found} The REST API's JSON leaves no doubt."
        )
    met: Counter[tuple[str, str]] = Counter()

    def port(end: Termination) -> Port:
        device, kind = name(end), end.kind
        if not kind and device in panels:
            place = device, panel_port(end.port).place
            met[place] += 1
            kind = FRONT if met[place] == 1 else REAR
        return Port(kind or "interface", device, end.port)

    return port


def _traced(draft: Draft, plant: Plant, circuits: Owners) -> Iterator[tuple[Port, list[Trace]]]:
    """Give each link once: where it starts, and the paths that its strands take."""
    done: set[tuple[frozenset[str], CableRecord]] = set()
    stranded: list[str] = []
    open_circuits: dict[str, None] = {}
    for start in plant.interfaces():
        draft.add_node(start.device)
        paths = list(plant.paths(start))
        strands: dict[tuple[str, CableRecord], list[Trace]] = defaultdict(list)
        for path in paths:
            if path.end.kind == CIRCUIT:
                open_circuits[path.end.device] = None
            elif path.end.kind not in PASSIVE:
                strands[path.end.device, path.cables[0]].append(path)
        if paths and all(path.end.kind in (FRONT, REAR) for path in paths):
            stranded.append(f"{start.device}:{start.name}")
        for (device, _), paths in strands.items():
            # However many ports a cable has, between two devices it is one link.
            pair = frozenset([start.device, device])
            marks = {(pair, path.cables[end]) for path in paths for end in (0, -1)}
            if not marks & done:
                unused = [name for name in _circuits(paths) if is_absent(circuits.status(name))]
                if unused:
                    draft.skip(
                        "circuit", f"whose status is {circuits.status(unused[0])}", unused[0]
                    )
                else:
                    yield start, paths
            done |= marks
    if stranded:
        draft.caution(
            f"found no way through a patch panel for {counted(len(stranded), 'port')}: "
            f"{listing(stranded, most=EXAMPLES)}. If front and rear ports differ in name, put the "
            "reply of /api/dcim/front-ports/ beside the cables."
        )
    if open_circuits:
        draft.caution(
            f"found no second end for {counted(len(open_circuits), 'circuit')}: "
            f"{listing(list(open_circuits), most=EXAMPLES)}. What a provider's network joins is "
            "not known, so add those links in a TOML file."
        )


def _circuits(strands: list[Trace]) -> list[str]:
    return sorted(
        {port.device for path in strands for port in path.crossed if port.kind == CIRCUIT}
    )


def _cable_doubt(cable: CableRecord) -> Doubt | None:
    what = f"cable {cable.label or cable.id or _describe(cable)}"
    is_mapped = cable.lanes or (profile(cable.profile) and cable.ordered)
    if min(map(len, cable.sides)) > 1 and not is_mapped:
        among_several = all(len({end.device for end in side}) > 1 for side in cable.sides)
        if among_several or "shuffle" in cable.profile:
            return doubt(f"the file does not say which end of {what} leads to which", _CONFIRM)
    return status_doubt(what, cable.status, _CONFIRM) or objection(
        "description", cable.remark, what
    )


def _speed(ports: list[PortDetails], circuits: list[float | None]) -> Values:
    """A link is as fast as its slowest part. A circuit is seldom as fast as its ports."""
    speeds = [*filter(None, [*(port.speed for port in ports), *circuits])]
    return ((LINK_ATTRIBUTES["link_speed"], min(speeds)),) if speeds and all(circuits) else ()


def _add_links(
    draft: Draft,
    plant: Plant,
    cables: list[CableRecord],
    circuits: Owners,
    interfaces: dict[Port, PortDetails],
) -> None:
    labels = Counter(c.label for c in cables if all(side[0].kind != CIRCUIT for side in c.sides))
    doubts = {cable: _cable_doubt(cable) for cable in cables}
    carried: dict[CableRecord, list[int]] = defaultdict(list)
    leased: dict[str, list[int]] = defaultdict(list)
    panels: dict[str, None] = {}
    chained: set[int] = set()
    unused: set[CableRecord] = set()
    for start, strands in _traced(draft, plant, circuits):
        end, (cable, *more), _ = strands[0]
        ports = [interfaces[start], interfaces[end]]
        if absent := next(filter(is_absent, (port.status for port in ports)), None):
            draft.lose("link", f"on a port that is {absent}", f"{start.device}:{start.name}")
            unused.update(cable for path in strands for cable in path.cables)
            continue
        crossed = dict.fromkeys(
            port.device for path in strands for port in path.crossed if port.kind != CIRCUIT
        )
        panels |= crossed
        its_cables = dict.fromkeys(cable for path in strands for cable in path.cables)
        its_circuits = _circuits(strands)
        link_id = cable.label if not more and labels[cable.label] == 1 else None
        facts = LinkFacts(link_id, tuple(crossed), ports=(start.name or None, end.name or None))
        reasons = [status_doubt(f"circuit {c}", circuits.status(c), _CONFIRM) for c in its_circuits]
        reasons += [status_doubt("its port", port.status, _CONFIRM) for port in ports]
        facts.values = _speed(ports, [*map(circuits.speed, its_circuits)])
        facts.management_ends = tuple(n for n, port in enumerate(ports) if port.is_for_management)
        facts.doubt = next(filter(None, [*reasons, *map(doubts.get, its_cables)]), None)
        link = draft.add_link(draft.add_node(start.device), draft.add_node(end.device), facts)
        for cable in its_cables:
            carried[cable].append(link)
        for circuit in its_circuits:
            leased[circuit].append(link)
        if len(its_circuits) > 1:
            chained.add(link)
    for panel in panels:
        draft.tally("traced through", "patch panel", "(each is now a group)", panel)
    for cable in cables:
        if not carried[cable] and cable not in unused:
            draft.lose("cable", "leading to no second device", _describe(cable))
        elif len(carried[cable]) > 1:
            group = f"cable {cable.id or _describe(cable)}"
            draft.tally("made a group of", "cable", "carrying several links", group)
            _group(draft, group, carried[cable])
    for circuit, links in leased.items():
        if len(links) > 1 or links[0] in chained:
            draft.tally("made a group of", "circuit", "that is not one link by itself", circuit)
            _group(draft, circuit, links)
        else:
            draft.facts_of_link(links[0]).id = circuit


def _group(draft: Draft, group: str, links: list[int]) -> None:
    for facts in map(draft.facts_of_link, links):
        facts.id, facts.groups = None, (*facts.groups, group)
