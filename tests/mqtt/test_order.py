"""Which events count, when they come from a backlog or a replay."""

import pytest

from cutwatch._mqtt.recovery.memory import digest
from cutwatch._mqtt.recovery.replay import Replay
from cutwatch._sources.events import NO_TERMS, Reading, Terms

NODE = ("node", 1)
PATTERNS = {"plugs": ["site/{node}"]}


def says(word, time=None, terms=NO_TERMS):
    return Reading("plugs", [(*NODE, word == "down", time, terms)])


def hear(rig, word, topic="site/1", retain=False, perhaps_repeated=False):
    reading = says(word)
    sent = rig.recovery.admit(reading, topic, perhaps_repeated=perhaps_repeated)
    rig.apply(reading)
    rig.memory.applied(reading, topic if retain else None)
    if retain:
        rig.memory.retained(topic, digest(topic, word.encode()), 1)
    return sent


def replay(rig, retained, meanwhile=lambda: None, repeated=(), **more):
    """Reconnect, and give the replay with the times at which its missed messages were sent."""
    rig.connect()
    rig.recovery.drained()
    sent = []
    with Replay(rig.memory, rig.recovery.begin_replay(), set(repeated)) as reading_again:
        meanwhile()
        reading_again.begin(dict.fromkeys(retained, b""), list(rig.filters))
        for topic, word in retained.items():
            reading = says(word, **more)
            if missed := reading_again.sift(topic, word.encode(), reading):
                rig.apply(missed.reading)
                sent.append(missed.sent)
            reading_again.tally(reading)
    return reading_again, sent


def leave(rig, at=100):
    rig.memory.reported = None  # As after a replay.
    rig.recovery.heard_until(at)
    rig.disconnect()


def test_a_backlog_is_as_old_as_the_last_connection(ready):
    leave(ready, at=100)
    ready.connect()
    ready.recovery.heard_until(200)
    assert hear(ready, "up") == 100
    ready.recovery.drained()
    ready.recovery.heard_until(300)
    assert (hear(ready, "up"), ready.recovery.begin_replay().since) == (300, 100)


@pytest.mark.parametrize("reorders", [False, True])
@pytest.mark.parametrize("topic", ["site/1", "elsewhere"])
def test_a_backlog_keeps_down_only_where_its_order_is_unknown(away, reorders, topic):
    away.connect(reorders=reorders)
    hear(away, "down")
    hear(away, "up", topic)
    unknown = reorders and topic == "elsewhere"
    assert (NODE in away.down, bool(away.gaps)) == (unknown, unknown)


def test_an_up_from_a_broker_that_went_back_undoes_nothing(away):
    away.down.add(NODE)
    away.bookmark = b"ours 1 0"
    away.connect()
    hear(away, "up")
    assert NODE in away.down


def test_an_up_that_may_be_a_repeat_undoes_nothing(ready):
    hear(ready, "down")
    assert hear(ready, "up", perhaps_repeated=True) == 0
    assert (NODE in ready.down, len(ready.gaps)) == (True, 1)


def test_a_missed_retained_up_is_applied(ready):
    hear(ready, "down", retain=True)
    leave(ready, at=100)
    done, sent = replay(ready, {"site/1": "up"})
    assert (ready.down, ready.gaps, sent) == (set(), [], [100])
    assert done.sources_read(PATTERNS) == ["plugs"]
    assert done.sources_read({"plugs": ["site/all"]}) == []
    done.abandon()
    assert done.sources_read(PATTERNS) == []


def test_an_old_retained_up_does_not_undo_a_later_down(ready):
    hear(ready, "up", retain=True)
    hear(ready, "down")
    leave(ready)
    done, sent = replay(ready, {"site/1": "up"})
    assert (ready.down, ready.gaps, sent, done.sources_read(PATTERNS)) == ({NODE}, [], [], [])


def test_what_is_heard_during_a_replay_is_newer(ready):
    leave(ready)
    replay(ready, {"site/1": "up"}, meanwhile=lambda: hear(ready, "down"))
    assert (ready.down, ready.gaps) == ({NODE}, [])


def test_a_report_since_the_last_replay_contests_a_retained_up(ready):
    leave(ready)
    hear(ready, "down", "elsewhere")
    replay(ready, {"site/1": "up"})
    assert (ready.down, len(ready.gaps)) == ({NODE}, 1)


def test_an_up_on_a_topic_that_was_not_listened_to_has_no_age(ready):
    ready.down.add(NODE)
    ready.filters = ("site/+", "new/+")
    leave(ready)
    _, sent = replay(ready, {"new/1": "up"})
    assert (ready.down, len(ready.gaps), sent) == ({NODE}, 1, [0])


def test_times_settle_the_order(ready):
    ready.down.add(NODE)
    ready.timed.add(NODE)
    leave(ready)
    hear(ready, "down", "elsewhere")
    replay(ready, {"site/1": "up"}, time=5.0)
    assert (ready.down, ready.gaps) == (set(), [])


@pytest.mark.parametrize("repeated", [[], ["site/1"]])
def test_an_old_down_is_a_gap_only_if_it_may_have_been_published_anew(ready, repeated):
    hear(ready, "down", retain=True)
    hear(ready, "up")
    leave(ready)
    replay(ready, {"site/1": "down"}, repeated=repeated)
    assert (ready.down, len(ready.gaps)) == (set(), len(repeated))


def test_a_polled_source_is_not_wholly_read(ready):
    leave(ready)
    done, _ = replay(ready, {"site/1": "up"}, terms=Terms(valid_seconds=60))
    assert done.sources_read(PATTERNS) == []


@pytest.mark.parametrize("retained", [{}, {"site/1": "up"}])
def test_a_retained_message_that_has_gone_is_noticed(ready, retained):
    hear(ready, "up", retain=True)
    leave(ready)
    done, _ = replay(ready, retained)
    assert (done.vanished, list(ready.memory.retained_state())) == (not retained, list(retained))


def test_a_replay_that_fails_keeps_what_contests_the_next(ready):
    def fail():
        hear(ready, "down", "elsewhere")
        raise OSError

    leave(ready)
    with pytest.raises(OSError):
        replay(ready, {}, meanwhile=fail)
    ready.disconnect()
    replay(ready, {"site/1": "up"})
    assert (ready.down, len(ready.gaps)) == ({NODE}, 1)


def test_a_reload_that_forgets_reports_leaves_no_message_an_age(ready):
    leave(ready)
    hear(ready, "down", "elsewhere")
    ready.memory.reloaded()
    replay(ready, {"site/1": "up"})
    assert (ready.down, len(ready.gaps)) == ({NODE}, 1)


@pytest.mark.parametrize("qos0", [False, True])
def test_on_mqtt_3_an_old_down_may_have_come_back_at_qos_0(new, qos0):
    new.connect(resumed=False, mqtt5=False)
    new.catch_up()
    for word in ("down", "up"):
        new.memory.perhaps_retained("site/1", digest("site/1", word.encode()), 1, "plugs")
    if qos0:
        new.recovery.heard_events_at_qos_0()
    leave(new)
    replay(new, {"site/1": "down"})
    assert any("either may be the later" in cause for cause, _ in new.gaps) == qos0
