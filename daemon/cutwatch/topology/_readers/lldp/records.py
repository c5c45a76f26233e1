"""What one device says of its neighbours, in whichever dialect it was saved."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from cutwatch.topology._syntax.values import texts

CUT_AT = 20
"""Cisco's brief tables, and tools that read them, keep this much of a name."""

_MAC = re.compile(r"(?i)[\da-f]{2}([:-][\da-f]{2}){5}|[\da-f]{4}([.-][\da-f]{4}){2}")
_NOT_GIVEN = ("-", "--", "null", "n/a", "not advertised", "- not advertised", "(null)")
_SERIAL = re.compile(r"(.+)\(([A-Z\d]{6,})\)")
_FORWARDS = re.compile(r"(?i)bridge|router|switch")


@dataclass(frozen=True)
class Chassis:
    name: str | None
    id: str | None = None
    addresses: tuple[str, ...] = ()
    forwards: bool = True
    cut: bool = False
    """Whether the name may be only the start of a longer one."""
    serial: str | None = None


@dataclass(frozen=True, eq=False)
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


def forwards(capabilities: Iterable[str], *, cdp: bool = False) -> bool:
    """Tell whether enabled capabilities, as words or letters, allow for a bridge or a router.

    >>> forwards(["B, R"]), forwards(["Station Only"]), forwards(["S"]), forwards(["S"], cdp=True)
    (True, False, False, True)
    """
    said = " ".join(filter(None, map(given, capabilities)))
    if not said or _FORWARDS.search(said):
        return True
    letters = "".join(re.findall(r"\b[BRCWPSTO]+\b", said))
    return any(letter in letters for letter in ("BRST" if cdp else "BR"))


def neighbour(
    name: str | None,
    id: str | None = None,
    addresses: Iterable[str] = (),
    *,
    forwards: bool = True,
    cut: bool = False,
) -> Chassis:
    name, id, serial = given(name), chassis_id(id), None
    if name and (found := _SERIAL.fullmatch(name)):
        name, serial = found[1], found[2]
    if is_mac(name):
        id = id or chassis_id(name)
    elif name == "None" and id:
        name = None
    return Chassis(name, id, tuple(filter(None, map(given, addresses))), forwards, cut, serial)


def far_ports(far_id: str | None, description: str | None = None) -> tuple[str, ...]:
    """Choose names for a port, whose id may be only an address or an index."""
    far_id, description = given(far_id), given(description)
    is_word = description and not re.search(r"\s", description) and re.search(r"\d", description)
    if is_mac(far_id):
        far_id = None
    if is_word and not is_mac(description):
        by_description = not far_id or far_id.isdecimal()
        return texts([description, far_id] if by_description else [far_id, description])
    return texts(far_id)
