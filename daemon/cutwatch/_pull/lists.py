"""Which lists are fetched.

Filters choose the cables. The other lists follow from what those end on, since a cable may leave
the site, and a server or a planned device at its far end must not pass for a router.
"""

from collections.abc import Iterator
from typing import Any, Literal

from cutwatch.topology._syntax.values import Record, dig

from .server import Query, Server

Product = Literal["netbox", "nautobot"]
Lists = dict[str, list[Record]]

NAMES = ("cables", "devices", "interfaces", "front-ports", "circuits", "wireless-links")
SITE_FILTER: dict[Product, str] = {"netbox": "site", "nautobot": "location"}

_IDS_AT_ONCE = 50  # More would make the address too long for some web servers.
_DEVICE_KEYS = ("device", "parent_device")


def fetch(server: Server, product: Product, filters: Query) -> Lists:
    """Give each list by its name."""
    lists: Lists = {name: [] for name in NAMES}
    fetcher = _Fetcher(server, only_named=bool(filters))
    (fetcher.from_netbox if product == "netbox" else fetcher.from_nautobot)(lists, filters)
    return lists


class _Fetcher:
    def __init__(self, server: Server, *, only_named: bool) -> None:
        self._server = server
        self._only_named = only_named

    def from_netbox(self, lists: Lists, filters: Query) -> None:
        order = [("ordering", "id")]
        lists["cables"] = cables = self._server.every("dcim/cables", [*filters, *order])
        wireless = self._server.every("wireless/wireless-links", order)
        if self._only_named:
            cabled = _ids(cables, *_DEVICE_KEYS)
            wireless = [link for link in wireless if cabled & _ids(link, *_DEVICE_KEYS)]
        lists["wireless-links"] = wireless
        ids = _ids([cables, wireless], *_DEVICE_KEYS)
        lean = [*order, ("exclude", "config_context")]
        lists["devices"] = self._devices(ids, lean, stack_filter="virtual_chassis_id")
        physical = [*order, ("type__n", "virtual")]
        lists["interfaces"] = self._named("dcim/interfaces", physical, "device_id", ids)
        lists["front-ports"] = self._named("dcim/front-ports", order, "device_id", ids)
        lists["circuits"] = self._named("circuits/circuits", order, "id", _ids(cables, "circuit"))

    def from_nautobot(self, lists: Lists, filters: Query) -> None:
        """Its cables hold their interfaces whole, and it has no wireless links."""

        def to_depth(depth: int) -> Query:
            return [("sort", "id"), ("depth", str(depth))]

        depth = 2
        cables = self._server.every("dcim/cables", [*filters, *to_depth(depth)])
        if any(map(_is_on_a_module, _records_in(cables))):
            depth = 4  # It is much slower, so it is asked for only where it is needed.
            cables = self._server.every("dcim/cables", [*filters, *to_depth(depth)])
        lists["cables"], ids = cables, _ids(cables, *_DEVICE_KEYS)
        lists["devices"] = self._devices(ids, to_depth(1), stack_filter="virtual_chassis")
        lists["front-ports"] = self._named("dcim/front-ports", to_depth(depth - 1), "device", ids)
        lists["circuits"] = self._named(
            "circuits/circuits", to_depth(1), "id", _ids(cables, "circuit")
        )

    def _devices(self, ids: set[str], query: Query, stack_filter: str) -> list[Record]:
        devices = self._named("dcim/devices", query, "id", ids)
        if self._only_named:
            stacks = _ids(devices, "virtual_chassis")
            members = self._named("dcim/devices", query, stack_filter, stacks)
            devices += [member for member in members if str(member["id"]) not in ids]
        return devices

    def _named(self, route: str, query: Query, key: str, ids: set[str]) -> list[Record]:
        """Give the records that have one of these ids under a key. With no filters, give all."""
        if not self._only_named:
            return self._server.every(route, query)
        by_id: dict[str, Record] = {}
        in_order = sorted(ids)
        for start in range(0, len(in_order), _IDS_AT_ONCE):
            some = [(key, it) for it in in_order[start : start + _IDS_AT_ONCE]]
            by_id |= {str(it["id"]): it for it in self._server.every(route, [*query, *some])}
        return list(by_id.values())


def _records_in(value: Any) -> Iterator[Record]:
    """Give every object in some JSON, at any depth."""
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _records_in(item)


def _ids(value: Any, *keys: str) -> set[str]:
    """Give the ids of all that some JSON refers to by these keys."""
    found = (dig(record, key, "id") for record in _records_in(value) for key in keys)
    return {str(it) for it in found if it is not None}


def _is_on_a_module(port: Record) -> bool:
    """Before Nautobot 3.2, such a port does not name its device."""
    return bool(port.get("module")) and "device" in port and not port["device"]


def caveats(lists: Lists, product: Product, filters: Query) -> list[str]:
    """Say what the lists lack that could change an answer."""
    found = []
    if filters:
        chosen = ", ".join(f"{key}={value}" for key, value in filters)
        found.append(f"only cables with {chosen} were pulled, so what lies beyond is not judged.")
    cables = lists["cables"]
    named = {"devices": _ids(cables, *_DEVICE_KEYS)}
    if product == "netbox":
        ends = (it for it in _records_in(cables) if it.get("object_type") == "dcim.interface")
        named["interfaces"] = _ids(list(ends), "object")
    for name, ids in named.items():
        if missing := ids - {str(record["id"]) for record in lists[name]}:
            found.append(
                f"{len(missing):,} of the {name} that have cables were not listed, so one that is "
                "planned, disabled or no router may pass for a path. Let the token view them all."
            )
    return found
