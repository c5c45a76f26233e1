"""Brokers that behave differently from Mosquitto, or that lack something."""

import json
import signal

import pytest

from tests.support.relay import Relay
from tests.support.servers import eventually

pytestmark = pytest.mark.slow
NOC = {"vantage": ["noc"]}

on_both = pytest.mark.parametrize("name", ["nats", "aedes"])


def verdict(daemon):
    return daemon.probe(fail={"nodes": ["core1"]})["verdict"]


def why_not_ready(daemon, words):
    eventually(lambda: words in daemon.request("/readyz")[1]["error"]["message"], what=words)


@on_both
def test_retained_messages_probes_and_a_backlog(campus, start_other, start_daemon, connect, name):
    broker = start_other(name)
    client = connect(broker)
    failed = {"till1", "till2", "library", "branch7", "dist2", "dc1"}
    for node in failed:
        client.publish(f"cutwatch/node/{node}", "offline", retain=True)
    daemon = start_daemon(campus, broker, topology=NOC)
    assert (daemon.failures(), daemon.gaps()) == (failed, [])

    client.subscribe("cutwatch/reply/#")
    client.publish("cutwatch/probe", {"id": "a b.c"})
    assert json.loads(client.wait_for("cutwatch/reply/#").payload)["id"] == "a b.c"
    assert daemon.log.count("connected to the broker") == 1

    daemon.stop()
    for node in failed:
        client.publish(f"cutwatch/node/{node}", "online", retain=True)
    assert (verdict(daemon.start()), daemon.failures()) == ("safe", set())

    daemon.stop()
    client.event("up", node="dc1")
    for _ in range(200):
        client.publish("cutwatch/node/dc1", "up")
    client.publish("cutwatch/node/core2", "up")
    client.event("down", node="core2")
    assert verdict(daemon.start()) == "unsafe"
    assert "unknown order" in daemon.gaps()[0]


@pytest.mark.parametrize(("name", "expected"), [("nats", "unsure"), ("aedes", "unsafe")])
def test_an_event_that_was_on_its_way_when_the_connection_broke(
    campus, start_other, start_daemon, connect, name, expected
):
    broker = start_other(name)
    with Relay(broker.port) as relay:
        daemon = start_daemon(campus, relay.port, topology=NOC)
        relay.passes_to_client = False
        client = connect(broker)
        client.subscribe("cutwatch/event")
        client.event("down", node="core2")
        client.wait_for("cutwatch/event")
        relay.cut()
        eventually(lambda: daemon.status_of("/readyz") == 503)
        relay.passes_to_client = True
        assert verdict(daemon.wait_until_ready()) == expected


def test_a_rush_of_which_nats_puts_off_the_end(campus, start_other, start_daemon, connect):
    broker = start_other("nats")
    daemon = start_daemon(campus, broker, topology=NOC, mqtt={"keepalive_seconds": 60})
    client = connect(broker)
    daemon.process.send_signal(signal.SIGSTOP)
    for _ in range(1500):
        client.publish("cutwatch/node/noc", "up", wait=False)
    client.event("down", node="core2")
    daemon.process.send_signal(signal.SIGCONT)
    assert verdict(daemon) != "safe"
    assert "rush" in daemon.gaps()[0]


def test_retained_messages_that_come_long_after_the_marker(
    campus, start_other, start_daemon, connect
):
    slow = """
        const { Readable } = await import("node:stream");
        const fetch = broker.persistence.createRetainedStreamCombi.bind(broker.persistence);
        broker.persistence.createRetainedStreamCombi = (all) => Readable.from((async function* () {
            for await (const packet of fetch(all)) {
                if (packet.topic.includes("/node/")) await new Promise((go) => setTimeout(go, 800));
                yield packet;
            }
        })());
    """
    broker = start_other("aedes", slow)
    connect(broker).publish("cutwatch/node/core2", "offline", retain=True)
    assert verdict(start_daemon(campus, broker, topology=NOC)) == "unsafe"


def test_a_broker_with_no_retained_messages_for_a_wildcard(
    campus, start_other, start_daemon, connect
):
    as_rabbitmq = """
        const fetch = broker.persistence.createRetainedStreamCombi.bind(broker.persistence);
        broker.persistence.createRetainedStreamCombi = (all) =>
            fetch(all.filter((filter) => !/[+#]/.test(filter)));
    """
    broker = start_other("aedes", as_rabbitmq)
    connect(broker).publish("cutwatch/node/core2", "offline", retain=True)
    daemon = start_daemon(campus, broker, topology=NOC)
    assert (verdict(daemon), "wildcard" in daemon.gaps()[0]) == ("unsure", True)


@on_both
def test_a_broker_without_shared_subscriptions(campus, start_other, start_daemon, name):
    daemon = start_daemon(campus, start_other(name), ready=False, mqtt={"share_group": "g"})
    why_not_ready(daemon, "lacks shared subscriptions")


@pytest.mark.parametrize(
    ("setting", "protocol", "words"),
    [
        ("max_qos 0", "5", "lacks QoS 1"),
        ("max_qos 0", "3.1.1", "QoS 1"),
        ("retain_available false", "5", "lacks retained messages"),
        ("retain_available false", "3.1.1", "retained message"),
        ("max_packet_size 300", "5", "300 bytes"),
    ],
)
def test_what_a_broker_lacks_is_named(campus, start_broker, start_daemon, setting, protocol, words):
    daemon = start_daemon(campus, start_broker(setting), ready=False, mqtt={"protocol": protocol})
    why_not_ready(daemon, words)


def test_a_brokers_window_and_keepalive_are_kept_to(tmp_path, start_broker, start_daemon, connect):
    broker = start_broker("max_inflight_messages 2\nmax_keepalive 10")
    path = tmp_path / "star.csv"
    path.write_text("a,b\n" + "".join(f"hub,leaf{n}\n" for n in range(100)))
    daemon = start_daemon(path, broker, mqtt={"keepalive_seconds": 600})
    client = connect(broker)
    client.subscribe("cutwatch/incident/#")
    daemon.post_events([{"node": f"leaf{n}", "state": "down"} for n in range(90)])
    eventually(lambda: len({message.topic for message in client.messages}) == 90)
    assert daemon.log.count("connected to the broker") == 1
