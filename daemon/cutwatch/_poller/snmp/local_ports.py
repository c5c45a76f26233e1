"""Which interface an LLDP port number stands for.

The MIB says that it is a bridge port's number on a bridge, and an ifIndex otherwise. Agents also
use an ifIndex on a bridge, or a count of their own. So what the agent says of the port comes first,
and its number last. A column is read only if those before it leave a port open.
"""

from . import oids
from .agent import Agent, Column
from .interfaces import Interfaces, unique
from .values import identifier, text


async def find_ports(
    agent: Agent, interfaces: Interfaces, port_ids: Column, numbers: set[str]
) -> dict[str, str]:
    """Give the ifIndex of each port number for which one can be found."""
    found: dict[str, str] = {}

    def take(number: str, index: str | None) -> None:
        if index is not None and index in interfaces:
            found.setdefault(number, interfaces.physical(index))

    for number in numbers:
        take(number, interfaces.find(text(port_ids.get(number))))
    if not (numbers := numbers - found.keys()):
        return found

    by_mac = await interfaces_by_mac(agent)
    for number in numbers:
        take(number, by_mac.get(identifier(port_ids.get(number), is_mac=True)))
    if not (numbers := numbers - found.keys()):
        return found

    descriptions = await agent.walk(oids.LOC_PORT_DESC)
    aliases = await agent.walk(oids.IF_ALIAS)
    bridge_ports = await agent.walk(oids.BASE_PORT_IF_INDEX)
    every = port_ids.keys() | numbers
    are_bridge_ports = every <= bridge_ports.keys() or not all(it in interfaces for it in every)
    for number in numbers:
        by_number = text(bridge_ports.get(number, number)) if are_bridge_ports else number
        # A description that an operator wrote may well be the name of the port at the far end.
        description = text(descriptions.get(number))
        if description != text(aliases.get(by_number)):
            take(number, interfaces.find(description))
        if (port_id := text(port_ids.get(number))) != number:
            take(number, port_id)
        take(number, by_number)
    return found


async def interfaces_by_mac(agent: Agent) -> dict[str, str]:
    macs = await agent.walk(oids.IF_PHYS_ADDRESS)
    return unique((identifier(mac, is_mac=True), index) for index, mac in macs.items())
