"""Nothing is lost, and nothing counts twice, when the daemon or its broker fails."""

import json
import resource
import signal
import sqlite3
from contextlib import closing

import pytest

from cutwatch._mqtt.recovery.memory import digest
from tests.support.command import cutwatch
from tests.support.relay import Relay
from tests.support.servers import TOKEN, eventually

both_protocols = pytest.mark.parametrize("protocol", ["5", "3.1.1"])


@pytest.fixture
def hosts(tmp_path):
    path = tmp_path / "hosts.csv"
    rows = [f"core,rack{n}" for n in range(500)] + [f"rack{n // 40},host{n}" for n in range(20_000)]
    path.write_text("\n".join(["a,b", *rows]))
    return path


@both_protocols
@pytest.mark.usefixtures("prompt_redelivery")
def test_a_restart_has_what_came_before_and_during_it(
    campus, broker, start_daemon, connect, protocol
):
    daemon = start_daemon(campus, broker, mqtt={"protocol": protocol})
    client = connect(broker)
    client.event("down", node="dist2")
    client.probe()
    [incident] = daemon.get("/api/v1/incidents")["incidents"]
    daemon.kill()
    client.event("down", link="c1-d1")
    daemon.start()
    assert daemon.failures() == {"dist2", "c1-d1"}
    [grown] = daemon.get("/api/v1/incidents")["incidents"]
    assert (grown["id"], grown["opened"]) == (incident["id"], incident["opened"])
    assert grown["lost_count"] > incident["lost_count"]
    assert (client.probe()["sequence"], client.probe()["warnings"]) == (2, [])


@both_protocols
def test_a_redelivery_changes_nothing(campus, broker, start_daemon, connect, protocol):
    client = connect(broker)
    with Relay(broker.port) as relay:
        daemon = start_daemon(
            campus, relay.port, mqtt={"protocol": protocol, "keepalive_seconds": 60}
        )
        relay.passes_to_broker = False
        for state in ("down", "up", "down"):
            client.event(state, node="dc1")
        eventually(lambda: daemon.get("/api/v1/status")["sequence"] == 3)
        daemon.post_events({"node": "dc1", "state": "up"})
        daemon.kill()
    daemon.configure(mqtt={"port": broker.port})
    daemon.start()
    assert (daemon.failures(), client.probe()["sequence"]) == (set(), 4)


@both_protocols
def test_a_retained_replay_never_undoes_a_newer_report(
    campus, broker, start_daemon, connect, protocol
):
    client = connect(broker)
    client.publish("cutwatch/node/dc1", "down", retain=True)
    daemon = start_daemon(campus, broker, mqtt={"protocol": protocol})
    assert daemon.failures() == {"dc1"}
    client.event("up", node="dc1")
    client.publish("cutwatch/node/till1", "up", retain=True)
    client.publish("cutwatch/node/till1", "down")
    client.publish("cutwatch/node/till2", "up", retain=True)
    client.probe()
    daemon.stop()
    # The broker does not queue QoS 0, so only the replay brings this one.
    client.publish("cutwatch/node/till2", "down", qos=0, retain=True)
    daemon.start()
    assert daemon.failures() == {"till1", "till2"}


def test_on_mqtt_3_a_return_to_an_earlier_retained_state_is_heard(
    campus, broker, start_daemon, connect
):
    daemon = start_daemon(campus, broker, mqtt={"protocol": "3.1.1"})
    client = connect(broker)
    client.publish("cutwatch/node/dc1", "down", retain=True)
    client.publish("cutwatch/node/dc1", "up", retain=True)
    client.probe()

    def knows_which_is_retained():
        with closing(sqlite3.connect(daemon.folder / "state/journal.sqlite")) as journal:
            rows = journal.execute("SELECT value FROM entries WHERE kind = 'retained'").fetchall()
        # A reply can come before the commit, so the row may be missing, or hold the "down" alone.
        only_the_up = [1 << 48 | digest("cutwatch/node/dc1", b"up")]
        return [json.loads(value) for (value,) in rows] == [only_the_up]

    eventually(knows_which_is_retained)
    daemon.stop()
    client.publish("cutwatch/node/dc1", "down", qos=0, retain=True)
    assert daemon.start().failures() == {"dc1"}


@pytest.mark.slow
@both_protocols
def test_twenty_thousand_retained_reports_on_a_stock_broker(
    hosts, start_broker, start_daemon, connect, protocol
):
    broker = start_broker(stock=True)
    client = connect(broker, mqtt5=False)
    for number in range(20_000):
        client.publish(f"cutwatch/node/host{number}", "down", qos=0, retain=True, wait=False)
    client.publish("all/sent", "")
    daemon = start_daemon(hosts, broker, mqtt={"protocol": protocol})
    assert len(daemon.failures()) == 20_000
    assert daemon.metric("cutwatch_series_dropped", metric="cutwatch_node_lost") == 19_000


def test_dropped_messages_are_admitted_and_retained_state_is_read_again(
    hosts, start_broker, start_daemon, connect
):
    broker = start_broker(stock=True)
    daemon = start_daemon(hosts, broker, mqtt={"keepalive_seconds": 60})
    client = connect(broker)
    daemon.process.send_signal(signal.SIGSTOP)
    for number in range(3000):
        client.publish(f"cutwatch/node/host{number}", "down", retain=True, wait=number % 100 == 99)
    daemon.process.send_signal(signal.SIGCONT)
    eventually(lambda: len(daemon.failures()) == 3000)
    assert daemon.metric("cutwatch_broker_dropped_messages_total") > 0
    assert daemon.metric("cutwatch_events_may_be_missing") == 1
    assert "the broker dropped" in daemon.log
    assert (
        "events may be missing" in daemon.wait_until_ready().probe(allow_stale=True)["warnings"][-1]
    )


@pytest.mark.usefixtures("mosquitto")
def test_a_broker_restart(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker)
    broker.stop()
    eventually(lambda: daemon.status_of("/readyz") == 503)
    assert (daemon.probe()["error"]["code"], daemon.metric("cutwatch_mqtt_connected")) == (
        "not_ready",
        0,
    )
    connect(broker.start()).event("down", node="dc1")
    eventually(lambda: daemon.failures() == {"dc1"})
    assert daemon.wait_until_ready().probe()["warnings"] == []


def test_a_lost_session_is_admitted(campus, start_broker, start_daemon):
    broker = start_broker(stock=True)
    daemon = start_daemon(campus, broker)
    broker.kill()
    eventually(lambda: daemon.status_of("/readyz") == 503)
    broker.start()
    assert "lost the daemon's session" in daemon.wait_until_ready().probe()["warnings"][0]


@pytest.mark.usefixtures("prompt_redelivery")
def test_a_connection_that_goes_silent(campus, broker, start_daemon, connect):
    with Relay(broker.port) as relay:
        daemon = start_daemon(campus, relay.port, mqtt={"keepalive_seconds": 1})
        relay.passes_to_broker = relay.passes_to_client = False
        connect(broker).event("down", node="dc1")
        eventually(lambda: daemon.status_of("/readyz") == 503)
        relay.passes_to_broker = relay.passes_to_client = True
        assert daemon.wait_until_ready().failures() == {"dc1"}


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
@pytest.mark.usefixtures("prompt_redelivery")
def test_a_disk_that_takes_no_more_loses_nothing(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker)
    client = connect(broker)
    full = (daemon.folder / "state/journal.sqlite-wal").stat().st_size
    unlimited = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (full, unlimited[1]))
    client.event("down", node="dc1")
    eventually(lambda: daemon.status_of("/readyz") == 503)
    assert "cannot write the journal" in daemon.probe()["error"]["message"]
    assert daemon.request("/api/v1/events", {"node": "noc", "state": "up"}, TOKEN)[0] == 503
    assert daemon.metric("cutwatch_journal_ok") == 0

    daemon.kill()
    assert daemon.start().failures() == {"dc1"}

    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (full, unlimited[1]))
    client.event("down", node="till1")
    eventually(lambda: daemon.status_of("/readyz") == 503)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, unlimited)
    assert daemon.wait_until_ready().failures() == {"dc1", "till1"}


def test_a_second_daemon_on_the_state_folder_is_refused(campus, broker, start_daemon):
    daemon = start_daemon(campus, broker)
    daemon.configure(http={"listen": "127.0.0.1:0"})
    assert (
        "another cutwatch is using" in cutwatch("run", "--config", daemon.config, status=2).stderr
    )


def test_a_reload_keeps_reports_and_refuses_a_bad_file(tmp_path, broker, start_daemon, connect):
    path = tmp_path / "net.csv"
    path.write_text("a,b\nnoc,x\nx,y\ny,z\n")
    daemon = start_daemon(path, broker, topology={"vantage": ["noc"]})
    client = connect(broker)
    client.publish(
        "cutwatch/event", [{"link": ["x", "y"], "state": "down"}, {"node": "z", "state": "down"}]
    )
    client.publish("tele/new/LWT", "Offline", retain=True)
    client.probe()

    path.write_text("a,b\ny,x\nnoc,new\nx,noc\n")
    daemon.configure(
        source=[{"preset": "tasmota"}], service=[{"name": "s", "between": ["noc", "y"]}]
    )
    daemon.process.send_signal(signal.SIGHUP)
    while '"reloaded"' not in daemon.log:
        assert client.probe(pairs=[["noc", "y"]])["cut"]
    eventually(lambda: daemon.failures() == {"x--y", "new"})
    assert '"kind": "node", "name": "z"' in daemon.log
    assert daemon.metric("cutwatch_service_connected", service="s") == 0
    assert {i["id"]: i["lost"] for i in daemon.get("/api/v1/incidents")["incidents"]}[1] == ["y"]

    assert "lost node z" in daemon.gaps()[0]
    daemon.confirm()

    path.write_text("a,b\nx,y\n")
    daemon.reload()
    assert daemon.metric("cutwatch_reload_ok") == 0
    assert 'no node "noc"' in daemon.get("/api/v1/status")["warnings"][0]
    assert client.probe(pairs=[["noc", "x"]])["safe"]


@pytest.mark.usefixtures("mosquitto")
def test_replicas_share_the_probes_and_outlive_each_other(campus, broker, start_daemon, connect):
    replicas = [
        start_daemon(campus, broker, mqtt={"client_id": name, "share_group": "g"}) for name in "ab"
    ]
    client = connect(broker)
    client.subscribe("cutwatch/status/a")
    client.event("down", node="dc1")
    eventually(lambda: all(replica.failures() == {"dc1"} for replica in replicas))
    for _ in range(40):
        assert client.probe()["sequence"] == 1
    answered = [replica.metric("cutwatch_probes_total", result="safe") for replica in replicas]
    assert sum(answered) == 40
    assert min(answered) > 0

    replicas[0].kill()
    client.wait_for(
        "cutwatch/status/a", lambda message: json.loads(message.payload) == {"online": False}
    )
    for _ in range(40):
        assert client.probe()["sequence"] == 1
    assert len([m for m in client.messages if m.topic.startswith("cutwatch/reply/")]) == 80
