"""What a claim holds after a reload, when it ends, and what is kept of it."""

import networkx as nx
import pytest

from cutwatch._base.errors import Refusal
from cutwatch._monitor.granting.risks import review_risks
from cutwatch._monitor.views import history
from tests.monitor.test_claims import FABRIC, granted
from tests.support.memory import NOW, Watch


@pytest.fixture
def watch():
    return Watch(FABRIC, ["noc"], flap_threshold=100)


def renamed(old, new):
    return [tuple(new if name == old else name for name in link) for link in FABRIC]


def pair(*attributes):
    graph = nx.MultiGraph([("noc", "a")])
    for each in attributes:
        graph.add_edge("a", "b", **each)
    return graph


def cycle(watch, **subject):
    watch.down(**subject)
    watch.up(**subject)


@pytest.mark.parametrize("fail", [{"nodes": ["s1"]}, {"links": ["leaf--s1"]}])
@pytest.mark.parametrize("alias", ["s1", "192.0.2.1"])
def test_a_claim_follows_a_node_that_is_renamed_and_keeps_an_alias(fail, alias):
    watch = Watch(FABRIC, ["noc"], aliases={"192.0.2.1": "s1"})
    watch.claim(fail=fail, id="c")
    watch = watch.restarted(graph=renamed("s1", "spine"), aliases={alias: "spine"})
    assert "spine claimed" in watch.verdict("s2")
    assert (watch.verdict("till"), watch.claims()["c"]["detached"]) == ("safe", False)


def test_a_claim_on_what_cannot_be_found_is_detached_until_it_is_released(watch):
    watch.claim("s1", id="c", until_back=True)
    watch = watch.restarted(graph=renamed("s1", "spine"))
    watch.poll()
    watch.monitor.confirm(watch.now)
    watch = watch.restarted(graph=FABRIC)
    cycle(watch, node="s1")
    watch.wait(61)
    refusal = watch.claim("till", trust=True)
    assert (granted(refusal), refusal["clashes"][0]["id"]) == (False, "c")
    assert 'is detached: the topology has no node "s1"' in refusal["reasons"][0]
    assert watch.claims()["c"]["at_risk"]
    assert granted(watch.claim("till", start=NOW + 700))
    with pytest.raises(Refusal, match="detached"):
        watch.release("c", when_back=True)
    watch.release("c")
    assert watch.verdict("s2") == "safe"


def test_a_claim_holds_both_what_left_its_group_and_what_joined_it():
    def with_group(member):
        graph = nx.MultiGraph(FABRIC)
        graph.nodes[member]["groups"] = ["rack"]
        return graph

    watch = Watch(with_group("s1"), ["noc"])
    watch.claim(fail={"groups": ["rack"]})
    for _ in range(2):
        watch = watch.restarted(graph=with_group("till"))
        assert set(watch.picture.doubts().nodes) == set(map(watch.inventory.node, ["s1", "till"]))


@pytest.mark.parametrize("rows", [[{}, {}], [{"groups": ["east"]}, {"groups": ["west"]}]])
def test_parallel_links_that_change_places_are_not_both_granted(rows):
    watch = Watch(pair(*rows), ["noc"], edition="first")
    assert granted(watch.claim(fail={"links": ["a--b"]}, id="c"))
    assert not watch.restarted().claims()["c"]["at_risk"]
    watch = watch.restarted(graph=pair(*rows[::-1]), edition="second")
    assert not any(granted(watch.claim(fail={"links": [it]})) for it in ("a--b", "a--b~2"))


def test_being_unreachable_behind_another_failure_is_not_being_seen_down():
    watch = Watch([("edge", "noc"), *FABRIC], ["edge"])
    watch.claim("s1", id="c", until_back=True)
    cycle(watch, link="edge--noc")
    watch.wait(120)
    assert not watch.claims()["c"]["seen_down"]


def test_a_claim_does_not_end_while_its_command_runs(watch):
    watch.claim("s1", id="c", until_back=True, command="first")
    cycle(watch, node="s1")
    watch = watch.restarted(120)
    watch.finish("c", "another")
    watch.wait(120)
    assert watch.claims()["c"]["running"]
    watch.finish("c", "first")
    watch.wait(59)
    assert list(watch.claims()) == ["c"]
    watch.wait(2)
    assert [it["ended_because"] for it in watch.ended()] == ["back"]


@pytest.mark.parametrize(
    ("before", "after", "ends"),
    [(9000, 5, True), (None, 5, True), (9000, 9030, False), (9000, 600, False), (20, 50, False)],
)
def test_a_restart_between_two_polls_counts_as_being_seen_down(watch, before, after, ends):
    if before:
        watch.up(node="s1", uptime_seconds=before)
    watch.claim("s1", until_back=True)
    watch.wait(30)
    for seconds in (0, 30, 31):
        watch.wait(seconds)
        after += seconds
        watch.up(node="s1", uptime_seconds=after)
    assert (watch.claims() == {}) == ends


@pytest.mark.parametrize(("booted", "is_seen"), [(-10, False), (1, True)])
def test_a_restart_counts_only_if_it_is_after_the_claim_began(watch, booted, is_seen):
    watch.up(node="s1", uptime_seconds=9000)
    watch.wait(20)
    watch.claim("s1", id="c", until_back=True)
    watch.wait(10)
    watch.up(node="s1", uptime_seconds=10 - booted)
    assert watch.claims()["c"]["seen_down"] == is_seen


@pytest.mark.parametrize(("uptime", "is_seen"), [(57, False), (20, True), (0.5, True)])
def test_a_restart_that_was_known_before_the_claim_does_not_count(watch, uptime, is_seen):
    watch.up(node="s1", uptime_seconds=1)
    watch.claim("s1", id="c", until_back=True)
    watch.wait(60)
    watch.up(node="s1", uptime_seconds=uptime)
    assert watch.claims()["c"]["seen_down"] == is_seen


@pytest.mark.parametrize("second", [{"links": ["noc--s1"]}, {"nodes": ["s1"]}])
def test_where_two_claims_hold_one_thing_a_fall_ends_neither(watch, second):
    watch.claim(fail={"links": ["noc--s1"]}, id="one", until_back=True)
    reply = watch.claim(fail=second, id="two", force=True)
    if "links" in second:
        assert (reply["shared_with"], watch.claims()["one"]["shared_with"]) == (["one"], ["two"])
    watch.down(link="noc--s1")
    watch.release("two")
    watch.wait(1)
    watch.down(link="noc--s1")
    watch.up(link="noc--s1")
    watch.wait(61)
    assert list(watch.claims()) == ["one"]
    cycle(watch, link="noc--s1")
    watch.wait(61)
    assert watch.claims() == {}


def test_released_when_back_it_waits_for_its_things_to_be_up_and_sure(watch):
    watch.claim("s1", id="c", owner="ops", why="CHG-1")
    watch.down(node="s1")
    watch.release("c", when_back=True)
    watch = watch.restarted(100)
    watch.up(node="s1", valid_seconds=30)
    watch.wait(31)
    watch.wait(100)
    assert not granted(watch.claim("s2"))
    watch.up(node="s1")
    watch.wait(61)
    assert granted(watch.claim("s2"))

    watch = watch.restarted()
    [ended], told = watch.ended(), history.incident(watch.picture, watch.now, 1)
    assert (ended["owner"], ended["answer"]["verdict"]) == ("ops", "safe")
    assert (told["planned"], told["ended_claims"]) == (True, [ended])
    assert told["claims"] == [{"id": "c", "owner": "ops", "why": "CHG-1"}]


@pytest.mark.parametrize("dead", [{"link": "leaf--s1"}, {"group": "duct"}])
def test_what_was_down_before_a_claim_is_not_expected_back_with_it(dead):
    graph = nx.MultiGraph(FABRIC)
    graph.edges["leaf", "s1", 0]["groups"] = ["duct"]
    watch = Watch(graph, ["noc"])
    watch.down(**dead)
    watch.wait(1)
    assert granted(watch.claim(fail={"groups": ["duct"]}))
    assert not granted(watch.claim("s2", start=NOW + 660))
    watch.wait(601)
    assert (watch.claims(), watch.verdict("s2")) == ({}, "unsafe")


def test_a_claim_ends_only_when_both_clocks_say_so(watch):
    watch.claim("s1", id="c", force=True)
    watch.step(7200)
    watch = watch.restarted()
    watch.step(-7200)
    assert watch.claims()["c"]["state"] == "active"
    watch = watch.restarted(7200, stepped=7200)
    watch.wait(599)
    assert watch.claims()["c"]["state"] == "active"
    watch.wait(2)
    assert [it["ended_because"] for it in watch.ended()] == ["time"]


@pytest.mark.parametrize(("step", "wait"), [(3600, 0), (-7200, 3600)])
def test_a_claim_begins_when_either_clock_says_so(watch, step, wait):
    watch.claim("s1", id="c", start=NOW + 3600)
    watch.step(step)
    watch.wait(wait)
    assert watch.claims()["c"]["state"] == "active"


def test_a_claim_that_has_begun_stays_begun(watch):
    watch.claim("s1", id="c")
    watch = watch.restarted(-3600)
    assert (watch.claims()["c"]["state"], granted(watch.claim("s2"))) == ("active", False)


def test_only_so_many_past_claims_are_kept():
    watch = Watch(FABRIC, ["noc"], config={"claims": {"history": 2}})
    for name in "abc":
        watch.claim("s1", id=name)
        watch.release(name)
    assert [it["id"] for it in watch.restarted().ended()] == ["c", "b"]


def test_many_claims_are_judged_a_few_at_a_time_and_the_earliest_first(watch):
    for day in range(50, 0, -1):
        watch.claim("s1", id=str(day), start=NOW + day * 86_400)
    watch.down(node="s2")
    assert not review_risks(watch.picture, watch.now)
    assert {it.id for it in watch.picture.claim_risks.found} == set(map(str, range(1, 21)))
    assert [review_risks(watch.picture, watch.now) for _ in range(2)] == [False, True]
    assert len(watch.picture.claim_risks.found) == 50


def test_a_link_may_not_come_back_with_its_router():
    watch = Watch([(end, f"s{n}") for end in ("noc", "leaf") for n in range(3)], ["noc"])
    watch.claim("s0")
    for link in ("noc--s0", "leaf--s0"):
        watch.down(link=link)
    assert not granted(watch.claim(fail={"links": ["leaf--s0"]}))
    assert granted(watch.claim("s1"))


def test_a_claim_that_is_settling_starts_afresh_when_it_is_asked_for_again(watch):
    watch.claim("s1", id="c")
    watch.release("c", when_back=True)
    watch.wait(50)
    assert watch.claim("s1", id="c")["safe"]
    watch.wait(20)
    assert not granted(watch.claim("s2"))


def test_asking_again_does_not_start_a_claim_early(watch):
    watch.claim("s2")
    for _ in range(2):
        assert (
            watch.claim("s1", id="c", start=NOW + 86_400, until_back=True)["state"] == "scheduled"
        )


def test_a_forced_claim_that_is_moved_keeps_its_command(watch):
    watch.claim("s1", id="c", force=True, command="it")
    assert watch.claim("s1", id="c", force=True, seconds=900)["running"]


@pytest.mark.parametrize("step", [-30, 7200])
def test_a_step_of_the_clock_changes_nothing_about_what_came_before_a_claim(watch, step):
    watch.down(link="leaf--s1")
    watch.wait(1)
    watch.claim(fail={"links": ["leaf--s1"]})
    watch.claim("till", id="c", until_back=True)
    watch.step(step)
    watch.up(node="till", uptime_seconds=3000)
    assert not granted(watch.claim("s2", start=watch.now + 660))
    assert not watch.claims()["c"]["seen_down"]


def test_a_restart_under_two_claims_ends_neither_however_late_it_is_told(watch):
    watch.up(node="s1", uptime_seconds=9000)
    watch.claim("s1", id="one", until_back=True)
    watch.claim("s1", id="two", force=True)
    watch.wait(20)
    watch.release("two")
    watch.wait(1)
    watch.up(node="s1", uptime_seconds=5)
    assert not watch.claims()["one"]["seen_down"]


def test_lookalikes_that_are_told_apart_only_by_the_new_topology_detach_a_claim():
    watch = Watch(pair({}, {}), ["noc"], edition="first")
    watch.claim(fail={"links": ["a--b"]}, id="c")
    watch = watch.restarted(graph=pair({"groups": ["x"]}, {"groups": ["y"]}), edition="second")
    assert watch.claims()["c"]["detached"]


def test_a_node_that_is_renamed_while_it_settles_was_still_seen_down(watch):
    watch.claim("s1", until_back=True)
    cycle(watch, node="s1")
    watch = watch.restarted(graph=renamed("s1", "spine"), aliases={"s1": "spine"})
    watch.wait(61)
    assert watch.claims() == {}


def test_a_claim_follows_its_cables_when_its_name_goes_to_another_node():
    def cabled(first, second):
        graph = nx.Graph()
        for far in ("noc", "leaf"):
            for node, port in ((first, "e1"), (second, "e2")):
                graph.add_edge(far, node, ports={far: port, node: far})
        return graph

    watch = Watch(cabled("s1", "s2"), ["noc"])
    watch.claim("s1", id="c")
    assert watch.restarted(edition="touched").verdict("s1") == "safe"
    watch = watch.restarted(graph=cabled("s0", "s1"), edition="renumbered")
    assert not watch.claim("s1")["safe"]


def test_what_was_dead_is_not_expected_back_for_having_flapped():
    watch = Watch(pair({"id": "l1"}, {"id": "l2"}), ["noc"], flap_threshold=100)
    watch.down(link="l1")
    watch.wait(1)
    assert watch.claim(fail={"links": ["l1"]})["safe"]
    watch.wait(1)
    watch.up(link="l1")
    watch.down(link="l1")
    for it in (watch, watch.restarted()):
        assert not it.claim(fail={"links": ["l2"]}, start=NOW + 700)["safe"]


def test_a_claim_that_is_asked_for_again_for_longer_work_holds_for_longer(watch):
    watch.claim("s1", id="c", seconds=300)
    assert watch.claim("s1", id="c", seconds=7200, command="reload")["safe"]
    assert not watch.claim("s2", start=NOW + 1800)["safe"]
    assert watch.claim("s2", start=NOW + 7200)["safe"]


def test_a_retry_still_waits_for_what_the_first_try_took_down(watch):
    watch.claim("s1", id="c", command="first")
    watch.down(node="s1")
    watch.finish("c", "first")
    watch.wait(1)
    assert watch.claim("s1", id="c", command="second")["safe"]
    watch.release("c", when_back=True)
    watch.finish("c", "second")
    watch.wait(120)
    assert "c" in watch.claims()
    watch.up(node="s1")
    watch.wait(120)
    assert not watch.claims()


def test_claimed_work_that_reopens_an_unplanned_incident_does_not_make_it_planned(watch):
    cycle(watch, node="till")
    watch.claim("till")
    cycle(watch, node="till")
    watch.wait(60)
    assert [it["planned"] for it in watch.incidents("closed")] == [False]


def test_a_retry_while_its_node_is_down_ends_once_that_is_back(watch):
    watch.claim("s1", id="c", until_back=True)
    watch.down(node="s1")
    watch.wait(1)
    watch.claim("s1", id="c", until_back=True)
    watch.up(node="s1")
    watch.wait(120)
    assert not watch.claims()


def test_a_claim_on_one_of_a_pair_does_not_follow_a_bundle_to_the_other():
    def racked(*servers):
        graph = nx.Graph()
        for leaf in ("s1", "s2"):
            for server in servers:
                graph.add_edge(server, leaf, ports={server: "bond0", leaf: server})
            graph.add_edge("noc", leaf)
        return graph

    watch = Watch(racked("x", "y"), ["noc"])
    watch.claim("s1", id="c")
    watch = watch.restarted(graph=racked("y", "z"), edition="x has gone")
    assert not watch.claims()["c"]["at_risk"]
