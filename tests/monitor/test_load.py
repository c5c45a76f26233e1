"""Load in the daemon: counters that age, failures that they have not seen, and claims."""

import random
from collections import Counter
from itertools import permutations

import networkx as nx
import pytest

from cutwatch._analysis.plan import Plan
from cutwatch_core._internal import Effort
from tests.support.memory import Watch

SPINES = ["s1", "s2", "s3"]
LIMITED = {"load": {"limit": 0.9}}


def fabric(spines=SPINES):
    graph = nx.Graph()
    graph.add_edges_from([(s, leaf) for s in spines for leaf in "ab"], speed=100, metric=1)
    return graph


def true_loads(graph, demands, down=()):
    """Route each demand by networkx's distances, splitting evenly at each hop."""
    graph, loads = nx.restricted_view(graph, [], down), Counter()
    for (source, target), bps in demands.items():
        far = nx.shortest_path_length(graph, target, weight="metric")
        arrived = Counter({source: bps})
        for node in sorted(far, key=far.get, reverse=True):
            hops = [it for it in graph[node] if far[it] + graph[node][it]["metric"] == far[node]]
            for hop in hops:
                loads[node, hop] += arrived[node] / len(hops)
                arrived[hop] += arrived[node] / len(hops)
    return loads


def link_id(watch, ends):
    return watch.inventory.link_id(*watch.inventory.links(tuple(ends)))


def read_counters(watch, graph, demands, down=(), **terms):
    loads = true_loads(graph, demands, down)
    for ends in graph.to_directed().edges:
        watch.load(link_id(watch, ends), ends[0], loads[ends], **terms)


def carry(watch, bps, down=(), **terms):
    read_counters(watch, fabric(), {("a", "b"): bps}, down, **terms)


@pytest.fixture
def watch():
    return Watch(fabric(), ["a"], config=LIMITED)


def test_load_is_shown_always_and_judged_once_there_is_a_limit():
    watch = Watch(fabric(), ["a"])
    assert "load" not in watch.probe(fail={"nodes": ["s1"]})
    assert "not checked" in watch.probe(fail={"nodes": ["s1"]}, load_limit=0.9)["warnings"][0]
    carry(watch, 240)
    shown = watch.probe(fail={"nodes": ["s1"]})
    assert (shown["verdict"], shown["checked"], shown["sequence"]) == ("safe", ["path"], 0)
    assert shown["load"]["links"][0]["at_most"] >= 1.2
    judged = watch.probe(fail={"nodes": ["s1"]}, load_limit=0.9)
    assert (judged["safe"], judged["checked"]) == (False, ["path", "load"])
    assert watch.verdict("s1", load_limit=2) == "safe"


def test_a_counter_counts_at_its_highest_within_the_window(watch):
    carry(watch, 240)
    watch.wait(60)
    carry(watch, 30)
    watch.wait(839)
    assert watch.verdict("s1") != "safe"
    watch.wait(2)
    assert watch.verdict("s1") == "safe"


def test_a_counter_that_has_expired_is_missed_whatever_is_confirmed(watch):
    carry(watch, 30)
    watch.wait(20)
    carry(watch, 30, valid_seconds=75, age_seconds=10)
    watch.wait(64)
    assert watch.verdict("s1") == "safe"
    watch.wait(2)
    reply = watch.probe(fail={"nodes": ["s1"]})
    assert reply["verdict"] == "unsure"
    assert "has expired" in reply["reasons"][0]
    watch.monitor.confirm(watch.now)
    assert watch.verdict("s1") == "unsure"


def test_a_restart_loses_the_counters_and_knows_it(watch):
    assert watch.restarted().verdict("s1") == "safe"
    carry(watch, 30)
    watch = watch.restarted().restarted()
    assert watch.verdict("s1") == "unsure"
    carry(watch, 30)
    assert watch.verdict("s1") == "safe"


@pytest.mark.parametrize(("bps", "is_safe"), [(30, True), (240, False)])
def test_a_reload_keeps_the_counters_of_the_same_cables(watch, bps, is_safe):
    carry(watch, bps)
    reloaded = Watch(fabric(SPINES[::-1]), ["a"], config=LIMITED)
    reloaded.monitor.take_over(watch.monitor, watch.now)
    assert (reloaded.verdict("s1") == "safe") == is_safe


def test_a_clock_that_steps_ages_no_counter(watch):
    carry(watch, 30, valid_seconds=75)
    watch.step(3600)
    assert watch.verdict("s1") == "safe"


def test_the_traffic_of_a_failure_counts_before_any_counter_shows_it(watch):
    carry(watch, 120)
    fail = {"links": [["a", "s1"]]}
    assert watch.probe(fail=fail)["safe"]
    watch.wait(1)
    watch.down(link=["a", "s2"])
    assert not watch.probe(fail=fail)["safe"]
    watch.up(link=["a", "s2"])
    assert watch.probe(fail=fail)["safe"]


def test_a_polled_rate_is_wholly_after_a_failure_only_in_the_second_round(watch):
    fail, down = {"links": [["a", "s1"]]}, [("a", "s2")]
    carry(watch, 120, valid_seconds=75)
    watch.wait(29)
    watch.down(link=down[0])
    watch.wait(1)
    carry(watch, 120, valid_seconds=75)  # The mean of the last 30 seconds hardly shows it.
    assert "newer than some counters" in watch.probe(fail=fail)["reasons"][-1]
    watch.wait(30)
    carry(watch, 120, down, valid_seconds=75)
    assert "newer than some counters" not in watch.probe(fail=fail)["reasons"][-1]


def test_claims_that_overlap_are_counted_together(watch):
    carry(watch, 120)
    assert watch.claim("s1", id="first")["safe"]
    refused = watch.claim("s2")
    assert (refused["verdict"], [it["id"] for it in refused["clashes"]]) == ("unsure", ["first"])
    assert watch.claim("s2", start=watch.now + 3600)["safe"]


def ladder(second_speed):
    """Traffic from a to b takes s1, or else s2, or else s3."""
    graph = nx.Graph()
    for metric, (spine, speed) in enumerate(zip(SPINES, (100, second_speed, 100), strict=True), 1):
        graph.add_edges_from([(spine, "a"), (spine, "b")], speed=speed, metric=metric)
    graph.add_nodes_from(["s1", "s2"], groups=["rack"])
    watch = Watch(graph, ["a"], config=LIMITED)
    read_counters(watch, graph, {("a", "b"): 20})
    return watch


def test_work_must_fit_with_only_some_of_its_things_down():
    reply = ladder(10).claim("s1", "s2")
    assert reply["verdict"] == "unsure"
    assert reply["reasons"][0].startswith("with only s1 down, the load on")
    assert ladder(100).claim("s1", "s2")["safe"]


def test_a_probe_is_of_all_its_things_at_once_and_tells_of_a_part_that_may_not_fit():
    reply = ladder(10).probe(fail={"groups": ["rack"]})
    assert reply["safe"]
    assert "A claim would be refused: with only s1 down" in reply["notes"][0]
    assert not ladder(100).probe(fail={"groups": ["rack"]})["notes"]


@pytest.mark.parametrize(("speed", "waves"), [(10, 0), (100, 1)])
def test_a_group_in_a_plan_must_fit_with_only_some_of_it_down(speed, waves):
    plan = Plan.read({"groups": ["rack"]}).answer(ladder(speed).picture.snapshot(), Effort())
    assert (len(plan["waves"]), plan["checked"]) == (waves, ["path", "load"])


@pytest.mark.parametrize(("speed", "is_safe"), [(10, False), (100, True)])
def test_work_must_fit_whether_or_not_other_work_has_begun(speed, is_safe):
    watch = ladder(speed)
    assert watch.claim("s2")["safe"]
    assert watch.claim("s1")["safe"] == is_safe


def four_spines(bps, **config):
    graph = fabric([*SPINES, "s4"])
    watch = Watch(graph, ["a"], config=config)
    read_counters(watch, graph, {("a", "b"): bps})
    return watch


@pytest.mark.parametrize("looser", [{}, {"load_limit": 2}])
def test_the_strictest_limit_of_the_claims_that_overlap_holds(looser):
    watch = four_spines(100)
    assert watch.claim("s1", id="strict", load_limit=0.45)["safe"]
    refused = watch.claim("s2", **looser)
    assert (refused["safe"], refused["load"]["limit"]) == (False, 0.45)
    assert [it["id"] for it in refused["clashes"]] == ["strict"]
    assert "the claim strict" in refused["reasons"][-1]
    assert not watch.probe(fail={"nodes": ["s2"]}, **looser)["safe"]
    plan = Plan.read({"nodes": ["s2"], **looser})
    assert not plan.answer(watch.picture.snapshot(), Effort())["waves"]
    assert watch.claim("s2", start=watch.now + 3600, **looser)["safe"]


def test_a_claim_with_no_limit_of_its_own_holds_others_to_the_daemons():
    watch = four_spines(200, **LIMITED)
    assert watch.claim("s1", id="first")["safe"]
    assert not watch.claim("s2", load_limit=2)["safe"]
    watch.release("first")
    assert watch.claim("s1", load_limit=2)["safe"]
    assert watch.claim("s2", load_limit=2)["safe"]


def test_a_later_and_stricter_claim_does_not_undo_an_earlier_one():
    graph = fabric()
    graph.add_edge("site", "b", speed=100, metric=1)
    watch = Watch(graph, ["a"], config=LIMITED)
    read_counters(watch, graph, {("a", "b"): 120})
    assert watch.claim("s1", id="early")["safe"]
    watch.wait(1)
    assert watch.claim("site", load_limit=0.1)["safe"]
    assert watch.claim("s1", id="early")["safe"]
    assert not watch.claims()["early"]["at_risk"]


def test_a_fresh_claim_waits_for_the_brisk_counters_that_it_needs():
    graph = fabric()
    graph.add_edge("site", "b", speed=100, metric=1)
    watch = Watch(graph, ["a"], config=LIMITED)
    read_counters(watch, graph, {("a", "b"): 30}, valid_seconds=75)
    watch.wait(10)
    asked = watch.now
    watch.wait(1)
    carry(watch, 30, valid_seconds=75, age_seconds=2)
    assert watch.verdict("s1") == "safe"
    assert "a--s1 stale" in watch.verdict("s1", reported_after=asked)
    carry(watch, 30, valid_seconds=75)  # The site's link is not read again, and is not needed.
    assert watch.verdict("s1", reported_after=asked) == "safe"


def test_a_fresh_claim_does_not_wait_for_a_slow_feed_of_counters(watch):
    carry(watch, 30, valid_seconds=301)
    watch.wait(10)
    assert watch.verdict("s1", reported_after=watch.now) == "safe"


def test_a_port_that_has_come_up_slower_than_the_topology_says(watch):
    carry(watch, 60, speed=100)
    assert watch.claim("s1", id="work")["safe"]
    watch.load("a--s2", "a", 20, speed=50)
    assert watch.verdict("s1") == "safe"
    for _ in range(3):  # Its rate may be from before it slowed.
        watch.load("a--s2", "a", 20, speed=5)
    reply = watch.probe(fail={"nodes": ["s1"]})
    assert reply["verdict"] == "unsure"
    assert "a--s2 is reported to be slower" in reply["reasons"][0]
    assert reply["load"]["links"][0]["before"] == 0.2
    assert "slower" in watch.claims()["work"]["risk"]


def test_a_speed_that_the_ports_own_traffic_belies_is_ignored(watch):
    carry(watch, 60, speed=1)
    assert watch.verdict("s1") == "safe"


def test_a_claim_is_at_risk_once_the_traffic_has_grown():
    watch = Watch(fabric(), ["a"])
    carry(watch, 30)
    assert watch.claim("s1", id="work", start=watch.now + 3600, load_limit=0.9)["safe"]
    watch = watch.restarted()
    assert not watch.claims()["work"]["at_risk"]
    carry(watch, 240)
    assert "over the limit of 90%" in watch.claims()["work"]["risk"]


def test_a_fresh_claim_waits_for_the_links_that_only_the_load_needs(watch):
    carry(watch, 120)
    watch.poll()
    watch.wait(10)
    watch.poll(but=["a--s3"])
    assert watch.verdict("s1", reported_after=watch.now) == "unsure a--s3 stale"
    watch.poll()
    assert watch.verdict("s1", reported_after=watch.now) == "safe"


@pytest.mark.parametrize(("transit", "verdict"), [(True, "unsure"), (False, "safe")])
def test_a_site_that_is_back_has_traffic_that_no_counter_shows_yet(transit, verdict):
    graph = fabric()
    graph.add_edge("site", "a", speed=100, metric=1)
    graph.nodes["site"]["transit"] = transit
    watch = Watch(graph, ["a"], config=LIMITED)
    watch.down(node="site")
    read_counters(watch, graph, {("a", "b"): 30})
    watch.wait(1)
    watch.up(node="site")
    assert watch.verdict("s1") == verdict
    watch.wait(1)
    read_counters(watch, graph, {("site", "b"): 30})
    assert watch.verdict("s1") == "safe"


def test_a_plan_allows_for_claimed_work_coming_back():
    graph = fabric()
    graph.add_edge("site", "a", speed=100, metric=1)
    watch = Watch(graph, ["a"], config=LIMITED)
    assert watch.claim("site", id="work")["safe"]
    watch.down(node="site")
    read_counters(watch, graph, {("a", "b"): 30})
    plan = Plan.read({"nodes": ["s1"]})
    assert plan.answer(watch.picture.snapshot(), Effort())["waves"] == []
    watch.release("work")
    assert len(plan.answer(watch.picture.snapshot(), Effort())["waves"]) == 1


def test_no_safe_answer_overloads_a_link_however_old_the_counters_are():
    verdicts = Counter()
    for seed in range(40):
        chance = random.Random(seed)
        graph = nx.relabel_nodes(nx.random_regular_graph(4, 7, seed), "n{}".format)
        for _, _, link in graph.edges(data=True):
            link.update(metric=chance.randint(1, 3), speed=100)
        pairs = chance.sample(list(permutations(graph, 2)), 8)
        demands = {pair: chance.uniform(0, 60) for pair in pairs}
        watch, down = Watch(graph, ["n0"], config=LIMITED, flap_threshold=1000), set()
        read_counters(watch, graph, demands)
        for _ in range(10):
            watch.wait(chance.choice([1, 1000]))
            changed = down.copy().pop() if len(down) == 2 else chance.choice(list(graph.edges))
            down ^= {changed}
            watch.hear("down" if changed in down else "up", link=changed)
            if chance.random() < 0.5:
                watch.wait(1)
                read_counters(watch, graph, demands, down)
            asked = chance.choice(list(graph.edges))
            before = true_loads(graph, demands, down)
            after = true_loads(graph, demands, {*down, asked})
            fits = all(bps <= max(90, before[port]) + 1e-6 for port, bps in after.items())
            verdicts[watch.probe(fail={"links": [asked]})["safe"], fits] += 1
    assert verdicts[True, False] == 0
    assert verdicts[False, False] > 10
    assert verdicts[True, True] > verdicts[False, True]


def test_a_claim_that_is_extended_meets_a_later_claims_limit():
    watch = four_spines(100, **LIMITED)
    assert watch.claim("s1", id="first", seconds=300)["safe"]
    watch.wait(1)
    assert watch.claim("s2", start=watch.now + 1000, load_limit=0.45)["safe"]
    assert not watch.claim("s1", id="first", seconds=7200, command="reload")["safe"]


def test_work_that_includes_what_is_down_must_fit_with_that_back():
    graph = nx.Graph()
    graph.add_edges_from(["ab", "ac", "cb", "ah", "bh"], speed=100, metric=1)
    watch = Watch(graph, ["a"], config=LIMITED)
    read_counters(watch, graph, {})
    watch.claim("h")
    watch.down(node="h")
    for _ in range(2):
        watch.wait(500)
        read_counters(watch, graph, {("a", "b"): 10})
    assert watch.claim(fail={"links": ["a--b"], "nodes": ["h"]})["verdict"] == "unsure"
