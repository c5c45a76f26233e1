import json

import pytest

from tests.sources import campus
from tests.sources.campus import NOW, PLUG, SW1, SW1_GI1, SW1_GI2, read, said, sources

TIME = 1_766_311_200
TELEGRAF = 'preset = "telegraf"'
POLL = "interface,agent_host=192.0.2.1,host=sw2,ifName=Gi0/1,sysName=sw1"
TRAP = "snmp_trap,community=secret,host=sw2,mib=IF-MIB,source=192.0.2.1,version=2c"
GNMI = "ports,host=sw2,path=openconfig:/interfaces/interface/state,source=192.0.2.1"


@pytest.mark.parametrize(
    ("line", "event"),
    [
        (f"{POLL} ifOperStatus=2i", ("port", SW1_GI1, True)),
        (f"{POLL} ifInOctets=9u,ifOperStatus=1i", ("port", SW1_GI1, False)),
        (f"{POLL} ifOperStatus=7", ("port", SW1_GI1, True)),
        (f'{POLL} ifOperStatus="lowerLayerDown"', ("port", SW1_GI1, True)),
        (f"{POLL} ifOperStatus=3i", ("port", SW1_GI1, True)),
        (f'{POLL} ifOperStatus="dormant"', ("port", SW1_GI1, True)),
        (f'{POLL} ifOperStatus="up(1)"', ("port", SW1_GI1, False)),
        ('t,agent_host=192.0.2.1 ifDescr="Gi0/2",ifOperStatus=2i', ("port", SW1_GI2, True)),
        ("t,sysName=x,source=192.0.2.1,ifName=Gi0/2 ifOperStatus=2i", ("port", SW1_GI2, True)),
        (f'{TRAP},name=linkDown ifDescr.2="Gi0/2",ifOperStatus=1i', ("port", SW1_GI2, True)),
        (f'{TRAP},name=linkUp ifName="Gi0/2",ifOperStatus=2i', ("port", SW1_GI2, False)),
        (f'{TRAP},oid=.1.3.6.1.6.3.1.1.5.3 ifName.2="Gi0/2"', ("port", SW1_GI2, True)),
        (f'{GNMI},name=Gi0/1 oper_status="LOWER_LAYER_DOWN"', ("port", SW1_GI1, True)),
        (f'{GNMI},name=Gi0/1 state/oper_status="UP"', ("port", SW1_GI1, False)),
        ('s,source=sw2,interface_name=Et1 oper_state="down"', ("port", campus.SW2_ET1, True)),
        *[
            (f'g,source=sw1,name=Gi0/1 {key}="DORMANT"', ("port", SW1_GI1, True))
            for key in (
                "interface/state/oper_status",
                "/interfaces/interface/state/oper_status",
                "interfaces/interface/state/oper-status",
                "interface/oper_state",
                "/interface/oper_state",
                "/srl_nokia_interfaces:interface/oper_state",
            )
        ],
        ('alarms,source=sw1,name=linkDown,oid=.1.3 ifName.2="Gi0/2"', ("port", SW1_GI2, True)),
        (
            f'{TRAP},name=linkDown ifName.1="Et1",snmpTrapAddress.0="sw2"',
            ("port", campus.SW2_ET1, True),
        ),
        (f'{TRAP},name=linkDown ifName="Gi0/2",snmpTrapAddress="0.0.0.0"', ("port", SW1_GI2, True)),
        ("ping,url=sw1 percent_packet_loss=0,percent_reply_loss=100", ("node", SW1, True)),
        ("ping,url=sw1 percent_reply_loss=100,average_response_ms=1", ("node", SW1, False)),
        ("ping,host=sw2,url=sw1 percent_packet_loss=100,result_code=1i", ("node", SW1, True)),
        ("ping,host=sw2,url=192.0.2.1 percent_packet_loss=66.6", ("node", SW1, False)),
    ],
)
def test_telegraf_lines(line, event):
    assert said(read(TELEGRAF, "telegraf/sw2/snmp", f"{line} {TIME}000000000\n")) == [
        (*event, TIME)
    ]


@pytest.mark.parametrize(
    ("line", "unknown"),
    [
        ("cpu,host=sw1 usage_idle=99.5", []),
        ("interface,host=sw1,ifName=Gi0/1 ifOperStatus=2i", []),
        ("interface,sysName=sw1 ifOperStatus=2i", []),
        ("interface,sysName=sw9,ifName=Gi0/1 ifOperStatus=2i", ["sw9"]),
        ("interface,sysName=sw1,ifName=Gi0/7 ifOperStatus=2i", ["sw1 port Gi0/7"]),
        (f'{TRAP},name=coldStart ifName="Gi0/1",ifOperStatus=2i', []),
        (f"{TRAP},name=linkDown sysUpTimeInstance=5i", []),
        (f"{TRAP},name=linkDown ifIndex.1=1i", ["sw1 port index 1"]),
        (f'{TRAP},name=linkUp ifName.1="Gi0/1",snmpTrapAddress.0="192.0.2.9"', ["192.0.2.9"]),
        ('g,source=sw1,name=Gi0/1 /interface/transceiver/oper_state="up"', []),
        ('g,source=sw1,name=Gi0/1 /system/lldp/interface/oper_state="up"', []),
        (f'{GNMI},name=Gi0/1,index=100 oper_status="DOWN"', []),
        (f'{TRAP},name=bgpBackwardTransition ifName="Gi0/1"', []),
    ],
)
def test_telegraf_lines_that_are_not_about_the_topology(line, unknown):
    reading = read(TELEGRAF, "telegraf/sw1/snmp", line)
    assert (said(reading), reading.rejected) == ([], [])
    assert (reading.ignored, reading.unknown) == (1, unknown)


def test_telegraf_json_reads_as_its_line_protocol_does():
    metric = {
        "name": "interface",
        "tags": {"host": "sw2", "ifName": "Gi0/1", "sysName": "sw1"},
        "fields": {"ifOperStatus": 2},
        "timestamp": TIME,
    }
    line = f"{POLL} ifOperStatus=2i {TIME}000000000\n"
    event = ("port", SW1_GI1, True, TIME)
    assert said(read(TELEGRAF, "telegraf", json.dumps(metric))) == [event]
    for batch in (line * 2, json.dumps({"metrics": [metric] * 2})):
        assert said(read(TELEGRAF, "telegraf", batch)) == [event] * 2


def test_a_bad_line_does_not_stop_a_batch_or_show_its_community():
    reading = read(TELEGRAF, "telegraf", f"{TRAP},name=linkDown\n{POLL} ifOperStatus=2i")
    assert len(said(reading)) == len(reading.rejected) == 1
    assert "secret" not in repr(reading)


def test_a_trap_that_gives_only_an_index_uses_the_latest_poll():
    feed = sources(TELEGRAF)

    def poll(port, index):
        line = f"interface,sysName=sw1,ifName={port} ifIndex={index}i,ifOperStatus=1i"
        feed.read("telegraf", line.encode(), NOW)

    def trap(index, more=""):
        line = f"{TRAP},name=linkDown ifIndex.{index}={index}i{more}"
        return [event[:3] for event in said(feed.read("telegraf", line.encode(), NOW))]

    poll("Gi0/1", 7)
    assert (trap(7), trap(8)) == ([("port", SW1_GI1, True)], [])
    assert trap(7, ',ifDescr.7="Port 1, 10-Gig"') == trap(7) == [("port", SW1_GI1, True)]
    poll("Gi0/1", 8)
    assert (trap(7), trap(8)) == ([], [("port", SW1_GI1, True)])
    poll("Vlan1", 8)
    assert trap(8) == []


@pytest.mark.parametrize(
    ("preset", "topic", "payload", "state"),
    [
        ("zigbee2mqtt", "zigbee2mqtt/plug/availability", '{"state":"offline"}', (PLUG, True)),
        ("zigbee2mqtt", "zigbee2mqtt/hall/lamp/availability", "online", (campus.LAMP, False)),
        ("zigbee2mqtt", "zigbee2mqtt/plug/availability", "", (PLUG, None)),
        ("tasmota", "tele/plug/LWT", "Offline", (PLUG, True)),
        ("tasmota", "tele/007/LWT", "Online", (campus.BOND, False)),
        ("esphome", "plug/status", "offline", (PLUG, True)),
        ("esphome", "printer/status", "{not ours", None),
        ("homie", "homie/plug/$state", "lost", (PLUG, True)),
        ("homie", "homie/5/plug/$state", "disconnected", (PLUG, True)),
        ("homie", "homie/plug/$state", "ready", (PLUG, False)),
        ("homie", "homie/plug/$state", "sleeping", (PLUG, False)),
        ("homie", "homie/plug/$state", "init", None),
        ("homie", "homie/5/plug/$state", "", (PLUG, True)),
        ("tasmota", "tele/plug/LWT", "Hors ligne", (PLUG, None)),
        ("tasmota", "tele/plug/LWT", "", None),
        ("sparkplug", "spBv1.0/plant/NDEATH/gw", b"\x08\xff\xfe", (campus.GW, True)),
        ("sparkplug", "spBv1.0/plant/NBIRTH/gw", b"", (campus.GW, False)),
        ("sparkplug", "spBv1.0/plant/DDEATH/gw/pump", b"{", (campus.PUMP, True)),
        ("sparkplug", "spBv1.0/plant/DBIRTH/gw/plug", b"\x08", (PLUG, False)),
        ("sparkplug", "spBv1.0/plant/DDEATH/gw/valve", b"\x08", None),
    ],
)
def test_last_wills(preset, topic, payload, state):
    reading = read(f'preset = "{preset}"', topic, payload)
    assert (reading.source, reading.rejected) == (preset, [])
    assert said(reading) == ([("node", *state, None)] if state else [])


@pytest.mark.parametrize(
    ("preset", "given", "taken", "left"),
    [
        (
            "zigbee2mqtt",
            "z2m/+/availability",
            "z2m/plug/availability",
            "zigbee2mqtt/plug/availability",
        ),
        ("zigbee2mqtt", "a/z2m/#", "a/z2m/plug/availability", "a/z2m/plug"),
        ("zigbee2mqtt", "zigbee2mqtt/#", "zigbee2mqtt/plug/availability", "zigbee2mqtt/plug/set"),
        ("zigbee2mqtt", "z2m", "z2m/plug/availability", "z2m"),
        ("tasmota", "+/tele/LWT", "plug/tele/LWT", "tele/plug/LWT"),
        ("tasmota", "tele/plug/LWT", "tele/plug/LWT", "tele/gw/LWT"),
        ("tasmota", "tele/my-{node}/LWT", "tele/my-plug/LWT", "tele/plug/LWT"),
        ("esphome", "esphome/#", "esphome/plug/status", "plug/status"),
        ("esphome", "+/esp/+/status", "gw/esp/plug/status", "plug/status"),
        ("sparkplug", "spBv1.0/a/#", "spBv1.0/a/DDEATH/gw/plug", "spBv1.0/b/NDEATH/plug"),
        ("sparkplug", "spBv1.0/+/NDEATH/+", "spBv1.0/a/NDEATH/plug", "spBv1.0/a/NBIRTH/plug"),
    ],
)
def test_a_plain_filter_overrides_a_presets_topic(preset, given, taken, left):
    source = f'preset = "{preset}"\ntopic = "{given}"'
    assert said(read(source, taken, "offline")) == [("node", PLUG, True, None)]
    assert read(source, left, "offline") is None


def alert(name="HostDown", status="firing", **labels):
    return {
        "status": status,
        "labels": {"alertname": name, "instance": "sw1"} | labels,
        "startsAt": "2025-12-21T10:00:00.000Z",
        "endsAt": "0001-01-01T00:00:00Z" if status == "firing" else "2025-12-21T10:00:30Z",
    }


def notify(*alerts, keys='alerts = ["HostDown", "PingFailed"]'):
    payload = json.dumps({"version": "4", "status": "firing", "alerts": alerts}).encode()
    return sources(f'preset = "alertmanager"\n{keys}').read_webhook("alertmanager", payload, NOW)


@pytest.mark.parametrize(
    "instance", ["sw1:9100", "https://sw1.example.net:8443/up?a=1", "192.0.2.1:161", "udp://sw1"]
)
def test_an_alert_is_down_from_its_start_and_up_from_its_end(instance):
    assert said(notify(alert(instance=instance))) == [("node", SW1, True, TIME)]
    resolved = alert(status="resolved", instance=instance)
    assert said(notify(resolved)) == [("node", SW1, False, TIME + 30)]


def test_only_listed_alerts_are_taken_and_never_our_own():
    assert said(notify(alert("DiskFull"))) == []
    reading = notify(alert("CutwatchNodeLost"), keys='alerts = "*"\nunless.labels.alertname = "A"')
    assert (said(reading), reading.ignored) == ([], 1)


def test_a_node_stays_down_while_one_of_its_alerts_fires():
    assert said(notify(alert(), alert("PingFailed", "resolved"))) == [("node", SW1, True, TIME)]


def test_other_labels_can_name_a_node_and_a_port():
    keys = 'alerts = "PortDown"\nnode = "{labels.device}"\nport = "{labels.ifName}"'
    reading = notify(alert("PortDown", device="sw2", ifName="Et1"), alert("PortDown"), keys=keys)
    assert said(reading) == [("port", campus.SW2_ET1, True, TIME)]


def test_an_unknown_instance_is_listed_without_its_password():
    assert notify(alert(instance="https://me:secret@sw9:80/")).unknown == ["sw9"]


def test_a_port_and_its_unit_each_keep_their_index():
    feed = sources(TELEGRAF)
    for port, index in [("ge-0/0/1", 501), ("ge-0/0/1.0", 502)] * 2:
        line = f"interface,sysName=core,ifName={port} ifIndex={index}i,ifOperStatus=1i"
        feed.read("telegraf", line.encode(), NOW)
    for index in (501, 502):
        line = f"snmp_trap,source=core,name=linkDown ifIndex.{index}={index}i"
        events = said(feed.read("telegraf", line.encode(), NOW))
        assert events == [("port", campus.CORE_GE1, True, None)]


@pytest.mark.parametrize(
    ("path", "count"),
    [("/interface", 1), ("/interface/transceiver", 0), ("/system/lldp/interface", 0)],
)
def test_only_the_state_of_the_port_itself_brings_it_up(path, count):
    line = f'srl,name=Ethernet1,path={path},source=sw2 oper_state="up"'
    assert len(said(sources(TELEGRAF).read("telegraf", line.encode(), NOW))) == count


def test_a_batch_may_hold_a_json_metric_a_line():
    metric = {"name": "ping", "fields": {"percent_packet_loss": 100}}
    lines = "".join(json.dumps(metric | {"tags": {"url": url}}) + "\n" for url in ("sw1", "sw2"))
    events = said(sources(TELEGRAF).read("telegraf", lines.encode(), NOW))
    assert events == [("node", SW1, True, None), ("node", campus.SW2, True, None)]


@pytest.mark.parametrize(
    ("line", "target"),
    [
        (f"{POLL} ifOperStatus=4i", ("port", SW1_GI1)),
        (f'{GNMI},name=Gi0/1 oper_status="UNKNOWN"', ("port", SW1_GI1)),
        ("ping,url=sw1 result_code=1i", ("node", SW1)),
        ("ping,url=sw1 result_code=2i,errors=100", ("node", SW1)),
    ],
)
def test_a_state_that_cannot_be_read_is_unknown(line, target):
    assert said(read(TELEGRAF, "telegraf", f"{line} {TIME}")) == [(*target, None, None)]


def test_each_address_and_each_pinger_is_a_reporter():
    tags = ["url=sw1", "url=192.0.2.1", "url=sw1,host=a", "url=sw1,host=b"]
    lines = "\n".join(f"ping,{it} percent_packet_loss=0" for it in tags)
    assert len({event[4].reporter for event in read(TELEGRAF, "telegraf", lines).events}) == 4


@pytest.mark.parametrize("reason", ["MissingSeries", "NoData", "Error", "Paused", "RuleDeleted"])
def test_an_alert_that_grafana_resolves_for_a_reason_is_unknown(reason):
    note = {"annotations": {"grafana_state_reason": reason}}
    lost, other = alert(status="resolved") | note, alert("PingFailed", "resolved")
    assert said(notify(lost)) == said(notify(lost, other)) == [("node", SW1, None, None)]
    assert said(notify(alert() | note)) == [("node", SW1, True, TIME)]


def test_an_alert_can_leave_its_recovery_to_another():
    failed = {"annotations": {"cutwatch_cleared_by": "Well"}}
    well = {"annotations": {"cutwatch_clears": "HostDown"}}
    ended = alert(status="resolved") | failed
    assert said(notify(alert() | failed)) == [("node", SW1, True, TIME)]
    assert said(notify(ended)) == said(notify(alert("Well") | well, keys='alerts = "B"')) == []
    assert said(notify(alert("Well") | well, ended)) == [("node", SW1, False, TIME)]
    assert said(notify(alert("Well", "resolved") | well)) == [("node", SW1, None, None)]


@pytest.mark.parametrize("end", ["\n", "\r\n", " \n\n"])
@pytest.mark.parametrize("shape", ["{}", "[{}]", '{{"items": [{}]}}'])
def test_any_json_feed_may_hold_a_value_a_line(end, shape):
    items = [json.dumps({"id": name, "state": "down"}, indent=1) for name in ("sw1", "plug")]
    payload = end.join([*map(shape.format, items), "{broken}"])
    reading = read('topic = "a"\neach = "items"\nnode = "{id}"', "a", payload)
    assert ([event[1] for event in reading.events], len(reading.rejected)) == ([SW1, PLUG], 1)
