import asyncio
import json
import time
from contextlib import ExitStack

import pytest
from typer.testing import CliRunner

from cutwatch._cli import app
from cutwatch._config.poll import PollConfig
from cutwatch._poller.collecting import Collectors
from cutwatch._poller.collectors.links import read_device
from cutwatch._poller.judge import PollJudge
from cutwatch._poller.memory import Memory
from cutwatch._poller.snmp.agent import Agent
from cutwatch._poller.snmp.credentials import Credentials
from cutwatch.topology._load import read as read_topology
from tests.poller.agents import COMMUNITY, Network


@pytest.fixture
def community(tmp_path):
    (tmp_path / "community").write_text(COMMUNITY + "\n")
    return tmp_path / "community"


@pytest.fixture
def start_network():
    with ExitStack() as stack:
        yield lambda *cables: stack.enter_context(Network(*cables))


@pytest.fixture
def triangle(start_network):
    return start_network("a:e1 b:e1", "b:e2 c:e1", "a:e2 c:e2")


@pytest.fixture
def read(community):
    """Gives a function that reads one switch of a network."""

    async def read(network, name, seconds=20):
        credentials = Credentials(PollConfig(port=network.port, community_file=community))
        agent = Agent(network[name].address, credentials)
        async with agent.visit(seconds):
            return await read_device(agent)

    return read


@pytest.fixture
def segment(start_network):
    """Three switches that all hear each other on `e1`, across an unmanaged switch."""
    network = start_network("a:e1 b:e1", "c:e1 a:e1")
    for switch in network.switches.values():
        values = {}
        others = [other for other in network.switches.values() if other is not switch]
        for row, other in enumerate(others, start=1):
            switch.sees["e1"] = other, "e1"
            for oid, value in switch.values().items():
                values[oid.replace(".500.1.1", f".500.1.{row}")] = value
        switch.serve(values)
    return network


@pytest.fixture
def out(tmp_path):
    return tmp_path / "net.toml"


@pytest.fixture
def discover(out, community):
    def discover(network, *flags, within="127.16.0.0/16", as_json=True):
        start = next(iter(network.switches.values())).address
        line = [start, "--within", within, "--out", out, "--port", network.port]
        line += ["--community-file", community, *flags, *["--json"] * as_json]
        done = CliRunner().invoke(app, ["discover", *map(str, line)], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return json.loads(done.stdout) if as_json else done.stdout

    return discover


@pytest.fixture
def start_polling(tmp_path, community):
    """Gives `start(network)`, which gives a function that runs every collector once.

    That gives each state but "up", by name and layer. Its `events` has all that was said.
    """

    def start(network, text=None, memory=None, seconds=5, **settings):
        (tmp_path / "polled.toml").write_text(text or network.topology())
        topology = read_topology([tmp_path / "polled.toml"])
        config = PollConfig(port=network.port, community_file=community, **settings)
        judge, credentials = (
            PollJudge(topology, config, "p", memory or Memory()),
            Credentials(config),
        )
        collectors = {it: Collectors(judge, it, credentials, seconds) for it in judge.addresses}

        async def poll():
            async with asyncio.TaskGroup() as tasks:
                for node, [address] in judge.addresses.items():
                    agent, began = Agent(address, credentials), time.monotonic()
                    if network[topology.inventory.name(node)].silent:
                        judge.failed(node, "it does not answer", began, began)
                        continue
                    async with agent.visit(20):
                        device = await read_device(agent)
                    judge.answered(node, device, began, time.monotonic())
                    collectors[node].start(tasks, address, device.interfaces)
            now = time.monotonic()
            poll.events = judge.events(judge.take_reports(now), now)
            return {
                " ".join(filter(None, map(it.get, ("link", "node", "port", "layer")))): it["state"]
                for it in poll.events
                if it.get("state", "up") != "up"
            }

        return poll

    return start
