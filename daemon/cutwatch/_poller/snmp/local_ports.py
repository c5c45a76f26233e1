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
from .values import identifier, text

_DIGITS = re.compile(r"\d+")
_NO_NAME = re.compile(r"\d*|([0-9a-f]{2}:)+[0-9a-f]{2}")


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
    bridge_ports = {
        it: text(index) for it, index in (await agent.walk(oids.BASE_PORT_IF_INDEX)).items()
    }
    numbering = _numbering(interfaces, bridge_ports, port_ids, numbers)
    by_alias = unique((text(alias), index) for index, alias in aliases.items())
    for number in numbers:
        port_id, by_number = identifier(port_ids.get(number)), numbering.get(number, "")
        # A description that an operator wrote may well be the name of the port at the far end.
        description = text(descriptions.get(number))
        if description != text(aliases.get(by_number)):
            take(number, interfaces.find(description))
        if not _NO_NAME.fullmatch(port_id):
            take(number, by_alias.get(port_id) or _by_place(interfaces, port_id, by_number))
            continue
        for guess in [by_number] if port_id == number else [port_id, by_number]:
            # A neighbour is seldom still listed on a port that is down, so that takes more proof.
            if interfaces.is_up(guess) is not False or guess == bridge_ports.get(number):
                take(number, guess)
    return found


def _numbering(
    interfaces: Interfaces, bridge_ports: dict[str, str], port_ids: Column, numbers: set[str]
) -> dict[str, str]:
    """Give each number's ifIndex, by a way of numbering that fits the ports known by name."""
    every = port_ids.keys() | numbers
    as_if_indexes = {number: number for number in every}
    ways = [as_if_indexes | bridge_ports, as_if_indexes]
    if not every <= bridge_ports.keys() and all(it in interfaces for it in every):
        ways.reverse()
    named = {number: interfaces.find(text(port_id)) for number, port_id in port_ids.items()}
    for way in ways:
        if all(index in (None, way[number]) for number, index in named.items()):
            return way
    return {}


def _by_place(interfaces: Interfaces, port_id: str, by_number: str) -> str | None:
    """Find the port whose name has the numbers of an id: "1/3" is "PORT-1/3" or "eth1/0/3"."""
    if not (place := _place(port_id)):
        return None
    ports = filter(interfaces.is_ethernet, interfaces)
    fitting = [index for index in ports if _place(interfaces.name(index)) == place]
    if len(fitting) == 1 and len(place) > 1:
        return fitting[0]
    shorter, longer = sorted([place, _place(interfaces.name(by_number))], key=len)
    return by_number if shorter[-1:] == longer[-1:] and set(shorter) <= set(longer) else None


def _place(name: str) -> list[int]:
    return [int(digits) for digits in _DIGITS.findall(name)]


async def interfaces_by_mac(agent: Agent) -> dict[str, str]:
    macs = await agent.walk_if_possible(oids.IF_PHYS_ADDRESS)
    return unique((identifier(mac, is_mac=True), index) for index, mac in macs.items())
