import random

import pytest

from cutwatch._monitor.doubt.gaps import GapKind
from cutwatch._mqtt.recovery.facts import Bookmark, Facts
from cutwatch._mqtt.recovery.machine import TRANSITIONS, Input, Phase, RecoveryStep
from cutwatch._mqtt.recovery.memory import FACTS, BrokerMemory


def only_gap(rig, words):
    """Check that there is one gap, with these words, and say whether it is mendable."""
    [(cause, mendable)] = rig.take_gaps()
    assert words in cause
    return mendable


def reachable(start, without):
    found, waiting = set(), [start]
    while waiting:
        for happened, phase in TRANSITIONS[waiting.pop()].items():
            if happened is not without and phase not in found:
                found.add(phase)
                waiting.append(phase)
    return found


def test_no_way_leads_to_ready_without_a_replay_and_a_drain():
    assert reachable(Phase.UNSTARTED, None) == set(Phase) - {Phase.UNSTARTED}
    assert Phase.READY not in reachable(Phase.AWAY, Input.REPLAYED)
    assert Phase.READY not in reachable(Phase.AWAY, Input.DRAINED)


def test_a_connection_can_end_in_any_phase():
    for phase in set(Phase) - {Phase.UNSTARTED, Phase.AWAY}:
        assert TRANSITIONS[phase][Input.DISCONNECTED] is Phase.AWAY


def test_what_cannot_happen_is_refused(ready):
    with pytest.raises(RuntimeError, match="RESUMED in READY"):
        ready.connect()


def test_a_first_start_has_no_backlog_and_no_gap(new):
    assert not new.recovery.wants_sentinel
    new.connect(resumed=False)
    assert (new.catch_up(), new.gaps) == (["REPLAY", "DRAIN"], [])


def test_a_restart_takes_its_backlog_first_and_has_no_gap(away):
    assert away.recovery.wants_sentinel
    away.recovery.placed_sentinel("token")
    away.save()
    away.restart(name="unused")
    away.connect()
    away.recovery.heard_sentinel(b"token")
    assert (away.catch_up(), away.gaps) == (["DRAIN", "REPLAY", "DRAIN"], [])


def test_one_missing_sentinel_is_a_gap_once(away):
    away.recovery.placed_sentinel("dropped")
    away.recovery.placed_sentinel("came")
    away.connect()
    away.recovery.heard_sentinel(b"came")
    away.catch_up()
    assert only_gap(away, "while the daemon was away")
    away.disconnect()
    away.connect()
    away.catch_up()
    assert away.gaps == []


@pytest.mark.parametrize(
    ("how", "words"),
    [({"resumed": False}, "lost the daemon's session"), ({"mqtt5": False}, "another version")],
)
def test_a_session_that_is_not_as_it_was_left(away, how, words):
    away.connect(**how)
    assert only_gap(away, words)
    assert away.recovery.plan_subscriptions(["site/+"], []).add == ["site/+"]


def test_a_session_without_a_journal(new):
    new.connect()
    assert only_gap(new, "its journal is new")
    new.recovery.drained()
    assert new.recovery.begin_replay().take_back_claims


@pytest.mark.parametrize(
    ("bookmark", "is_gap"),
    [(b"other 9 1", True), (b"other 9 0", False), (b"other 9", True), (b"other 0", False)],
)
def test_a_late_start_is_a_gap_if_another_daemon_has_heard_events(new, bookmark, is_gap):
    new.connect(resumed=False)
    new.recovery.fetched_retained(new.recovery.begin_replay(), b"", [bookmark])
    assert len(new.gaps) == is_gap


def test_other_daemons_are_no_gap_after_the_first_replay(ready):
    ready.memory.reloaded()
    ready.recovery.next_step()
    ready.recovery.fetched_retained(ready.recovery.begin_replay(), b"", [b"other 9 1"])
    assert ready.gaps == []


@pytest.mark.parametrize(
    ("bookmark", "words", "mendable"),
    [
        (b"ours 1 0", "gone back", False),
        (b"", "gone back", False),
        (b"other 2 0", "another daemon", False),
        (b"\xff rubbish", "another daemon", False),
        (b"ours 3 0", "as a backup is", True),
    ],
)
def test_a_bookmark_that_is_not_the_expected_one(away, bookmark, words, mendable):
    assert away.bookmark == b"ours 2 0"
    away.bookmark = bookmark
    away.connect()
    assert only_gap(away, words) == mendable
    away.recovery.drained()
    plan = away.recovery.begin_replay()
    assert plan.take_back_claims == mendable
    assert bool(away.recovery.filters_with_recent_news(plan)) == mendable


def test_a_bookmark_that_never_left_is_no_gap_but_dates_no_message(ready):
    ready.commit(published=False)
    ready.restart()
    ready.connect()
    ready.recovery.drained()
    plan = ready.recovery.begin_replay()
    assert (ready.gaps, ready.recovery.filters_with_recent_news(plan)) == ([], [])


@pytest.mark.parametrize("vanished", [False, True])
def test_a_blank_broker_is_beyond_mending_if_it_lost_retained_messages(away, vanished):
    away.bookmark = b""
    away.connect(resumed=False)
    assert only_gap(away, "lost the daemon's session")
    away.recovery.begin_replay()
    away.end_replay(vanished=vanished, sources_read=["plugs"])
    if vanished:
        assert (only_gap(away, "lost its retained"), away.sources_read) == (False, [])
    else:
        assert (away.gaps, away.sources_read) == ([], [["plugs"]])


def test_no_report_makes_up_for_claims_that_a_blank_broker_lost(away):
    away.bookmark = b""
    away.connect(resumed=False)
    away.gaps.clear()
    away.recovery.begin_replay()
    away.end_replay(claims_vanished=True)
    assert not only_gap(away, "lost another daemon's claims")
    assert away.last_kind is GapKind.LASTING


def test_a_replay_that_is_not_whole_mends_nothing(new):
    new.connect(resumed=False)
    new.recovery.begin_replay()
    new.end_replay(whole=False, sources_read=["plugs"])
    assert (only_gap(new, "wildcard"), new.sources_read) == (False, [])


def test_a_loss_during_a_replay_mends_nothing_and_owes_another(new):
    new.connect(resumed=False)
    new.recovery.begin_replay()
    new.recovery.missed_markers()
    new.end_replay(sources_read=["plugs"])
    assert new.sources_read == []
    assert new.catch_up() == ["REPLAY", "DRAIN"]


def test_a_source_that_does_not_retain_is_never_wholly_read(new):
    new.connect(resumed=False)
    new.recovery.heard_unretained("lamps")
    new.end_replay(sources_read=["plugs", "lamps"])
    assert new.sources_read == [["plugs"]]


@pytest.mark.parametrize("debt", ["loss", "reload"])
def test_a_debt_during_the_last_drain_delays_readiness(new, debt):
    new.connect(resumed=False)
    new.end_replay()
    assert new.recovery.next_step() is RecoveryStep.DRAIN
    new.recovery.missed_markers() if debt == "loss" else new.memory.reloaded()
    new.recovery.drained()
    assert new.recovery.phase is not Phase.READY
    assert new.catch_up() == ["REPLAY", "DRAIN"]


def test_a_reload_brings_one_replay_in_which_no_message_is_recent(ready):
    ready.memory.reloaded()
    assert ready.recovery.next_step() is RecoveryStep.REPLAY
    plan = ready.recovery.begin_replay()
    assert (plan.after_reload, ready.recovery.filters_with_recent_news(plan)) == (True, [])
    ready.end_replay()
    assert (ready.catch_up(), ready.gaps) == ([], [])


@pytest.mark.parametrize(
    ("readings", "changed", "dropped"),
    [
        ([b"5"], False, []),
        ([b"5"], True, [5]),
        ([b"5", b"5", b"7"], False, [2]),
        ([b"5", b"3"], False, [3]),
        ([b"5", b"0"], False, []),
        ([b"", b"-1", b"many", b"9" * 21], True, []),
    ],
)
def test_the_count_of_drops(ready, readings, changed, dropped):
    for reading in readings:
        ready.recovery.heard_drop_count(reading, changed=changed)
    assert ready.drops == [(count, True) for count in dropped]
    assert ready.gaps == [(f"the broker dropped {count} messages", True) for count in dropped]
    assert ready.catch_up() == ["REPLAY" for _ in dropped]


def test_drops_are_not_ours_if_nothing_came_meanwhile(ready):
    ready.recovery.heard_drop_count(b"1", changed=True)
    ready.recovery.heard_drop_count(b"2")
    ready.recovery.heard_traffic()
    ready.recovery.heard_drop_count(b"3")
    assert (ready.drops, len(ready.gaps)) == ([(1, True), (1, False), (1, True)], 2)


def test_a_count_that_a_replay_fetched_yields_to_a_later_one(new):
    new.connect(resumed=False)
    plan = new.recovery.begin_replay()
    new.recovery.heard_drop_count(b"7")
    new.recovery.fetched_retained(plan, b"5", [])
    assert (new.gaps, new.recovery.facts["dropped"]) == ([], 7)


@pytest.mark.parametrize("stopping", [False, True])
@pytest.mark.parametrize("owes", [False, True])
def test_a_broker_that_redelivers_late_needs_a_clean_stop(ready, stopping, owes):
    ready.disconnect(stopping, owes)
    ready.connect(redelivers_late=True)
    assert bool(ready.gaps) == (owes or not stopping)


def test_a_stop_in_the_backlog_is_not_clean(away):
    away.connect()
    away.disconnect(stopping=True)
    away.connect(redelivers_late=True)
    assert not only_gap(away, "slow to send again")


@pytest.mark.parametrize("quirky", [False, True])
def test_the_signs_that_depend_on_the_broker(new, quirky):
    new.connect(resumed=False, reorders=quirky, redelivers_late=quirky)
    new.recovery.heard_without_a_pause(500)
    assert new.gaps == []
    new.recovery.heard_without_a_pause(501)
    new.recovery.missed_markers()
    only_gap(new, "in a rush" if quirky else "queue for the daemon was full")


def test_on_mqtt_3_only_what_is_new_is_subscribed_to_again(new):
    new.connect(resumed=True, mqtt5=False)
    assert new.recovery.plan_subscriptions(["a", "own"], ["own"]).reset == ["a", "own"]
    new.recovery.subscribed(["a", "old", "own"])
    plan = new.recovery.plan_subscriptions(["a", "b", "own"], ["own"])
    assert plan == ([], ["b", "own"], ["old"])


def test_a_commit_gets_its_bookmark_but_no_newer_fact(ready):
    ready.memory.unsaved()
    ready.recovery.heard_drop_count(b"4", changed=True)  # Its gap is in the next commit.
    bookmark, facts = ready.recovery.issue_bookmark()
    assert (facts["issued"], "dropped" in facts) == (bookmark.number, False)
    assert ready.memory.unsaved()[FACTS]["dropped"] == 4
    assert ready.memory.unsaved() == {}
    assert Bookmark.read(bookmark.payload()) == bookmark


def test_the_released_facts_keep_their_keys():
    stored = {
        **{"journal": "j", "issued": 9, "bookmark": 8, "sentinels": ["s"], "dropped": 3},
        **{"mqtt5": True, "filters": ["a"], "replayed": ["a"], "parted": True, "heard": True},
        **{"heard_until": 5.5, "unretained": ["u"], "qos0": True, "granted_as": "g"},
    }
    assert set(stored) <= set(Facts.__annotations__)
    memory = BrokerMemory({FACTS: stored})
    assert (memory.unsaved(), memory.entries()) == ({}, {FACTS: stored})


def test_the_oldest_journals_carry_on_from_their_sequence(new):
    new.journal = {FACTS: {"journal": "old", "bookmark": 41, "mqtt5": True, "filters": ["a"]}}
    new.bookmark = b"old 41"
    new.restart(sequence=41)
    new.connect()
    new.commit()
    assert (new.gaps, new.bookmark) == ([], b"old 42 1")


@pytest.mark.parametrize("seed", range(10))
def test_kills_are_never_a_gap_and_a_step_back_always_is(ready, seed):
    chance = random.Random(seed)
    for _ in range(100):
        old_journal, old_bookmark = dict(ready.journal), ready.bookmark
        for _ in range(3):
            ready.commit()
        ready.commit(published=chance.random() < 0.5, echoed=chance.random() < 0.5)
        fault = chance.choice(["kill", "break", "backup", "old broker"])
        if fault == "break":
            ready.disconnect(owes=chance.random() < 0.5)
        else:
            if fault == "backup":
                ready.journal = old_journal
            elif fault == "old broker":
                ready.bookmark = old_bookmark
            ready.restart()
        ready.connect()
        ready.catch_up()
        assert bool(ready.take_gaps()) == (fault in ("backup", "old broker")), fault
        ready.commit()


@pytest.mark.parametrize("owes", [False, True])
def test_messages_that_no_bookmark_covers_leave_the_broker_in_doubt(ready, owes):
    ready.disconnect(owes=owes)
    ready.connect()
    ready.recovery.drained()
    recent = ready.recovery.filters_with_recent_news(ready.recovery.begin_replay())
    assert (recent, ready.gaps) == ([] if owes else ["site/+"], [])
