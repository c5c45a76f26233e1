"""The neighbours in a device's CDP table."""

import re

from . import oids
from .agent import Agent
from .interfaces import Interfaces
from .neighbours import Neighbour
from .values import address, cdp_transit, identifier

_SERIAL_NUMBER = re.compile(r"(?<=.)\([\w-]+\)$")


def cdp_name(device_id: object) -> str:
    return _SERIAL_NUMBER.sub("", identifier(device_id))


async def read_cdp(agent: Agent, interfaces: Interfaces) -> list[Neighbour]:
    if not (device_ids := await agent.walk(oids.CDP_CACHE_DEVICE_ID)):
        return []
    for_management = await agent.walk_if_possible(oids.CDP_CACHE_PRIMARY_MGMT_ADDR)
    of_ports = await agent.walk(oids.CDP_CACHE_ADDRESS)
    ports = await agent.walk(oids.CDP_CACHE_DEVICE_PORT)
    capabilities = await agent.walk(oids.CDP_CACHE_CAPABILITIES)
    neighbours = []
    for row, device_id in device_ids.items():
        index, port = row.partition(".")[0], identifier(ports.get(row))
        addresses = dict.fromkeys([address(for_management.get(row)), address(of_ports.get(row))])
        neighbour = Neighbour(
            "cdp",
            index if index in interfaces else None,
            chassis_id="",
            name=cdp_name(device_id),
            addresses=tuple(it for it in addresses if it and it != "0.0.0.0"),
            transit=cdp_transit(capabilities.get(row)),
            port_id=port,
            port_name=port,
            serial="".join(_SERIAL_NUMBER.findall(identifier(device_id))),
        )
        if neighbour.name:
            neighbours.append(neighbour)
    return neighbours
