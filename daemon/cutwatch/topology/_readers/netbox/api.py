"""Replies of NetBox's and Nautobot's REST and GraphQL APIs."""

import re
from collections.abc import Iterator
from typing import Any

from cutwatch._names.words import MANAGEMENT
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import (
    Record,
    as_list,
    dig,
    first,
    first_record,
    number,
    records,
    text,
    texts,
)
from cutwatch_core._internal import bits_per_second, quote

from .records import (
    CIRCUIT,
    FRONT,
    CableRecord,
    Details,
    DeviceRecord,
    Export,
    PassThrough,
    PortDetails,
    Termination,
    VirtualChassis,
    choice,
    circuit_end,
    port_kind,
)

# Each kind of record, with keys that tell it. A circuit has a "termination_a" too, so it is first.
_KINDS = {
    "circuit": {"cid"},
    "cable": {"a_terminations", "termination_a", "termination_a_type", "terminations"},
    "wireless link": {"interface_a"},
    "front port": {"rear_port", "rear_ports"},
    "interface": {"mgmt_only"},
    "device": {"device_type", "device_role"},
}
_GRAPHQL_LISTS = {
    "cable_list": "cable",
    "cables": "cable",
    "wireless_link_list": "wireless link",
    "front_port_list": "front port",
    "front_ports": "front port",
    "interface_list": "interface",
    "interfaces": "interface",
    "device_list": "device",
    "devices": "device",
    "circuit_list": "circuit",
    "circuits": "circuit",
}
_COMMON_KEYS = ("devices", "interfaces")
_ETHERNET = re.compile(r"(?:type-|a-)?(\d+(?:[.-]\d)?)([gt]?)base")
_CONNECTOR = re.compile(r"([ab])(\d{1,4})")
_KBIT = 1000
CAVEATS = "cutwatch_caveats"


def is_reply(document: Any) -> bool:
    data = dig(document, "data")
    if isinstance(data, dict):
        return any(data.get(key) is not None for key in _GRAPHQL_LISTS if key not in _COMMON_KEYS)
    if dig(document, "results") == [] and dig(document, "count") is not None:
        return True
    page, kind, _ = next(_pages(document), (None, None, None))
    # Many tools list devices, so those count only in a page of NetBox's.
    return kind is not None and (kind != "device" or "count" in (page or {}))


def add_reply(file: File, export: Export) -> None:
    for part in as_list(file.json):
        if error := text(dig(first_record(dig(part, "errors")), "message")):
            raise file.error(f"the GraphQL query failed, so the reply is not whole: {quote(error)}")
    for page, kind, results in _pages(file.json):
        kind = kind or "cable"
        listed = records(file, results, kind)
        export.received[kind] += len(listed)
        export.caveats += texts(as_list(page.get(CAVEATS)))
        if type(page.get("count")) is int:
            export.promised[kind] = max(export.promised[kind], page["count"])
        for place, record in enumerate(listed, start=1):
            if kind == "front port":
                export.pass_throughs += _pass_throughs(record)
            elif kind == "device":
                _owner(export.devices, record, "name", "display")
            elif kind == "interface":
                _termination(export, kind, record)
            elif kind == "circuit":
                _owner(export.circuits, record, "cid")
            elif _KINDS[kind] & record.keys():
                export.cables.append(_cable(file, export, record, f"{kind} {place}"))
            else:
                raise file.error(f"{kind} {place} has no terminations. Export without brief=1.")


def _pages(document: Any) -> Iterator[tuple[Record, str | None, Any]]:
    """Give each page of a reply, of a list of replies, or of bare records, with what it lists."""
    parts = as_list(document)
    if not {"results", "data"} & first_record(parts).keys():
        parts = [{"results": parts}]
    for part in parts:
        data = dig(part, "data")
        if isinstance(data, dict):
            yield from (
                ({}, kind, data[key]) for key, kind in _GRAPHQL_LISTS.items() if key in data
            )
            continue
        results = dig(part, "results")
        sample = first_record(results)
        kind = next((kind for kind, keys in _KINDS.items() if keys & sample.keys()), None)
        if "/dcim/cables/" in (text(sample.get("url")) or ""):
            kind = "cable"
        yield part if isinstance(part, dict) else {}, kind, results


def _owner(known: dict[DeviceRecord, Details], record: Any, *name_keys: str) -> DeviceRecord | None:
    """Give a device or a circuit, and note what else its record says."""
    if not (name := text(first(record, *name_keys))):
        return None
    place = first(record, "site", "location", "provider")
    owner = DeviceRecord(name, text(record.get("id")), text(dig(place, "name")))
    keys = ("primary_ip", "primary_ip4", "primary_ip6")
    addresses = texts([dig(record, key, "address") for key in keys])
    status, role = _named(record.get("status")), _named(first(record, "role", "device_role"))
    details = Details(
        status,
        role,
        tuple(each.partition("/")[0] for each in addresses),
        _stack(record),
        _kilobits(record.get("commit_rate")),
    )
    if any(details):
        # A device is mentioned many times, and not always at the same depth.
        old = known.get(owner, details)
        if old.stack and old.stack.name:
            details = details._replace(stack=old.stack)
        known[owner] = Details._make(new or was for new, was in zip(details, old, strict=True))
    return owner


def _named(value: Any) -> str:
    """Give a status or a role. A reference that is too shallow to have a name says nothing."""
    return choice(value) if text(value) or first(value, "value", "name", "slug") else ""


def _stack(device: Record) -> VirtualChassis | None:
    chassis = device.get("virtual_chassis")
    if not (key := text(first(chassis, "id", "name"))):
        return None
    master = text(dig(chassis, "master", "id"))
    is_master = master is not None and master == text(device.get("id"))
    return VirtualChassis(
        key, text(dig(chassis, "name")), number(device.get("vc_position")) or 0, is_master
    )


def _kilobits(value: Any) -> float | None:
    rate = number(value) or 0
    return rate * _KBIT if rate > 0 else None


def _port_details(port: Record) -> PortDetails:
    speed = _kilobits(port.get("speed"))
    if not speed and (kind := _ETHERNET.match(_named(port.get("type")))):
        speed = bits_per_second(kind[1].replace("-", ".") + (kind[2] or "m")) or None
    status = "disabled" if port.get("enabled") is False else _named(port.get("status"))
    purpose = f"{_named(port.get('role'))} {_named(port.get('vrf'))}"
    is_for_management = port.get("mgmt_only") is True or bool(re.search(MANAGEMENT, purpose))
    return PortDetails(status, is_for_management, speed)


def _device_of(port: Any) -> Any:
    """Before Nautobot 3.2, a port on a line card has no device but that of the card's bay."""
    device, module = dig(port, "device"), dig(port, "module")
    while module and not device:
        bay = dig(module, "parent_module_bay")
        device, module = (
            dig(module, "device") or dig(bay, "parent_device"),
            dig(bay, "parent_module"),
        )
    return device


def _termination(export: Export, kind: Any, port: Any) -> Termination:
    kind = port_kind(kind or first(port, "__typename", "object_type"))
    if kind == CIRCUIT or dig(port, "circuit"):
        circuit = _owner(export.circuits, dig(port, "circuit"), "cid", "display")
        side = (text(dig(port, "term_side")) or "")[-1:].upper()
        if circuit:
            # Where the reply leaves the side out, the two ends only need to differ.
            return Termination(CIRCUIT, circuit, side or f"#{len(export.cables)}")
        return circuit_end(text(dig(port, "display")) or "") or Termination(CIRCUIT, None, "")
    device = _owner(export.devices, _device_of(port), "name", "display", "display_name")
    name = text(first(port, "name", "display")) or ""
    if device and kind in ("interface", "") and any(details := _port_details(port)):
        export.ports.setdefault((device.name, name), {})[device.id] = details
    return Termination(kind, device, name, text(dig(port, "id")))


def _connectors(cable: Record, side: str) -> dict[int, Record]:
    """Give the ports on one side by the numbers of their connectors, as Nautobot 3.2 lists them."""
    listed = cable.get("terminations")
    found = {}
    for key, port in listed.items() if isinstance(listed, dict) else ():
        if (connector := _CONNECTOR.fullmatch(key)) and connector[1] == side and port:
            found[int(connector[2])] = port
    return dict(sorted(found.items()))


def _lanes(cable: Record) -> frozenset[tuple[int, int]]:
    near, far = ([*_connectors(cable, side)] for side in "ab")
    mapping = as_list(dig(cable, "cable_type", "mapping"))
    lanes = [(dig(lane, "a_connector"), dig(lane, "b_connector")) for lane in mapping]
    return frozenset((near.index(a), far.index(b)) for a, b in lanes if a in near and b in far)


def _ends(cable: Record, side: str) -> Iterator[tuple[Any, Any]]:
    """Give the kind and the record of each port on one side, from any version of the APIs."""
    if connectors := _connectors(cable, side):
        yield from ((None, port) for port in connectors.values())
        return
    for each in as_list(cable.get(f"{side}_terminations")):
        wrapped = isinstance(each, dict) and bool({"object", "object_id"} & each.keys())
        yield (each.get("object_type"), each.get("object")) if wrapped else (None, each)
    if f"{side}_terminations" not in cable:
        for each in as_list(cable.get("terminations")):
            if (text(dig(each, "cable_end")) or "").lower().endswith(side):
                yield None, each.get("termination")
    if port := cable.get(f"termination_{side}"):
        yield cable.get(f"termination_{side}_type"), port
    if port := cable.get(f"interface_{side}"):
        yield "interface", port


def _cable(file: File, export: Export, cable: Record, place: str) -> CableRecord:
    sides = []
    for side in "ab":
        ends = list(_ends(cable, side))
        sides.append([_termination(export, *end) for end in ends])
        only_an_id = not ends and cable.get(f"termination_{side}_id")
        if only_an_id or any(_is_bare(port) or _is_bare(dig(port, "device")) for _, port in ends):
            raise file.error(f"{place} does not name its devices. From Nautobot, ask for depth=2.")
        if any(
            dig(port, "module") and not first(_device_of(port), "name", "display")
            for _, port in ends
        ):
            raise file.error(
                f"{place} ends on a module, and does not name the device that holds it. From "
                "Nautobot, ask for depth=4, or more if modules hold modules."
            )
    key, kind = text(cable.get("id")), choice(cable.get("type"))
    if "interface_a" in cable:
        key, kind = key and f"wireless {key}", "wireless"
    status, profile = choice(cable.get("status")), choice(cable.get("profile"))
    label, remark = text(cable.get("label")), text(cable.get("description")) or ""
    return CableRecord(key, label, status, kind, sides, profile, lanes=_lanes(cable), remark=remark)


def _is_bare(record: Any) -> bool:
    return isinstance(record, dict) and record.keys() == {"id", "object_type", "url"}


def _position(value: Any) -> int:
    written = text(value) or ""
    return int(written) if written.isdecimal() and len(written) < 9 else 1


def _pass_throughs(port: Record) -> Iterator[PassThrough]:
    front = _termination(Export(), FRONT, port)
    for mapping in as_list(first(port, "rear_ports", "mappings")) or [port]:
        if rear := dig(mapping, "rear_port"):
            yield PassThrough(
                front,
                _position(first(mapping, "position", "front_port_position")),
                text(dig(rear, "name")),
                text(rear.get("id") if isinstance(rear, dict) else rear),
                _position(dig(mapping, "rear_port_position")),
            )
