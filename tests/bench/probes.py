"""A whole probe in the monitor, from parsed JSON to the reply. Each has fresh failures."""

import json
import random
import time
from collections import deque
from dataclasses import replace

import numpy as np

from cutwatch._config.settings import Config
from cutwatch._monitor.monitor import Monitor
from cutwatch._monitor.probes import read_probe
from cutwatch._sources import Sources
from cutwatch_core import Network, Oracle
from cutwatch_core._internal import Snapshot
from cutwatch_core._network import inventory_of
from tests.bench import networks
from tests.bench.engine import split_time
from tests.bench.peers import fastest, in_turns
from tests.bench.report import Row

NOW = 1_800_000_000
CALLS = 2000


class Subject:
    """A monitor that is never rebuilt, and the means to time it."""

    def __init__(self, links, vantage, services=0, endpoints=()):
        self.links, self.rng = links, random.Random(len(links) + services)
        inventory = inventory_of(Network.from_links(links))
        inventory = replace(inventory, endpoints=frozenset(map(inventory.node, endpoints)))
        nodes = range(inventory.graph.node_count)
        ends = {f"s{number}": tuple(self.rng.sample(nodes, 2)) for number in range(services)}
        snapshot = Snapshot(inventory, frozenset([inventory.node(vantage)]), ends)
        self.monitor = Monitor(snapshot, Config(), NOW)
        self.sources = Sources(inventory, "cutwatch", [])
        self.down = deque()

    def reading(self, links, state):
        events = [{"link": link, "state": state} for link in links]
        return self.sources.read_events(json.dumps(events).encode(), NOW)

    def report(self, count, state):
        self.monitor.apply(self.reading(self.rng.sample(self.links, count), state), NOW)
        self.monitor.settle(NOW)
        return self

    def probe_time(self, nodes=(), calls=CALLS):
        """Time probes that fail four links, or one of `nodes`."""
        monitor, clock, times = self.monitor, time.perf_counter, []
        for _ in range(calls):
            if nodes:
                document = {"id": "p1", "fail": {"nodes": [self.rng.choice(nodes)]}}
            else:
                links = self.rng.sample(self.links, 4)
                document = {"id": "p1", "fail": {"links": [list(link) for link in links]}}
            document = json.loads(json.dumps(document))
            began = clock()
            probe = read_probe(document)
            monitor.probe(probe, monitor.question(probe), NOW)
            times.append(clock() - began)
        return np.median(times)

    def event_time(self, calls=500):
        """Give the mean time to apply and settle one failure or recovery, with 50 links down."""
        clock, times = time.perf_counter, []
        for _ in range(calls):
            if len(self.down) > 50:
                reading = self.reading([self.down.popleft()], "up")
            else:
                self.down.append(self.rng.choice(self.links))
                reading = self.reading([self.down[-1]], "down")
            began = clock()
            self.monitor.apply(reading, NOW)
            self.monitor.settle(NOW)
            times.append(clock() - began)
        return np.mean(times)


def run():
    links = networks.access_rings(100_000)
    plain, oracle = Subject(links, "n0"), Oracle(Network.from_links(links))
    ours, bare = in_turns(plain.probe_time, lambda: split_time(oracle, "links", links))
    yield Row("a whole probe of 4 links: 100,000", ours, "the bare split", bare, at_most=12)

    doubtful = Subject(links, "n0").report(100, "unknown")
    ours, theirs = in_turns(doubtful.probe_time, plain.probe_time)
    yield Row("a probe with 100 doubts: 100,000", ours, "with none", theirs, at_most=3)
    for _ in range(25):
        doubtful.report(10_000, "unknown")
    ours, theirs = in_turns(lambda: doubtful.probe_time(calls=100), plain.probe_time)
    yield Row("a probe with nine links in ten doubtful: 100,000", ours, "with none", theirs)

    served = Subject(links, "n0", services=10_000)
    ours, theirs = in_turns(served.probe_time, plain.probe_time)
    yield Row("a probe with 10,000 services: 100,000", ours, "with none", theirs, at_most=2)
    ours, theirs = in_turns(served.event_time, plain.event_time)
    yield Row("an event with 10,000 services: 100,000", ours, "with none", theirs, at_most=2)

    changed, (peer, recount) = Subject(links, "n0").report(10_000, "down"), fastest(links)
    ours, theirs = in_turns(lambda: changed.probe_time(calls=30), recount)
    work = "a probe with 10,000 changes since the epoch began: 100,000"
    yield Row(work, ours, f"{peer} recount", theirs, at_most=1)

    for leaves in (4000, 100):
        yield fabric(leaves)


def fabric(leaves, count=100_000):
    switches, names = networks.leaf_spine(leaves), [f"leaf{leaf}" for leaf in range(leaves)]
    servers = networks.servers(count, leaves)
    full = Subject(switches + servers, "spine0", endpoints=[server for server, _ in servers])
    bare = Subject(switches, "spine0")
    ours, theirs = in_turns(lambda: full.probe_time(names), lambda: bare.probe_time(names))
    work = f"a probe that fails one of {leaves:,} leaves, with {count:,} dual-homed servers"
    return Row(work, ours, "without the servers", theirs, at_most=3)
