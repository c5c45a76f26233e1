"""From what devices hear to cables. One cable is heard from both ends, and on each of its VLANs."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cutwatch._names.ports import port_key
from cutwatch.topology._draft.draft import Draft, doubt
from cutwatch_core._internal import Doubt, quote

from .devices import Heard

_SUBINTERFACE = re.compile(r"^([A-Za-z][^.]*\d)\.\d+$")
_VLAN = re.compile(r"(?i).*vlan.*|(vl|vid|irb|bvi|bdi|ve)[-_. ]?\d*|(br|vmbr|bridge)([-_.\d].*)?")
_BUNDLE = re.compile(r"(?i)(bond|team|lagg?|ae|po|port-?channel|bundle-ether|be)[-_ ]?\d+(\.\d+)?")
_SETTLE = "if it is a cable of its own, list it in a TOML file"


class End(NamedTuple):
    node: int
    port: str | None
    reports: bool
    """Whether this end has told of the cable itself."""


class Cable(NamedTuple):
    ends: tuple[End, End]
    doubt: Doubt | None = None


def cables(draft: Draft, heard: list[Heard]) -> Iterator[Cable]:
    seen: dict[tuple[int, int], list[Heard]] = defaultdict(list)
    for each in heard:
        seen[each.node, each.neighbour].append(each)
    seen = {pair: _one_a_port(draft, its) for pair, its in seen.items()}
    for (one, other), near in seen.items():
        if one <= other or (other, one) not in seen:
            far = seen.get((other, one), []) if one != other else []
            found = list(_paired(draft, near, far))
            for cable in found:
                yield cable._replace(doubt=cable.doubt or _not_a_cable(cable, len(found) > 1))


def _parent(port: str) -> str:
    return port_key(_SUBINTERFACE.sub(r"\1", port))


def _rank(port: str) -> int:
    """Give 0 for a port, 1 for a bundle of ports, and 2 for a VLAN, which runs over either."""
    return 2 if _VLAN.fullmatch(port) else 1 if _BUNDLE.fullmatch(port) else 0


def _one_a_port(draft: Draft, heard: list[Heard]) -> list[Heard]:
    """Keep one of a device's sightings of a neighbour for each cable between them."""
    lowest = min(_rank(each.sighting.port) for each in heard)
    plain = {port_key(far) for each in heard for far in each.sighting.far_ports[:1]}
    kept: dict[str, Heard] = {}
    for each in heard:
        port, far = each.sighting.port, next(iter(each.sighting.far_ports), "")
        is_tagged = len(heard) > 1 and _parent(far) != port_key(far) and _parent(far) in plain
        key = "" if lowest == 2 else _parent(port)
        if _rank(port) > lowest or is_tagged or kept.setdefault(key, each) is not each:
            place = f"{draft.names.items[each.node]}:{port}"
            draft.tally("merged", "second sighting", "of a neighbour on one cable", place)
    return list(kept.values()) or heard[:1]


def _not_a_cable(cable: Cable, is_one_of_several: bool) -> Doubt | None:
    ports = [end.port or "" for end in cable.ends if end.reports]
    if all(_rank(port) == 2 for port in ports):
        return doubt(
            f"it is heard only on {quote(ports[0])}, which may cross other devices", _SETTLE
        )
    # A VLAN can be given any name, but a port nearly always has a number.
    unnumbered = [port for port in ports if not re.search(r"\d", port)]
    if is_one_of_several and unnumbered:
        return doubt(f"{quote(unnumbered[0])} may be a VLAN on another cable", _SETTLE)
    return None


def _own(heard: Heard) -> End:
    return End(heard.node, heard.sighting.port, True)


def _far(heard: Heard) -> End:
    return End(heard.neighbour, next(iter(heard.sighting.far_ports), None), False)


def plugs(heard: Heard) -> list[tuple[str, str]]:
    """Give the near port with each name that the far one may have."""
    return [(port_key(heard.sighting.port), port_key(far)) for far in heard.sighting.far_ports]


def _both(draft: Draft, mine: Heard, theirs: Heard) -> Cable:
    """Make one cable of two sightings, which settles a doubt unless both are guesses or differ."""
    draft.tally("merged", "link", "seen from both ends")
    agree = [
        port_key(other.sighting.port) in named
        for one, other in ((mine, theirs), (theirs, mine))
        if (named := [far for _, far in plugs(one) if not far.isdecimal()])
    ]
    is_sure = all(agree) and (any(agree) or not (mine.doubt and theirs.doubt))
    return Cable((_own(mine), _own(theirs)), None if is_sure else mine.doubt or theirs.doubt)


def _paired(draft: Draft, near: list[Heard], far: list[Heard]) -> Iterator[Cable]:
    """Pair off what two devices see of each other. A device knows its own port best."""
    by_both = {both[::-1]: place for place, each in enumerate(far) for both in plugs(each)}
    by_port = {port_key(each.sighting.port): place for place, each in enumerate(far)}
    by_far_port = {port: place for (port, _), place in by_both.items()}
    unmatched = dict(enumerate(far))
    partners: dict[int, Heard] = {}
    # Those that agree on both ports choose first.
    for is_exact in (True, False):
        for number, each in enumerate(near):
            if is_exact:
                places = [by_both.get(both) for both in plugs(each)]
            else:
                places = [by_port.get(port) for _, port in plugs(each)]
                places.append(by_far_port.get(port_key(each.sighting.port)))
            for place in places:
                if number not in partners and place is not None and place in unmatched:
                    partners[number] = unmatched.pop(place)
    yield from (_both(draft, near[number], partners[number]) for number in sorted(partners))
    # What is left may well be the same cables under other port names, so it is never added up.
    left = [each for number, each in enumerate(near) if number not in partners]
    right = list(unmatched.values())
    if left and right and len(left) + len(right) > 2:
        names = "--".join(draft.names.items[each.node] for each in (left[0], right[0]))
        draft.tally("paired off", "set", "of cables in order, as their ports do not match", names)
    yield from (_both(draft, *both) for both in zip(left, right, strict=False))
    for each in left[len(right) :]:
        yield Cable((_own(each), _far(each)), each.doubt)
    for each in right[len(left) :]:
        yield Cable((_far(each), _own(each)), each.doubt)
