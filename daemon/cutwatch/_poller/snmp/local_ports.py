"""Which interface an LLDP port number stands for.

The MIB says that it is a bridge port's number on a bridge, and an ifIndex otherwise. Agents also
use an ifIndex on a bridge, or a count of their own. So what the agent says of the port comes first,
and its number last, and only if nothing speaks against it. A column is read only if those before it
leave a port open.
"""

import re

from . import oids
from .agent import Agent
from .interfaces import Interfaces, unique
from .session import Column
from .values import identifier, is_mac, text

_DIGITS = re.compile(r"\d+")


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

    descriptions = await agent.walk_if_possible(oids.LOC_PORT_DESC)
    aliases = await agent.walk_if_possible(oids.IF_ALIAS)
    by_number = await _numbering(agent, interfaces, port_ids, numbers)
    by_alias = unique((text(alias), index) for index, alias in aliases.items())
    for number in numbers:
        port_id, description = identifier(port_ids.get(number)), text(descriptions.get(number))
        # A description that an operator wrote may well be the name of the port at the far end.
        if description not in by_alias and description != text(
            aliases.get(by_number.get(number, ""))
        ):
            take(number, interfaces.find(description))
        if not port_id or port_id.isdecimal() or is_mac(port_id):
            guesses = [None if port_id == number else port_id, by_number.get(number)]
        else:
            guesses = [by_alias.get(port_id), _by_place(interfaces, port_id, by_number.get(number))]
        for guess in guesses:
            # A port on which a neighbour is heard is up.
            if guess and interfaces.is_up(guess) is not False:
                take(number, guess)
    return found


async def _numbering(
    agent: Agent, interfaces: Interfaces, port_ids: Column, numbers: set[str]
) -> dict[str, str]:
    """Give each number's ifIndex, by a way of numbering that fits the ports known by name."""
    bridge_ports = await agent.walk(oids.BASE_PORT_IF_INDEX)
    every = port_ids.keys() | numbers
    as_if_indexes = {number: number for number in every}
    as_bridge_ports = as_if_indexes | {number: text(it) for number, it in bridge_ports.items()}
    ways = [as_bridge_ports, as_if_indexes]
    if not every <= bridge_ports.keys() and all(it in interfaces for it in every):
        ways.reverse()
    named = {number: interfaces.find(text(port_id)) for number, port_id in port_ids.items()}
    for way in ways:
        if all(index in (None, way[number]) for number, index in named.items()):
            return way
    return {}


def _by_place(interfaces: Interfaces, port_id: str, by_number: str | None) -> str | None:
    """Find the port whose name ends in the numbers of an id: "1/3" is "PORT-1/3"."""
    if not (place := _DIGITS.findall(port_id)):
        return None

    def place_of(index: str) -> list[str]:
        return _DIGITS.findall(interfaces.name(index))

    if by_number and (own := place_of(by_number)):
        shorter = min(len(own), len(place))
        if own[-shorter:] == place[-shorter:]:
            return by_number
    ports = filter(interfaces.is_ethernet, interfaces)
    fitting = [index for index in ports if place_of(index) == place]
    return fitting[0] if len(fitting) == 1 and len(place) > 1 else None


async def interfaces_by_mac(agent: Agent) -> dict[str, str]:
    macs = await agent.walk_if_possible(oids.IF_PHYS_ADDRESS)
    return unique((identifier(mac, is_mac=True), index) for index, mac in macs.items())
