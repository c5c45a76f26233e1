"""A device's ports, and the neighbours that it sees on them."""

from dataclasses import dataclass
from typing import NamedTuple

from cutwatch._poller.snmp import oids
from cutwatch._poller.snmp.agent import Agent
from cutwatch._poller.snmp.cdp import cdp_name, read_cdp
from cutwatch._poller.snmp.interfaces import Interfaces
from cutwatch._poller.snmp.lldp import chassis_id, read_lldp
from cutwatch._poller.snmp.neighbours import Neighbour
from cutwatch._poller.snmp.session import BadReply, Column, NoReading
from cutwatch._poller.snmp.values import lldp_transit, text

_IDENTITY = (
    oids.SYS_UP_TIME,
    oids.HR_SYSTEM_UPTIME,
    oids.SNMP_ENGINE_TIME,
    oids.SYS_NAME,
    oids.LOC_CHASSIS_ID_SUBTYPE,
    oids.LOC_CHASSIS_ID,
    oids.LOC_SYS_NAME,
    oids.LOC_SYS_CAP_ENABLED,
    oids.V2_LOC_CHASSIS_ID_SUBTYPE,
    oids.V2_LOC_CHASSIS_ID,
    oids.CDP_GLOBAL_RUN,
    oids.CDP_GLOBAL_DEVICE_ID,
)


class Clocks(NamedTuple):
    """The seconds since each of these started. Only the engine's do not wrap."""

    host: float | None
    agent: float | None
    engine: float | None


@dataclass(frozen=True, eq=False)
class Device:
    chassis_id: str
    names: tuple[str, ...]
    """What it calls itself, over SNMP, LLDP and CDP."""
    transit: bool | None
    protocols: frozenset[str]
    """Those of "lldp" and "cdp" whose tables it shows."""
    unread: frozenset[str]
    """Those whose tables gave only errors, so that neighbours may be missing."""
    interfaces: Interfaces
    neighbours: list[Neighbour]
    port_ids: dict[str, str]
    """What LLDP calls each interface that has a neighbour."""
    clocks: Clocks


async def read_device(agent: Agent) -> Device:
    """Read everything afresh, since an agent may renumber its interfaces at any restart."""
    own = await agent.get(*_IDENTITY)
    columns = oids.IF_NAME, oids.IF_DESCR, oids.IF_TYPE, oids.IF_OPER_STATUS
    interfaces = Interfaces(*[await agent.walk(column) for column in columns])
    unread = set()
    try:
        by_lldp, port_ids = await read_lldp(agent, interfaces)
    except BadReply:
        by_lldp, port_ids = [], {}
        unread.add("lldp")
    try:
        by_cdp = await read_cdp(agent, interfaces)
    except BadReply:
        by_cdp = []
        unread.add("cdp")
    before, after = own.get(oids.SYS_UP_TIME), await agent.get(oids.SYS_UP_TIME)
    if type(before) is int and type(now := after.get(oids.SYS_UP_TIME)) is int and now < before:
        raise NoReading("it restarted while it was being read")

    chassis = chassis_id(own.get(oids.LOC_CHASSIS_ID), own.get(oids.LOC_CHASSIS_ID_SUBTYPE))
    chassis = chassis or chassis_id(
        own.get(oids.V2_LOC_CHASSIS_ID), own.get(oids.V2_LOC_CHASSIS_ID_SUBTYPE)
    )
    names = text(own.get(oids.SYS_NAME)), text(own.get(oids.LOC_SYS_NAME))
    shows_lldp = chassis or by_lldp or text(own.get(oids.LOC_CHASSIS_ID)).strip("0:.")
    shown = {"lldp": shows_lldp, "cdp": by_cdp or own.get(oids.CDP_GLOBAL_RUN) == 1}
    # CDP passes through other makers' switches, so on a port where LLDP sees one it is no guide.
    taken = {neighbour.interface for neighbour in by_lldp} - {None}
    return Device(
        chassis,
        tuple(filter(None, [*names, cdp_name(own.get(oids.CDP_GLOBAL_DEVICE_ID))])),
        lldp_transit(own.get(oids.LOC_SYS_CAP_ENABLED)),
        frozenset(protocol for protocol, is_shown in shown.items() if is_shown),
        frozenset(unread),
        interfaces,
        by_lldp + [neighbour for neighbour in by_cdp if neighbour.interface not in taken],
        port_ids,
        _clocks(own),
    )


def _clocks(own: Column) -> Clocks:
    def seconds(oid: str, ticks_a_second: int) -> float | None:
        ticks = own.get(oid)
        return ticks / ticks_a_second if type(ticks) is int and ticks >= 0 else None

    return Clocks(
        seconds(oids.HR_SYSTEM_UPTIME, 100),
        seconds(oids.SYS_UP_TIME, 100),
        seconds(oids.SNMP_ENGINE_TIME, 1),
    )
