"""A thing that has not been reported since a time is in doubt: after a gap, and for a claim."""

import pytest

from cutwatch._monitor.doubt.gaps import GapKind
from tests.monitor.test_doubts import FABRIC, SPARE
from tests.support.memory import Watch

RING = ["noc--x", "x--y", "noc--y"]


@pytest.fixture
def watch():
    return Watch(FABRIC, ["noc"], flap_threshold=100)


def test_a_gap_ends_thing_by_thing_whoever_else_has_spoken(watch):
    watch.up(node="y", reporter="a person")
    watch.gap()
    watch.poll(but=["leaf--s2"])
    assert (watch.verdict("x"), watch.verdict("s1")) == ("safe", "unsure leaf--s2 gap")
    assert "events were lost" in watch.probe(fail={"nodes": ["s1"]})["reasons"][0]
    assert not watch.probe()["safe"]
    watch = watch.restarted()
    assert (watch.verdict("x"), watch.verdict("s1")) == ("safe", "unsure leaf--s2 gap")
    watch.up(**SPARE)
    assert (watch.verdict("s1"), watch.monitor.gaps) == ("safe", ())


def test_a_report_from_before_a_gap_does_not_count_however_late_it_comes(watch):
    sent = watch.now - 1
    watch.gap()
    watch.poll(sent=sent)
    assert watch.verdict("x").startswith("unsure")
    watch.poll(age_seconds=5)
    assert watch.verdict("x").startswith("unsure")
    watch.poll()
    assert watch.verdict("x") == "safe"


def test_what_is_down_may_have_come_back_during_a_gap():
    watch = Watch([*FABRIC, ("x", "till")], ["noc"])
    watch.down(link="till--x")
    assert watch.verdict("y") == watch.verdict("x") == "safe"
    watch.gap()
    watch.poll(but=["till--x"])
    assert (watch.verdict("s1"), watch.verdict("x")) == ("safe", "unsure")
    assert watch.picture.snapshot().gaps
    watch.down(link="till--x")
    assert watch.verdict("x") == "safe"


@pytest.mark.parametrize(("valid_seconds", "verdict"), [(300, "safe"), (301, "unsure")])
def test_a_count_of_drops_spares_what_is_reported_briskly(watch, valid_seconds, verdict):
    watch.poll(valid_seconds)
    watch.gap(kind=GapKind.DROP_COUNT)
    assert watch.verdict("s1").split()[0] == verdict
    assert bool(watch.monitor.gaps) == (verdict == "unsure")


@pytest.mark.parametrize(
    ("kind", "verdict"), [(GapKind.MENDABLE, "safe"), (GapKind.PLAIN, "unsure")]
)
def test_retained_messages_count_for_the_gaps_that_they_can_mend(watch, kind, verdict):
    watch.gap(kind=kind)
    watch.monitor.retained_were_read([("link", watch.inventory.find_link(it)) for it in RING])
    assert watch.verdict("x") == verdict
    assert watch.verdict("s1").startswith("unsure")


def test_no_report_makes_up_for_a_lost_claim_even_among_many_gaps(watch):
    watch.gap("a claim is unreadable", GapKind.LASTING)
    for number in range(30):
        watch.gap(f"loss {number}")
    watch.poll()
    assert watch.verdict("x") == "unsure"


def test_a_question_can_ask_for_reports_newer_than_itself(watch):
    watch.poll(but=["noc--x"])
    watch.up(link="noc--x", reporter="slow", valid_seconds=900)
    watch.wait(20)
    asked = watch.now
    assert watch.probe()["evidence_seconds"] == 20
    assert "leaf--s2 stale" in watch.verdict("s1", reported_after=asked)
    assert watch.verdict("s1", reported_after=asked, trust=True) == "safe"
    watch.wait(1)
    watch.poll(but=["noc--x"], age_seconds=2)
    assert "state" not in watch.claim("s1", reported_after=asked)
    watch.poll(but=["noc--x"], age_seconds=0.5)
    assert watch.verdict("y", reported_after=asked) == "safe"
    assert "state" in watch.claim("s1", reported_after=asked)
    assert watch.verdict("s2", reported_after=watch.now + 1) == "unsure s1 claimed"


def test_a_daemon_that_expects_a_poller_waits_for_its_first_round():
    watch = Watch(FABRIC, ["noc"], config={"poll": {}})
    watch.monitor.confirm(watch.now)
    assert "no poller has reported" in watch.probe(fail={"nodes": ["x"]})["reasons"][0]
    watch.poll(but=["leaf--s2"])
    assert (watch.verdict("x"), watch.verdict("s1")) == ("safe", "unsure leaf--s2 gap")
    for _ in range(3):
        watch.wait(30)
        watch.poll(but=["leaf--s2"])
    assert watch.verdict("s1") == watch.restarted().verdict("s1") == "safe"


def test_a_link_that_a_new_topology_adds_is_in_doubt_until_it_is_polled():
    without_spare = [link for link in FABRIC if {*link[:2]} != {"leaf", "s2"}]
    before = Watch(without_spare, ["noc"], config={"poll": {}})
    before.poll()
    slower = {"poll": {"interval_seconds": 120}}
    late = before.restarted(graph=FABRIC, edition="with the spare", config=slower)
    late.wait(100)
    late.poll(300, but=["leaf--s2"])
    assert late.verdict("s1") == "unsure leaf--s2 gap"
    watch = before.restarted(graph=FABRIC, edition="with the spare")
    assert (watch.verdict("x"), watch.verdict("s1")) == ("safe", "unsure leaf--s2 gap")
    watch.wait(1)
    watch.poll()
    assert watch.verdict("s1") == "safe"


@pytest.mark.parametrize("step", [7200, -7200])
def test_validity_and_gaps_take_no_notice_of_the_clock_being_set(watch, step):
    watch.poll(60)
    watch.wait(50)
    watch.step(step)
    assert watch.verdict("s1") == "safe"
    watch.wait(11)
    assert "expired" in watch.verdict("s1")
    watch.poll()
    watch.gap()
    watch.step(100 * step)
    assert watch.monitor.gaps
    watch.poll()
    assert watch.verdict("s1") == "safe"


def test_a_round_that_changes_nothing_is_not_saved_until_the_daemon_stops(watch):
    def poll():
        watch.wait(10)
        watch.poll(25, but=["x--y"], time=watch.now)
        watch.down(link="x--y", reporter="poller", valid_seconds=25, time=watch.now)
        watch.hear("unknown", node="y", reporter="poller", valid_seconds=25)

    poll()
    assert watch.saved
    for _ in range(3):
        poll()
        assert watch.monitor.unsaved(watch.now) == {}
    crashed = watch.restarted()
    assert ("expired" in crashed.verdict("s1"), crashed.failed_links()) == (True, ["x--y"])
    assert ("link", "leaf--s2") in watch.monitor.unsaved(watch.now, stopping=True)
    watch.up(**SPARE, reporter="poller", valid_seconds=1)
    assert ("link", "leaf--s2") in watch.monitor.unsaved(watch.now)


def test_a_word_on_a_pair_does_not_speak_for_each_of_its_links():
    watch = Watch([("a", "b"), ("a", "b")], ["a"])
    watch.gap()
    watch.up(link=["a", "b"])
    assert not watch.probe(fail={"links": ["a--b"]})["safe"]


def test_a_link_that_is_down_does_not_show_that_its_end_is_up():
    watch = Watch([*FABRIC, ("s2", "x")], ["noc"])
    watch.up(node="s2", reporter="poller", valid_seconds=75)
    watch.wait(10)
    watch.down(link="s2--x", reporter="poller", valid_seconds=75)
    assert watch.verdict("s1", reported_after=watch.now) == "unsure s2 stale"


@pytest.mark.parametrize(("interval", "waits"), [(120, True), (121, False)])
def test_a_fresh_question_says_so_if_rounds_are_too_slow_to_wait_for(interval, waits):
    watch = Watch(FABRIC, ["noc"], config={"poll": {"interval_seconds": interval}})
    watch.poll(2.5 * interval)
    watch.wait(1)
    reply = watch.probe(fail={"nodes": ["s1"]}, reported_after=watch.now)
    assert reply["safe"] != waits
    assert any("too far apart" in it for it in reply["warnings"]) != waits
