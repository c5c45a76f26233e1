from contextlib import ExitStack

import pytest

from cutwatch._config.poll import PollConfig
from cutwatch._poller.collectors.links import read_device
from cutwatch._poller.snmp.agent import Agent
from cutwatch._poller.snmp.credentials import Credentials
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
