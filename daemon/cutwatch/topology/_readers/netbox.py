"""NetBox's cables. A link runs from one device's interface to another's, through any panels."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from ..._base.wording import counted, listing
from .._draft import EXAMPLES, Draft, LinkFacts
from .._file import File
from .netbox_panels import FRONT, REAR, Path, Plant, Port, slot
from .netbox_records import Cable, Device, Export, Termination, is_netbox

_POWER = re.compile(r"(?i)power|outlet|psu|\bps\d|pwr|\bpem")
_CONSOLE = re.compile(r"(?i)console|^(con|aux|tty\w?)\d*$")
_PANEL = re.compile(r"(?i)patch|panel|(?<![a-z])(pp|odf)(?![a-z])")
_PANEL_PORT = re.compile(r"(?i)front|rear")


def recognises(file: File) -> bool:
    return is_netbox(file)


def read_all(files: Sequence[File], draft: Draft) -> None:
    export = Export()
    for file in files:
        export.add(file)
    cables = list({(c.id, *map(tuple, c.sides)): c for c in export.cables}.values())
    if repeats := len(export.cables) - len(cables):
        draft.note(f"merged {counted(repeats, 'cable')} listed before.")
    if len(cables) < export.promised:
        draft.warn(
            f"NetBox has {counted(export.promised, 'cable')}, and only {len(cables):,} are here. "
            "Put every page of the reply in one folder."
        )
    cables = [cable for cable in cables if _carries_data(draft, cable)]
    ends = [end for cable in cables for side in cable.sides for end in side]
    name = _namer(draft, [*ends, *(each.front for each in export.pass_throughs)])
    port = _port_maker(draft, ends, name)
    rear_names = {end.id: end.port for end in ends if end.kind == REAR and end.id}
    known = [
        (front, Port(REAR, front.device, rear), each.position)
        for each in export.pass_throughs
        if each.front.device
        for front in [port(each.front)]
        for rear in [each.rear_name or rear_names.get(each.rear_id or "", f"#{each.rear_id}")]
    ]
    wired = [(c, [*map(port, c.sides[0])], [*map(port, c.sides[1])]) for c in cables]
    _add_links(draft, Plant(wired, known), cables)


def _describe(cable: Cable) -> str:
    sides = [side[0] for side in cable.sides if side]
    return "--".join(f"{end.device.name}:{end.port}" if end.device else end.port for end in sides)


def _carries_data(draft: Draft, cable: Cable) -> bool:
    ends = [end for side in cable.sides for end in side]
    # Where the file gives no kinds, the names of the ports are all there is to go by.
    kinds = [end.kind or end.port for end in ends]
    if cable.type == "power" or any(map(_POWER.search, kinds)):
        draft.skip("power cable", "", _describe(cable))
    elif any(map(_CONSOLE.search, kinds)):
        draft.skip("console cable", "", _describe(cable))
    elif any("circuit" in end.kind for end in ends):
        draft.skip("cable", "to a circuit", _describe(cable))
    elif not all(cable.sides) or not all(end.device for end in ends):
        draft.skip("cable", "without a device at both ends", _describe(cable))
    elif cable.status in ("planned", "decommissioning"):
        draft.skip("cable", f"whose status is {cable.status}", _describe(cable))
    else:
        return True
    return False


def _namer(draft: Draft, ends: Iterable[Termination]) -> Callable[[Device | None], str]:
    """Name devices, keeping apart those that share a name."""
    devices = dict.fromkeys(end.device for end in ends if end.device)
    ids = Counter(name for name, _ in {(d.name, d.id) for d in devices if d.id})
    sites = Counter(name for name, _ in {(d.name, d.site) for d in devices if d.site})
    names: dict[Device | None, str] = {}
    for device in devices:
        names[device] = device.name
        mark = device.id if ids[device.name] > 1 else device.site if sites[device.name] > 1 else ""
        if mark:
            names[device] += f"~{mark}"
            draft.tally("renamed", "device", "whose name another has too", names[device])
    return names.__getitem__


def _port_maker(
    draft: Draft, ends: list[Termination], name: Callable[[Device | None], str]
) -> Callable[[Termination], Port]:
    """Give terminations their kinds, which a table exported from the web page lacks."""
    unknown = Counter((name(end.device), end.port) for end in ends if not end.kind)
    # A front port and its rear port often have one name, which then has two cables.
    panels = {
        device
        for (device, port), cables in unknown.items()
        if (port and cables > 1) or _PANEL.search(device) or _PANEL_PORT.search(port)
    }
    if unknown:
        found = f" These look like panels: {listing(sorted(panels), most=EXAMPLES)}." * bool(panels)
        draft.warn(
            "it does not say what kind each port is, so power cables, console cables and patch "
            f"panels are told by their names.{found} The API's JSON leaves no doubt."
        )
    met: Counter[tuple[str, tuple[str, ...]]] = Counter()

    def port(end: Termination) -> Port:
        device, kind = name(end.device), end.kind
        if not kind and device in panels:
            met[device, slot(end.port)] += 1
            kind = FRONT if met[device, slot(end.port)] == 1 else REAR
        return Port(kind or "interface", device, end.port)

    return port


def _traced(draft: Draft, plant: Plant) -> Iterator[tuple[Port, list[Path]]]:
    """Give each link once: where it starts, and the paths that its strands take."""
    done: set[tuple[frozenset[str], Cable]] = set()
    stranded = []
    for start in plant.interfaces():
        draft.add_node(start.device)
        strands: dict[tuple[str, Cable], list[Path]] = defaultdict(list)
        for path in plant.paths(start):
            if path.end.kind not in (FRONT, REAR):
                strands[path.end.device, path.cables[0]].append(path)
        if not strands:
            stranded.append(f"{start.device}:{start.name}")
        for (device, _), paths in strands.items():
            # However many ports a cable has, between two devices it is one link.
            pair = frozenset([start.device, device])
            marks = {(pair, path.cables[end]) for path in paths for end in (0, -1)}
            if not marks & done:
                yield start, paths
            done |= marks
    if stranded:
        draft.warn(
            f"found no way through a patch panel for {counted(len(stranded), 'port')}: "
            f"{listing(stranded, most=EXAMPLES)}. If front and rear ports differ in name, put the "
            "reply of /api/dcim/front-ports/ beside the cables."
        )


def _add_links(draft: Draft, plant: Plant, cables: list[Cable]) -> None:
    labels = Counter(cable.label for cable in cables)
    carried: dict[Cable, list[int]] = defaultdict(list)
    panels: dict[str, None] = {}
    for start, strands in _traced(draft, plant):
        end, (cable, *more), _ = strands[0]
        crossed = dict.fromkeys(panel for path in strands for panel in path.panels)
        panels |= crossed
        link_id = cable.label if not more and labels[cable.label] == 1 else None
        facts = LinkFacts(link_id, (start.name or None, end.name or None), tuple(crossed))
        link = draft.add_link(draft.add_node(start.device), draft.add_node(end.device), facts)
        for cable in dict.fromkeys(cable for path in strands for cable in path.cables):
            carried[cable].append(link)
    for panel in panels:
        draft.tally("traced through", "patch panel", "(each is now a group)", panel)
    for cable in cables:
        if not carried[cable]:
            draft.skip("cable", "leading to no second device", _describe(cable))
        elif len(carried[cable]) > 1:
            group = f"cable {cable.id or _describe(cable)}"
            draft.tally("made a group of", "cable", "carrying several links", group)
            for link in carried[cable]:
                facts = draft.facts_of_link(link)
                facts.id, facts.groups = None, (*facts.groups, group)
