"""What a report carries besides its state, and when a message is a sign of lost events."""

import json

import pytest
from pydantic import ValidationError

from cutwatch._sources.events import NO_TERMS, Terms
from tests.sources.campus import NOW, SW1, SW1_GI1, read, sources

POLL = "interface,sysName=sw1,ifName=Gi0/1 ifOperStatus=1i"
TRAP = 'snmp_trap,source=sw1,name=linkUp ifName="Gi0/1"'


def send(events):
    return read("", "cutwatch/event", json.dumps(events))


def test_a_pollers_events_share_their_terms():
    terms = {"reporter": "poller", "valid_seconds": 30}
    port = {"node": "sw1", "port": "GigabitEthernet0/1", "state": "unknown"} | terms
    first, second, node, drifted = send(
        [port, port, {"node": "sw1", "state": "up"} | terms, port | {"drift": "sw9"}]
    ).events
    assert first == second == ("port", SW1_GI1, None, None, Terms("poller", 30))
    assert second[4] is node[4]
    assert drifted[4] == Terms("poller", 30, "sw9")


@pytest.mark.parametrize("more", [{}, {"note": 1}, {"reporter": {"id": 1}}, {"drift": 0.5}])
def test_a_field_that_is_not_ours_is_ignored(more):
    reading = send({"node": "sw1", "state": "down"} | more)
    assert (reading.events, reading.rejected) == ([("node", SW1, True, None, NO_TERMS)], [])
    assert reading.events[0][4] is NO_TERMS


@pytest.mark.parametrize("seconds", ["5m", "nan", 0, -1, True, []])
@pytest.mark.parametrize("state", ["down", "up"])
def test_a_bad_validity_loses_no_state_and_vouches_for_nothing(state, seconds):
    reading = send({"node": "sw1", "state": state, "valid_seconds": seconds})
    [(_, _, down, _, terms)], [error] = reading.events, reading.rejected
    assert (down, terms.valid_seconds < 0.01) == (state == "down", True)
    assert "valid_seconds" in str(error)


def test_long_reporters_are_cut_short_and_stay_apart():
    reading = send([{"node": "sw1", "state": "up", "reporter": "r" * 999 + end} for end in "ab"])
    assert [len(name) for name in {event[4].reporter for event in reading.events}] == [200, 200]


def test_a_bare_state_can_be_unknown_or_have_terms():
    assert read("", "cutwatch/node/sw1", "Unknown").events == [("node", SW1, None, None, NO_TERMS)]
    [event] = read("", "cutwatch/node/sw1", '{"state": "up", "valid_seconds": "9"}').events
    assert event[4] == Terms(None, 9)


@pytest.mark.parametrize(
    ("keys", "poll", "trap"),
    [
        ("", Terms("telegraf", 900), Terms("telegraf")),
        ('name = "east"\nmax_age_seconds = 5', Terms("east", 5), Terms("east", 5)),
        ('reporter = "at {tags.sysName}"', Terms("at sw1", 900), Terms("telegraf")),
    ],
)
def test_a_source_names_its_reporter_and_only_polls_age(keys, poll, trap):
    reading = read(f'preset = "telegraf"\n{keys}', "telegraf", f"{POLL}\n{TRAP}")
    assert [event[4] for event in reading.events] == [poll, trap]


def test_ages_are_the_users_and_polled_has_the_presets_too():
    feed = sources("""source = [
        { preset = "telegraf" },
        { preset = "tasmota" },
        { preset = "telegraf", name = "quick", max_age_seconds = 20 },
        { name = "mine", node = "{id}", rule = [{ max_age_seconds = 7 }, {}] },
    ]""")
    assert feed.ages == {"quick": 20, "mine": 7}
    assert feed.polled == feed.ages | {"telegraf": 900}


@pytest.mark.parametrize("age", ["0", "-1", "inf", "nan", "true"])
def test_a_bad_age_is_refused(age):
    with pytest.raises(ValidationError, match="max_age_seconds"):
        sources(f'preset = "tasmota"\nmax_age_seconds = {age}')


@pytest.mark.parametrize(
    ("topic", "payload", "is_gap"),
    [
        ("cutwatch/event", "[" + "{}," * 10_000 + "{}]", True),
        ("cutwatch/event", " " * 2**20 + "[]", True),
        ("cutwatch/event", "[" * 70 + "]" * 70, True),
        ("cutwatch/event", '[{"node": "sw1", "state": "up"}, {"state": "down", "no', True),
        ("cutwatch/event", "hello", False),
        ("cutwatch/event", '[{"node": "sw9", "state": "up"}]', False),
        ("telegraf", "a b=1\n" * 10_001, True),
        ("telegraf", "{hello", False),
        ("printer/status", "x" * 2**21, False),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_batch_that_is_refused_whole_is_a_gap_and_noise_is_not(topic, payload, is_gap):
    reading = read('source = [{ preset = "telegraf" }, { preset = "esphome" }]', topic, payload)
    assert reading.rejected
    assert bool(reading.missed) == is_gap


@pytest.mark.parametrize("count", [0, 3])
def test_a_truncated_webhook_is_a_gap(count):
    alert = {"status": "firing", "labels": {"alertname": "A", "instance": "sw1"}}
    payload = json.dumps({"alerts": [alert], "truncatedAlerts": count}).encode()
    feed = sources('preset = "alertmanager"\nalerts = "A"')
    reading = feed.read_webhook("alertmanager", payload, NOW)
    assert (len(reading.events), bool(reading.missed)) == (1, bool(count))
