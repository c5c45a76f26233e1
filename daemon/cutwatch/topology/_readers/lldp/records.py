"""What one device says of its neighbours, in whichever dialect it was saved."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from cutwatch._names.ports import PORT_LIKE
from cutwatch.topology._syntax.values import texts

CUT_AT = 20
"""Cisco's brief tables, and tools that read them, keep this much of a name."""
CUT_LENGTHS = (CUT_AT, 40)
"""IOS XR's table keeps more."""

_MAC = re.compile(
    r"(?i)[\da-f]{2}([: -][\da-f]{2}){5}|[\da-f]{4}([.-][\da-f]{4}){2}|[\da-f]{6}-[\da-f]{6}"
)
_NOT_GIVEN = ("-", "--", "null", "n/a", "not advertised", "- not advertised", "(null)")
_SERIAL = re.compile(r"(.+)\(([A-Z\d]{6,})\)")
_FORWARDS = re.compile(r"(?i)bridge|router|switch")


@dataclass(frozen=True, slots=True)
class Chassis:
    name: str | None
    id: str | None = None
    addresses: tuple[str, ...] = ()
    forwards: bool = True
    cut: bool = False
    """Whether the name may be only the start of a longer one."""
    serial: str | None = None
    is_phone: bool = False


class Description(str):
    """A name for a port that is only its description, which other ports may have too."""

    __slots__ = ()


@dataclass(frozen=True, eq=False, slots=True)
class Sighting:
    port: str
    neighbour: Chassis
    far_ports: tuple[str, ...]
    """What the neighbour's port may be called, likeliest first."""


@dataclass
class NeighbourList:
    device: Chassis
    """It has no name if the device does not give its own."""
    labels: tuple[str, ...]
    """What the person who saved it called the device: a key, or the file's name."""
    sightings: list[Sighting] = field(default_factory=list)


def given(value: str | None) -> str | None:
    """Give a field without its quotes, unless it only says that it is empty."""
    value = (value or "").strip().strip('"').strip()
    return value if value and value.lower() not in _NOT_GIVEN else None


def is_mac(name: str | None) -> bool:
    return bool(name and _MAC.fullmatch(name))


def chassis_id(value: str | None) -> str | None:
    """Give a chassis id, with a MAC address in one spelling."""
    value = given(value)
    if value and is_mac(value):
        return ":".join(re.findall(r"\w\w", value.lower()))
    return None if value == "None" else value


def _forwards(said: str, *, cdp: bool) -> bool:
    """Tell whether enabled capabilities, as words or letters, allow for a bridge or a router.

    >>> [_forwards(said, cdp=False) for said in ("B, R", "Station Only", "S")]
    [True, False, False]
    """
    if not said or _FORWARDS.search(said):
        return True
    return not _letters(said).isdisjoint("BRST" if cdp else "BR")


def _is_phone(said: str, *, cdp: bool) -> bool:
    """A phone is a bridge too, but only to the computer on its desk."""
    if re.search(r"(?i)router", said) or "R" in _letters(said):
        return False
    return bool(re.search(r"(?i)phone|\btel\b", said)) or (not cdp and "T" in _letters(said))


def _letters(said: str) -> set[str]:
    return set("".join(re.findall(r"\b[BRCWPSTO]+\b", said)))


def neighbour(
    name: str | None,
    id: str | None = None,
    addresses: Iterable[str] = (),
    *,
    capabilities: Iterable[str] = (),
    cdp: bool = False,
    cut: bool = False,
) -> Chassis:
    name, id, serial = given(name), chassis_id(id), None
    if name and (found := _SERIAL.fullmatch(name)):
        name, serial = found[1], found[2]
    if name and name.endswith("..."):
        name, cut = given(name.removesuffix("...")), True
    if is_mac(name):
        id = id or chassis_id(name)
    elif name == "None" and id:
        name = None
    said = " ".join(filter(None, map(given, capabilities)))
    known = tuple(filter(None, map(given, addresses)))
    return Chassis(name, id, known, _forwards(said, cdp=cdp), cut, serial, _is_phone(said, cdp=cdp))


def far_ports(far_id: str | None, description: str | None = None) -> tuple[str, ...]:
    """Choose names for a port, whose id may be only an address or an index."""
    far_id, description = given(far_id), given(description)
    is_word = description and not re.search(r"\s", description) and re.search(r"\d", description)
    if is_mac(far_id):
        far_id = None
    ids = texts(far_id)
    if not description or not is_word or is_mac(description):
        return ids
    if not PORT_LIKE.fullmatch(description):
        description = Description(description)
    return (*ids, description) if far_id and not far_id.isdecimal() else (description, *ids)
