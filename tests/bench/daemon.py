"""The daemon, as a process with its journal on, through a real Mosquitto."""

import json
import random
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections import deque
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import numpy as np
import paho.mqtt.client as mqtt

from tests.bench import networks
from tests.bench.peers import seconds
from tests.bench.report import Row
from tests.support.client import Client
from tests.support.servers import Daemon, Mosquitto

ROUNDS = 3


@contextmanager
def bare(role, argument):
    command = [sys.executable, "-m", "tests.bench.bare", role, str(argument)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline().startswith(b"ready")
            yield process
        finally:
            process.kill()


@contextmanager
def daemon_on(path, broker, **sections):
    folder = Path(tempfile.mkdtemp(dir=path.parent))
    mqtt = {"client_id": folder.name, "keepalive_seconds": 600}
    sections |= {"topology": {"vantage": ["n0"]}, "mqtt": mqtt}
    daemon = Daemon(folder, path, broker.port, env={}, **sections)
    try:
        daemon.start().confirm()  # It has missed the events of the daemons before it.
        yield daemon
    finally:
        daemon.kill()


def write(path, links):
    path.write_text("".join(f"{a},{b}\n" for a, b in links))
    return path


def churn(links):
    """Yield fresh failures and the recoveries of earlier ones, with 50 links down."""
    rng, down = random.Random(1), deque()
    while True:
        if len(down) > 50:
            yield {"link": down.popleft(), "state": "up"}
        down.append(rng.choice(links))
        yield {"link": down[-1], "state": "down"}


def drain_time(process, broker, prefix, payloads):
    """Queue messages while a reader is stopped, so that the publisher takes no core from it."""
    client = Client(broker.port)
    client.subscribe(f"{prefix}/reply/p")
    process.send_signal(signal.SIGSTOP)
    for number, payload in enumerate(payloads):
        client.publish(f"{prefix}/event", payload, wait=number % 20 == 19)
    client.publish(f"{prefix}/probe", {"id": "p"})
    began = time.perf_counter()
    process.send_signal(signal.SIGCONT)
    client.wait_for(f"{prefix}/reply/p", seconds=120)
    spent = time.perf_counter() - began
    client.close()
    return spent


def throughput(folder, broker):
    links = networks.access_rings(100_000)
    events, times = churn(links), []
    with (
        daemon_on(write(folder / "100k.csv", links), broker) as daemon,
        bare("serve", broker.port) as loop,
    ):
        for _ in range(ROUNDS):
            singles = list(islice(events, 30_000))
            lists = [list(islice(events, 1000)) for _ in range(300)]
            times.append(
                [
                    drain_time(loop, broker, "bare", singles) / 30_000,
                    drain_time(daemon.process, broker, "cutwatch", singles) / 30_000,
                    drain_time(daemon.process, broker, "cutwatch", lists) / 300_000,
                ]
            )
        assert daemon.metric("cutwatch_events_total", result="applied") > 0.99 * ROUNDS * 330_000
    theirs, single, listed = np.median(times, axis=0)
    peer = "bare aiomqtt loop, a message"
    yield Row("a single QoS 1 event: 100,000", single, peer, theirs, at_least=0.6)
    yield Row("an event in a list of 1,000: 100,000", listed, peer, theirs, at_least=8)


def round_trips(broker, prefix, links, rng, events, probes=1000):
    """Time QoS 1 probes. Between them go events, which keep a daemon rebuilding."""
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, protocol=mqtt.MQTTv5)
    replies, times = [], []
    client.on_message = lambda _, __, message: replies.append(message.payload)
    client.connect("127.0.0.1", broker.port)
    client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    client.subscribe(f"{prefix}/reply/p", qos=1)
    for number in range(probes):
        if number % 50 == 0:
            client.publish(f"{prefix}/event", json.dumps(list(islice(events, 2))), qos=1)
        payload = json.dumps({"id": "p", "fail": {"links": rng.sample(links, 4)}})
        began = time.perf_counter()
        client.publish(f"{prefix}/probe", payload, qos=1)
        while not replies:
            client.loop()
        times.append(time.perf_counter() - began)
        assert b"error" not in replies.pop()
        client.loop(0)
    client.disconnect()
    return times


def latency(path, links, broker):
    rng, events, ours, theirs = random.Random(2), churn(links), [], []
    with daemon_on(path, broker, epoch={"max_changes": 1}) as daemon, bare("serve", broker.port):
        for _ in range(8):
            ours += round_trips(broker, "cutwatch", links, rng, events)
            time.sleep(0.5)  # The echo has the machine to itself.
            daemon.process.send_signal(signal.SIGSTOP)
            theirs += round_trips(broker, "bare", links, rng, churn(links))
            daemon.process.send_signal(signal.SIGCONT)
        assert daemon.metric("cutwatch_rebuild_duration_seconds_sum") > 0.8 * sum(ours)
    for word, share, target in (("median", 0.5, 1.5), ("99th percentile", 0.99, 3)):
        work = f"probe round trip during rebuilds, {word}: 1,000,000"
        figures = np.quantile(ours, share), np.quantile(theirs, share)
        yield Row(work, figures[0], "bare aiomqtt echo", figures[1], at_most=target)


def peak_bytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024


def start_up(path, broker):
    figures = []
    for _ in range(ROUNDS):
        began = time.perf_counter()
        with daemon_on(path, broker) as daemon:
            ours = time.perf_counter() - began
            daemon.get("/api/v1/risks")  # so that the first background analysis is in the peak
            our_peak = peak_bytes(daemon.process)
        began = time.perf_counter()
        with bare("read", path) as reader:
            figures.append((ours, time.perf_counter() - began, our_peak, peak_bytes(reader)))
    ours, theirs, our_peak, their_peak = np.median(figures, axis=0)
    peer = "networkx.read_edgelist"
    yield Row("start to ready: CSV of 1,000,000", ours, peer, theirs, at_most=1)
    yield Row("peak memory: CSV of 1,000,000", our_peak, peer, their_peak, at_most=2 / 3, unit="B")


def scrapes(large_path, small_path, broker):
    with daemon_on(large_path, broker) as large, daemon_on(small_path, broker) as small:
        for daemon in (large, small):
            daemon.get("/api/v1/risks")
        times = [[seconds(daemon.get, "/metrics") for daemon in (large, small)] for _ in range(300)]
    ours, theirs = np.median(times, axis=0)
    return Row("a scrape: 1,000,000", ours, "itself at 50", theirs, at_most=2)


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        broker = Mosquitto(folder / "broker", "max_queued_messages 0", stock=True).start()
        try:
            yield from throughput(folder, broker)
            links = networks.access_rings(1_000_000)
            path = write(folder / "1m.csv", links)
            yield from start_up(path, broker)
            yield scrapes(
                path, write(folder / "50.csv", networks.backbone("sndlib/germany50")), broker
            )
            yield from latency(path, links, broker)
        finally:
            broker.kill()
