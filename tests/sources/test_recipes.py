"""The shipped recipes for rsyslog, syslog-ng and FRR, run with those programs."""

import re
import socket
import subprocess
from pathlib import Path

import pytest

from tests.sources.campus import NOW, SW1, SW1_GI1, SW1_GI2, read, said, sources
from tests.support.servers import Server, eventually, free_port, program

DEPLOY = Path(__file__).parents[2] / "deploy"
JUNOS = "ifIndex 9, ifAdminStatus up(1), ifOperStatus down(2), ifName Gi0/1"
LINES = [
    "<189>41: *Mar  1 00:01:02.003: %LINK-3-UPDOWN: Interface Gi0/1, changed state to down",
    "<189>: 2026 Jan  2 03:04:05 UTC: %ETHPORT-5-IF_DOWN_NONE: Interface Gi0/1 is down (None)",
    '<165>Jan  2 03:04:05 sw1 Ebra: %LINEPROTO-5-UPDOWN: Line protocol on Interface Gi0/1 ("a\\b"),'
    " changed state to down",
    f"<28>Jan  2 03:04:05 sw1 mib2d[7]: %DAEMON-4-SNMP_TRAP_LINK_DOWN: {JUNOS}",
    '<28>1 2026-01-02T03:04:05Z sw1 mib2d 7 SNMP_TRAP_LINK_DOWN [junos@1 interface-name="Gi0/1"]',
    "<30>Jan  2 03:04:05 sw1 bgpd[7]: [A-B] %ADJCHANGE: neighbor Gi0/1(sw2) in vrf default Down x",
]
COLLECTORS = {
    "rsyslog": ("rsyslogd", "", "-n -i {0}/pid -f"),
    "syslog-ng": (
        "syslog-ng",
        "@version: current\n",
        "-F --no-caps -R {0}/kept -p {0}/pid -c {0}/ctl -f",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", COLLECTORS)
def test_a_collector_passes_each_makers_lines_on(name, broker, tmp_path):
    executable, preamble, options = COLLECTORS[name]
    port, config = free_port(), tmp_path / "collector.conf"
    recipe = (DEPLOY / "syslog" / f"{name}.conf").read_text()
    ours = {"0.0.0.0": "127.0.0.1", "514": str(port), "1883": str(broker.port)}
    recipe, changes = re.subn("|".join(ours), lambda shipped: ours[shipped[0]], recipe)
    assert changes == len(ours)
    config.write_text(preamble + recipe)
    collector, listener = Server(), Server()
    collector.log_path, listener.log_path = tmp_path / "collector.log", tmp_path / "heard"
    arguments = [program(executable), *options.format(tmp_path).split(), config]
    subscribe = ["-h", "127.0.0.1", "-p", str(broker.port), "-v", "-t", "syslog/#"]

    def send(line):
        with socket.socket(type=socket.SOCK_DGRAM) as device:
            device.sendto(line.encode(), ("127.0.0.1", port))

    def is_passing_on():
        send("<14>hello")
        return collector.alive() and "hello" in listener.log

    def messages():
        whole_lines = listener.log.split("\n")[:-1]
        return [line.split(" ", 1) for line in whole_lines if "Gi0" in line]

    collector.launch(arguments, cwd=tmp_path)
    listener.launch([program("mosquitto_sub"), *subscribe])
    try:
        eventually(is_passing_on)
        for line in LINES:
            send(line)
        eventually(lambda: len(messages()) == len(LINES))
    finally:
        collector.stop()
        listener.stop()
    for topic, payload in messages():
        # Cisco's lines name no host, so the node is found by the sender's address.
        reading = read('preset = "syslog"', topic, payload.replace("127.0.0.1", "192.0.2.1"))
        assert said(reading) == [("port", SW1_GI1, True, None)], payload


# Two routers in namespaces of their own. Only the first session brings a prefix.
ROUTERS = r"""
mount -t tmpfs none /run; mount -t tmpfs none /var/tmp
trap 'kill $(jobs -p); wait' EXIT
ip netns add r1; ip netns add r2
for port in e1 e2; do ip link add $port netns r1 type veth peer name $port netns r2; done
for n in 1 2; do
    folder=/run/frr/r$n; mkdir -p -m 777 $folder; touch $folder/zebra.conf
    for port in lo e1 e2; do ip -n r$n link set $port up; done
    ip -n r$n address add 192.0.2.$n/32 dev lo
    printf '%s\n' "route-map none deny 1" "router bgp 6500$n" "no bgp ebgp-requires-policy" \
        "neighbor e1 interface v6only remote-as external" "neighbor e1 timers connect 1" \
        "neighbor e2 interface v6only remote-as external" "neighbor e2 timers connect 1" \
        "address-family ipv4 unicast" "redistribute connected" "neighbor e2 route-map none out" \
        > $folder/bgpd.conf
    for daemon in zebra bgpd; do
        ip netns exec r$n /usr/lib/frr/$daemon -N r$n -P 0 -f $folder/$daemon.conf >&2 &
        until [ -S $folder/$daemon.vty ]; do sleep 0.1; done
    done
done
report_once() {
    for _ in $(seq 120); do
        "$0" sw1 -N r1 > /run/events && grep -q "$1" /run/events && break
        sleep 0.5
    done
    cat /run/events
}
report_once '"e1","state":"up".*"e2","state":"unknown"'
vtysh -N r2 -c configure -c 'router bgp' -c 'neighbor e1 shutdown' >&2
report_once '"e1","state":"down"'
kill $(cat /run/frr/r1/bgpd.pid)
report_once '"state":"down"}]'
"""


@pytest.mark.slow
def test_frrs_unnumbered_sessions_become_events():
    program("vtysh"), program("jq")
    apart = ["unshare", "--net", "--mount"]
    if subprocess.run([*apart, "true"], check=False).returncode:
        pytest.skip("it takes root to make namespaces")
    command = [*apart, "bash", "-c", ROUTERS, DEPLOY / "frr" / "bgp-events.sh"]
    output = subprocess.run(command, stdout=subprocess.PIPE, timeout=240, check=False).stdout
    # The test network has other names for these ports.
    batches = output.replace(b'"e1"', b'"Gi0/1"').replace(b'"e2"', b'"Gi0/2"').splitlines()
    readings = [sources().read_events(batch, NOW) for batch in batches]
    assert [[event[:3] for event in reading.events] for reading in readings] == [
        [("node", SW1, False), ("port", SW1_GI1, False), ("port", SW1_GI2, None)],
        [("node", SW1, False), ("port", SW1_GI1, True), ("port", SW1_GI2, None)],
        [("node", SW1, True)],
    ]
    assert {event[4].layer for reading in readings for event in reading.events} == {"routing"}
