"""Each kind of doubt: when it arises, what it blocks, and what ends it."""

import pytest

from cutwatch._monitor.doubt.gaps import Loss
from cutwatch._monitor.views import doubts as doubt_views
from tests.support.memory import NOW, Watch

# Two spines between the noc and a leaf, and a ring of its own behind the noc.
FABRIC = [
    *[("noc", "s1"), ("noc", "s2"), ("s1", "leaf"), ("s2", "leaf")],
    *[("noc", "x"), ("x", "y"), ("y", "noc")],
]
SPARE = {"link": "leaf--s2"}


@pytest.fixture
def watch():
    return Watch(FABRIC, ["noc"], flap_threshold=100)


def test_a_timed_up_lapses_and_blocks_only_what_relies_on_it(watch):
    watch.up(**SPARE, reporter="poller", valid_seconds=30)
    watch.wait(29)
    assert watch.verdict("s1") == "safe"
    watch.wait(2)
    assert watch.verdict("s1") == "unsure leaf--s2 expired"
    assert "get poller running again" in watch.probe(fail={"nodes": ["s1"]})["reasons"][0]
    assert [watch.verdict("x"), watch.verdict("s1", "s2")] == ["safe", "unsafe"]
    assert [watch.verdict("s1", trust=True), watch.verdict("s1", base="intact")] == ["safe"] * 2
    assert watch.verdict("s1", allow_stale=True) == "unsure leaf--s2 expired"
    assert (watch.failed_links(), watch.incidents()) == ([], [])
    watch.up(**SPARE, reporter="poller", valid_seconds=30)
    assert watch.verdict("s1") == "safe"


def test_one_live_poller_is_enough(watch):
    watch.up(**SPARE, reporter="a", valid_seconds=10)
    watch.up(**SPARE, reporter="b", valid_seconds=100)
    watch.hear("unknown", **SPARE, reporter="c")
    watch.wait(50)
    assert watch.verdict("s1") == "safe"
    watch.wait(51)
    assert watch.verdict("s1") == "unsure leaf--s2 unknown"


def test_an_up_is_valid_from_when_it_was_made(watch):
    watch.up(**SPARE, valid_seconds=30, time=NOW - 60)
    assert watch.verdict("s1") == "unsure leaf--s2 expired"
    watch.up(**SPARE, valid_seconds=30, sent=NOW - 60)
    assert watch.verdict("s1") == "unsure leaf--s2 expired"
    watch.up(**SPARE, valid_seconds=30, sent=NOW - 60, time=NOW - 1)
    assert watch.verdict("s1") == "safe"


def test_unknown_is_a_doubt_and_never_undoes_a_down(watch):
    watch.hear("unknown", node="s2", reporter="poller")
    assert watch.verdict("s1") == "unsure s2 unknown"
    watch.down(node="s2")
    watch.hear("unknown", node="s2", reporter="poller")
    assert watch.verdict("s1") == "unsafe"
    assert doubt_views.doubts(watch.picture, 0, 10)["doubts"] == []
    watch.up(node="s2")
    assert watch.verdict("s1") == "safe"


def test_reports_can_be_required():
    watch = Watch(FABRIC, ["noc"], config={"doubt": {"require_reports": True}})
    watch.up(link="noc--s2")
    assert watch.verdict("s1") != "safe"
    for link in ("noc--s1", "leaf--s1"):
        watch.up(link=link)
    assert watch.verdict("s1") == "unsure leaf--s2 unconfirmed"
    watch.up(**SPARE)
    assert [watch.verdict("s1"), watch.restarted().verdict("s1")] == ["safe", "safe"]


@pytest.mark.parametrize(
    "end",
    [
        lambda watch: watch.up(**SPARE, reporter="lldp"),
        lambda watch: watch.up(**SPARE),
        lambda watch: watch.wait(901),
        lambda watch: watch.monitor.confirm(watch.now),
    ],
)
def test_a_dispute_stands_until_something_ends_it(watch, end):
    watch.down(**SPARE, reporter="lldp")
    watch.up(**SPARE, reporter="carrier")
    watch.wait(800)
    watch.up(**SPARE, reporter="carrier")
    assert (watch.verdict("s1"), watch.failed_links()) == ("unsure leaf--s2 disputed", [])
    watch = watch.restarted()
    assert watch.verdict("s1") == "unsure leaf--s2 disputed"
    end(watch)
    assert watch.verdict("s1") == watch.restarted().verdict("s1") == "safe"


def test_a_down_with_no_reporter_can_be_disputed_too(watch):
    watch.down(**SPARE)
    watch.up(**SPARE, reporter="poller")
    assert watch.verdict("s1") == "unsure leaf--s2 disputed"


def test_a_publisher_whose_clock_steps_back_is_still_heeded(watch):
    watch.up(**SPARE, time=NOW - 1)
    assert watch.down(**SPARE, time=NOW - 3600) == "stale"
    assert watch.verdict("s1") == "unsure leaf--s2 disputed"
    watch.up(**SPARE, time=NOW - 3700)
    assert watch.verdict("s1") == "unsure leaf--s2 disputed"
    watch.up(**SPARE, time=NOW - 3500)
    assert watch.verdict("s1") == "safe"


@pytest.mark.parametrize("restart", [False, True])
def test_a_host_that_ran_a_day_fast_forgets_the_times_that_it_took(watch, restart):
    watch.up(**SPARE, time=NOW)
    watch.up(link="x--y", valid_seconds=60)
    watch = watch.restarted(-86_400) if restart else watch
    watch.now = NOW - 86_400
    assert watch.down(**SPARE, time=watch.now) == "applied"
    assert doubt_views.doubt_counts(watch.picture)["expired"] == 1


def test_an_up_that_waited_does_not_settle_a_down_that_did_not(watch):
    watch.down(**SPARE, sent=NOW - 60)
    watch.up(**SPARE, sent=NOW - 60)
    assert watch.verdict("s1") == "safe"
    watch.down(**SPARE)
    watch = watch.restarted(1)
    for _ in range(2):
        watch.up(**SPARE, sent=NOW - 60)
        assert watch.verdict("s1") == "unsure leaf--s2 disputed"
    watch.up(**SPARE)
    assert watch.verdict("s1") == "safe"


def test_what_flaps_is_doubtful_until_it_settles():
    watch = Watch(FABRIC, ["noc"])
    for _ in range(5):
        assert watch.verdict("s1") == "safe"
        watch.down(**SPARE)
        watch.up(**SPARE)
    watch = watch.restarted(10)
    assert watch.verdict("s1") == "unsure leaf--s2 flapping"
    watch.wait(400)
    assert watch.verdict("s1") == "safe"


def test_confirming_forgets_a_retired_poller(watch):
    watch.up(**SPARE, reporter="old", valid_seconds=30)
    watch = watch.restarted(60)
    assert watch.verdict("s1") == "unsure leaf--s2 expired"
    watch.monitor.confirm(watch.now)
    assert watch.verdict("s1") == watch.restarted().verdict("s1") == "safe"


def test_a_gap_blocks_every_live_answer_until_it_is_old(watch):
    watch.monitor.open_gap(Loss(watch.now, "the broker dropped 5 messages"))
    watch = watch.restarted(60)
    assert watch.verdict("x") == "unsure"
    assert "dropped 5 messages" in watch.probe()["reasons"][0]
    for aside in ({"trust": True}, {"allow_stale": True}, {"base": "intact"}):
        assert watch.verdict("x", **aside) == "safe"
    watch.wait(86_400)
    assert watch.verdict("x") == "safe"


def test_a_source_that_is_silent_for_too_long_is_a_gap_while_that_lasts():
    watch = Watch(FABRIC, ["noc"], ages={"telegraf": 60})
    assert (watch.verdict("x"), watch.monitor.confirmed) == ("safe", True)
    watch = watch.restarted(61)
    watch.monitor.confirm(watch.now)
    assert watch.verdict("x") == "unsure"
    watch.up(node="y", source="telegraf")
    assert watch.verdict("x") == "safe"


def test_a_reload_that_drops_what_is_down_is_a_gap_and_no_recovery(watch):
    watch.down(node="s2")
    watch = watch.restarted(graph=[link for link in FABRIC if "s2" not in link])
    assert "the topology lost node s2" in watch.probe(fail={"nodes": ["x"]})["reasons"][0]
    [incident] = watch.incidents("all")
    assert (incident["dropped"], incident["recovered"], incident["lost"]) == (True, None, ["s2"])


def test_drift_and_a_voice_from_behind_a_failure_are_noted(watch):
    def noted():
        view = doubt_views.doubts(watch.picture, 0, 10)
        return [it["seen"] for it in view["drift"]], [
            it["name"] for it in view["heard_from_behind"]
        ]

    watch.up(node="leaf")
    watch.down(**SPARE, reporter="poller", drift="s1 port Et9")
    watch.down(node="s1")
    assert noted() == (["s1 port Et9"], [])
    watch.up(node="leaf")
    assert noted() == (["s1 port Et9"], ["leaf"])
    watch.up(**SPARE, reporter="poller")
    assert noted() == ([], [])


def test_a_thing_keeps_only_so_many_reporters(watch):
    watch.down(node="s2", reporter="first")
    for number in range(100):
        watch.up(node="s2", reporter=str(number), valid_seconds=60)
    assert len(watch.saved["node", "s2"]["said"]) == 32
    assert watch.verdict("s1") == "unsure s2 disputed"


def test_a_silent_source_is_noticed_after_the_clock_steps_back():
    watch = Watch(FABRIC, ["noc"], ages={"telegraf": 60})
    watch.wait(-86_400)
    watch.wait(61)
    assert watch.verdict("x") == "unsure"
