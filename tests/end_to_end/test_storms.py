"""Storms, floods and limits."""

import json
import random
import threading
from pathlib import Path

import networkx as nx
import pytest

from tests.bench.networks import access_rings
from tests.support.servers import TOKEN, eventually


def megabytes(daemon, field):
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) / 1024


def write(path, links):
    path.write_text("a,b\n" + "".join(f"{a},{b}\n" for a, b in links))
    return path


@pytest.mark.slow
@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="needs /proc")
def test_a_hundred_thousand_failures_on_a_million_nodes(tmp_path, broker, start_daemon, connect):
    links = access_rings(1_000_000)
    daemon = start_daemon(write(tmp_path / "net.csv", links), broker, topology={"vantage": ["n0"]})
    client = connect(broker)
    failed = random.Random(1).sample(links[20_000:], 100_000)
    answers, over = [], threading.Event()

    def keep_asking():
        while not over.wait(0.3):
            answers.extend(daemon.status_of(route) for route in ("/healthz", "/metrics"))

    def storm(state):
        for start in range(0, len(failed), 10_000):
            events = [{"link": link, "state": state} for link in failed[start : start + 10_000]]
            client.publish("cutwatch/event", events)
        return client.probe(fail={"nodes": ["n1"]}), daemon.get("/api/v1/status")

    asker = threading.Thread(target=keep_asking)
    asker.start()
    try:
        reply, status = storm("down")
        scrape = daemon.get("/metrics")
        _, recovered = storm("up")
    finally:
        over.set()
        asker.join()
    assert set(answers) == {200}
    assert len(scrape) < 500_000
    assert megabytes(daemon, "VmHWM") < 1000
    assert (recovered["components"], recovered["nodes"]["up"]) == (1, 1_000_000)

    graph = nx.Graph(links)
    graph.remove_edges_from(failed)
    reachable = len(nx.node_connected_component(graph, "n0"))
    assert status["nodes"] == {"up": reachable, "down": 0, "unreachable": 1_000_000 - reachable}
    graph.remove_node("n1")
    components = list(nx.connected_components(graph))
    after = next(len(component) for component in components if "n0" in component)
    assert (reply["components"], reply["cut_off_count"]) == (len(components), reachable - after - 1)


def test_a_flood_of_slow_probes_does_not_starve_an_event(tmp_path, broker, start_daemon, connect):
    path = write(tmp_path / "star.csv", [("hub", f"n{n}") for n in range(120_000)])
    daemon = start_daemon(path, broker, topology={"vantage": ["n0"]})
    client = connect(broker)
    client.subscribe("cutwatch/reply/#")
    for number in range(1500):
        client.publish(
            "cutwatch/probe", {"id": number, "fail": {"nodes": ["hub"]}, "limit": 0}, wait=False
        )
    client.event("down", node="n1")
    eventually(lambda: daemon.failures() == {"n1"})
    assert daemon.metric("cutwatch_probes_total", result="unsafe") < 500
    refusal = client.wait_for("cutwatch/reply/#", lambda message: b"busy" in message.payload)
    assert "limit of 1,000 waiting probes" in json.loads(refusal.payload)["error"]["message"]


def test_a_flood_of_bad_messages_does_not_fill_the_log(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker)
    client = connect(broker)
    client.subscribe("cutwatch/rejected")
    for _ in range(2500):
        client.publish("cutwatch/event", "{", wait=False)
        client.publish("cutwatch/probe", "{", wait=False)
    client.event("down", node="dc1")
    eventually(lambda: daemon.failures() == {"dc1"})
    assert daemon.metric("cutwatch_events_total", result="rejected") == 2500
    assert len(daemon.log.splitlines()) < 100
    assert 0 < len(client.messages) < 500


def test_each_limit_is_named(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker)
    client = connect(broker)
    client.subscribe("cutwatch/rejected")
    for body, status, words in [
        (b" " * (1 << 20) + b"{}", 413, "1 MiB"),
        (b"[" * 65 + b"]" * 65, 400, "limit of 64"),
        (b"[" * 500_000, 400, "limit of 64"),
    ]:
        for route in ("/api/v1/probe", "/api/v1/events"):
            answer = daemon.request(route, body, TOKEN)
            assert (answer[0], words in answer[1]["error"]["message"]) == (status, True)
        since = len(client.messages)
        client.publish("cutwatch/event", body)
        assert words.encode() in client.wait_for("cutwatch/rejected", since=since).payload
    assert (
        daemon.request("/api/v1/events", [{"node": "dc1", "state": "down"}] * 10_001, TOKEN)[0]
        == 413
    )
    assert daemon.request("/api/v1/probe", {"fail": {"nodes": ["dc1"] * 10_001}})[0] == 413
    assert daemon.failures() == set()
