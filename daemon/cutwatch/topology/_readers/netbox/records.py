"""What NetBox and Nautobot know of cables and devices, whichever way it was exported."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cutwatch.topology._syntax.table import column_key
from cutwatch.topology._syntax.values import first, text

FRONT, REAR, CIRCUIT = "frontport", "rearport", "circuittermination"

_CIRCUIT_END = re.compile(r"(.+): Termination ([AZ])")


class DeviceRecord(NamedTuple):
    """A device, or a circuit. A name need only be unique within a site or a provider."""

    name: str
    id: str | None = None
    site: str | None = None


class Termination(NamedTuple):
    kind: str
    """Such as "interface" or "frontport"; empty if the file does not say."""
    device: DeviceRecord | None
    port: str
    id: str | None = None


@dataclass(eq=False)
class CableRecord:
    id: str | None
    label: str | None
    status: str
    type: str
    sides: list[list[Termination]]
    profile: str = ""
    ordered: bool = True
    """Whether the ends of a side are in the order of their connectors."""
    lanes: frozenset[tuple[int, int]] = frozenset()
    """Which of side A's ends leads to which of side B's, counted from 0, if the file says so."""
    remark: str = ""


class PassThrough(NamedTuple):
    """A position on a front port, and the position on a rear port that it leads to."""

    front: Termination
    front_position: int
    rear_name: str | None
    rear_id: str | None
    rear_position: int


class VirtualChassis(NamedTuple):
    """The virtual chassis that a device is in."""

    id: str
    name: str | None
    position: float
    is_master: bool


class PortDetails(NamedTuple):
    status: str = ""
    is_for_management: bool = False
    speed: float | None = None


class Details(NamedTuple):
    """What is said of a device or a circuit, besides its name."""

    status: str
    role: str = ""
    addresses: tuple[str, ...] = ()
    stack: VirtualChassis | None = None
    speed: float | None = None
    """A circuit's committed rate."""


@dataclass
class Export:
    cables: list[CableRecord] = field(default_factory=list)
    pass_throughs: list[PassThrough] = field(default_factory=list)
    devices: dict[DeviceRecord, Details] = field(default_factory=dict)
    circuits: dict[DeviceRecord, Details] = field(default_factory=dict)
    ports: dict[tuple[str, str], dict[str | None, PortDetails]] = field(default_factory=dict)
    """By the names of a device and its interface, and then by the device's id."""
    promised: Counter[str] = field(default_factory=Counter)
    """How many records of each kind the API said that there are."""
    received: Counter[str] = field(default_factory=Counter)
    caveats: list[str] = field(default_factory=list)
    """What `cutwatch pull` knew to be missing."""

    def port_details(self, end: Termination) -> PortDetails:
        if end.device is None:
            return PortDetails()
        by_id = self.ports.get((end.device.name, end.port), {})
        if len(by_id) == 1 and (end.device.id is None or None in by_id):
            return next(iter(by_id.values()))
        return by_id.get(end.device.id, PortDetails())


def choice(value: Any) -> str:
    """Give a status, role or profile in lower case, with hyphens between its words.

    >>> choice({"value": "planned"}), choice({"name": "Planned"}), choice("STATUS_PLANNED")
    ('planned', 'planned', 'planned')
    """
    if isinstance(value, dict):
        value = first(value, "value", "name", "slug", "label", "display")
        value = "not named" if value is None else value
    # Early versions of the API give the status as true or false.
    if value is False:
        return "planned"
    return re.sub(r"[\s_]+", "-", (text(value) or "").lower()).removeprefix("status-")


def port_kind(value: Any) -> str:
    """Reduce "dcim.frontport", "DCIM | front port" and "FrontPortType" to one word."""
    return column_key(re.split(r"[.|>]", text(value) or "")[-1]).removesuffix("type")


def circuit_end(shown: str) -> Termination | None:
    """Read the end of a circuit from the way that NetBox displays it."""
    found = _CIRCUIT_END.fullmatch(shown)
    return Termination(CIRCUIT, DeviceRecord(found[1]), found[2]) if found else None
