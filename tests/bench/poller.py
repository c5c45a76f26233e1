"""Polling: a round costs little more than its bare walks, and grows linearly with the devices.

The agents run in another process, and each measurement in a fresh one.
"""

import asyncio
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest import mock

from gufo.snmp.aio import SnmpSession

from cutwatch._base.log import start_logging
from cutwatch._config.loading import Arguments
from cutwatch._poller.collecting import Collectors
from cutwatch._poller.collectors.links import read_device
from cutwatch._poller.judge import PollJudge
from cutwatch._poller.memory import Memory
from cutwatch._poller.poller import Poller
from cutwatch._poller.snmp.agent import Agent
from cutwatch._poller.snmp.credentials import Credentials
from cutwatch._poller.snmp.v2c import CommunitySession
from tests.bench.report import Row
from tests.poller.agents import COMMUNITY, IF_X, Network
from tests.poller.routers import route
from tests.support.servers import Mosquitto

FEW, MANY = 100, 1000
PORTS = 48
MOST_GROWTH = 15
SECONDS_A_DEVICE = 0.02
"""It sets the interval, so that the agents, which are slow, keep up."""


def run():
    few, many = _measure(FEW), _measure(MANY)
    for count, figures in ((FEW, few), (MANY, many)):
        work = f"CPU for a round of {count:,} devices with {PORTS} ports and OSPF"
        yield Row(work, figures["round"], "gufo-snmp's bare walks", figures["bare"], at_most=2)
    work, peer = f"for {MANY:,} devices", f"{FEW} devices"
    yield Row(f"CPU {work}", many["round"], peer, few["round"], at_most=MOST_GROWTH)
    yield Row(f"memory {work}", many["bytes"], peer, few["bytes"], at_most=MOST_GROWTH, unit="B")


def _measure(count):
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    cables = [f"s{n}:e{k} s{(n + k) % count}:e{k + 1}" for n in range(count) for k in (1, 7)]
    network = Network(*cables)
    for switch in network.switches.values():
        switch.states = {f"e{port}": 2 for port in range(1, PORTS + 1)} | switch.states
        for port in switch.sees:
            switch.extra |= {f"{IF_X}.{column}.{switch.index(port)}": 1 for column in (6, 10, 15)}
    route(network, "ospf", *cables)
    with tempfile.TemporaryDirectory() as name, network:
        folder = Path(name)
        broker = Mosquitto(folder / "broker").start()
        (folder / "community").write_text(COMMUNITY)
        (folder / "net.toml").write_text(network.topology())
        (folder / "config.toml").write_text(
            f'[topology]\npath = "net.toml"\n[mqtt]\nport = {broker.port}\n'
            f'[poll]\nport = {network.port}\ncommunity_file = "community"\n'
            f"interval_seconds = {count * SECONDS_A_DEVICE}\n"
        )
        try:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                return pool.submit(_in_a_process, folder / "config.toml").result()
        finally:
            broker.kill()


def _in_a_process(config):
    start_logging("warning")
    return asyncio.run(_compare(config))


async def _compare(config):
    at_first = _resident_bytes()
    setup = Arguments(config=config).load()
    settings = setup.config.poll
    interval = settings.interval_seconds
    answers = 0

    async def counting(agent):
        nonlocal answers
        device = await read_device(agent)
        answers += 1
        return device

    async def one_round():
        """Give the CPU for as many answers as there are devices."""
        goal, start = answers + len(addresses), time.process_time()
        async with asyncio.timeout(20 * interval):
            while answers < goal:
                await asyncio.sleep(interval / 20)
        return (time.process_time() - start) * len(addresses) / (answers - goal + len(addresses))

    addresses = list(setup.topology.inventory.aliases)
    with mock.patch("cutwatch._poller.poller.read_device", counting):
        polling = asyncio.create_task(Poller(setup, Memory()).run())
        await one_round()
        ours = min([await one_round() for _ in range(2)])
        memory = _resident_bytes() - at_first
        polling.cancel()

    requests = await _requests(setup, addresses[0])
    sessions = [SnmpSession(it, settings.port, COMMUNITY) for it in addresses]
    bare = min([await _bare_round(sessions, requests) for _ in range(2)])
    return {"round": ours, "bare": bare, "bytes": memory}


def _resident_bytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()


async def _requests(setup, address):
    """List what a round asks of a device: lists of objects, and columns with their rows a reply."""
    asked = []
    get, rows = CommunitySession.get, CommunitySession.rows

    def noting_get(session, oids):
        asked.append((list(oids), None))
        return get(session, oids)

    def noting_rows(session, column, rows_a_reply):
        asked.append((column, rows_a_reply))
        return rows(session, column, rows_a_reply)

    credentials = Credentials(setup.config.poll)
    judge = PollJudge(setup.topology, setup.config.poll, "bench", Memory())
    agent, node = Agent(address, credentials), setup.topology.inventory.node(address)
    with mock.patch.multiple(CommunitySession, get=noting_get, rows=noting_rows):
        async with agent.visit(30), asyncio.TaskGroup() as tasks:
            device = await read_device(agent)
            judge.answered(node, device, 0, 0)
            Collectors(judge, node, credentials, 30).start(tasks, address, device.interfaces)
    return asked


async def _bare_round(sessions, requests):
    """Walk at the poller's pace, since a process that sleeps between packets pays more for each."""

    async def walk(session, delay):
        await asyncio.sleep(delay)
        for asked, rows_a_reply in requests:
            if rows_a_reply is None:
                await session.get_many(asked)
                continue
            async for _ in session.getbulk(asked, rows_a_reply):
                if rows_a_reply == 1:  # The poller only asks whether the table is there.
                    break

    start = time.process_time()
    await asyncio.gather(*(walk(it, n * SECONDS_A_DEVICE) for n, it in enumerate(sessions)))
    return time.process_time() - start
