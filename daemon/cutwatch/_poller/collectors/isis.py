"""IS-IS adjacencies and overload, from ISIS-MIB or the draft of it that Cisco keeps."""

from cutwatch._poller.snmp.agent import Agent
from cutwatch._poller.snmp.interfaces import Interfaces
from cutwatch._poller.snmp.session import Column
from cutwatch._poller.snmp.values import positive, text

from .addresses import read_addresses
from .routers import Adjacency, Router

_MIBS = "1.3.6.1.2.1.138.1", "1.3.6.1.4.1.9.10.118.1"
_MAN_AREA_ADDR_EXIST_STATE = "1.2.1.2"
_SYS_LEVEL_STATE = "2.1.1.4"
_CIRC_IF_INDEX = "3.2.1.2"
_CIRC_LEVEL_METRIC, _CIRC_LEVEL_WIDE_METRIC = "4.1.1.2", "4.1.1.3"
_ADJ_STATE = "6.1.1.2"
_ADJ_NEIGH_SYS_TYPE = "6.1.1.5"
_ADJ_USAGE = "6.1.1.8"

_UP = 3
_LEVEL_1 = 1
_OVERLOADED = (3, 4)  # In both, "waiting" and "overloaded", the router sets the bit.


async def read_isis(
    agent: Agent, interfaces: Interfaces, *, with_metrics: bool = False
) -> Router | None:
    for mib in _MIBS:
        if circuits := await agent.walk(f"{mib}.{_CIRC_IF_INDEX}"):
            break
    else:
        return None
    names = {circuit: interfaces.name(text(index)) for circuit, index in circuits.items()}
    states = await agent.walk(f"{mib}.{_ADJ_STATE}")
    levels = await agent.walk(f"{mib}.{_SYS_LEVEL_STATE}")
    addresses = await read_addresses(agent, interfaces)
    adjacencies = {
        row: Adjacency(names.get(_circuit(row), "")) for row, it in states.items() if it == _UP
    }
    if with_metrics:
        adjacencies = await _with_metrics(agent, mib, adjacencies)
    return Router(
        list(adjacencies.values()),
        {*addresses.numbered, *names.values()} - {""},
        is_overloaded=any(state in _OVERLOADED for state in levels.values()) if levels else None,
    )


def _circuit(row: str) -> str:
    return row.partition(".")[0]


async def _with_metrics(
    agent: Agent, mib: str, adjacencies: dict[str, Adjacency]
) -> dict[str, Adjacency]:
    async def walk(column: str) -> Column:
        return await agent.walk_if_possible(f"{mib}.{column}")

    usages, far_levels = await walk(_ADJ_USAGE), await walk(_ADJ_NEIGH_SYS_TYPE)
    narrow, wide = await walk(_CIRC_LEVEL_METRIC), await walk(_CIRC_LEVEL_WIDE_METRIC)
    own_area = next(map(_area, await walk(_MAN_AREA_ADDR_EXIST_STATE)), None)
    found = {}
    for row, adjacency in adjacencies.items():
        circuit = _circuit(row)
        if usages.get(row):
            is_level_2 = usages[row] != _LEVEL_1
        else:
            # On a LAN, FRR does not say what an adjacency is used for.
            is_level_2 = f"{circuit}.2" in narrow and far_levels.get(row) != _LEVEL_1
        level, area = (2, 0) if is_level_2 else (1, own_area)
        metric = wide.get(f"{circuit}.{level}") or narrow.get(f"{circuit}.{level}")
        is_shown = usages.get(row) or narrow
        found[row] = adjacency._replace(area=area if is_shown else None, metric=positive(metric))
    return found


def _area(row: str) -> str | None:
    """Write an area's address, which is an index with its length first.

    >>> _area("3.73.0.1")
    '49.0001'
    """
    octets = [f"{int(number):02x}" for number in row.split(".")[1:]]
    pairs = ["".join(octets[first : first + 2]) for first in range(1, len(octets), 2)]
    return ".".join([*octets[:1], *pairs]) or None
