"""Operators' own topologies and feeds, through a real Mosquitto."""

import json
import subprocess

from tests.support.command import cutwatch
from tests.support.needs import program
from tests.support.servers import eventually

FABRIC = """
name: fabric
topology:
  defaults: {kind: nokia_srlinux}
  nodes:
    spine1:
    spine2:
    leaf1: {mgmt-ipv4: 192.0.2.11}
    leaf2:
  links:
    - endpoints: ["leaf1:e1-49", "spine1:e1-1"]
    - endpoints: ["leaf1:e1-50", "spine2:e1-1"]
    - endpoints: ["leaf2:e1-49", "spine1:e1-2"]
    - endpoints: ["leaf2:e1-50", "spine2:e1-2"]
"""


def status(daemon, node):
    return daemon.get(f"/api/v1/nodes/{node}")["status"]


def test_a_containerlab_fabric_takes_telegraf_line_protocol(
    tmp_path, broker, start_daemon, connect
):
    path = tmp_path / "fabric.clab.yml"
    path.write_text(FABRIC)
    daemon = start_daemon(
        path, broker, topology={"vantage": ["leaf2"]}, source=[{"preset": "telegraf"}]
    )
    client = connect(broker)
    client.subscribe("cutwatch/#")

    def send(*lines):
        client.publish("telegraf/poller/snmp", "\n".join(lines) + "\n")
        return client.probe(pairs=[["leaf1", "leaf2"]])["cut"]

    poll = "interface,host=spine1,sysName=leaf1.example.net,ifName="
    trap = "snmp_trap,community=s3cret,host=spine1,source=192.0.2.11,name="
    assert not send(
        f"{poll}ethernet-1/49 ifIndex=49i,ifOperStatus=7i 1766311200000000000",
        f"{poll}ethernet-1/50 ifIndex=50i,ifOperStatus=1i 1766311200000000000",
        f"{poll}ethernet-1/7 ifIndex=7i,ifOperStatus=2i 1766311200000000000",
    )
    assert send(f"{trap}linkDown ifIndex.50=50i,ifOperStatus.50=1i 1766311205000000000")
    assert status(daemon, "leaf1") == "unreachable"
    # A poll that was taken before the trap, and delivered after it.
    assert send(f"{poll}ethernet-1/50 ifOperStatus=1i 1766311202000000000")
    assert not send(f"{trap}linkUp", f"{trap}linkUp ifIndex.50=50i 1766311209000000000")

    results = ("stale", "ignored", "rejected")
    assert [daemon.metric("cutwatch_events_total", result=r) for r in results] == [1, 1, 1]
    assert "leaf1 port ethernet-1/7" in cutwatch("status", "--url", daemon.url).stdout
    client.wait_for("cutwatch/rejected")
    assert "s3cret" not in daemon.log + str([message.payload for message in client.messages])


def test_a_zigbee_map_takes_availability_messages(tmp_path, broker, start_daemon, connect):
    devices = [("Coordinator", "Coordinator"), ("hall/plug", "Router"), ("shed/door", "EndDevice")]
    nodes = [
        {"ieeeAddr": f"0x{number:016x}", "friendlyName": name, "type": kind}
        for number, (name, kind) in enumerate(devices, start=1)
    ]
    links = [{"source": nodes[k + 1], "target": nodes[k], "lqi": 120} for k in range(2)]
    path = tmp_path / "map.json"
    path.write_text(
        json.dumps({"data": {"type": "raw", "value": {"nodes": nodes, "links": links}}})
    )
    client = connect(broker)
    topic = "zigbee2mqtt/hall/plug/availability"
    client.publish(topic, {"state": "offline"}, retain=True)
    client.publish("zigbee2mqtt/hall/plug", {"state": "ON"}, retain=True)

    daemon = start_daemon(
        path, broker, topology={"vantage": ["Coordinator"]}, source=[{"preset": "zigbee2mqtt"}]
    )
    assert [status(daemon, name) for name, _ in devices] == ["up", "down", "unreachable"]
    assert daemon.get("/api/v1/failures")["failures"][0]["source"] == "zigbee2mqtt"
    client.publish(topic, "online", retain=True)
    eventually(lambda: status(daemon, "shed/door") == "up")
    assert daemon.metric("cutwatch_events_total", result="rejected") == 0


def test_the_last_will_of_a_killed_client_marks_its_node_down(campus, broker, start_daemon):
    daemon = start_daemon(
        campus, broker, topology={"vantage": ["noc"]}, source=[{"preset": "tasmota"}]
    )
    for node, topic in [("till1", "cutwatch/node/till1"), ("till2", "tele/till2/LWT")]:
        will = ["--will-topic", topic, "--will-payload", "Offline", "--will-retain"]
        address = ["-h", "127.0.0.1", "-p", str(broker.port)]
        with subprocess.Popen(
            [program("mosquitto_sub"), *address, "-t", "cutwatch/status/+", *will],
            stdout=subprocess.PIPE,
        ) as device:
            try:
                assert device.stdout.readline(), "the retained status shows that it is connected"
                assert status(daemon, node) == "up"
            finally:
                device.kill()
        eventually(lambda node=node: status(daemon, node) == "down")


def test_a_reload_keeps_the_indexes_and_a_state_that_cannot_be_read_is_a_doubt(
    tmp_path, broker, start_daemon, connect
):
    path = tmp_path / "fabric.clab.yml"
    path.write_text(FABRIC)
    daemon = start_daemon(
        path, broker, topology={"vantage": ["leaf2"]}, source=[{"preset": "telegraf"}]
    )
    client = connect(broker)

    def verdict_after(line):
        client.publish("telegraf/poller/snmp", line)
        return client.probe(fail={"nodes": ["spine2"]})["verdict"]

    poll = "interface,sysName=leaf1,ifName=ethernet-1/49,ifIndex=49 ifOperStatus="
    assert verdict_after(f"{poll}4i") == "unsure"
    assert verdict_after(f"{poll}1i") == "safe"
    daemon.reload()
    assert verdict_after("snmp_trap,source=192.0.2.11,name=linkDown ifIndex.49=49i") == "unsafe"
