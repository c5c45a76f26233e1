import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.sources import campus
from tests.sources.campus import NOW, SW1, SW2, read, said, sources

TIME = 1_766_311_200


def send(event):
    return read("", "cutwatch/event", json.dumps(event))


@pytest.mark.parametrize(
    ("subject", "target"),
    [
        ({"node": "sw1"}, ("node", SW1)),
        ({"node": " SW1 "}, ("node", SW1)),
        ({"node": "192.0.2.1"}, ("node", SW1)),
        ({"node": "sw1.example.net"}, ("node", SW1)),
        ({"node": 10}, ("node", campus.TEN)),
        ({"node": "sw1", "port": None, "link": None, "note": [1]}, ("node", SW1)),
        ({"node": "sw1", "port": "Gi0/2"}, ("port", campus.SW1_GI2)),
        ({"node": "sw2", "port": "Et1"}, ("port", campus.SW2_ET1)),
        ({"node": "gw", "port": "p2"}, ("port", 11)),
        ({"link": "trunk"}, ("link", 0)),
        ({"link": "core.example.net--sw2"}, ("link", 3)),
        ({"link": ["sw2", "sw1"]}, ("link", 0)),
        ({"link": ["sw2", "core.example.net"]}, ("pair", (2, 3))),
        ({"group": "Duct-7"}, ("group", "duct-7")),
    ],
)
@pytest.mark.parametrize(("state", "down"), [("down", True), ("up", False), ("OffLine", True)])
def test_an_event_names_its_target(subject, target, state, down):
    assert said(send(subject | {"state": state})) == [(*target, down, None)]
    assert said(send(subject | {"state": state, "time": TIME})) == [(*target, down, TIME)]


@pytest.mark.parametrize(
    ("time", "seconds"),
    [
        *[(TIME * 10**digits, TIME) for digits in (0, 3, 6, 9)],
        (TIME + 0.25, TIME + 0.25),
        (str(TIME), TIME),
        ("2025-12-21T10:00:00Z", TIME),
        ("2025-12-21t11:00:00.500000000+01:00", TIME + 0.5),
        ("2025-12-21T09:59:60z", TIME - 1),
        (NOW + 1, NOW + 1),
        (NOW + 10, None),
        ("1999-12-31T23:59:59Z", None),
        ("0001-01-01T00:00:00+01:00", None),
        ("2025-12-21T10:00:00", None),
        *[(number, None) for number in (None, 0, -5, 86_400, 10**400)],
    ],
)
def test_times(time, seconds):
    assert said(send({"node": "sw1", "state": "up", "time": time}))[0][3] == seconds


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ({"node": "plgu", "state": "down"}, 'no node "plgu". Did you mean "plug"?'),
        ({"link": ["sw1", "plgu"], "state": "down"}, 'no node "plgu"'),
        ({"link": ["sw1", "plug"], "state": "down"}, 'no link between "sw1" and "plug"'),
        ({"link": "trunc", "state": "down"}, 'Did you mean "trunk"?'),
        ({"group": "duct7", "state": "down"}, 'Did you mean "duct-7"?'),
        ({"node": "sw1", "port": "Gi0/9", "state": "down"}, '"sw1" has no port "Gi0/9"'),
        ({"node": "sw1", "port": "", "state": "down"}, '"sw1" has no port ""'),
        ({"node": "plug", "port": "1", "state": "down"}, 'names no port of "plug"'),
        ({"node": "sw1"}, "the state is missing"),
        ({"node": "sw1", "state": "secret"}, 'should be "down", "up"'),
        ({"node": "sw1", "state": "up", "time": "secret"}, '"time" should be'),
        ({"node": "sw1", "state": "up", "time": True}, '"time" should be'),
        ({"state": "up"}, "an event names one"),
        ({"node": "sw1", "link": "trunk", "state": "up"}, "an event names one"),
        ({"link": "trunk", "port": "Et1", "state": "up"}, '"port" goes with "node"'),
        ({"link": ["sw1", "sw2", "gw"], "state": "up"}, "a list of two nodes"),
        ({"link": {"sw1": 1, "sw2": 2}, "state": "up"}, "a list of two nodes"),
        ({"node": ["secret"], "state": "up"}, "should be text"),
        ("secret", "an event is an object"),
    ],
)
def test_a_bad_event_is_rejected_and_the_rest_are_read(event, message):
    reading = send([{"node": "sw1", "state": "down"}, event, {"node": "sw2", "state": "up"}])
    assert said(reading) == [("node", SW1, True, None), ("node", SW2, False, None)]
    [error] = reading.rejected
    assert message in str(error)
    assert "secret" not in str(error)


@pytest.mark.parametrize(
    ("payload", "code"),
    [
        pytest.param(b'{"community": secret}', "bad_json", id="not JSON"),
        pytest.param(b"[" * 65 + b"]" * 65, "too_deep", id="deep"),
        pytest.param(b" " * 2**20 + b"{}", "too_large", id="large"),
        pytest.param(b"[" + b"{}," * 10_000 + b"{}]", "too_large", id="long"),
    ],
)
def test_a_bad_message_is_rejected_whole(payload, code):
    [error] = sources().read_events(payload, NOW).rejected
    assert error.code == code
    assert "secret" not in str(error)


@pytest.mark.parametrize(
    ("topic", "payload", "event"),
    [
        ("event/site/1", '{"node": "sw1", "state": "down"}', ("node", SW1, True, None)),
        ("node/sw1", "Offline\n", ("node", SW1, True, None)),
        ("node/sw1", '"up"', ("node", SW1, False, None)),
        (
            "node/sw1",
            f'{{"state": "up", "node": "gw", "time": {TIME}}}',
            ("node", SW1, False, TIME),
        ),
        ("node/hall/lamp", "down", ("node", campus.LAMP, True, None)),
        ("node/a%2Bb %231%25", "down", ("node", campus.ODD, True, None)),
        ("link/mesh/1", "down", ("link", 4, True, None)),
    ],
)
def test_topics(topic, payload, event):
    assert said(sources(prefix="a/b").read(f"a/b/{topic}", payload.encode(), NOW)) == [event]


@pytest.mark.parametrize("topic", ["cutwatch/event", "cutwatch/node/gone", "cutwatch/link/trunk"])
def test_an_empty_payload_is_no_event(topic):
    reading = read("", topic, "")
    assert (said(reading), reading.rejected) == ([], [])


@pytest.mark.parametrize("topic", ["cutwatch", "cutwatch/events", "cutwatch2/event", "event"])
def test_other_topics_are_for_no_source(topic):
    assert read("", topic, '{"node": "sw1", "state": "down"}') is None


NAME = st.sampled_from(
    ["sw1", "sw2", "SW1", "gw", "core.example.net", "trunk", "p1", "x", 10, None]
)
FIELDS = {
    "node": NAME,
    "port": NAME,
    "link": NAME | st.lists(NAME, max_size=3),
    "time": st.sampled_from([TIME, 0, "x", None, [], True]),
    "group": st.sampled_from(["duct-7", None]),
    "reporter": st.sampled_from(["a", " a", "", "b" * 300, 1, True, [], None]),
    "valid_seconds": st.sampled_from([1, 1.5, True, 0, "3", "x", 10**400, None]),
    "drift": st.sampled_from(["sw9", 1, {}, None]),
}


@given(st.fixed_dictionaries({"state": st.sampled_from(["up", "unknown", 1])}, optional=FIELDS))
def test_the_quick_path_agrees_with_the_full_one(event):
    # A state in capitals is left to the full path. The first of two events fills the caches.
    shouted = event | {"state": str(event["state"]).upper()}
    quick, full = send([event] * 2), send([shouted] * 2)
    assert quick.events == full.events
    assert list(map(str, quick.rejected)) == list(map(str, full.rejected))
    assert quick.events or quick.rejected
