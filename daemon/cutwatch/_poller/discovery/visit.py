"""All that `discover` reads of one device."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from cutwatch._poller.collectors.bgp import BgpCollector, SeenPrefixes
from cutwatch._poller.collectors.isis import read_isis
from cutwatch._poller.collectors.links import Device, read_device
from cutwatch._poller.collectors.load import read_megabits
from cutwatch._poller.collectors.ospf import read_ospf
from cutwatch._poller.collectors.routers import PROTOCOL_NAMES, Adjacency, Protocol, Router
from cutwatch._poller.collectors.stack import Stack, read_stack
from cutwatch._poller.snmp.agent import Agent
from cutwatch._poller.snmp.interfaces import Interfaces
from cutwatch._poller.snmp.local_ports import interfaces_by_mac
from cutwatch._poller.snmp.session import NoReading

Found = TypeVar("Found")

_ROUTER_COLLECTORS: dict[Protocol, Callable[[Agent, Interfaces], Awaitable[Router | None]]] = {
    "ospf": partial(read_ospf, with_metrics=True),
    "isis": partial(read_isis, with_metrics=True),
    "bgp": BgpCollector(seconds_for_paths=0, seen=SeenPrefixes()),
}


@dataclass
class Visit:
    device: Device
    by_mac: dict[str, str]
    """The ifIndex of each MAC address that only one interface has."""
    routers: dict[Protocol, Router] = field(default_factory=dict)
    stack: Stack = field(default_factory=Stack)
    megabits: dict[str, int] = field(default_factory=dict)
    """The speed of each interface, by its ifIndex."""
    unread: dict[str, str] = field(default_factory=dict)
    """Why some tables could not be read."""

    def adjacencies(self, protocol: Protocol, port: str) -> set[Adjacency]:
        router = self.routers.get(protocol)
        return router.adjacencies_on(self.stack.carriers(port)) if router and port else set()

    def is_routed(self, protocol: Protocol, port: str) -> bool:
        router = self.routers.get(protocol)
        return router is not None and router.is_routed(self.stack.carriers(port))


async def pay_visit(agent: Agent, seconds: float) -> Visit:
    """Each collector has this long. Only the first has to succeed."""
    async with agent.visit(seconds):
        visit = Visit(await read_device(agent), await interfaces_by_mac(agent))
    visit.unread = {it.upper(): "its reply is an error" for it in sorted(visit.device.unread)}

    async def collect(
        tables: str, read: Callable[[Agent, Interfaces], Awaitable[Found]]
    ) -> Found | None:
        try:
            async with agent.visit(seconds):
                return await read(agent, visit.device.interfaces)
        except NoReading as failure:
            visit.unread[tables] = str(failure)
            return None

    visit.megabits = await collect("speeds", read_megabits) or {}
    visit.stack = await collect("bundles and bridges", read_stack) or Stack()
    for protocol, read in _ROUTER_COLLECTORS.items():
        if router := await collect(PROTOCOL_NAMES[protocol], read):
            visit.routers[protocol] = router
    return visit
