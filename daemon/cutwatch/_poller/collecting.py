"""Running one device's collectors side by side, each with its own deadline."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from functools import partial

from cutwatch._base.log import log

from .collectors.bgp import BgpCollector
from .collectors.isis import read_isis
from .collectors.load import read_counters
from .collectors.ospf import read_ospf
from .collectors.routers import Router
from .collectors.stack import Stack, read_stack
from .judge import PollJudge
from .routing import STACK
from .snmp.agent import Agent
from .snmp.credentials import Credentials
from .snmp.interfaces import Interfaces
from .snmp.session import NoReading

_LOAD = "load"

_Collect = Callable[[Agent, Interfaces], Awaitable[None]]


class Collectors:
    """All but that of the links, whose reading they start from."""

    def __init__(
        self, judge: PollJudge, node: int, credentials: Credentials, seconds: float
    ) -> None:
        self._judge = judge
        self._node = node
        self._credentials = credentials
        self._seconds = seconds
        read_bgp = BgpCollector(seconds / 2, judge.routing.seen_prefixes(node))
        self._collectors: dict[str, _Collect] = {
            STACK: partial(self._collect_routing, STACK, read_stack),
            "ospf": partial(self._collect_routing, "ospf", read_ospf),
            "isis": partial(self._collect_routing, "isis", read_isis),
            "bgp": partial(self._collect_routing, "bgp", read_bgp),
            _LOAD: self._collect_load,
        }
        self._agents: dict[str, Agent] = {}
        self._running: set[str] = set()
        self._failing: set[str] = set()

    def start(
        self, tasks: asyncio.TaskGroup, address: str, interfaces: Interfaces
    ) -> dict[str, asyncio.Task[None]]:
        """Start each, unless it is still busy with the last round."""
        idle = [kind for kind in self._collectors if kind not in self._running]
        self._running.update(idle)
        for kind in idle:
            if kind not in self._agents or self._agents[kind].address != address:
                self._agents[kind] = Agent(address, self._credentials)
        return {kind: tasks.create_task(self._run(kind, interfaces)) for kind in idle}

    async def _run(self, kind: str, interfaces: Interfaces) -> None:
        agent, began = self._agents[kind], time.monotonic()
        try:
            async with agent.visit(self._seconds):
                await self._collectors[kind](agent, interfaces)
        except NoReading as failure:
            if kind != _LOAD:
                self._judge.routing.failed(self._node, kind, began, time.monotonic())
            if kind not in self._failing:
                log.warning("cannot read", tables=kind, address=agent.address, why=str(failure))
            self._failing.add(kind)
        else:
            self._failing.discard(kind)
        self._running.remove(kind)

    async def _collect_routing(
        self,
        kind: str,
        read: Callable[[Agent, Interfaces], Awaitable[Router | Stack | None]],
        agent: Agent,
        interfaces: Interfaces,
    ) -> None:
        began = time.monotonic()
        found = await read(agent, interfaces)
        self._judge.routing.collected(self._node, kind, found, began, time.monotonic())

    async def _collect_load(self, agent: Agent, interfaces: Interfaces) -> None:
        began = time.monotonic()
        counters = await read_counters(agent, interfaces, self._judge.linked_ports(self._node))
        self._judge.load.collected(self._node, counters, began)
