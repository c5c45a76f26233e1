import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from paho.mqtt.client import topic_matches_sub

from cutwatch._base.errors import InputError
from cutwatch._config.settings import load_config
from cutwatch._sources.config import presets
from cutwatch._sources.topics import Pattern, fewest
from tests.sources import campus
from tests.sources.campus import NOW, SW1, SW2, read, said, sources


@pytest.mark.parametrize(
    ("keys", "payload", "target"),
    [
        ('node = "sw{id}"', '{"id": 1, "state": "down"}', ("node", SW1)),
        ('node = "{a.1.b}"', '{"a": [0, {"b": "sw1"}], "state": "down"}', ("node", SW1)),
        ('node = "{*.b}"', '{"a": {}, "c": {"b": "sw1"}, "state": "down"}', ("node", SW1)),
        ('node = "sw1"\nstate = "down"', "anything", ("node", SW1)),
        ('node = "sw1"\ndown = [0]', "0", ("node", SW1)),
        ('node = "sw1"\nstate = "{ok}"\ndown = false', '{"ok": false}', ("node", SW1)),
        ('node = "sw1"\ndown = "*"\nup = "ok"', "on fire", ("node", SW1)),
        ('node = "sw1"\nport = "Gi0/{n}"', '{"n": 2, "state": "down"}', ("port", campus.SW1_GI2)),
        ('link = "{id}"', '[{"id": "trunk", "state": "down"}]', ("link", 0)),
        ('ends = ["{a}", "{b}"]', '{"a": "sw2", "b": "core", "state": "down"}', ("pair", (2, 3))),
        ('group = "duct-{level}"', "down", ("group", "duct-7")),
    ],
)
def test_a_mapping_finds_its_target(keys, payload, target):
    reading = read(f'topic = "feed/{{level}}"\n{keys}', "feed/7", payload)
    assert said(reading) == [(*target, True, None)]


@pytest.mark.parametrize(
    ("keys", "unknown"),
    [('link = "x"', "link x"), ('group = "x"', "group x"), ('ends = ["sw1", "x"]', "x")],
)
def test_an_unknown_name_is_ignored_and_listed(keys, unknown):
    reading = read(f'topic = "feed"\n{keys}', "feed", "down")
    assert (reading.ignored, reading.unknown, reading.rejected) == (1, [unknown], [])


def test_an_item_can_use_the_fields_of_its_message():
    keys = 'topic = "feed"\neach = "data.ports"\nnode = "{device}"\nport = "{name}"'
    ports = [
        {"name": "Gi0/1", "state": "up"},
        {"name": "Gi0/2", "state": "down"},
        {"state": "down"},
    ]
    reading = read(keys, "feed", json.dumps({"device": "sw1", "data": {"ports": ports}}))
    assert [event[1:3] for event in said(reading)] == [(0, False), (3, True)]
    assert reading.ignored == 1


@pytest.mark.parametrize(("node", "name"), [("{dev*}", "sw1"), ("{device}", "sw1" + " " * 1000)])
def test_an_item_does_not_search_its_message_or_read_huge_values(node, name):
    message = json.dumps({"device": name, "items": [{"state": "down"}]})
    reading = read(f'topic = "feed"\neach = "items"\nnode = "{node}"', "feed", message)
    assert (said(reading), reading.ignored) == ([], 1)


def test_an_item_goes_to_the_first_rule_that_is_for_it():
    keys = """
        topic = "feed"
        node = "{id}"
        unless = { test = true }
        rule = [
            { when = { kind = "duct" }, group = "{id}" },
            { when = { kind = "dev*" }, down = ["dead"] },
        ]
    """
    items = [
        {"kind": "duct", "id": "duct-7", "state": "down"},
        {"kind": "Device", "id": "sw1", "state": "dead"},
        {"kind": "device", "id": "sw2", "state": "dead", "test": True},
        {"kind": "other", "id": "sw2", "state": "down"},
    ]
    reading = read(keys, "feed", json.dumps(items))
    assert said(reading) == [("group", "duct-7", True, None), ("node", SW1, True, None)]


def test_a_users_rule_goes_before_a_presets():
    keys = """
        preset = "telegraf"
        [[rule]]
        when = { tags.ifName = "Gi0/1" }
        link = "trunk"
        state = "{fields.ifOperStatus}"
        down = [5]
    """
    lines = "t,sysName=sw1,ifName=Gi0/1 ifOperStatus=5i\nt,sysName=sw1,ifName=Gi0/2 ifOperStatus=2i"
    assert [event[:2] for event in said(read(keys, "telegraf", lines))] == [
        ("link", 0),
        ("port", 3),
    ]


def test_a_message_goes_to_the_source_that_understands_it():
    both = """source = [
        { preset = "telegraf", topic = "#" },
        { name = "mine", topic = "{node}/status", node = "{node}" },
    ]"""
    assert said(read(both, "sw2/status", "down")) == [("node", SW2, True, None)]
    reading = read(both, "sw9/status", "down")
    assert (reading.source, reading.rejected, reading.unknown) == ("mine", [], ["sw9"])


@pytest.mark.parametrize(
    "level",
    ["probe", "reply/1", "status", "incident/a/1", "rejected", "sync", "claim/a", "confirm"],
)
def test_the_daemon_does_not_hear_itself(level):
    assert read('topic = "#"\nnode = "sw1"', f"cutwatch/{level}", "down") is None


def test_names_and_filters():
    feed = sources("""source = [
        { preset = "tasmota" },
        { preset = "tasmota", topic = "tele/#" },
        { name = "hook", node = "{id}" },
        { topic = "tele/+/#", node = "{id}" },
    ]""")
    assert feed.names == ["event", "tasmota", "tasmota-2", "hook", "source"]
    assert feed.filters == ["cutwatch/event/#", "cutwatch/node/#", "cutwatch/link/#", "tele/+/#"]
    assert said(feed.read_webhook("hook", b'{"id": "sw1", "state": "up"}', NOW))
    assert feed.read_webhook("other", b"{}", NOW) is None


FILTERS = st.builds(
    lambda levels, end: "/".join(levels + end),
    st.lists(st.sampled_from(["a", "b", "+"]), min_size=1, max_size=3),
    st.sampled_from([[], ["#"]]),
) | st.sampled_from(["#", "$SYS/a"])
TOPICS = st.lists(st.sampled_from(["a", "b", "$SYS", ""]), min_size=1, max_size=4).map("/".join)


@given(st.lists(FILTERS, max_size=5), st.lists(TOPICS.filter(bool), min_size=10))
def test_filters_match_as_they_do_in_paho(filters, topics):
    for topic in topics:
        expected = [topic_matches_sub(text, topic) for text in filters]
        assert [Pattern(text).match(topic) is not None for text in filters] == expected
        assert any(topic_matches_sub(text, topic) for text in fewest(filters)) == any(expected)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('preset = "telegraph"', 'Did you mean "telegraf"?'),
        ('preset = "alertmanager"', 'alerts = ["HostDown"]'),
        ('preset = "alertmanager"\nalerts = "CutwatchNodeLost"', "cutwatch's own"),
        ('preset = "homie"\nalerts = "A"', 'alerts goes with preset = "alertmanager"'),
        ('preset = "homie"\ntopic = "h/{id}/$state"', '"homie/{node}/$state"'),
        ('preset = "telegraf"\ndown = [5]', "Add a [[source.rule]]"),
        ('topic = "a"\nnod = "{a}"', 'Did you mean "node"?'),
        ('topic = "a"', "one of node, link, ends or group"),
        ('topic = "a"\nnode = "a"\nlink = "b"', "one of node, link, ends or group"),
        ('topic = "a"\nlink = "a"\nport = "b"', "port goes with node"),
        ('topic = "a"\nnode = "{a"', "fields in braces"),
        ('topic = "a"\nnode = "a"\ndown = ["Up"]', "in both down and up"),
        ('topic = "a/#/b"\nnode = "a"', 'one "#" at its end'),
        ('topic = "a/b+"\nnode = "a"', 'a level may be "+"'),
        ('topic = "{a}/{a}"\nnode = "a"', "the same name"),
        ('topic = "$share/a/b"\nnode = "a"', "every replica"),
        ('node = "a"', "needs a preset, a topic"),
    ],
)
def test_a_bad_source_is_refused_with_its_place(tmp_path, keys, message):
    path = tmp_path / "config.toml"
    path.write_text(f'[[source]]\npreset = "tasmota"\n[[source]]\n{keys}')
    with pytest.raises(InputError, match=rf"config.toml: .*source\[2\].*{re.escape(message)}"):
        load_config(path)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('name = "event"\nnode = "a"', "is taken"),
        ('topic = "cutwatch/node/{a}"\nnode = "{a}"', "cutwatch's own topic"),
    ],
)
def test_a_source_cannot_take_the_place_of_the_native_one(keys, message):
    with pytest.raises(InputError, match=message):
        sources(keys)


WORDS = st.sampled_from(
    [
        "state",
        "down",
        "node",
        "sw1",
        "link",
        "time",
        "port",
        "tags",
        "fields",
        "name",
        "sysName",
        "ifName",
        "ifOperStatus",
        "timestamp",
        "metrics",
        "alerts",
        "labels",
        "alertname",
        "instance",
        "status",
        "firing",
        "endsAt",
        "²",
        "[",
        "::",
        "http://",
    ]
)
JSON = st.recursive(
    WORDS | st.none() | st.booleans() | st.integers() | st.floats(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=5),
)
EVERY_PRESET = sources(
    "".join(f'[[source]]\npreset = "{name}"\n' for name in presets() if name != "alertmanager")
    + '[[source]]\npreset = "alertmanager"\nalerts = "*"'
)


@given(
    st.binary() | st.text('a,= "\\\n1i#[{').map(str.encode) | JSON.map(json.dumps).map(str.encode)
)
def test_no_payload_raises(payload):
    readings = [EVERY_PRESET.read_webhook(name, payload, NOW) for name in presets()]
    for topic in ("cutwatch/event", "cutwatch/node/%ff", "zigbee2mqtt/plug/availability"):
        readings.append(EVERY_PRESET.read(topic, payload, NOW))
    assert all(str(error) for reading in readings for error in reading.rejected)
