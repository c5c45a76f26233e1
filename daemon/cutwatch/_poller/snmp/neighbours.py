"""The neighbours in a device's LLDP and CDP tables."""

import re
from collections import defaultdict
from typing import NamedTuple

from . import oids
from .agent import Agent, Column
from .interfaces import Interfaces
from .local_ports import find_ports
from .values import address, address_in_index, cdp_transit, identifier, lldp_transit, text

_CHASSIS_MAC, _CHASSIS_ADDRESS = 4, 5
_PORT_MAC, _PORT_ADDRESS, _PORT_NAME = 3, 4, 5
_LIKE_A_PORT = re.compile(r"[A-Za-z][A-Za-z-]* ?\d[\w/.:-]*")
_SERIAL_NUMBER = re.compile(r"(?<=.)\([\w-]+\)$")


class Neighbour(NamedTuple):
    interface: str | None
    """The ifIndex on which it is seen, if that can be told."""
    chassis_id: str
    """CDP has none."""
    name: str
    addresses: tuple[str, ...]
    transit: bool | None
    port_id: str
    port_name: str
    """The name of its own port, if it gives what looks like one."""


def chassis_id(value: object, subtype: object) -> str:
    is_mac, is_address = subtype == _CHASSIS_MAC, subtype == _CHASSIS_ADDRESS
    found = identifier(value, is_mac=is_mac, is_address=is_address)
    return found if found.strip("0:.") else ""


def cdp_name(device_id: object) -> str:
    return _SERIAL_NUMBER.sub("", identifier(device_id))


async def read_lldp(agent: Agent, interfaces: Interfaces) -> tuple[list[Neighbour], dict[str, str]]:
    """Give the neighbours, and the id under which the device announces each of their ports."""

    async def rows(column: str) -> dict[tuple[str, str], object]:
        return {_row(index): value for index, value in (await agent.walk(column)).items()}

    chassis_ids, names = await rows(oids.REM_CHASSIS_ID), await rows(oids.REM_SYS_NAME)
    if not (keys := list(chassis_ids | names)):
        return [], {}
    chassis_subtypes = await rows(oids.REM_CHASSIS_ID_SUBTYPE)
    port_subtypes = await rows(oids.REM_PORT_ID_SUBTYPE)
    port_ids = await rows(oids.REM_PORT_ID)
    descriptions = await rows(oids.REM_PORT_DESC)
    capabilities = await rows(oids.REM_SYS_CAP_ENABLED)
    addresses = _addresses(await agent.walk(oids.REM_MAN_ADDR_ENTRY), keys)
    own_ids = await agent.walk(oids.LOC_PORT_ID)
    indexes = await find_ports(agent, interfaces, own_ids, {number for number, _ in keys})

    neighbours = []
    for key in keys:
        subtype = port_subtypes.get(key)
        port_id = identifier(
            port_ids.get(key), is_mac=subtype == _PORT_MAC, is_address=subtype == _PORT_ADDRESS
        )
        neighbour = Neighbour(
            indexes.get(key[0]),
            chassis_id(chassis_ids.get(key), chassis_subtypes.get(key)),
            text(names.get(key)),
            tuple(addresses.get(key, ())),
            lldp_transit(capabilities.get(key)),
            port_id,
            _port_name(port_id, subtype, text(descriptions.get(key))),
        )
        if neighbour.chassis_id or neighbour.name:
            neighbours.append(neighbour)
    return neighbours, {index: identifier(own_ids.get(number)) for number, index in indexes.items()}


async def read_cdp(agent: Agent, interfaces: Interfaces) -> list[Neighbour]:
    if not (device_ids := await agent.walk(oids.CDP_CACHE_DEVICE_ID)):
        return []
    addresses = await agent.walk(oids.CDP_CACHE_ADDRESS)
    ports = await agent.walk(oids.CDP_CACHE_DEVICE_PORT)
    capabilities = await agent.walk(oids.CDP_CACHE_CAPABILITIES)
    return [
        Neighbour(
            index if (index := row.partition(".")[0]) in interfaces else None,
            "",
            name,
            tuple(filter(None, [address(addresses.get(row))])),
            cdp_transit(capabilities.get(row)),
            port := identifier(ports.get(row)),
            port,
        )
        for row, device_id in device_ids.items()
        if (name := cdp_name(device_id))
    ]


def _row(index: str) -> tuple[str, str]:
    """Give the port number and the neighbour's number.

    The time mark before them may differ from column to column, and some agents leave it out.
    """
    parts = ["", *index.split(".")]
    return (parts[-2], parts[-1]) if len(parts) > 2 else (index, "")


def _addresses(table: Column, keys: list[tuple[str, str]]) -> dict[tuple[str, str], list[str]]:
    """An address is the index of its row. Some agents number the neighbour differently there."""
    on_port = defaultdict(list)
    for key in keys:
        on_port[key[0]].append(key)
    found = defaultdict(list)
    for index in dict.fromkeys(index.partition(".")[2] for index in table):
        parts = index.split(".")
        if given := address_in_index(parts[3:]):
            alone = on_port[parts[1]]
            found[alone[0] if len(alone) == 1 else (parts[1], parts[2])].append(given)
    return found


def _port_name(port_id: str, subtype: object, description: str) -> str:
    if port_id and description.startswith(port_id) and not _LIKE_A_PORT.fullmatch(port_id):
        port_id = description.split()[0]  # NX-OS keeps only the start of a long id.
    if subtype == _PORT_NAME:
        return port_id
    names = [description] if subtype in (_PORT_MAC, _PORT_ADDRESS) else [port_id, description]
    return next(filter(_LIKE_A_PORT.fullmatch, names), "")
