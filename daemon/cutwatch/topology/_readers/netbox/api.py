"""Replies of NetBox's and Nautobot's REST and GraphQL APIs."""

from collections.abc import Iterator
from typing import Any

from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import (
    Record,
    as_list,
    dig,
    first,
    first_record,
    records,
    text,
    texts,
)
from cutwatch_core._internal import quote

from .records import (
    CIRCUIT,
    FRONT,
    CableRecord,
    Details,
    DeviceRecord,
    Export,
    PassThrough,
    Termination,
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
    "device": {"device_type", "device_role"},
}
_GRAPHQL_LISTS = {
    "cable_list": "cable",
    "cables": "cable",
    "wireless_link_list": "wireless link",
    "front_port_list": "front port",
    "front_ports": "front port",
    "device_list": "device",
    "devices": "device",
    "circuit_list": "circuit",
    "circuits": "circuit",
}


def is_reply(document: Any) -> bool:
    data = dig(document, "data")
    if isinstance(data, dict):
        return any(data.get(key) is not None for key in _GRAPHQL_LISTS if key != "devices")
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
        if type(page.get("count")) is int:
            export.promised[kind] = max(export.promised[kind], page["count"])
        for place, record in enumerate(listed, start=1):
            if kind == "front port":
                export.pass_throughs += _pass_throughs(record)
            elif kind == "device":
                _owner(export.devices, record, "name", "display")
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
    # A reference that is too shallow to have a name says nothing.
    status, role = (
        choice(value) if text(value) or first(value, "value", "name", "slug") else ""
        for value in (record.get("status"), first(record, "role", "device_role"))
    )
    if status or role or addresses:
        known[owner] = Details(status, role, tuple(each.partition("/")[0] for each in addresses))
    return owner


def _termination(export: Export, kind: Any, port: Any) -> Termination:
    kind = port_kind(kind or first(port, "__typename", "object_type"))
    if kind == CIRCUIT or dig(port, "circuit"):
        circuit = _owner(export.circuits, dig(port, "circuit"), "cid", "display")
        side = (text(dig(port, "term_side")) or "")[-1:].upper()
        if circuit:
            # Where the reply leaves the side out, the two ends only need to differ.
            return Termination(CIRCUIT, circuit, side or f"#{len(export.cables)}")
        return circuit_end(text(dig(port, "display")) or "") or Termination(CIRCUIT, None, "")
    device = _owner(export.devices, dig(port, "device"), "name", "display", "display_name")
    name = text(first(port, "name", "display")) or ""
    return Termination(kind, device, name, text(dig(port, "id")))


def _ends(cable: Record, side: str) -> Iterator[tuple[Any, Any]]:
    """Give the kind and the record of each port on one side, from any version of the APIs."""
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
    number, kind = text(cable.get("id")), choice(cable.get("type"))
    if "interface_a" in cable:
        number, kind = number and f"wireless {number}", "wireless"
    status, profile = choice(cable.get("status")), choice(cable.get("profile"))
    return CableRecord(number, text(cable.get("label")), status, kind, sides, profile)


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
