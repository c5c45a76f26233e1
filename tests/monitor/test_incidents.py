"""One outage is one incident, under one id."""

import random

import networkx as nx
import pytest

from cutwatch._monitor.views import network as views
from tests.support.memory import Watch

CHAIN = ["ab", "bc", "cd", "de", "ef"]


def ids(watch, state="open"):
    return [incident["id"] for incident in watch.incidents(state)]


@pytest.mark.parametrize("seed", range(6))
def test_a_dead_router_is_one_incident_in_any_order(seed):
    hosts = [f"host{number}" for number in range(200)]
    links = [("noc", "p"), ("noc", "q"), ("p", "router"), ("q", "router")]
    watch = Watch(links + [("router", host) for host in hosts], ["noc"], {"web": ["noc", "host7"]})
    reports = [{"link": ["p", "router"]}, {"link": ["q", "router"]}, *({"node": h} for h in hosts)]
    reports += [{"node": "router"}] * (seed % 2)
    random.Random(seed).shuffle(reports)
    for report in reports:
        watch.down(**report)
    [incident] = watch.incidents("all")
    assert incident["common_cause"] == {"kind": "node", "name": "router", "inferred": not seed % 2}
    assert (incident["id"], incident["lost_count"], incident["services_lost"]) == (1, 201, ["web"])

    for report in sorted(reports, key=lambda report: "host" in str(report)):
        watch.up(**report)
    watch.wait(31)
    [closed] = watch.incidents("all")
    assert (closed["id"], closed["lost_count"], bool(closed["closed"])) == (1, 201, True)


def test_a_duct_that_feeds_two_spurs_is_one_incident_and_two_outages_are_two():
    graph = nx.MultiGraph(
        [("a", "b", {"groups": ["duct"]}), ("a", "c", {"groups": ["duct"]}), ("a", "d", {})]
    )
    watch = Watch(graph, "a")
    watch.down(group="duct")
    watch.down(node="d")
    duct, other = watch.incidents()
    assert (duct["lost"], duct["causes"]) == (["b", "c"], [{"kind": "group", "name": "duct"}])
    assert other["lost"] == ["d"]


def test_a_group_is_inferred_from_its_links():
    graph = nx.MultiGraph(
        [("a", "b", {"groups": ["duct"]}), ("a", "c", {"groups": ["duct"]}), ("b", "c", {})]
    )
    watch = Watch(graph, "a")
    watch.down(link=["a", "b"])
    watch.down(link=["a", "c"])
    assert watch.incidents()[0]["common_cause"] == {
        "kind": "group",
        "name": "duct",
        "inferred": True,
    }


def test_the_id_lasts_through_growth_shrinking_and_a_restart():
    watch = Watch(CHAIN, "a")
    watch.down(node="e")
    watch.down(node="b")
    assert ids(watch) == [1]
    watch = Watch(CHAIN, "a", saved=watch.saved)
    watch.up(node="b")
    assert [(i["id"], i["lost"]) for i in watch.incidents()] == [(1, ["e", "f"])]


def test_when_two_merge_the_older_id_stays():
    watch = Watch(["ab", "bc", "bd", "de", "df"], "a")
    watch.down(node="c")
    watch.down(node="d")
    assert ids(watch) == [2, 1]
    watch.down(node="b")
    assert ids(watch, "all") == [1]
    watch.up(node="b")
    assert [(i["id"], i["lost_count"]) for i in watch.incidents()] == [(1, 3), (3, 1)]


def test_a_link_that_flaps_fifty_times_is_one_incident_and_is_flagged():
    watch = Watch(CHAIN, "a", hold_seconds=10)
    for _ in range(50):
        watch.down(link="b--c")
        assert not watch.probe(pairs=[["a", "f"]])["safe"]
        watch.wait(1)
        watch.up(link="b--c")
        assert watch.probe(pairs=[["a", "f"]], trust=True)["safe"]
        watch.wait(9)
    [held] = watch.incidents("all")
    assert (held["id"], held["lost_count"], held["closed"]) == (1, 0, None)
    assert [f["name"] for f in views.flapping(watch.picture, watch.now, 10)["flapping"]] == ["b--c"]

    watch.wait(1)
    assert (ids(watch), ids(watch, "closed")) == ([], [1])
    watch.wait(1500)
    watch.down(link="b--c")
    assert ids(watch) == [2]
    assert views.flapping(watch.picture, watch.now, 10)["total"] == 0


def test_the_history_is_bounded_in_memory_and_on_record():
    watch = Watch(CHAIN, "a", hold_seconds=0, history=3)
    for _ in range(10):
        watch.down(node="f")
        watch.up(node="f")
    assert ids(watch, "closed") == [10, 9, 8]
    assert sorted(name for kind, name in watch.saved if kind == "incident") == ["10", "8", "9"]


def test_a_distant_failure_does_not_touch_an_incident():
    watch = Watch(["ab", "bc", "ax", "xy"], "a")
    watch.down(node="b")
    [region] = watch.picture.lost.regions.values()
    watch.picture.outages.news.clear()
    watch.down(node="x")
    assert region in watch.picture.lost.regions.values()
    assert list(watch.picture.outages.news) == [2]
