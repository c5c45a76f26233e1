"""Events through a real Mosquitto while they are being published, beside earlier commits."""

import json
import subprocess
import tempfile
import time
from itertools import islice
from pathlib import Path

import numpy as np

from tests.bench import networks
from tests.bench.commits import environment_of
from tests.bench.daemon import churn, write
from tests.bench.report import Row
from tests.support.client import Client
from tests.support.needs import program
from tests.support.servers import Daemon, Mosquitto

ROUNDS = 5


def seconds_to_apply(folder, topology, env, payloads):
    """Time a new daemon from the first message to its reply to a probe that follows the last."""
    folder = Path(tempfile.mkdtemp(dir=folder))
    broker = Mosquitto(
        folder / "broker", "max_queued_messages 0\nmax_inflight_messages 200"
    ).start()
    daemon = Daemon(folder, topology, broker.port, env=env, topology={"vantage": ["n0"]})
    try:
        daemon.start().get("/api/v1/risks")  # so that the first analysis is over
        client = Client(broker.port)
        client.subscribe("cutwatch/reply/p")
        # A publisher in Python would be slower than either daemon.
        publish = [program("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(broker.port), "-q", "1"]
        lines = b"\n".join([*payloads, b""])
        began = time.perf_counter()
        subprocess.run([*publish, "-t", "cutwatch/event", "-l"], input=lines, check=True)
        client.publish("cutwatch/probe", {"id": "p"})
        client.wait_for("cutwatch/reply/p", seconds=120)
        spent = time.perf_counter() - began
        client.close()
        return spent, daemon.metric("cutwatch_events_total", result="applied")
    finally:
        daemon.kill()
        broker.kill()


def beside(commit, folder, topology, payloads):
    """Give our time and that commit's, for each event that was applied."""
    times = []
    for _ in range(ROUNDS):
        runs = [
            seconds_to_apply(folder, topology, env, payloads)
            for env in ({}, environment_of(commit))
        ]
        assert runs[0][1] == runs[1][1]
        times.append([spent / applied for spent, applied in runs])
    return np.median(times, axis=0)


def run():
    links = networks.access_rings(100_000)
    events = churn(links)
    lists = [json.dumps(list(islice(events, 1000))).encode() for _ in range(600)]
    singles = [json.dumps(event).encode() for event in islice(events, 40_000)]
    with tempfile.TemporaryDirectory() as name:
        topology = write(Path(name, "100k.csv"), links)
        ours, theirs = beside("f7cff1c", name, topology, lists)
        work = "an event in a list of 1,000, while they are published"
        yield Row(work, ours, "commit f7cff1c", theirs, at_least=1)
        ours, theirs = beside("f149e15", name, topology, singles)
        work = "a single event, while they are published"
        yield Row(work, ours, "commit f149e15", theirs, at_least=1.5)
