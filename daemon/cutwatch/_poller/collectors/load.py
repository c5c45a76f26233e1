"""The 64-bit counters and the speeds of the ports that have links."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from cutwatch._poller.snmp import oids
from cutwatch._poller.snmp.agent import Agent
from cutwatch._poller.snmp.interfaces import Interfaces
from cutwatch._poller.snmp.values import positive

_COLUMNS = oids.IF_HC_OUT_OCTETS, oids.IF_HC_IN_OCTETS, oids.IF_HIGH_SPEED
_PORTS_A_REQUEST = 8


class PortCounters(NamedTuple):
    sent: int | None
    received: int | None
    speed: int | None
    """In bits a second."""
    time: float


async def read_counters(
    agent: Agent, interfaces: Interfaces, ports: Sequence[str]
) -> dict[str, PortCounters]:
    found = {}
    for first in range(0, len(ports), _PORTS_A_REQUEST):
        wanted = {
            port: [f"{column}.{index}" for column in _COLUMNS]
            for port in ports[first : first + _PORTS_A_REQUEST]
            if (index := interfaces.find(port))
        }
        values = await agent.get(*(oid for its in wanted.values() for oid in its))
        now = time.monotonic()
        for port, its in wanted.items():
            sent, received, megabits = map(values.get, its)
            speed = positive(megabits)
            found[port] = PortCounters(_count(sent), _count(received), speed and speed * 10**6, now)
    return found


async def read_megabits(agent: Agent, interfaces: Interfaces) -> dict[str, int]:
    """Give the speed of each interface that has one, by its ifIndex."""
    speeds = {index: positive(it) for index, it in (await agent.walk(oids.IF_HIGH_SPEED)).items()}
    return {index: speed for index, speed in speeds.items() if speed and index in interfaces}


def _count(value: object) -> int | None:
    return value if type(value) is int and value >= 0 else None
