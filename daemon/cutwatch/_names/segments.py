"""Shared segments. A port that hears several devices has one cable, to something between them."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from .doubts import doubt
from .ports import port_key
from .sightings import Cable, CableEnd, Survey

_PREFIX = "segment~"
_Plug = tuple[int, str]
"""A node, and the key of one of its ports."""

_MAY_BE_INDIRECT = doubt(
    "it may be heard through another device",
    "add the files of the devices on it, or list its links in a TOML file",
)
_IS_NOT_HEARD_BACK = doubt(
    "a port hears several devices, and this one does not report that cable itself",
    "collect its neighbours too, or list the link in a TOML file",
)
_MAY_BE_A_DEVICE = doubt(
    "a device on this segment has no file, and may be what joins the others",
    "add its file, or name the segment in topology.transit",
)


def is_segment(name: str) -> bool:
    """Tell whether a node stands for a shared segment, and so is no device."""
    return name.startswith(_PREFIX)


def with_segments(survey: Survey, cables: list[Cable]) -> Iterator[Cable]:
    """Give the cables, with those of a segment led to a node that stands for it."""
    at_plug: dict[_Plug, list[int]] = defaultdict(list)
    for number, cable in enumerate(cables):
        for end in cable.ends:
            if end.reports and end.port:
                at_plug[_plug(end)].append(number)
    crowded = {plug for plug, its in at_plug.items() if len(its) > 1}
    reporters = {node for node, _ in at_plug}
    cable_counts = Counter(end.node for cable in cables for end in cable.ends)
    done: set[int] = set()
    for first in range(len(cables)):
        if first in done:
            continue
        done.add(first)
        # This grows to all the cables that hang together by their ports.
        joined = [first]
        for number in joined:
            for end in cables[number].ends:
                more = [other for other in at_plug.pop(_plug(end), ()) if other not in done]
                done.update(more)
                joined += more
        together = [cables[number] for number in sorted(joined)]
        is_shared = any(_plug(end) in crowded for cable in together for end in cable.ends)
        yield from _segment(survey, together, reporters, cable_counts) if is_shared else together


def _plug(end: CableEnd) -> _Plug:
    return end.node, port_key(end.port)


def _segment(
    survey: Survey, cables: list[Cable], reporters: set[int], cable_counts: Counter[int]
) -> Iterator[Cable]:
    members = _members([end for cable in cables for end in cable.ends])
    # A device with several ports here is itself what lies between: it lets LLDP or CDP through.
    port_counts = Counter(end.node for end in members)
    between = {node for node, count in port_counts.items() if count > 1}
    if between:
        yield from _through(survey, cables, between)
        return
    name = _PREFIX + min(f"{survey.name(end.node)}:{end.port}" for end in members if end.reports)
    survey.tally("added", "node", "for a segment on which a port hears several devices", name)
    silent = {end.node for end in members if not end.reports}
    has_silent_switch = any(map(survey.may_forward, silent - reporters))
    segment = survey.add_segment(name, _MAY_BE_A_DEVICE if has_silent_switch else None)
    doubts = {
        end.node: cable.doubt
        for cable in cables
        for end in cable.ends
        if cable.doubt and not end.reports
    }
    # Only one that has a cable elsewhere can pass for a second path.
    here = Counter(end.node for cable in cables for end in cable.ends)
    leading_on = [node for node in silent if cable_counts[node] > here[node]]
    doubts |= dict.fromkeys(filter(survey.may_forward, leading_on), _IS_NOT_HEARD_BACK)
    for end in members:
        yield Cable((end, CableEnd(segment, "", reports=False)), doubts.get(end.node))


def _members(ends: list[CableEnd]) -> list[CableEnd]:
    """Give each port on a segment once. Others' word counts only for a device that is silent."""
    members = {_plug(end): end for end in ends if end.reports}
    reporting = {node for node, _ in members}
    with_named_port = {end.node for end in ends if end.port}
    for end in ends:
        if end.node not in reporting and (end.port or end.node not in with_named_port):
            members.setdefault(_plug(end), end)
    return list(members.values())


def _through(survey: Survey, cables: list[Cable], between: set[int]) -> Iterator[Cable]:
    """Drop what is heard through a device that is cabled to both ends."""

    def is_direct(cable: Cable) -> bool:
        return any(end.node in between for end in cable.ends)

    served = {end.node for cable in filter(is_direct, cables) for end in cable.ends}
    for cable in cables:
        if is_direct(cable):
            yield cable
        elif all(end.node in served for end in cable.ends):
            pair = "--".join(survey.name(end.node) for end in cable.ends)
            survey.tally("skipped", "neighbour", "heard through another device", pair)
        else:
            yield cable._replace(doubt=_MAY_BE_INDIRECT)
