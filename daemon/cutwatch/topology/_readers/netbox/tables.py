"""NetBox's CSV files: those that it exports, and those that it imports."""

import re

from cutwatch._base.wording import counted
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.table import column_key, rows_from_header
from cutwatch.topology._syntax.values import first, number, text, texts

from .records import (
    CableRecord,
    Details,
    DeviceRecord,
    Export,
    Termination,
    VirtualChassis,
    choice,
    circuit_end,
    port_kind,
)

_CABLE_HEADERS = ({"sideadevice", "sidebdevice"}, {"terminationa", "terminationb"})
_DEVICE_HEADERS = ({"name", "role", "manufacturer"}, {"name", "devicerole", "manufacturer"})
# NetBox puts no space after the commas between the ends of a side. A name most often has one.
_BETWEEN_ENDS = re.compile(r",(?! )")


def is_table(file: File) -> bool:
    return rows_from_header(file, *_CABLE_HEADERS, *_DEVICE_HEADERS) is not None


def add_table(file: File, export: Export) -> None:
    if (table := rows_from_header(file, *_CABLE_HEADERS, *_DEVICE_HEADERS)) is None:
        raise file.error('it has no header with "side_a_device" or "Termination A".')
    header_line, header = next(table)
    keys = [column_key(cell) for cell in header]
    of_devices = not any(wanted <= set(keys) for wanted in _CABLE_HEADERS)
    if not of_devices and not {"sideadevice", "devicea", "sidea"} & set(keys):
        message = 'it does not name the devices. Export "All Data", which has "Device A".'
        raise file.error(message, header_line)
    for line, cells in table:
        if cells == header:
            continue
        row = dict(zip(keys, cells, strict=False))
        lacking = any(key.startswith(("side", "device", "term")) for key in keys[len(cells) :])
        if lacking or any(cells[len(keys) :]):
            raise file.error(f"the row has {counted(len(cells), 'column')}, not {len(keys)}.", line)
        if not of_devices:
            export.cables.append(_cable(row))
        elif name := text(row.get("name")):
            address = row.get("ipaddress", "").partition("/")[0]
            role = choice(first(row, "role", "devicerole"))
            status = choice(row.get("status"))
            device = DeviceRecord(name, site=text(row.get("site")))
            export.devices[device] = Details(status, role, texts(address), _stack(row))


def _stack(row: dict[str, str]) -> VirtualChassis | None:
    name = text(row.get("virtualchassis"))
    position = number(row.get("vcposition")) or 0
    return VirtualChassis(name, name, position, is_master=False) if name else None


def _cable(row: dict[str, str]) -> CableRecord:
    sides = [_terminations(row, side) for side in "ab"]
    status, kind, profile = (choice(row.get(key)) for key in ("status", "type", "profile"))
    key, label = text(row.get("id")), text(row.get("label"))
    ordered, remark = "sideadevice" in row, row.get("description", "")
    return CableRecord(key, label, status, kind, sides, profile, ordered, remark=remark)


def _terminations(row: dict[str, str], side: str) -> list[Termination]:
    device = text(first(row, f"side{side}device", f"device{side}", f"side{side}"))
    site = text(first(row, f"side{side}site", f"site{side}"))
    port = first(row, f"side{side}name", f"termination{side}") or ""
    kind = port_kind(first(row, f"side{side}type", f"termination{side}type"))
    ports = texts(_BETWEEN_ENDS.split(port)) or ("",)
    if not device or device == "\N{EM DASH}":
        return [circuit_end(each) or Termination(kind, None, each) for each in ports]
    names = texts(_BETWEEN_ENDS.split(device))
    if not 1 < len(names) <= len(ports):
        return [Termination(kind, DeviceRecord(device, site=site), each) for each in ports]
    if site and _BETWEEN_ENDS.search(site):
        site = None
    if f"side{side}device" not in row or len(names) < len(ports):
        # The export lists the devices and the ports each in no order, so they cannot be paired.
        ports = (ports[0] if len(set(ports)) == 1 else "",) * len(names)
    ends = zip(names, ports, strict=True)
    return [Termination(kind, DeviceRecord(name, site=site), each) for name, each in ends]
