"""Good messages, damaged at random, give a reading that can be shown, and never raise."""

import json
import random

import pytest

from cutwatch._sources.explanation import as_text, explain
from cutwatch._sources.topics import Pattern
from tests.sources.campus import INVENTORY, NOW, sources

FEED = """source = [
    { preset = "telegraf" },
    { preset = "syslog" },
    { preset = "zigbee2mqtt" },
    { preset = "alertmanager", alerts = "A" },
]"""
EVENT = {"node": "sw1", "port": "Gi0/1", "state": "up", "reporter": "a", "valid_seconds": 1.5}
ALERT = {"status": "firing", "labels": {"alertname": "A", "instance": "http://sw1:80/"}}
METRIC = {"tags": {"url": "sw1"}, "fields": {"percent_packet_loss": 0}, "timestamp": 1766311200}
GOOD = {
    "events": ("cutwatch/event", json.dumps([EVENT | {"time": "2025-12-21T10:00:00Z"}, EVENT])),
    "a bare state": ("cutwatch/node/sw1", json.dumps(EVENT)),
    "line protocol": (
        "telegraf",
        "t,sysName=core,ifName=ge-0/0/1.0,ifIndex=1 ifOperStatus=2i 1766311200000000000\n"
        'trap,source=core,name=linkUp ifIndex.1=1i,ifDescr="a \\"b"\n'
        "trap,source=core,name=coldStart up=1i",
    ),
    "JSON lines": ("telegraf", f"{json.dumps(METRIC)}\r\n" * 2),
    "syslog": ("syslog/sw1", "<1>%LINK-3-UPDOWN: Interface Gi0/1, changed state to down\n" * 2),
    "availability": ("zigbee2mqtt/plug/availability", '{"state": "online"}'),
    "a webhook": (
        "/api/v1/sources/alertmanager",
        json.dumps(
            {"alerts": [ALERT | {"startsAt": "2025-12-21T10:00:00Z"}], "truncatedAlerts": 0}
        ),
    ),
}
PIECES = [
    *(bytes([byte]) for byte in b'{}[]",:=\\ \n\r\x00\xff%#+-.09'),
    *(b"null", b"true", b"e999", b"9" * 5000, b"\\ud800", b"\xed\xa0\x80", "İ²".encode()),
]


def mutated(good, rng):
    data = bytearray(good.encode())
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 0, 1, 4, 30])
        data[start:end] = rng.choice([b"", rng.choice(PIECES), data[start:end] * 2])
    return bytes(data)


@pytest.mark.parametrize(("topic", "good"), GOOD.values(), ids=GOOD)
def test_a_damaged_message_is_read_or_refused(topic, good):
    feed, rng = sources(FEED), random.Random(topic)
    assert explain(feed, INVENTORY, topic, good.encode(), NOW)["events"]
    outcomes = set()
    for _ in range(400):
        result = explain(feed, INVENTORY, topic, mutated(good, rng), NOW)
        assert as_text(result).encode()
        outcomes.add(bool(result["events"]))
    assert outcomes == {True, False}


def test_a_damaged_topic_pattern_is_taken_or_refused():
    rng, refused = random.Random(1), 0
    for _ in range(500):
        try:
            pattern = Pattern(mutated("a/+/sw-{b:x|y}/{c...}/d", rng).decode(errors="replace"))
        except ValueError as error:
            refused += bool(str(error))
        else:
            assert pattern.filters
    assert 0 < refused < 500
