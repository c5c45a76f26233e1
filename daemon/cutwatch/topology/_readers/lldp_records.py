"""What one device says of its neighbours, in the words of lldpd or of NAPALM."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from .._file import File
from .._values import Record, as_list, dig, first, first_record, text, texts

_GETTERS = (
    "get_lldp_neighbors_detail",
    "lldp_neighbors_detail",
    "get_lldp_neighbors",
    "lldp_neighbors",
)
_MAC = re.compile(r"(?i)[\da-f]{2}([:-][\da-f]{2}){5}|[\da-f]{4}([.-][\da-f]{4}){2}")


@dataclass(frozen=True)
class Chassis:
    name: str | None
    id: str | None = None
    addresses: tuple[str, ...] = ()
    forwards: bool = True


@dataclass(frozen=True)
class Sighting:
    port: str
    neighbour: Chassis
    far_ports: tuple[str, ...]
    """What the neighbour's port may be called, likeliest first."""


@dataclass
class Report:
    file: File
    device: Chassis
    """It has no name if the file gives none."""
    sightings: list[Sighting] = field(default_factory=list)


def is_lldp(document: Any) -> bool:
    if any(dig(part, "lldp") is not None for part in as_list(document)):
        return True
    return bool(_napalm_table(document)) or any(map(_napalm_table, _values(document)))


def reports(file: File) -> list[Report]:
    document = file.json
    parts = as_list(document)
    if listings := [part["lldp"] for part in parts if dig(part, "lldp") is not None]:
        if len(listings) > 1:
            raise file.error("it holds the neighbours of several devices. Use one file a device.")
        return [Report(file, _local_chassis(parts), list(_lldpd_sightings(file, listings[0])))]
    if _napalm_table(document):
        return [_napalm_report(file, None, document)]
    if not any(map(_napalm_table, _values(document))):
        raise file.error("it holds no LLDP neighbours, as lldpctl or NAPALM writes them.")
    return [_napalm_report(file, text(name), device) for name, device in document.items()]


def _values(document: Any) -> list[Any]:
    return list(document.values()) if isinstance(document, dict) else []


def _one(value: Any) -> Any:
    """Take an item out of the list that json0 wraps everything in."""
    return (value[0] if value else None) if isinstance(value, list) else value


def _scalar(value: Any) -> str | None:
    value = _one(value)
    return text(value.get("value") if isinstance(value, dict) else value)


def _named(item: Any, *own_keys: str) -> Iterator[tuple[str | None, Record]]:
    """Give names and contents. json0 has a "name" key, and json uses the name as the key."""
    if not isinstance(item, dict):
        return
    # A device may be called "id", so a key is the item's own only if no such item is under it.
    if any(key in item and dig(item, key, key) is None for key in own_keys):
        yield _scalar(item.get("name")), item
    else:
        yield from ((text(name), inner) for name, inner in item.items() if isinstance(inner, dict))


def _chassis(value: Any) -> Chassis:
    name, chassis = next(_named(_one(value), "id"), (None, {}))
    able = {
        text(dig(capability, "type"))
        for capability in as_list(chassis.get("capability"))
        if dig(capability, "enabled") in (True, "on")
    }
    addresses = texts([_scalar(address) for address in as_list(chassis.get("mgmt-ip"))])
    forwards = not able or bool(able & {"Bridge", "Router", "Repeater", "Wlan"})
    return Chassis(
        name or _scalar(chassis.get("name")), _id(chassis.get("id")), addresses, forwards
    )


def _id(value: Any) -> str | None:
    """Give a chassis id, with a MAC address in one spelling."""
    found = _scalar(value)
    if found and _MAC.fullmatch(found):
        return ":".join(re.findall(r"\w\w", found.lower()))
    return found


def _local_chassis(parts: list[Any]) -> Chassis:
    for part in parts:
        if local := _one(dig(first(part, "lldp_loc_chassis") or part, "local-chassis")):
            return _chassis(dig(local, "chassis"))
    return Chassis(None)


def _lldpd_sightings(file: File, listing: Any) -> Iterator[Sighting]:
    for item in as_list(dig(_one(listing), "interface")):
        found = list(_named(item, "chassis"))
        if not found or not all(port for port, _ in found):
            raise file.error("an interface has no name or no neighbour.")
        for port, seen in found:
            far = _one(seen.get("port"))
            far_id, description = _scalar(dig(far, "id")), _scalar(dig(far, "descr"))
            yield Sighting(port or "", _chassis(seen.get("chassis")), _ports(far_id, description))


def _ports(far_id: str | None, description: str | None) -> tuple[str, ...]:
    """Choose names for a port, whose id may be only an address or an index."""
    is_word = description and re.fullmatch(r"\S*\d\S*", description)
    if far_id and _MAC.fullmatch(far_id):
        far_id = None
    if is_word and (not far_id or far_id.isdecimal()):
        return texts([description, far_id])
    return texts([far_id, description if is_word else None])


def _napalm_table(document: Any) -> Record:
    """Give the neighbours by local port, if that is what a document holds."""
    table = first(document, *_GETTERS) or document
    for neighbours in _values(table):
        keys = first_record(neighbours).keys()
        if {"hostname", "port"} <= keys or {"remote_system_name", "remote_chassis_id"} & keys:
            return table if all(isinstance(each, list) for each in table.values()) else {}
    return {}


def _napalm_report(file: File, name: str | None, document: Any) -> Report:
    name = name or text(dig(first(document, "get_facts", "facts"), "hostname"))
    report = Report(file, Chassis(name))
    for port, neighbours in _napalm_table(document).items():
        for seen in neighbours:
            chassis = Chassis(
                text(first(seen, "hostname", "remote_system_name")),
                _id(dig(seen, "remote_chassis_id")),
            )
            far_id = text(first(seen, "port", "remote_port"))
            ports = _ports(far_id, text(dig(seen, "remote_port_description")))
            report.sightings.append(Sighting(text(port) or "", chassis, ports))
    return report
