"""Polling one version of the topology: tasks for each device, and one that publishes."""

import asyncio
import socket
import time
import zlib
from contextlib import closing
from itertools import cycle

from cutwatch._base.errors import InputError
from cutwatch._base.log import Throttle, log
from cutwatch._base.wording import listing
from cutwatch._config.loading import Setup
from cutwatch._config.poll import PollConfig

from .collecting import Collectors
from .collectors.links import read_device
from .judge import PollJudge
from .memory import Memory
from .outlets import Deliver, choose_outlet, messages
from .reports import UP, Report, SubjectFinding
from .snmp.agent import Agent
from .snmp.credentials import Credentials
from .snmp.session import NoReading

_SHORTEST_VISIT_SECONDS = 2
_LONGEST_STAGGER_SECONDS = 0.02
_TURNS_A_VISIT = 500  # of the event loop: a few for each request to a large device
_GATHER_SECONDS = 0.1
_FIRST_WAIT_SECONDS = 1
_REDIAL_SECONDS = 1
_REPORTS_AT_ONCE = 2000


class Poller:
    """Making one checks the settings and reads the secrets."""

    def __init__(self, setup: Setup, memory: Memory) -> None:
        if "poll" not in setup.config.model_fields_set:
            raise InputError(
                "poll asks every address in the topology, so it needs a [poll] section in its "
                "--config. Set poll.community_file there, or poll.user for SNMP v3."
            )
        settings = setup.config.poll
        self._interval = settings.interval_seconds
        self._patience = max(self._interval, _SHORTEST_VISIT_SECONDS)
        self._reporter = settings.reporter or _default_reporter(settings)
        self._credentials = Credentials(settings)
        self._outlet, self._destination = choose_outlet(setup.config, self._reporter)
        self._judge = PollJudge(setup.topology, settings, self._reporter, memory)
        if not self._judge.addresses:
            raise InputError(
                "there is no node to poll. A node needs an IP address among its aliases, "
                "and must pass poll.nodes and poll.exclude_nodes."
            )
        self._queue = asyncio.Lock()
        self._news = asyncio.Event()
        self._logged: dict[object, object] = {}
        self._changes = Throttle(burst=200, per_second=2)
        self._is_cut_off = False

    async def run(self) -> None:
        addresses = self._judge.addresses
        log.info(
            "polling",
            nodes=len(addresses),
            by=self._credentials.description,
            interval_seconds=self._interval,
            reporter=self._reporter,
            to=self._destination,
        )
        if unaddressed := self._judge.unaddressed:
            log.warning("some nodes have no IP address to poll", nodes=listing(unaddressed))
        stagger = min(self._interval / len(addresses), _LONGEST_STAGGER_SECONDS)
        with closing(self._credentials):
            async with asyncio.TaskGroup() as tasks:
                for place, node in enumerate(addresses):
                    tasks.create_task(self._watch(node, tasks, place * stagger))
                tasks.create_task(self._publish())

    async def _watch(self, node: int, tasks: asyncio.TaskGroup, delay: float) -> None:
        addresses = cycle(self._judge.addresses[node])
        agent = Agent(next(addresses), self._credentials)
        collectors = Collectors(self._judge, node, self._credentials, self._patience)
        is_first = True
        while True:
            await asyncio.sleep(delay)
            await self._wait_for_room()
            began = time.monotonic()
            try:
                async with agent.visit(self._patience):
                    device = await read_device(agent)
            except NoReading as failure:
                self._judge.failed(node, str(failure), began, time.monotonic())
                if (address := next(addresses)) != agent.address:
                    agent = Agent(address, self._credentials)
            else:
                if self._judge.answered(node, device, began, time.monotonic()):
                    running = collectors.start(tasks, agent.address, device.interfaces)
                    for task in running.values():
                        task.add_done_callback(lambda _: self._news.set())
                    if is_first:
                        await self._hold_for_routing(node, running)
                        is_first = False
            self._news.set()
            delay = began + self._interval - time.monotonic()

    async def _hold_for_routing(self, node: int, running: dict[str, asyncio.Task[None]]) -> None:
        """Until its routing has been reported once, a cable that is up is trusted.

        So wait a moment for all the tables, and then for those that the topology says are there.
        """
        with self._judge.holding(node):
            await asyncio.wait(running.values(), timeout=_FIRST_WAIT_SECONDS)
            for protocol in self._judge.routing.declared_at(node):
                await running[protocol]

    async def _wait_for_room(self) -> None:
        """With too little CPU, make the rounds longer, or every visit would run out of time."""
        async with self._queue:
            while True:
                before = time.monotonic()
                await asyncio.sleep(0)
                if (time.monotonic() - before) * _TURNS_A_VISIT < self._patience:
                    return

    async def _publish(self) -> None:
        complaints = Throttle(burst=1, per_second=1 / 60)
        while True:
            try:
                async with self._outlet() as deliver:
                    while True:
                        await self._report(deliver)
            except (InputError, TimeoutError) as error:
                # What was not delivered is dropped. The next round says it all again, afresh.
                if complaints.allows() or not self._is_cut_off:
                    why = str(error) or f"{self._destination} is too slow."
                    log.warning("cannot report", why=why)
                self._is_cut_off = True
            await asyncio.sleep(_REDIAL_SECONDS)

    async def _report(self, deliver: Deliver) -> None:
        await self._news.wait()
        await asyncio.sleep(min(_GATHER_SECONDS, self._interval / 10))
        self._news.clear()
        reports = self._judge.take_reports(time.monotonic())
        self._log_changes(reports)
        async with asyncio.timeout(self._patience):
            # A few at a time, so that each event's age is true when it is sent.
            for first in range(0, len(reports), _REPORTS_AT_ONCE):
                some = reports[first : first + _REPORTS_AT_ONCE]
                for message in messages(self._judge.events(some, time.monotonic())):
                    await deliver(message)
        if reports and self._is_cut_off:
            self._is_cut_off = False
            log.info("reporting again")

    def _log_changes(self, reports: list[Report]) -> None:
        for subject, finding, *_ in (it for it in reports if isinstance(it, SubjectFinding)):
            if self._logged.get(subject, UP) != finding and self._changes.allows():
                self._logged[subject] = finding
                details = {"why": finding.why, "drift": finding.drift}
                fields = {key: it for key, it in (subject._asdict() | details).items() if it}
                (log.info if finding.state == "up" else log.warning)(finding.state, **fields)


def _default_reporter(settings: PollConfig) -> str:
    """It is the same after a restart, and differs among pollers that share a host."""
    name = f"poll@{socket.gethostname()}"
    if settings.nodes is None and settings.exclude_nodes is None:
        return name
    return f"{name}-{zlib.crc32(repr([settings.nodes, settings.exclude_nodes]).encode()):08x}"
