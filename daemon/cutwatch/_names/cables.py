"""From what devices hear to cables. One cable is heard from both ends, and on each of its VLANs.

A cable counted twice would pass for its own spare, so too few is safer than too many.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from cutwatch_core._internal import Doubt, quote

from .doubts import doubt
from .ports import Level, parent_key, port_key, port_level
from .segments import with_segments
from .sightings import Cable, CableEnd, Heard, Survey

_SETTLE = "if it is a cable of its own, list it in a TOML file"
_GUESSED = doubt(
    "which of the parallel cables joins which ports is a guess",
    "list each of them with its ports in a TOML file",
)


def find_cables(survey: Survey, heard: Iterable[Heard]) -> list[Cable]:
    """Give each cable once. Those of a shared segment lead to a new node that stands for it."""
    by_pair: dict[tuple[int, int], list[Heard]] = defaultdict(list)
    for each in heard:
        by_pair[each.node, each.neighbour].append(each)
    by_pair = {pair: _one_for_each_cable(survey, its) for pair, its in by_pair.items()}
    cables = []
    for (one, other), near in by_pair.items():
        if one > other and (other, one) in by_pair:
            continue
        far = by_pair.get((other, one), []) if one != other else []
        found = list(_paired(survey, near, far))
        for cable in found:
            reason = cable.doubt or _may_be_no_cable(cable, is_one_of_several=len(found) > 1)
            cables.append(Cable(cable.ends, reason))
    return list(with_segments(survey, cables))


def _one_for_each_cable(survey: Survey, heard: list[Heard]) -> list[Heard]:
    """Keep one of a device's sightings of a neighbour for each cable between them."""
    lowest = min(port_level(each.port) for each in heard)
    far_ports = {port_key(each.far_port) for each in heard}
    kept: dict[str, Heard] = {}
    for each in heard:
        far_parent = parent_key(each.far_port)
        is_tagged = far_parent != port_key(each.far_port) and far_parent in far_ports
        # All the VLANs may run over one cable.
        cable = "" if lowest is Level.VIRTUAL else parent_key(each.port)
        if port_level(each.port) > lowest or is_tagged or cable in kept:
            place = f"{survey.name(each.node)}:{each.port}"
            survey.tally("merged", "second sighting", "of a neighbour on one cable", place)
        else:
            kept[cable] = each
    return list(kept.values()) or heard[:1]


def _may_be_no_cable(cable: Cable, *, is_one_of_several: bool) -> Doubt | None:
    ports = [end.port for end in cable.ends if end.reports]
    if all(port_level(port) is Level.VIRTUAL for port in ports):
        detail = f"it is heard only on {quote(ports[0])}, which may cross other devices"
        return doubt(detail, _SETTLE)
    # A VLAN can be given any name, but a port nearly always has a number.
    unnumbered = [port for port in ports if port and not re.search(r"\d", port)]
    if is_one_of_several and unnumbered:
        return doubt(f"{quote(unnumbered[0])} may be a VLAN on another cable", _SETTLE)
    return None


def _paired(survey: Survey, near: list[Heard], far: list[Heard]) -> Iterator[Cable]:
    """Pair off what two devices see of each other."""
    partners = _partners(near, far)
    for mine, theirs in sorted(partners.items()):
        yield _seen_from_both_ends(survey, near[mine], far[theirs])
    # What is left may well be the same cables under other port names, so it is never added up.
    taken = set(partners.values())
    near_left = [each for place, each in enumerate(near) if place not in partners]
    far_left = [each for place, each in enumerate(far) if place not in taken]
    is_a_guess = bool(near_left and far_left) and len(near_left) + len(far_left) > 2
    if is_a_guess:
        names = f"{survey.name(near[0].node)}--{survey.name(far[0].node)}"
        survey.tally("paired off", "set", "of cables in order, as their ports do not match", names)
    for both in zip(near_left, far_left, strict=False):
        cable = _seen_from_both_ends(survey, *both)
        yield Cable(cable.ends, cable.doubt or _GUESSED) if is_a_guess else cable
    for each in near_left[len(far_left) :]:
        yield Cable((_own_end(each), _far_end(each)), each.doubt)
    for each in far_left[len(near_left) :]:
        yield Cable((_far_end(each), _own_end(each)), each.doubt)


def _partners(near: list[Heard], far: list[Heard]) -> dict[int, int]:
    """For the place of each near sighting, give that of a far one which shares a port with it."""
    by_both = {pair[::-1]: place for place, each in enumerate(far) for pair in each.port_pairs()}
    by_far_port = {port_key(each.port): place for place, each in enumerate(far)}
    by_near_port = {port: place for (port, _), place in by_both.items()}

    def with_both_ports(each: Heard) -> list[int | None]:
        return [by_both.get(pair) for pair in each.port_pairs()]

    def with_one_port(each: Heard) -> list[int | None]:
        places = [by_far_port.get(port_key(port)) for port in each.far_ports]
        return [*places, by_near_port.get(port_key(each.port))]

    partners: dict[int, int] = {}
    free = set(range(len(far)))
    for candidates in (with_both_ports, with_one_port):
        for mine, each in enumerate(near):
            for theirs in candidates(each):
                if mine not in partners and theirs is not None and theirs in free:
                    partners[mine] = theirs
                    free.remove(theirs)
    return partners


def _seen_from_both_ends(survey: Survey, mine: Heard, theirs: Heard) -> Cable:
    """Make one cable of two sightings, which settles a doubt unless both are guesses or differ."""
    survey.tally("merged", "link", "seen from both ends")
    agreements = []
    for one, other in ((mine, theirs), (theirs, mine)):
        # A bare number may be an index, which says nothing of the port's name.
        named = [far for _, far in one.port_pairs() if not far.isdecimal()]
        if named:
            agreements.append(port_key(other.port) in named)
    is_sure = all(agreements) if agreements else not (mine.doubt and theirs.doubt)
    # A device knows its own port best.
    ends = (
        CableEnd(mine.node, mine.port or theirs.far_port, reports=True),
        CableEnd(theirs.node, theirs.port or mine.far_port, reports=True),
    )
    return Cable(ends, None if is_sure else mine.doubt or theirs.doubt)


def _own_end(heard: Heard) -> CableEnd:
    return CableEnd(heard.node, heard.port, reports=True)


def _far_end(heard: Heard) -> CableEnd:
    return CableEnd(heard.neighbour, heard.far_port, reports=False)
