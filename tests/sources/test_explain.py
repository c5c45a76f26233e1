import json

import pytest

from cutwatch._sources.explanation import as_text, explain
from tests.sources.campus import INVENTORY, NOW, sources
from tests.support.command import cutwatch, cutwatch_json

FEED = sources('source = [{ preset = "telegraf" }, { preset = "alertmanager", alerts = "A" }]')


def explained(topic, payload):
    return explain(FEED, INVENTORY, topic, payload.encode(), NOW)


def test_events_are_written_in_the_native_form():
    events = [
        {"node": "sw1", "state": "down", "time": "2025-12-21T10:00:00Z"},
        {"node": "sw2", "port": "Ethernet1", "state": "up"},
        {"link": "trunk", "state": "unknown", "reporter": "a", "valid_seconds": 5, "drift": "b"},
        {"link": ["sw2", "core.example.net"], "state": "down"},
        {"group": "duct-7", "state": "up"},
    ]
    assert explained("/api/v1/events", json.dumps(events))["events"] == events


@pytest.mark.parametrize(
    ("topic", "payload", "words"),
    [
        ("tele/x", "", "No source matches"),
        ("tele/x", "", "/api/v1/sources/alertmanager"),
        ("telegraf", "", "the message is empty"),
        ("telegraf", "nonsense", "rejected  line 1 is not"),
        ("telegraf", "cpu idle=1", "SNMP poll: it has no {fields.ifOperStatus}"),
        (
            "telegraf",
            "a b=1\nping,url=x percent_packet_loss=0",
            'item 2: the topology has no node "x"',
        ),
        ("telegraf", "t,source=sw1,ifName=a ifOperStatus=4i", 'no port "a" on "sw1"'),
        ("cutwatch/event", "[" * 99 + "]" * 99, "gap       a batch of events was refused"),
        ("/api/v1/sources/alertmanager", '{"alerts": [{}]}', "labels.alertname is not A"),
        ("cutwatch/node/\x1b[2J", "down", r'no node "\x1b[2J"'),
    ],
)
def test_it_says_why_there_is_no_event(topic, payload, words):
    assert words in as_text(explained(topic, payload))


def test_the_command(tmp_path):
    (tmp_path / "links.csv").write_text("a,b\nhub,plug\n")
    config = tmp_path / "config.toml"
    config.write_text('topology.path = "links.csv"\n[[source]]\npreset = "tasmota"')
    shown = cutwatch("explain", "tele/plug/LWT", "Offline", "--config", config).stdout
    assert shown == 'source    tasmota\nevent     node "plug" is down\n'
    result = cutwatch_json("explain", "tele/lamp/LWT", "-", "--config", config, input="Offline")
    assert (result["source"], result["events"], result["unknown"]) == ("tasmota", [], ["lamp"])
