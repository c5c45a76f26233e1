"""The neighbours in a device's LLDP table, wherever its maker keeps that."""

import re
from collections import defaultdict
from typing import NamedTuple

from . import oids
from .agent import Agent
from .interfaces import Interfaces
from .local_ports import find_ports
from .neighbours import HYPERVISOR_PORT, Neighbour
from .session import Column
from .values import address_in_index, identifier, lldp_transit, text

_CHASSIS_MAC, _CHASSIS_ADDRESS = 4, 5
_CHASSIS_NAMED_AFTER_A_PORT = (2, 6)
_PORT_MAC, _PORT_ADDRESS, _PORT_NAME = 3, 4, 5
_LIKE_A_PORT = re.compile(r"[A-Za-z][A-Za-z-]* ?\d[\w/.:-]*")

_Row = tuple[str, str]
"""The port's number, and the neighbour's."""


class _Mib(NamedTuple):
    root: str
    """Below it, 3 holds what the device says of itself, and 4 its neighbours."""
    own_port_ids: str = "3.7.1.3"
    column_shift: int = 0
    """What to add to the number of a column of LLDP-MIB's."""
    index_size: int = 3
    """A time mark, the port, perhaps the address that the frames were sent to, and a number."""
    is_by_if_index: bool = False
    has_port_last: bool = False

    def column(self, number: int) -> str:
        return f"{self.root}.4.1.1.{number + self.column_shift}"

    def row(self, index: str) -> _Row:
        """The time mark may differ from column to column. Some agents leave it out, or more."""
        parts = index.split(".")
        if len(parts) == 1:
            return "", index
        if self.has_port_last:
            parts.reverse()
        port, *rest = parts[1 - self.index_size :]
        return port, ".".join(rest)


_MIBS = (
    _Mib("1.0.8802.1.1.2.1"),
    _Mib("1.3.111.2.802.1.1.13.1", column_shift=1, index_size=4, is_by_if_index=True),  # V2
    _Mib("1.3.6.1.4.1.6527.3.1.2.59", "3.1.1.3", index_size=4, is_by_if_index=True),  # Nokia
    _Mib("1.3.6.1.4.1.3320.127.1", is_by_if_index=True, has_port_last=True),  # BDCOM
    _Mib("1.3.6.1.4.1.52642.127.1", is_by_if_index=True, has_port_last=True),  # FS
)
_CHASSIS_ID_SUBTYPE, _CHASSIS_ID, _PORT_ID_SUBTYPE, _PORT_ID, _PORT_DESC, _SYS_NAME = range(4, 10)
_SYS_CAP_ENABLED = 12


def chassis_id(value: object, subtype: object) -> str:
    """Give an empty id for one that many devices have, such as a hypervisor's "vmnic0"."""
    is_mac, is_address = subtype == _CHASSIS_MAC, subtype == _CHASSIS_ADDRESS
    found = identifier(value, is_mac=is_mac, is_address=is_address)
    names_a_port = subtype in _CHASSIS_NAMED_AFTER_A_PORT and _LIKE_A_PORT.fullmatch(found)
    if names_a_port or HYPERVISOR_PORT.fullmatch(text(value)):
        return ""
    return found if found.strip("0:.") else ""


async def read_lldp(agent: Agent, interfaces: Interfaces) -> tuple[list[Neighbour], dict[str, str]]:
    """Give the neighbours, and the id under which the device announces each of their ports."""
    for mib in _MIBS:
        if await agent.has(f"{mib.root}.4.1.1"):
            return await _read_table(agent, interfaces, mib)
    return [], {}


async def _read_table(
    agent: Agent, interfaces: Interfaces, mib: _Mib
) -> tuple[list[Neighbour], dict[str, str]]:
    def by_row(column: Column) -> dict[_Row, object]:
        return {mib.row(index): value for index, value in column.items()}

    chassis_ids = by_row(await agent.walk(mib.column(_CHASSIS_ID)))
    names = by_row(await agent.walk(mib.column(_SYS_NAME)))
    chassis_subtypes = by_row(await agent.walk(mib.column(_CHASSIS_ID_SUBTYPE)))
    port_subtypes = by_row(await agent.walk(mib.column(_PORT_ID_SUBTYPE)))
    port_ids = by_row(await agent.walk(mib.column(_PORT_ID)))
    descriptions = by_row(await agent.walk_if_possible(mib.column(_PORT_DESC)))
    capabilities = by_row(await agent.walk(mib.column(_SYS_CAP_ENABLED)))
    rows = list(chassis_ids | names)
    addresses = _addresses(await agent.walk(f"{mib.root}.4.2.1"), rows, mib)
    own_ids = await agent.walk(f"{mib.root}.{mib.own_port_ids}")
    own_ids = {index.partition(".")[0]: value for index, value in own_ids.items()}
    indexes = await _interfaces_of(agent, interfaces, mib, rows, own_ids)

    neighbours = []
    for row in rows:
        subtype = port_subtypes.get(row)
        port_id = identifier(
            port_ids.get(row), is_mac=subtype == _PORT_MAC, is_address=subtype == _PORT_ADDRESS
        )
        chassis, name = (
            chassis_id(chassis_ids.get(row), chassis_subtypes.get(row)),
            text(names.get(row)),
        )
        if not chassis and not name and subtype == _PORT_MAC:
            chassis = chassis_id(port_ids.get(row), _CHASSIS_MAC)
        of_hypervisor = "".join(HYPERVISOR_PORT.findall(text(chassis_ids.get(row))))
        neighbour = Neighbour(
            "lldp",
            indexes.get(row),
            chassis,
            name,
            tuple(addresses.get(row, ())),
            lldp_transit(capabilities.get(row)),
            port_id,
            _port_name(port_id, subtype, text(descriptions.get(row))) or of_hypervisor,
        )
        if chassis or name:
            neighbours.append(neighbour)
    return neighbours, {index: identifier(own_ids.get(row[0])) for row, index in indexes.items()}


async def _interfaces_of(
    agent: Agent, interfaces: Interfaces, mib: _Mib, rows: list[_Row], own_ids: Column
) -> dict[_Row, str]:
    """Give the ifIndex of each row for which one can be found."""
    found: dict[_Row, str | None] = {}
    if portless := [row for row in rows if row[0] in ("", "0")]:
        # RouterOS numbers only the neighbour, and has its port in a table of its own.
        ports = await agent.walk(oids.MTXR_NEIGHBOR_INTERFACE_ID)
        found = {row: text(ports[row[1]]) for row in portless if row[1] in ports}
    numbers = {row[0] for row in rows if row not in found}
    if mib.is_by_if_index:
        by_number = {it: interfaces.find(text(own_ids.get(it))) or it for it in numbers}
    else:
        by_number = await find_ports(agent, interfaces, own_ids, numbers)
    found |= {row: by_number.get(row[0]) for row in rows if row not in found}
    return {row: interfaces.physical(it) for row, it in found.items() if it and it in interfaces}


def _addresses(table: Column, rows: list[_Row], mib: _Mib) -> dict[_Row, list[str]]:
    """An address is the index of its row. Some agents number the neighbour differently there."""
    on_port = defaultdict(list)
    for row in rows:
        on_port[row[0]].append(row)
    found = defaultdict(list)
    for index in dict.fromkeys(index.partition(".")[2] for index in table):
        parts = index.split(".")
        if given := address_in_index(parts[mib.index_size :]):
            row = mib.row(".".join(parts[: mib.index_size]))
            alone = on_port[row[0]]
            found[alone[0] if len(alone) == 1 else row].append(given)
    return found


def _port_name(port_id: str, subtype: object, description: str) -> str:
    if port_id and description.startswith(port_id) and not _LIKE_A_PORT.fullmatch(port_id):
        port_id = description.split()[0]  # NX-OS keeps only the start of a long id.
    if subtype == _PORT_NAME:
        return port_id
    names = [description] if subtype in (_PORT_MAC, _PORT_ADDRESS) else [port_id, description]
    return next(filter(_LIKE_A_PORT.fullmatch, names), "")
