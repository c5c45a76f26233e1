"""The main job, against a real Mosquitto."""

import json
import random
import subprocess

import networkx as nx
import pytest
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from cutwatch.topology import load
from tests.support.command import cutwatch, cutwatch_json
from tests.support.needs import program
from tests.support.reference import Reference
from tests.support.servers import Mosquitto, eventually

NOC = {"vantage": ["noc"]}


@pytest.mark.slow
@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_a_thousand_events_and_probes_on_kdl_agree_with_networkx(
    corpus, broker, start_daemon, connect, protocol
):
    path = corpus / "zoo-gml/Kdl.gml"
    graph = load(path).to_networkx()
    nodes, links = list(graph), [key for *_, key in graph.edges(keys=True)]
    truth = Reference(graph, vantage=nodes[:1])
    daemon = start_daemon(
        path,
        broker,
        topology={"vantage": nodes[:1]},
        mqtt={"protocol": protocol},
        epoch={"max_changes": 5},
    )
    client = connect(broker, mqtt5=protocol == "5")
    rng = random.Random(protocol)
    verdicts = set()
    for step in range(500):
        down = [
            *(("link", k) for k in sorted(truth.links)),
            *(("node", n) for n in sorted(truth.nodes)),
        ]
        if len(down) > rng.randrange(40):
            (kind, name), state = rng.choice(down), "up"
        else:
            kind = rng.choice(["link", "link", "node"])
            name, state = rng.choice(links if kind == "link" else nodes), "down"
        client.event(state, **{kind: name})
        truth.report(kind, name, state)

        fail = {
            "links": rng.sample(links, rng.randrange(3)),
            "nodes": rng.sample(nodes, rng.randrange(2)),
        }
        pairs = [rng.sample(nodes, 2)]
        reply = client.probe(fail=fail, pairs=pairs)
        expected = truth.probe(pairs=pairs, **fail)
        assert {key: reply[key] for key in expected} == expected, step
        verdicts.add(reply["safe"])

    assert verdicts == {True, False}
    assert reply["epoch"] > 20
    status = daemon.get("/api/v1/status")
    assert status["nodes"] == truth.totals()
    assert status["components"] == nx.number_connected_components(truth.standing())
    checked = subprocess.run(
        [program("promtool"), "check", "metrics"],
        input=daemon.get("/metrics"),
        text=True,
        capture_output=True,
    )
    assert checked.returncode == 0, checked.stderr


def test_the_status_is_retained_and_a_stop_is_clean(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker, topology=NOC)
    client = connect(broker)
    client.publish("cutwatch/node/branch7", "OFFLINE")
    client.subscribe("cutwatch/status/test")
    client.wait_for(
        "cutwatch/status/test",
        lambda m: json.loads(m.payload).get("nodes") == {"up": 8, "down": 1, "unreachable": 2},
    )
    assert daemon.get("/api/v1/nodes/TILL1")["status"] == "unreachable"

    assert daemon.stop() == 0
    client.wait_for("cutwatch/status/test", lambda m: json.loads(m.payload) == {"online": False})
    late = connect(broker)
    late.subscribe("cutwatch/status/test")
    assert json.loads(late.wait_for("cutwatch/status/test").payload) == {"online": False}


def test_it_waits_for_its_broker_and_refuses_live_probes_meanwhile(campus, tmp_path, start_daemon):
    broker = Mosquitto(tmp_path / "late")
    daemon = start_daemon(campus, broker, ready=False)
    assert daemon.status_of("/readyz") == 503
    status, refusal = daemon.request("/api/v1/probe", {"id": "p"})
    assert (status, refusal["id"], refusal["error"]["code"]) == (503, "p", "not_ready")
    assert "not ready" in daemon.probe(allow_stale=True)["warnings"][0]
    assert daemon.probe(base="intact")["safe"]
    assert "not ready" in cutwatch("what-if", "--url", daemon.url, "--node", "dc1", status=2).stderr
    broker.start()
    try:
        assert daemon.wait_until_ready().probe()["warnings"] == []
    finally:
        broker.kill()


@pytest.mark.usefixtures("mosquitto")
def test_a_reply_goes_to_the_response_topic_with_its_correlation_data(
    campus, broker, start_daemon, connect
):
    start_daemon(campus, broker)
    client = connect(broker)
    client.subscribe("cutwatch/reply/#")
    properties = Properties(PacketTypes.PUBLISH)
    properties.ResponseTopic, properties.CorrelationData = "cutwatch/reply/mine", b"\x00\x01"
    client.publish("cutwatch/probe", {"fail": {"nodes": ["dc1"]}}, qos=0, properties=properties)
    reply = client.wait_for("cutwatch/reply/mine")
    assert (reply.qos, reply.properties.CorrelationData) == (0, b"\x00\x01")
    assert json.loads(reply.payload)["safe"]

    client.publish("cutwatch/probe", {"id": "a+b#%\n"})
    assert json.loads(client.wait_for("cutwatch/reply/a%2Bb%23%25%0A").payload)["id"] == "a+b#%\n"


def test_a_retained_probe_is_ignored(campus, broker, start_daemon, connect):
    client = connect(broker)
    client.subscribe("cutwatch/reply/old")
    client.publish("cutwatch/probe", {"id": "old"}, retain=True)
    daemon = start_daemon(campus, broker, mqtt={"protocol": "3.1.1"})
    assert client.probe()["safe"]
    assert [m for m in client.messages if m.topic.endswith("/old")] == []
    assert daemon.metric("cutwatch_probes_total", result="refused") == 0


def test_bad_input_is_explained_and_counted_and_the_daemon_goes_on(
    campus, broker, start_daemon, connect
):
    daemon = start_daemon(campus, broker, topology=NOC)
    client = connect(broker)
    client.subscribe("cutwatch/rejected")
    client.publish("cutwatch/event", '{"node": ')
    client.publish(
        "cutwatch/event", [{"node": "croe1", "state": "down"}, {"node": "dc1", "state": "down"}]
    )
    client.publish("cutwatch/probe", {"fail": {}})
    for text in (b"not JSON", b"Did you mean", b"needs an id"):
        client.wait_for("cutwatch/rejected", lambda message, text=text: text in message.payload)
    assert 'Did you mean "nodes"?' in client.probe(fail={"node": ["dc1"]})["error"]["message"]
    assert client.probe(fail={"nodes": ["dc2"]})["error"]["code"] == "unknown_node"
    assert daemon.failures() == {"dc1"}
    assert daemon.metric("cutwatch_events_total", result="rejected") == 2
    assert daemon.metric("cutwatch_probes_total", result="refused") == 3
    assert daemon.request("/api/v1/nodes/dc2")[0] == 404
    assert "/api/v1/status" in daemon.request("/api/v1/statsu")[1]["error"]["message"]
    assert daemon.request("/api/v1/failures?limit=-1")[0] == 400


def test_an_epoch_ends_by_age(campus, broker, start_daemon):
    daemon = start_daemon(campus, broker, epoch={"max_age_seconds": 0.2})
    daemon.post_events({"node": "dc1", "state": "down"})
    eventually(lambda: daemon.metric("cutwatch_epoch") == 1)
    assert daemon.metric("cutwatch_epoch_changes") == 0


def test_an_incident_is_retained_until_it_closes(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker, topology=NOC, incidents={"hold_seconds": 0.3})
    client = connect(broker)
    client.subscribe("cutwatch/incident/#")
    client.event("down", group="duct-7")
    opened = json.loads(client.wait_for("cutwatch/incident/test/1").payload)
    assert opened["common_cause"] == {"kind": "group", "name": "duct-7", "inferred": False}
    assert daemon.get("/api/v1/incidents")["incidents"] == [opened]
    assert daemon.metric("cutwatch_incident_lost_nodes", incident="1", cause="duct-7") == 7

    client.event("up", group="duct-7")
    client.wait_for("cutwatch/incident/test/1", lambda message: not message.payload)
    assert json.loads(client.messages[-2].payload)["closed"]
    assert daemon.get("/api/v1/incidents")["incidents"] == []
    assert daemon.get("/api/v1/incidents?state=closed")["incidents"][0]["lost_count"] == 7


def test_send_status_and_what_if_work_on_the_live_network(campus, broker, start_daemon):
    payments = [{"name": "payments", "between": ["branch7", "dc1"]}]
    daemon = start_daemon(campus, broker, topology=NOC, service=payments)
    config = ["--config", daemon.config]
    cutwatch("what-if", "--url", daemon.url, "--node", "dist3")
    cutwatch("send", "down", "--node", "core1", "--port", "Et1", *config)
    eventually(lambda: daemon.failures() == {"c1-d1"})
    reply = cutwatch_json("what-if", "--url", daemon.url, "--node", "dist3", status=1)
    assert (reply["cut_off_count"], reply["services_lost"]) == (6, ["payments"])

    cutwatch("send", "down", "--link", "dist3", "dist2", *config)
    eventually(lambda: len(daemon.failures()) == 2)
    text = cutwatch("status", "--url", daemon.url).stdout
    for part in ("6 unreachable", "Incident 1", "c1-d1", "dist2--dist3", "payments", "till2"):
        assert part in text
    assert cutwatch_json("status", *config)["links"] == {"up": 11, "down": 2}
    assert (
        'Did you mean "dist3"?'
        in cutwatch("send", "up", "--node", "dsit3", *config, status=2).stderr
    )


def test_a_port_in_use_is_named(campus, broker, start_daemon):
    daemon = start_daemon(campus, broker)
    error = cutwatch("run", "--config", daemon.config, status=2).stderr
    assert f"cannot listen on 127.0.0.1:{daemon.port}: the port is in use" in error
