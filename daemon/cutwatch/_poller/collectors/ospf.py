"""OSPF neighbours, from OSPF-MIB."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from ipaddress import IPv4Address
from typing import NamedTuple

from cutwatch._poller.snmp.agent import Agent
from cutwatch._poller.snmp.interfaces import Interfaces
from cutwatch._poller.snmp.session import BadReply, Column
from cutwatch._poller.snmp.values import address, positive

from .addresses import Addresses, read_addresses
from .routers import Adjacency, Router

_MIB = "1.3.6.1.2.1.14"
_ROUTER_ID = f"{_MIB}.1.1.0"
_ADMIN_STAT = f"{_MIB}.1.2.0"
_AREA_ID = f"{_MIB}.2.1.1"
_LSDB_ADVERTISEMENT = f"{_MIB}.4.1.8"
_IF_AREA_ID = f"{_MIB}.7.1.3"
_IF_METRIC_VALUE = f"{_MIB}.8.1.4"
_NBR_RTR_ID = f"{_MIB}.10.1.3"
_NBR_STATE = f"{_MIB}.10.1.6"

_ENABLED = 1
_FULL = 8
_POINT_TO_POINT, _TO_A_LAN = 1, 2
_FIRST_LINK_AT = 24
_LINK = struct.Struct("!4s4sBBH")
_TOS_BYTES = 4


class _Advertised(NamedTuple):
    """An adjacency, as the router's own LSA has it."""

    neighbour: str
    adjacency: Adjacency


async def read_ospf(
    agent: Agent, interfaces: Interfaces, *, with_metrics: bool = False
) -> Router | None:
    if not await agent.has(_MIB):
        return None
    states = await agent.walk(_NBR_STATE)
    areas = await agent.walk(_IF_AREA_ID)
    own = await agent.get(_ROUTER_ID, _ADMIN_STAT)
    router_id = address(own.get(_ROUTER_ID))
    is_enabled = own.get(_ADMIN_STAT, _ENABLED) == _ENABLED and router_id not in (None, "0.0.0.0")
    if not (states or areas or is_enabled):
        return None
    addresses = await read_addresses(agent, interfaces)

    def by_interface(column: Column) -> dict[str, object]:
        rows = ((_split(row), value) for row, value in column.items())
        return {interfaces.name(it[1]) or addresses.owner(it[0]): value for it, value in rows}

    places = {}
    for row in states:
        given, if_index = _split(row)
        places[row] = interfaces.name(if_index) or addresses.towards(given)
    advertised = []
    if router_id and (with_metrics or not all(places.values())):
        advertised = await _read_own_lsas(agent, router_id, interfaces, addresses)
    metrics = by_interface(await agent.walk_if_possible(_IF_METRIC_VALUE)) if with_metrics else {}
    # FRR's table of metrics is wrong.
    metrics |= {it.adjacency.interface: it.adjacency.metric for it in advertised}
    area_of = by_interface(areas)

    # On a LAN, a router that is 2-way with most is full with the designated one.
    adjacencies = []
    neighbour_ids = await agent.walk(_NBR_RTR_ID) if advertised else {}
    for row, place in places.items():
        # FRR has one row for all its unnumbered links to a neighbour. Its LSA has the full ones.
        neighbour = address(neighbour_ids.get(row))
        unnumbered = (
            [] if place else [it.adjacency for it in advertised if it.neighbour == neighbour]
        )
        adjacencies += [it for it in unnumbered if it.interface not in addresses.numbered]
        if states[row] == _FULL and not unnumbered:
            adjacencies.append(
                Adjacency(place, _area(area_of.get(place)), positive(metrics.get(place)))
            )
    address_areas = {_split(row)[0]: _area(area) for row, area in areas.items()}
    return Router(
        adjacencies,
        {*addresses.numbered, *area_of, *places.values()} - {""},
        address_areas={given: area for given, area in address_areas.items() if area is not None},
    )


def _split(row: str) -> tuple[str, str]:
    """Give the address in an index, and the ifIndex that follows if the port is unnumbered."""
    parts = row.split(".")
    return ".".join(parts[:4]), parts[4] if len(parts) > 4 else ""


def _area(value: object) -> int | None:
    with suppress(ValueError):
        return int(IPv4Address(address(value)))
    return None


async def _read_own_lsas(
    agent: Agent, router_id: str, interfaces: Interfaces, addresses: Addresses
) -> list[_Advertised]:
    found = []
    for area in await agent.walk(_AREA_ID):
        oid = f"{_LSDB_ADVERTISEMENT}.{area}.1.{router_id}.{router_id}"
        lsa = None
        with suppress(BadReply):
            lsa = (await agent.get(oid)).get(oid)
        for far, near, metric in _links_in(lsa if type(lsa) is bytes else b""):
            name = addresses.owner(str(near)) or interfaces.name(str(int(near)))
            found.append(_Advertised(str(far), Adjacency(name, _area(area), metric)))
    return found


def _links_in(lsa: bytes) -> Iterator[tuple[IPv4Address, IPv4Address, int]]:
    """Give the far router, the own address or ifIndex, and the metric. See RFC 2328, A.4.2."""
    place = _FIRST_LINK_AT
    while place + _LINK.size <= len(lsa):
        far, near, kind, more_metrics, metric = _LINK.unpack_from(lsa, place)
        place += _LINK.size + more_metrics * _TOS_BYTES
        if kind in (_POINT_TO_POINT, _TO_A_LAN):
            yield IPv4Address(far), IPv4Address(near), metric
