"""Where the order of reports, or what was missed, is unknown, there is no bare "safe"."""

import json
import signal
import time

import pytest
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from tests.support.relay import Relay
from tests.support.servers import eventually


def warning(daemon):
    return " ".join(daemon.probe(allow_stale=True)["warnings"])


@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_a_missed_retained_up_does_not_undo_a_queued_down(
    campus, broker, start_daemon, connect, protocol
):
    daemon = start_daemon(campus, broker, mqtt={"protocol": protocol})
    client = connect(broker)
    daemon.stop()
    client.publish("cutwatch/node/till1", "offline", retain=True)
    client.publish("cutwatch/node/till1", "online", qos=0, retain=True)
    assert (daemon.start().failures(), warning(daemon)) == (set(), "")

    daemon.stop()
    client.publish("cutwatch/node/dc1", "online", qos=0, retain=True)
    client.event("down", node="dc1")
    assert daemon.start().failures() == {"dc1"}
    assert "disagreed" in warning(daemon)


def test_an_old_retained_up_of_a_new_source_does_not_undo_a_down(
    campus, broker, start_daemon, connect
):
    connect(broker).publish("tele/dc1/LWT", "Online", retain=True)
    daemon = start_daemon(campus, broker)
    daemon.post_events({"node": "dc1", "state": "down"})
    daemon.configure(source=[{"preset": "tasmota"}])
    daemon.reload()
    assert "disagreed" in daemon.probe()["warnings"][0]
    assert daemon.failures() == {"dc1"}


def test_a_retained_down_counts_whenever_its_node_is_in_the_topology(
    tmp_path, broker, start_daemon, connect
):
    path = tmp_path / "net.csv"
    path.write_text("a,b\nnoc,x\n")
    client = connect(broker)
    client.publish("cutwatch/event/all", [{"node": n, "state": "down"} for n in "xy"], retain=True)
    daemon = start_daemon(path, broker)
    for rows, down in [
        ("noc,x\nnoc,y", {"x", "y"}),
        ("noc,y", {"y"}),
        ("noc,x\nnoc,y", {"x", "y"}),
    ]:
        path.write_text(f"a,b\n{rows}\n")
        daemon.reload()
        assert client.probe(pairs=[["noc", "y"]])["cut"]
        assert daemon.failures() == down


@pytest.mark.usefixtures("mosquitto")
def test_on_mqtt_3_a_busy_topic_does_not_bring_back_its_retained_message(
    campus, broker, start_daemon, connect
):
    daemon = start_daemon(campus, broker, mqtt={"protocol": "3.1.1"})
    client = connect(broker)
    client.event("up", node="noc")
    client.publish("cutwatch/event", {"node": "dc1", "state": "up"}, retain=True)
    client.event("down", node="dc1")
    for number in range(400):
        client.publish("cutwatch/event", {"node": "noc", "state": "up", "n": number}, wait=False)
    client.probe()
    replays = broker.log.count("as test-replay")
    eventually(lambda: broker.log.count("as test-replay") > replays)
    client.probe()
    daemon.stop()
    assert daemon.start().failures() == {"dc1"}


@pytest.mark.usefixtures("mosquitto")
def test_a_broker_that_goes_back_in_time(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker)
    client = connect(broker)
    client.publish("cutwatch/node/dc1", "up", retain=True)
    client.probe()
    daemon.probe()  # This one waits for the acknowledgement, so the saved queue is empty.
    broker.process.send_signal(signal.SIGUSR1)
    eventually((broker.folder / "mosquitto.db").exists)
    client.publish("cutwatch/node/dc1", "down", retain=True)
    client.probe()
    broker.kill()
    eventually(lambda: daemon.status_of("/readyz") == 503)
    broker.start()
    assert daemon.wait_until_ready().failures() == {"dc1"}
    assert "events may be missing" in warning(daemon)


def test_a_session_that_another_journal_has_used(campus, broker, start_daemon, connect):
    first = start_daemon(campus, broker)
    client = connect(broker)
    client.subscribe("cutwatch/sync/test/bookmark")
    own = client.wait_for("cutwatch/sync/test/bookmark").payload
    client.event("down", node="noc")
    client.probe()
    first.stop()
    second = start_daemon(campus, broker)
    assert "its journal is new" in warning(second)
    client.wait_for("cutwatch/sync/test/bookmark", lambda message: message.payload[:16] != own[:16])
    second.stop()
    assert "mqtt.client_id" in warning(first.start())


@pytest.mark.usefixtures("mosquitto")
def test_a_change_of_protocol_loses_no_retained_event(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker)
    daemon.stop()
    daemon.configure(mqtt={"protocol": "3.1.1"})
    daemon.start()
    client = connect(broker)
    client.publish("cutwatch/node/dc1", "down", retain=True)
    assert client.probe()["sequence"] == 1


@pytest.mark.usefixtures("mosquitto")
def test_a_broker_that_hangs_up_once_is_not_taken_for_an_old_one(campus, broker, start_daemon):
    with Relay(broker.port) as relay:
        daemon = start_daemon(campus, relay.port)
        daemon.stop()
        relay.hang_ups = 1
        assert warning(daemon.start()) == ""
        assert '"mqtt": "3.1.1"' not in daemon.log


def test_an_overflow_just_before_a_start_is_known_by_the_time_it_is_ready(
    campus, start_broker, start_daemon, connect
):
    broker = start_broker("sys_interval 4", stock=True)
    daemon = start_daemon(campus, broker)
    daemon.stop()
    client = connect(broker)
    for _ in range(1400):
        client.publish("cutwatch/node/noc", "up", wait=False)
    client.event("down", node="dc1")
    assert "dropped" in warning(daemon.start())


def test_drops_for_another_client_do_not_keep_an_idle_daemon_busy(
    campus, start_broker, start_daemon, connect
):
    broker = start_broker("max_queued_messages 5", stock=True)
    daemon = start_daemon(campus, broker)
    dead = connect(broker, prepare=lambda paho: paho.manual_ack_set(True), mqtt5=False)
    dead.subscribe("#")
    client = connect(broker)
    seen = 0
    for _ in range(2):
        for _ in range(40):
            client.publish("elsewhere", "")
        seen = eventually(
            lambda seen=seen: (
                (n := daemon.metric("cutwatch_broker_dropped_messages_total")) > seen + 5 and n
            )
        )
    eventually(lambda: "for another client" in daemon.log)
    time.sleep(2.5)
    assert daemon.log.count('"event": "ready"') <= 2


@pytest.mark.usefixtures("prompt_redelivery")
def test_an_http_probe_does_not_overtake_a_backlog(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker, mqtt={"keepalive_seconds": 60})
    client = connect(broker)
    daemon.process.send_signal(signal.SIGSTOP)
    for _ in range(5000):
        client.publish("cutwatch/node/noc", "up", wait=False)
    client.event("down", node="dc1")
    daemon.process.send_signal(signal.SIGCONT)
    eventually(lambda: daemon.metric("cutwatch_events_total", result="unchanged"))
    assert daemon.probe(pairs=[["noc", "dc1"]])["cut"]


def test_no_message_can_keep_the_daemon_from_its_broker(
    tmp_path, start_broker, start_daemon, connect
):
    broker = start_broker("max_packet_size 5000")
    path = tmp_path / "star.csv"
    path.write_text("a,b\n" + "".join(f"hub,leaf{n}\n" for n in range(900)))
    daemon = start_daemon(path, broker, topology={"vantage": ["leaf0"]})
    client = connect(broker)
    properties = Properties(PacketTypes.PUBLISH)
    properties.UserProperty = ("site", "\ufeffberlin")
    client.publish("cutwatch/node/leaf1", "down", properties=properties)
    assert client.probe(fail={"nodes": ["hub"]})["error"]["code"] == "too_large"
    assert (daemon.failures(), daemon.log.count("connected to the broker")) == ({"leaf1"}, 1)


def test_a_probe_with_a_field_twice_is_refused(campus, broker, start_daemon):
    body = json.dumps({"fail": {"nodes": ["dist2"]}})[:-1] + ', "fail": {}}'
    status, refusal = start_daemon(campus, broker).request("/api/v1/probe", body.encode())
    assert (status, refusal["error"]["message"]) == (400, 'the field "fail" is given twice.')


def test_a_live_word_from_an_unreachable_node_is_noticed(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker, topology={"vantage": ["noc"]})
    client = connect(broker)
    client.event("down", node="dist2")
    eventually(lambda: daemon.get("/api/v1/incidents")["incidents"])
    client.event("up", node="till1")
    client.probe()
    assert [it["name"] for it in daemon.get("/api/v1/doubts")["heard_from_behind"]] == ["till1"]
