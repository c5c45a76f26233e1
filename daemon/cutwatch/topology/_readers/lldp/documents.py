"""Neighbours in JSON and XML. A dialect is a row of one table, whatever it is wrapped in."""

import copy
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from cutwatch.topology._limits import DEEPEST, TOO_DEEP
from cutwatch.topology._syntax import xml
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import Record, as_list, dig, first, text, texts

from .records import CUT_LENGTHS, Chassis, NeighbourList, Sighting, far_ports, neighbour


class _Dialect(NamedTuple):
    """The keys of a neighbour's record. Spaces part alternatives, and a dot goes one level down."""

    told_by: str
    """The keys that such a record always has."""
    port: str
    """Empty if the records are listed under the name of the port."""
    name: str
    far_port: str
    description: str = ""
    id: str = ""
    capabilities: str = ""
    addresses: str = ""
    cdp: bool = False
    cuts: bool = False


_NAPALM = _Dialect("hostname port", "", "hostname", "port", cuts=True)
_ANSIBLE = _Dialect("host port", "", "sysname host", "port", addresses="ip")
_NAPALM_DETAIL = _Dialect(
    "remote_system_name", "", "remote_system_name", "remote_port", "remote_port_description",
    "remote_chassis_id", "remote_system_enable_capab",
)  # fmt: skip
_JUNOS = _Dialect(
    "lldp-remote-chassis-id", "lldp-local-interface lldp-local-port-id", "lldp-remote-system-name",
    "lldp-remote-port-id", "lldp-remote-port-description", "lldp-remote-chassis-id",
    "lldp-remote-system-capabilities-enabled", "lldp-remote-management-address",
)  # fmt: skip
_NTC = _Dialect(
    "local_interface neighbor_name", "local_interface", "neighbor_name neighbor",
    "neighbor_port_id neighbor_interface", "neighbor_interface", "chassis_id",
    addresses="mgmt_address", cuts=True,
)  # fmt: skip
_DIALECTS = {
    "NAPALM": _NAPALM,
    "NAPALM detail": _NAPALM_DETAIL,
    "NAPALM detail, nameless": _NAPALM_DETAIL._replace(told_by="remote_chassis_id"),
    "Ansible facts": _ANSIBLE,
    "Ansible facts, NX-OS": _ANSIBLE._replace(told_by="sysname port"),
    "EOS": _Dialect("neighborDevice port", "port", "neighborDevice", "neighborPort"),
    "EOS detail": _Dialect(
        "neighborInterfaceInfo", "", "systemName", "neighborInterfaceInfo.interfaceId",
        "neighborInterfaceInfo.interfaceDescription", "chassisId", "systemCapabilities",
        "managementAddresses.address",
    ),
    "NX-OS detail": _Dialect(
        "l_port_id sys_name", "l_port_id", "sys_name", "port_id", "port_desc", "chassis_id",
        "enabled_capability", "mgmt_addr",
    ),
    "NX-OS": _Dialect(
        "l_port_id", "l_port_id", "chassis_id", "port_id",
        capabilities="enabled_capability", addresses="mgmt_addr", cuts=True,
    ),
    "NX-OS CDP": _Dialect(
        "device_id intf_id", "intf_id", "device_id", "port_id",
        capabilities="capability", addresses="v4mgmtaddr", cdp=True,
    ),
    "Junos": _JUNOS,
    "Junos, no chassis": _JUNOS._replace(told_by="lldp-remote-system-name"),
    "IOS XE": _Dialect(
        "device-id connecting-interface", "local-interface", "device-id", "connecting-interface",
        capabilities="capabilities", cuts=True,
    ),
    "IOS XE CDP": _Dialect(
        "device-name local-intf-name", "local-intf-name", "device-name", "port-id",
        capabilities="capability", addresses="mgmt-address", cdp=True,
    ),
    "IOS XR": _Dialect(
        "receiving-interface-name port-id-detail", "receiving-interface-name",
        "detail.system-name device-id", "port-id-detail", "detail.port-description", "chassis-id",
        "enabled-capabilities",
    ),
    "ntc-templates": _NTC,
    "ntc-templates 4": _NTC._replace(told_by="local_interface neighbor"),
}  # fmt: skip
_TOLD_BY = [(frozenset(each.told_by.split()), each) for each in _DIALECTS.values()]
_TELLING = frozenset(key for keys, _ in _TOLD_BY for key in keys)

# Keys that hold neighbours, or nothing if there are none.
_LISTING = re.compile(
    r"(get_)?lldp_neighbors(_detail)?|(ansible_)?net_neighbors|lldpNeighbors"
    r"|lldp-neighbors-information|TABLE_(nbor|cdp_neighbor)\w*"
)
_WRAPPER = re.compile(
    rf"{_LISTING.pattern}|lldpNeighborInfo|lldp-neighbor-information|ROW_\w+|show[ _].*|Cisco-.*"
    r"|(lldp|cdp)(-[a-z-]+)?|ansible_facts|ins_api|outputs?|body|results?|stdout|data|rpc-reply"
)
_MENTIONED = re.compile(r"(?i)lldp|cdp|nbor")


def mentions_neighbours(file: File) -> bool:
    """Tell whether a file is one of ours, from its first records."""
    if file.syntax == "xml" and not _MENTIONED.search(file.head):
        return False
    document = _document(file)
    parts = as_list(document)
    return any(map(_is_lldpd, parts)) or any(_walk(file, document, (), None))


def document_reports(file: File, labels: tuple[str, ...]) -> list[NeighbourList]:
    document = _document(file)
    parts = as_list(document)
    if listings := [part["lldp"] for part in parts if _is_lldpd(part)]:
        if len(listings) > 1:
            raise file.error("it holds the neighbours of several devices. Use one file a device.")
        return [
            NeighbourList(_local_chassis(parts), labels, list(_lldpd_sightings(file, listings[0])))
        ]
    reports: dict[tuple[str | None, str | None], NeighbourList] = {}
    plainly_keyed = False
    for path, stated, dialect, record in _walk(file, document, (), None):
        keys = [key for key in path if not _WRAPPER.fullmatch(key)]
        if dialect in (_NAPALM, _NAPALM_DETAIL) and len(path) > 1:
            plainly_keyed = True
            keys = [key for key in path if not _LISTING.fullmatch(key)]
        port = None
        if dialect:
            if dialect.port:
                port = text(_field(record, dialect.port))
            elif keys:
                port = text(keys.pop())
            if not port:
                raise file.error("a neighbour has no local port.")
        key = text(keys[-1]) if keys and file.syntax == "json" else None
        report = reports.setdefault(
            (key, stated), NeighbourList(Chassis(stated), texts(key) or labels)
        )
        if dialect and port:
            report.sightings.append(_sighting(dialect, record, port))
    if not reports:
        raise file.error("it holds no LLDP or CDP neighbours in a form that cutwatch reads.")
    found = list(reports.values())
    named = {key for key, _ in reports}
    if isinstance(document, dict) and named <= document.keys():
        # One key a device. Those that hold no neighbours could not be asked.
        silent = document.keys() - named if plainly_keyed or len(named) > 1 else ()
        found += (
            NeighbourList(Chassis(None), texts(k)) for k in document if k in silent and text(k)
        )
    if len(found) == 1 and not plainly_keyed:
        # A lone key may only be a wrapper that we do not know.
        found[0].labels = (*labels, *found[0].labels)
    return found


def parsed_sighting(row: Record) -> Sighting:
    """Read a neighbour from what one of ntc-templates' templates makes of it."""
    record = {key.lower(): value for key, value in row.items()}
    dialect = _NTC._replace(capabilities="capabilities")
    return _sighting(dialect, record, _field(record, dialect.port) or "")


def with_text(file: File, text: str) -> File:
    """Give a part of a file as a file."""
    part = copy.copy(file)
    for cached in ("head", "syntax", "json"):
        vars(part).pop(cached, None)
    part.text = text
    return part


def _document(file: File) -> Any:
    if file.syntax != "xml":
        return file.json
    # NX-OS and Junos print a marker or a prompt after the document.
    if (end := file.text.rfind("</")) > 0:
        file = with_text(file, file.text[: file.text.find(">", end) + 1 or None])
    root = xml.parse(file)
    return {root.tag: _from_xml(root)}


def _from_xml(element: xml.XmlElement) -> Record:
    """Give an element the shape of lldpd's json0: lists of children, and text under "value"."""
    record: Record = {"value": element.text} if element.text else {}
    for child in element.children:
        siblings = record.setdefault(child.tag, [])
        if isinstance(siblings, list):
            siblings.append(_from_xml(child))
    return element.attributes | record


def _walk(
    file: File, value: Any, path: tuple[str, ...], stated: str | None, depth: int = 0
) -> Iterator[tuple[tuple[str, ...], str | None, _Dialect | None, Record]]:
    """Give each neighbour's record, the keys above it and the name that its device states.

    A listing is given too, with no dialect, since it may be empty.
    """
    if depth > DEEPEST * (2 if file.syntax == "xml" else 1):
        raise file.error(TOO_DEEP)
    if isinstance(value, dict):
        facts = first(value, "get_facts", "facts")
        own = first(value, "ansible_net_hostname", "net_hostname") or dig(facts, "hostname")
        stated = text(own) or stated
        if dialect := _dialect(value, path):
            yield path, stated, dialect, value
            return
        for key, inner in value.items():
            if isinstance(inner, dict | list):
                if _LISTING.fullmatch(key):
                    yield path, stated, None, {}
                yield from _walk(file, inner, (*path, key), stated, depth + 1)
    elif isinstance(value, list):
        for inner in value:
            yield from _walk(file, inner, path, stated, depth + 1)


def _dialect(record: Record, path: tuple[str, ...]) -> _Dialect | None:
    if _TELLING.isdisjoint(record):
        return None
    found = next((dialect for keys, dialect in _TOLD_BY if keys <= record.keys()), None)
    # Any settings file has a host and a port, but its ports are not called so.
    if found in (_NAPALM, _ANSIBLE):
        is_listed = any(map(_LISTING.fullmatch, path))
        is_plain = found is _NAPALM and 0 < len(path) < 3 and not isinstance(record["port"], int)
        return found if is_listed or is_plain else None
    return found


def _one(value: Any) -> Any:
    """Take an item out of the list that json0 and Junos wrap everything in."""
    if not isinstance(value, list):
        return value
    return value[0] if value else None


def _scalar(value: Any) -> str | None:
    value = _one(value)
    return text(first(value, "value", "data") if isinstance(value, dict) else value)


def _values(record: Record, key: str) -> list[Any]:
    found = [record]
    for step in key.split("."):
        found = [each for above in found for each in as_list(dig(above, step))]
    return found


def _field(record: Record, keys: str) -> str | None:
    return next(filter(None, (_scalar(_values(record, key)) for key in keys.split())), None)


def _sighting(dialect: _Dialect, record: Record, port: str) -> Sighting:
    able: list[str] = []
    for each in _values(record, dialect.capabilities):
        if word := _scalar(each):
            able.append(word)
        elif isinstance(each, dict):
            able += (key if enabled is not False else "other" for key, enabled in each.items())
    name, id = _field(record, dialect.name), _field(record, dialect.id)
    chassis = neighbour(
        name,
        id,
        texts([*map(_scalar, _values(record, dialect.addresses))]),
        capabilities=able,
        cdp=dialect.cdp,
        cut=dialect.cuts and not id and len(name or "") in CUT_LENGTHS,
    )
    far = far_ports(_field(record, dialect.far_port), _field(record, dialect.description))
    return Sighting(port, chassis, far)


def _is_lldpd(part: Any) -> bool:
    """Tell lldpd's listing from another system's, which may be called "lldp" too."""
    listing = _one(dig(part, "lldp"))
    if not isinstance(listing, dict):
        return bool(dig(part, "lldp") == [])
    return "interface" in listing or listing.keys() <= {"label"}


def _named(item: Any, *own_keys: str) -> Iterator[tuple[str | None, Record]]:
    """Give names and contents. json0 has a "name" key, and json uses the name as the key."""
    if not isinstance(item, dict):
        return
    # A device may be called "id", so a key is the item's own only if no such item is under it.
    if any(key in item and dig(item, key, key) is None for key in own_keys):
        yield _scalar(item.get("name")), item
    else:
        yield from ((text(name), inner) for name, inner in item.items() if isinstance(inner, dict))


def _lldpd_chassis(value: Any) -> Chassis:
    name, chassis = next(_named(_one(value), "id"), (None, {}))
    able = [
        text(dig(each, "type")) if dig(each, "enabled") in (True, "on") else "other"
        for each in as_list(chassis.get("capability"))
    ]
    return neighbour(
        name or _scalar(chassis.get("name")),
        _scalar(chassis.get("id")),
        texts([_scalar(address) for address in as_list(chassis.get("mgmt-ip"))]),
        capabilities=texts(able),
    )


def _local_chassis(parts: list[Any]) -> Chassis:
    for part in parts:
        if local := _one(dig(first(part, "lldp_loc_chassis") or part, "local-chassis")):
            return _lldpd_chassis(dig(local, "chassis"))
    return Chassis(None)


def _lldpd_sightings(file: File, listing: Any) -> Iterator[Sighting]:
    for item in as_list(dig(_one(listing), "interface")):
        found = list(_named(item, "chassis"))
        if not found or not all(port for port, _ in found):
            raise file.error("an interface has no name or no neighbour.")
        for port, seen in found:
            far = _one(seen.get("port"))
            ports = far_ports(_scalar(dig(far, "id")), _scalar(dig(far, "descr")))
            yield Sighting(port or "", _lldpd_chassis(seen.get("chassis")), ports)
