"""Cables and front ports, from NetBox's API and its CSV files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..._base.wording import counted
from .._file import File
from .._syntax.table import SEPARATORS, SPACES, chunks, column_key, first_lines, rows, split
from .._values import Record, as_list, dig, first, first_record, records, text

_CABLE_KEYS = {"a_terminations", "termination_a", "termination_a_type"}
_FRONT_PORT_KEYS = {"rear_port", "rear_ports"}


class Device(NamedTuple):
    """A name need only be unique within a site."""

    name: str
    id: str | None = None
    site: str | None = None


class Termination(NamedTuple):
    kind: str
    """Such as "interface" or "frontport"; empty if the file does not say."""
    device: Device | None
    port: str
    id: str | None = None


@dataclass(eq=False)
class Cable:
    id: str | None
    label: str | None
    status: str
    type: str
    sides: list[list[Termination]]


class PassThrough(NamedTuple):
    """A front port, and the position on a rear port that it leads to."""

    front: Termination
    rear_name: str | None
    rear_id: str | None
    position: str


@dataclass
class Export:
    cables: list[Cable] = field(default_factory=list)
    pass_throughs: list[PassThrough] = field(default_factory=list)
    promised: int = 0
    """How many cables the API said that there are."""

    def add(self, file: File) -> None:
        if file.syntax != "json":
            self.cables += _table_cables(file)
            return
        for page in _pages(file.json):
            listed = records(file, dig(page, "results"), "cable")
            if _FRONT_PORT_KEYS & first_record(listed).keys():
                self.pass_throughs += (each for port in listed for each in _pass_throughs(port))
                continue
            if type(page.get("count")) is int:
                self.promised = max(self.promised, page["count"])
            for place, cable in enumerate(listed, start=1):
                if not _CABLE_KEYS & cable.keys():
                    raise file.error(f"cable {place} has no terminations. Export without brief=1.")
                self.cables.append(_api_cable(cable))


def is_netbox(file: File) -> bool:
    if file.syntax != "json":
        return _header(file) is not None
    results = dig(_pages(file.json)[0], "results")
    sample = first_record(results)
    if results == [] and dig(file.json, "count") is not None:
        return True
    is_cable = "/dcim/cables/" in (text(sample.get("url")) or "")
    return is_cable or bool((_CABLE_KEYS | _FRONT_PORT_KEYS) & sample.keys())


def _pages(document: Any) -> list[Any]:
    """Give the pages of a reply, of a list of replies, or of bare records."""
    listed = as_list(document)
    return listed if "results" in first_record(listed) else [{"results": listed}]


def _choice(value: Any) -> str:
    value = value.get("value") if isinstance(value, dict) else value
    # Early versions of the API give the status as true or false.
    return "planned" if value is False else (text(value) or "").lower()


def _kind(value: Any) -> str:
    return column_key(re.split(r"[.|>]", text(value) or "")[-1])


def _api_termination(kind: Any, port: Any) -> Termination:
    owner = dig(port, "device")
    name = text(first(owner, "name", "display", "display_name"))
    device = Device(name, text(owner.get("id"))) if name else None
    port_name = text(first(port, "name", "display")) or ""
    return Termination(_kind(kind), device, port_name, text(dig(port, "id")))


def _api_cable(cable: Record) -> Cable:
    sides = []
    for side in "ab":
        listed = as_list(cable.get(f"{side}_terminations"))
        ends = [(dig(each, "object_type"), dig(each, "object")) for each in listed]
        if old := cable.get(f"termination_{side}"):
            ends.append((cable.get(f"termination_{side}_type"), old))
        sides.append([_api_termination(*end) for end in ends])
    status, kind = _choice(cable.get("status")), _choice(cable.get("type"))
    return Cable(text(cable.get("id")), text(cable.get("label")), status, kind, sides)


def _pass_throughs(port: Record) -> Iterator[PassThrough]:
    front = _api_termination("frontport", port)
    for mapping in as_list(port.get("rear_ports")) or [port]:
        rear = dig(mapping, "rear_port")
        rear_id = text(rear.get("id") if isinstance(rear, dict) else rear)
        position = text(dig(mapping, "rear_port_position")) or "1"
        yield PassThrough(front, text(dig(rear, "name")), rear_id, position)


def _header(file: File) -> tuple[str, int, int] | None:
    """Find the separator, and the header's line and offset."""
    for line in first_lines(file.head, 20):
        for separator in SEPARATORS.keys() - {SPACES}:
            keys = set(map(column_key, split(line.text, separator)))
            if {"sideadevice", "sidebdevice"} <= keys or {"terminationa", "terminationb"} <= keys:
                return separator, line.number, line.offset
    return None


def _table_cables(file: File) -> Iterator[Cable]:
    if (found := _header(file)) is None:
        raise file.error('it has no header with "side_a_device" or "Termination A".')
    separator, number, offset = found
    table = rows(file, chunks(file.text, offset), separator, number)
    header = next(table, (number, []))[1]
    keys = [column_key(cell) for cell in header]
    if not {"sideadevice", "devicea", "sidea"} & set(keys):
        message = 'it does not name the devices. Export "All Data", which has "Device A".'
        raise file.error(message, number)
    for line, cells in table:
        if cells == header:
            continue
        row = dict(zip(keys, cells, strict=False))
        sides = [_table_terminations(row, side) for side in "ab"]
        lacking = any(key.startswith(("side", "device", "term")) for key in keys[len(cells) :])
        if lacking or any(cells[len(keys) :]):
            raise file.error(f"the row has {counted(len(cells), 'column')}, not {len(keys)}.", line)
        status, kind = _choice(row.get("status")), _choice(row.get("type"))
        yield Cable(text(row.get("id")), text(row.get("label")), status, kind, sides)


def _table_terminations(row: dict[str, str], side: str) -> list[Termination]:
    name = text(first(row, f"side{side}device", f"device{side}", f"side{side}"))
    site = text(first(row, f"side{side}site", f"site{side}"))
    port = first(row, f"side{side}name", f"termination{side}") or ""
    kind = _kind(first(row, f"side{side}type", f"termination{side}type"))
    return [Termination(kind, Device(name, site=site) if name else None, port)]
