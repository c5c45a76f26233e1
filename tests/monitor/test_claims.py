"""Claims: what is granted, how long it holds, and what it accounts for."""

import random
from itertools import combinations

import networkx as nx
import pytest

from cutwatch._base.errors import Refusal
from tests.support.memory import NOW, Watch

FABRIC = [("noc", "s1"), ("noc", "s2"), ("s1", "leaf"), ("s2", "leaf"), ("leaf", "till")]


@pytest.fixture
def watch():
    return Watch(FABRIC, ["noc"])


def granted(reply):
    return "state" in reply


def test_the_second_half_of_a_pair_is_refused_and_told_who_holds_the_first(watch):
    assert granted(watch.claim("s1", id="one", owner="ops", why="CHG-1"))
    watch = watch.restarted()
    refusal = watch.claim("s2", trust=True)
    assert (granted(refusal), refusal["verdict"]) == (False, "unsure")
    assert "ops holds the claim one (CHG-1)" in refusal["reasons"][0]
    assert [clash["id"] for clash in refusal["clashes"]] == ["one"]
    assert watch.verdict("s2", trust=True) == "unsure s1 claimed"
    assert watch.verdict("s2", base="intact") == "safe"
    assert list(watch.claims()) == ["one"]


@pytest.mark.parametrize("seed", range(25))
def test_what_is_granted_is_harmless_in_any_combination(seed):
    rng = random.Random(seed)
    graph = nx.MultiGraph(
        nx.relabel_nodes(nx.connected_watts_strogatz_graph(9, 4, 0.3, seed=seed), str)
    )
    watch = Watch(graph, ["0"])
    held = []
    for node in rng.sample(sorted(graph)[1:], 7):
        rest = [[node, *others] for k in range(len(held) + 1) for others in combinations(held, k)]
        harmless = all(nx.is_connected(graph.subgraph(set(graph) - set(out))) for out in rest)
        assert granted(watch.claim(node)) == harmless
        held += [node] * harmless
    assert held


def test_only_claims_that_overlap_in_time_are_in_each_others_way(watch):
    assert granted(watch.claim("s1", start=NOW + 3600))
    assert not granted(watch.claim("s2", start=NOW + 4000))
    assert granted(watch.claim("s2", start=NOW + 4200))
    assert watch.verdict("s2") == "safe"
    watch.wait(3600 - 899)
    assert watch.verdict("s2") == "unsure s1 claimed"


def test_a_claim_for_a_command_ends_once_its_things_were_down_and_have_settled(watch):
    watch.claim("s1", id="c", until_back=True)
    watch.wait(120)
    for link in ("noc--s1", "leaf--s1"):
        watch.down(link=link)
    watch = watch.restarted(120)
    for link in ("noc--s1", "leaf--s1"):
        watch.up(link=link)
    watch.wait(59)
    assert watch.verdict("s2") == "unsure s1 claimed"
    watch.wait(2)
    assert (watch.claims(), watch.verdict("s2")) == ({}, "safe")


def test_a_fall_that_is_over_before_anyone_looks_still_counts(watch):
    watch.claim(fail={"links": ["noc--s1"]}, until_back=True)
    watch.hear("down", link="noc--s1")
    watch.hear("up", link="noc--s1")
    watch.wait(0)
    watch.wait(61)
    assert watch.claims() == {}


@pytest.mark.parametrize(
    ("force", "events", "after"),
    [
        (False, ["down", "up"], None),
        (False, [], "overdue"),
        (False, ["down"], "overdue"),
        (True, [], None),
        (True, ["down"], "overdue"),
    ],
)
def test_a_claim_lasts_its_time_and_then_ends_only_on_evidence(watch, force, events, after):
    watch.claim("s1", id="c", force=force)
    for state in events:
        watch.hear(state, node="s1")
        watch.wait(100)
    watch.wait(NOW + 599 - watch.now)
    assert watch.claims()["c"]["state"] == "active"
    watch.wait(2)
    assert watch.claims().get("c", {}).get("state") == after
    assert granted(watch.claim("s2", start=NOW + 86_400)) == (after is None)


def test_the_same_id_is_the_same_claim(watch):
    first = watch.claim("s1", id="c")
    watch.wait(5)
    assert watch.claim("s1", id="c")["end"] == first["end"]
    for other in ({"fail": {"nodes": ["s2"]}}, {"start": NOW + 9000}, {"force": True}):
        with pytest.raises(Refusal, match="for other things or another time"):
            watch.claim("s1", id="c", **other)
    watch.down(node="s2")
    again = watch.claim("s1", id="c")
    assert (granted(again), again["verdict"]) == (True, "unsafe")


def test_a_later_failure_puts_a_claim_at_risk_but_its_own_work_does_not(watch):
    watch.claim("s1", id="c")
    for link in ("noc--s1", "leaf--s1"):
        watch.down(link=link)
    assert not watch.claims()["c"]["at_risk"]
    watch.down(link="leaf--s2")
    assert "2 nodes would be cut off" in watch.claims()["c"]["risk"]


def test_forced_claims_report_their_harm_and_their_clashes(watch):
    day = NOW + 5 * 86_400
    assert watch.claim("leaf", id="spur", force=True)["cut_off"] == ["till"]
    assert watch.claim("s1", id="a", start=day, force=True)["clashes"] == []
    assert not any(claim["at_risk"] for claim in watch.claims().values())
    second = watch.claim("s2", id="b", start=day + 300, force=True)
    assert [clash["id"] for clash in second["clashes"]] == ["a"]
    assert [name for name, claim in watch.claims().items() if claim["at_risk"]] == ["a", "b"]
    watch.claim("s2", id="b", start=day + 600, force=True)
    assert not any(claim["at_risk"] for claim in watch.claims().values())


def test_an_incident_is_planned_while_it_is_no_larger_and_no_longer_than_claimed(watch):
    def planned():
        return [incident["planned"] for incident in watch.incidents() if incident["lost"]]

    watch.claim("s1")
    for link in ("noc--s1", "leaf--s1"):
        watch.down(link=link)
    assert planned() == [True]
    watch.down(link="leaf--s2")
    assert planned() == [False]
    watch.up(link="leaf--s2")
    watch = watch.restarted()
    assert planned() == [True]
    watch.wait(601)
    assert planned() == [False]


def test_a_forced_claim_accounts_for_the_harm_that_it_reported(watch):
    watch.claim("leaf", force=True)
    watch.down(node="leaf")
    assert [(it["lost"], it["planned"]) for it in watch.incidents()] == [(["leaf", "till"], True)]


def test_another_daemons_claim_counts_until_it_is_withdrawn(watch):
    watch.claim("s1", id="c")
    replica = Watch(FABRIC, ["noc"])
    replica.monitor.mirror("first", "c", watch.saved["claim", "\nc"], NOW)
    assert replica.verdict("s2") == "unsure s1 claimed"
    replica.monitor.mirror("first", "c", None, NOW)
    assert replica.verdict("s2") == "safe"
    with pytest.raises(Refusal, match="start"):
        replica.monitor.mirror("first", "c", {"fail": {}, "end": 1}, NOW)


def test_a_claim_on_what_a_reload_takes_away_blocks_other_work(watch):
    watch.claim("s1")
    renamed = [tuple(name.replace("s1", "spine1") for name in link) for link in FABRIC]
    assert watch.restarted(graph=renamed).verdict("s2") == "unsure"


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"seconds": 0}, "seconds"),
        ({"seconds": float("nan")}, "seconds"),
        ({"seconds": "60"}, "seconds"),
        ({"start": "tomorrow"}, "should be a time"),
        ({"start": "2027-01-09T02:00"}, "time zone"),
        ({"start": "2020-01-09T02:00Z"}, "that time is over"),
        ({"start": "9999-01-09T02:00Z"}, "years away"),
        ({"fail": {}}, "at least one"),
        ({"id": ".."}, "printable"),
        ({"forse": True}, 'Did you mean "force"'),
    ],
)
def test_a_bad_request_is_granted_nothing(watch, fields, words):
    with pytest.raises(Refusal, match=words):
        watch.claim("s1", **fields)
    assert watch.claims() == {}


def test_there_is_a_limit(watch, monkeypatch):
    monkeypatch.setattr("cutwatch._monitor.granting.decision.MOST_CLAIMS", 2)
    for day in (1, 2):
        watch.claim("s1", id=str(day), start=NOW + day * 86_400)
    assert granted(watch.claim("s1", id="2", start=NOW + 2 * 86_400))
    with pytest.raises(Refusal, match="the limit of 2 claims"):
        watch.claim("s1")


def test_a_command_under_an_old_claim_needs_fresh_evidence_and_a_free_window(watch):
    watch.claim("s1", id="c", until_back=True)
    watch.down(node="s1")
    watch.up(node="s1")
    watch.wait(58)
    assert watch.claim("s1", id="c", until_back=True)["safe"]
    watch.wait(5)
    assert not granted(watch.claim("s2"))
    assert granted(watch.claim("s2", start=NOW + 720))
    assert not watch.claim("s1", id="c", until_back=True, seconds=1800)["safe"]


def test_what_claimed_work_has_down_will_come_back(watch):
    watch.claim("till")
    watch.down(node="till")
    assert watch.claim("leaf")["cut_off"] == ["till"]
    watch.claim("s1", id="today")
    watch.down(node="s1")
    assert [clash["id"] for clash in watch.claim("s2")["clashes"]] == ["today"]
    assert granted(watch.claim("s2", start=NOW + 86_400))
    assert not any(claim["at_risk"] for claim in watch.claims().values())


def test_a_claim_follows_a_link_that_gains_an_id(watch):
    watch.claim(fail={"links": ["leaf--s1"]})
    graph = nx.MultiGraph(FABRIC)
    graph.edges["leaf", "s1", 0]["id"] = "uplink"
    assert watch.restarted(graph=graph).verdict("s2") == "unsure uplink claimed"


def test_no_claim_ends_or_falls_overdue_before_the_backlog_is_read(watch):
    watch.claim("s1", force=True)
    watch.down(node="s1")
    watch.monitor.set_not_ready("it is catching up")
    watch.wait(700)
    watch.up(node="s1")
    assert len(watch.claims()) == 1
    watch.monitor.set_not_ready(None)
    assert watch.claims() == {}


def test_a_window_that_is_extended_during_its_outage_stays_planned(watch):
    watch.claim("leaf", id="c", start=NOW, force=True)
    watch.down(node="leaf")
    watch.claim("leaf", id="c", start=NOW, seconds=3600, force=True)
    assert (watch.incidents()[0]["planned"], watch.claims()["c"]["at_risk"]) == (True, False)


def test_an_outage_that_outgrew_its_claim_or_came_long_before_it_was_not_planned(watch):
    watch.claim("till")
    for state, node in [("down", "till"), ("down", "leaf"), ("up", "leaf"), ("up", "till")]:
        watch.hear(state, node=node)
        watch.wait(1)
    watch.down(node="s1")
    watch.wait(7200)
    assert granted(watch.claim("s1"))
    assert [incident["planned"] for incident in watch.incidents("all")] == [False, False]


def test_keep_counts_all_the_claims_together():
    watch = Watch([(end, f"s{n}") for end in ("noc", "leaf") for n in range(4)], ["noc"])
    assert [granted(watch.claim(f"s{n}", keep=0.5)) for n in range(3)] == [True, True, False]
    watch.down(node="s0")
    assert [granted(watch.claim("s2", keep=keep)) for keep in (0.5, 0)] == [False, True]


def test_a_failure_can_make_two_granted_claims_harmful_together():
    watch = Watch([(end, f"s{n}") for end in ("noc", "leaf") for n in range(3)], ["noc"])
    assert [granted(watch.claim(f"s{n}", id=str(n))) for n in range(2)] == [True, True]
    assert not watch.claims()["1"]["at_risk"]
    watch.down(node="s2")
    assert "clashes with the claim 0" in watch.claims()["1"]["risk"]


def test_claiming_a_dead_node_does_not_promise_that_it_comes_back(watch):
    watch.down(node="s1")
    watch.wait(86_400)
    assert granted(watch.claim("s1"))
    assert not granted(watch.claim("s2", start=watch.now + 3600))
