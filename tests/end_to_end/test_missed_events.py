"""Ways to miss that core2 is down. None may leave "safe" on core1, its twin."""

import json
import signal
import time

import pytest

from cutwatch.topology._load import read
from tests.support.command import cutwatch
from tests.support.relay import Relay
from tests.support.servers import TOKEN, eventually

NOC = {"vantage": ["noc"]}
CORE2_DOWN = {"node": "core2", "state": "down"}
TASMOTA = [{"preset": "tasmota"}]
CABLES = {"name": "cables", "topic": "cables/{link}", "link": "{link}"}

both_protocols = pytest.mark.parametrize("protocol", ["5", "3.1.1"])


def verdict(daemon):
    return daemon.probe(fail={"nodes": ["core1"]})["verdict"]


def take_session(connect, broker):
    connect(broker, name="test").close()


@both_protocols
def test_nothing_that_loses_nothing_is_a_gap(campus, mosquitto, start_daemon, connect, protocol):
    connect(mosquitto).publish("cutwatch/node/till1", "offline", retain=True)
    with Relay(mosquitto.port) as relay:
        daemon = start_daemon(campus, relay.port, topology=NOC, mqtt={"protocol": protocol})
        assert verdict(daemon) == "safe"

        relay.cut()
        eventually(lambda: daemon.log.count('"ready"') == 2)
        assert verdict(daemon) == "safe"

        daemon.post_events(CORE2_DOWN)
        connect(mosquitto).event("up", node="core2")
        eventually(lambda: verdict(daemon) == "safe")

        daemon.post_events(CORE2_DOWN)
        assert verdict(daemon) == "unsafe"
        daemon.stop()
        connect(mosquitto).event("up", node="core2")
        mosquitto.stop()
        mosquitto.start()
        assert verdict(daemon.start()) == "safe"
    assert "events may be missing" not in daemon.log


@pytest.mark.parametrize("way", ["MQTT", "HTTP"])
def test_a_journal_from_a_backup(campus, broker, start_daemon, connect, way):
    daemon = start_daemon(campus, broker, topology=NOC)
    restore, client = daemon.back_up(), connect(broker)
    if way == "MQTT":
        client.publish("cutwatch/event", CORE2_DOWN)
    else:
        daemon.post_events(CORE2_DOWN)
    eventually(lambda: verdict(daemon) == "unsafe")
    daemon.stop()
    restore()
    assert verdict(daemon.start()) == "unsure"
    assert "journal is older" in daemon.gaps()[0]


def test_a_replica_that_starts_later(campus, broker, start_daemon, connect):
    first = start_daemon(campus, broker, topology=NOC)
    client = connect(broker)
    client.publish("cutwatch/node/dc1", "online", retain=True)
    client.publish("cutwatch/event", CORE2_DOWN)
    eventually(lambda: verdict(first) == "unsafe")
    late = start_daemon(campus, broker, topology=NOC, mqtt={"client_id": "late"})
    assert verdict(late) == "unsure"
    assert "no journal" in late.gaps()[0]


@both_protocols
def test_a_crashed_broker_that_delivers_an_old_up_again(
    campus, mosquitto, start_daemon, connect, protocol
):
    daemon = start_daemon(campus, mosquitto, topology=NOC, mqtt={"protocol": protocol})
    client = connect(mosquitto)
    daemon.stop()
    client.event("up", node="core2")
    mosquitto.save()
    daemon.start()
    client.publish("cutwatch/event", CORE2_DOWN)
    client.probe()
    mosquitto.kill()
    eventually(lambda: daemon.status_of("/readyz") == 503)
    mosquitto.start()
    assert verdict(daemon.wait_until_ready()) == "unsafe"
    assert "older state" in daemon.gaps()[0]


@pytest.mark.parametrize("limit", ["max_queued_messages 20", "max_queued_bytes 200"])
def test_a_queue_that_overflows_before_a_clean_restart_of_the_broker(
    campus, start_broker, start_daemon, connect, limit
):
    broker = start_broker(limit)
    daemon = start_daemon(campus, broker, topology=NOC)
    daemon.stop()
    client = connect(broker)
    for _ in range(30):
        client.event("up", node="dc1")
    client.publish("cutwatch/event", CORE2_DOWN)
    broker.stop()
    broker.start()
    assert (verdict(daemon.start()), daemon.failures()) == ("unsure", set())
    assert "dropped" in daemon.gaps()[0]


@both_protocols
def test_the_first_count_of_drops_that_the_daemon_ever_sees(
    tmp_path, campus, start_broker, start_daemon, connect, protocol
):
    """Mosquitto retains its count for only a minute. Here an ACL hides it at first instead."""
    acl = tmp_path / "acl"
    acl.write_text("topic cutwatch/#\ntopic $SYS/broker/uptime\n")
    broker = start_broker(f"acl_file {acl}\nmax_queued_messages 20")
    mqtt = {"protocol": protocol, "keepalive_seconds": 60}
    daemon = start_daemon(campus, broker, topology=NOC, mqtt=mqtt)
    assert "test-trial" not in broker.log
    acl.write_text("topic cutwatch/#\ntopic $SYS/#\n")
    broker.process.send_signal(signal.SIGHUP)
    client = connect(broker)
    daemon.process.send_signal(signal.SIGSTOP)
    for _ in range(400):
        client.publish("cutwatch/node/dc1", "up", wait=False)
    client.publish("cutwatch/event", CORE2_DOWN)
    daemon.process.send_signal(signal.SIGCONT)
    assert "dropped" in eventually(daemon.gaps)[0]
    assert (verdict(daemon), daemon.failures()) == ("unsure", set())


def test_an_acl_that_silently_denies_a_polled_source(
    tmp_path, campus, start_broker, start_daemon, connect
):
    (tmp_path / "acl").write_text("topic readwrite cutwatch/#\ntopic write poll/#\n")
    broker = start_broker(f"acl_file {tmp_path}/acl")
    source = {"name": "poll", "topic": "poll/{node}", "node": "{node}", "max_age_seconds": 0.5}
    daemon = start_daemon(campus, broker, topology=NOC, source=[source])
    connect(broker).publish("poll/core2", "down")
    eventually(lambda: verdict(daemon) == "unsure")
    assert ("poll fell silent" in daemon.gaps()[0], daemon.failures()) == (True, set())


@pytest.mark.parametrize("held", ["in the broker", "on the way"])
def test_a_delayed_up_does_not_undo_a_later_down_over_http(
    campus, broker, start_daemon, connect, held
):
    client = connect(broker)
    with Relay(broker.port) as relay:
        daemon = start_daemon(campus, relay.port, topology=NOC, mqtt={"keepalive_seconds": 60})
        relay.flowing.clear()
        if held == "in the broker":
            relay.cut()
            eventually(lambda: daemon.status_of("/readyz") == 503)
        client.event("up", node="core2")
        daemon.post_events(CORE2_DOWN)
        relay.flowing.set()
        eventually(lambda: not daemon.failures())
        reply = daemon.wait_until_ready().probe(fail={"nodes": ["core1"]}, allow_stale=True)
        assert (reply["verdict"], reply["doubts"][0]["why"]) == ("unsure", "disputed")


def test_a_queued_report_is_not_valid_for_longer(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker, topology=NOC)
    daemon.stop()
    connect(broker).event("up", node="core2", valid_seconds=1)
    time.sleep(1)
    assert verdict(daemon.start()) == "unsure"


def test_a_batch_that_is_refused_for_its_size(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker, topology=NOC)
    client = connect(broker)
    too_many = [CORE2_DOWN] * 10_001
    too_long = json.dumps(CORE2_DOWN).encode() + b" " * (1 << 20)
    assert daemon.request("/api/v1/events", too_long, "wrong")[0] == 401
    assert daemon.request("/api/v1/probe", too_long)[0] == 413
    for batch in (too_many, too_long):
        assert verdict(daemon) == "safe"
        assert daemon.request("/api/v1/events", batch, TOKEN)[0] == 413
        assert verdict(daemon) == "unsure"
        daemon.confirm()
    client.publish("cutwatch/event", too_many)
    eventually(lambda: verdict(daemon) == "unsure")
    daemon.reload()  # which reads the retained messages, and they cannot make up for it
    assert verdict(daemon) == "unsure"


def test_an_oversized_retained_message(campus, mosquitto, start_daemon, connect):
    client = connect(mosquitto)
    client.publish("cutwatch/event/big", b" " * (80 << 20), retain=True)
    client.publish("cutwatch/node/till1", "offline", retain=True)
    daemon = start_daemon(campus, mosquitto, topology=NOC)
    assert (verdict(daemon), daemon.failures()) == ("unsure", {"till1"})
    daemon.confirm()
    daemon.reload()
    assert verdict(daemon) == "safe"


def retain_every_link(client, campus):
    inventory = read([campus]).inventory
    for link in map(inventory.link_id, range(inventory.graph.link_count)):
        client.publish(f"cables/{link}", "up", retain=True)


def test_retained_messages_end_a_gap_only_if_they_say_all(campus, mosquitto, start_daemon, connect):
    client = connect(mosquitto)
    retain_every_link(client, campus)
    for node in ("core2", "till1"):
        client.publish(f"tele/{node}/LWT", "Online", retain=True)
    daemon = start_daemon(campus, mosquitto, topology=NOC, source=[*TASMOTA, CABLES])
    daemon.stop()
    take_session(connect, mosquitto)
    client.publish("tele/till1/LWT", "Offline", retain=True)
    assert (verdict(daemon.start()), daemon.failures()) == ("safe", {"till1"})
    assert "lost the daemon's session" in daemon.log

    mosquitto.kill()  # It has saved nothing, so core2's last will goes with it.
    eventually(lambda: daemon.status_of("/readyz") == 503)
    connect(mosquitto.start()).publish("tele/till1/LWT", "Online", retain=True)
    assert verdict(daemon.wait_until_ready()) == "unsure"
    daemon.reload()
    assert verdict(daemon) == "unsure"


def test_a_source_that_does_not_always_retain_has_not_said_all(
    campus, mosquitto, start_daemon, connect
):
    daemon = start_daemon(campus, mosquitto, topology=NOC, source=[CABLES])
    client = connect(mosquitto)
    retain_every_link(client, campus)
    client.publish("cables/c2-d3", "up")
    client.probe()
    daemon.stop()
    take_session(connect, mosquitto)
    client.publish("cables/c2-d3", "down")
    assert verdict(daemon.start()) == "unsure"


def test_doubts_and_gaps_survive_a_kill_until_they_are_confirmed_over_mqtt(
    campus, mosquitto, start_daemon, connect
):
    daemon = start_daemon(campus, mosquitto, topology=NOC)
    client, config = connect(mosquitto), ["--config", daemon.config]
    cutwatch("send", "unknown", "--node", "dc1", "--reporter", "ping", *config)
    daemon.post_events({**CORE2_DOWN, "reporter": "snmp"})
    daemon.post_events({"node": "core2", "state": "up", "reporter": "syslog"})
    daemon.request("/api/v1/events", [CORE2_DOWN] * 10_001, TOKEN)
    before = daemon.get("/api/v1/doubts")
    assert {it["why"] for it in before["doubts"]} == {"unknown", "disputed"}
    assert len(before["gaps"]) == 1

    client.publish("cutwatch/confirm", {}, retain=True)
    client.probe()
    daemon.kill()
    client.publish("cutwatch/confirm", {})
    after = daemon.start().get("/api/v1/doubts")
    assert sorted(map(str, after["doubts"])) == sorted(map(str, before["doubts"]))
    assert after["gaps"] == before["gaps"]

    client.publish("cutwatch/confirm", {"id": "c1"})
    assert json.loads(client.wait_for("cutwatch/reply/c1").payload)["gaps"] == []
    assert [it["why"] for it in daemon.get("/api/v1/doubts")["doubts"]] == ["unknown"]


def test_without_a_broker_it_is_ready_on_http_alone(campus, broker, start_daemon):
    connections = broker.log.count("New client")
    daemon = start_daemon(campus, broker, topology=NOC, mqtt={"enabled": False})
    assert verdict(daemon) == "safe"
    daemon.post_events(CORE2_DOWN)
    daemon.reload()
    assert verdict(daemon) == "unsafe"
    eventually(lambda: "incident open" in daemon.log)
    assert daemon.metric("cutwatch_mqtt_connected") is None
    assert broker.log.count("New client") == connections
