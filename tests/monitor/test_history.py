"""The history: timelines, what they say was cut off, and when cutwatch could not see."""

import random
from math import inf

import networkx as nx
import pytest

from cutwatch._cli.text.history import timeline_as_text
from cutwatch._monitor.doubt.gaps import Loss
from cutwatch._monitor.incidents.family import family_of, lost_since, steps_of
from cutwatch._monitor.views import history, network
from cutwatch_core import UnknownNameError
from tests.support.memory import NOW, Watch

FABRIC = [("noc", "s1"), ("noc", "s2"), ("s1", "leaf"), ("s2", "leaf"), ("leaf", "till")]


def listed(watch, start=-inf, end=inf, node=None):
    watch.wait(0)
    return history.history(watch.picture, watch.now, start, end, node, 1000)


def timeline(watch, number):
    return history.incident(watch.picture, watch.now, number)["timeline"]


def test_a_timeline_tells_who_said_what_and_what_came_of_it():
    watch = Watch(FABRIC, ["noc"])
    for state, subject in [
        ("down", {"link": "leaf--s1", "reporter": "traps"}),
        ("down", {"link": "leaf--s2", "reporter": "poller"}),
        ("down", {"node": "till", "reporter": "ping"}),
        ("up", {"link": "leaf--s2", "reporter": "poller"}),
        ("up", {"node": "till", "reporter": "ping"}),
    ]:
        watch.hear(state, **subject)
        watch.wait(0)
        watch = watch.restarted(100)
    steps = [
        (it["name"], it["state"], it["reporter"], [*it["cut_off"]], [*it["brought_back"]])
        for it in timeline(watch, 1)
    ]
    assert steps == [
        ("leaf--s1", "down", "traps", [], []),
        ("leaf--s2", "down", "poller", ["leaf", "till"], []),
        ("till", "down", "ping", [], []),
        ("leaf--s2", "up", "poller", [], ["leaf"]),
        ("till", "up", "ping", [], ["till"]),
    ]
    [incident] = listed(watch)["incidents"]
    assert (incident["seconds"], incident["lost"]) == (300, ["leaf", "till"])


@pytest.mark.parametrize("seed", range(20))
def test_the_timelines_add_up_to_what_networkx_finds_lost(seed):
    rng = random.Random(seed)
    graph = nx.relabel_nodes(nx.connected_watts_strogatz_graph(12, 2, 0.4, seed=seed), str)
    watch = Watch(nx.MultiGraph(graph), ["0"], hold_seconds=0)
    down = set()
    for _ in range(40):
        for node in rng.sample(sorted(graph)[1:], rng.randint(1, 2)):
            watch.hear("up" if node in down else "down", node=node)
            down ^= {node}
        watch.wait(1)
        steps = [step for it in listed(watch)["incidents"] for step in timeline(watch, it["id"])]
        balance = dict.fromkeys(graph, 0)
        for step in steps:
            for sign, names in ((1, step["cut_off"]), (-1, step["brought_back"])):
                for name in names:
                    balance[name] += sign
        reached = nx.node_connected_component(graph.subgraph(set(graph) - down), "0")
        assert balance == {node: int(node not in reached) for node in graph}


def test_a_timeline_is_bounded():
    watch = Watch(FABRIC, ["noc"])
    for _ in range(150):
        watch.down(node="till")
        watch.up(node="till")
    incident = history.incident(watch.picture, watch.now, 1)
    assert (len(incident["timeline"]), incident["steps_left_out"]) == (200, 100)


def test_in_a_storm_the_largest_incidents_keep_their_timelines():
    watch = Watch([*FABRIC, *(("noc", f"spur{n}") for n in range(150))], ["noc"])
    for node in ["leaf", *(f"spur{n}" for n in range(150))]:
        watch.hear("down", node=node)
    told = [history.incident(watch.picture, NOW, it["id"]) for it in listed(watch)["incidents"]]
    assert [it["timeline"][0]["name"] for it in told if it["lost_count"] == 2] == ["leaf"]
    assert sorted(it["steps_left_out"] for it in told) == [0] * 100 + [1] * 51


def test_incidents_are_picked_by_time_and_by_node():
    watch = Watch(FABRIC, ["noc"])
    for node in ("till", "s1"):
        watch.down(node=node)
        watch.wait(100)
        watch.up(node=node)
        watch.wait(100)

    def ids(**which):
        return [it["id"] for it in listed(watch, **which)["incidents"]]

    assert [ids(), ids(start=NOW + 150), ids(end=NOW + 50)] == [[2, 1], [2], [1]]
    assert [ids(node="TILL"), ids(node="leaf")] == [[1], []]
    with pytest.raises(UnknownNameError, match="till"):
        ids(node="tilll")


def test_it_knows_when_it_could_not_see():
    watch = Watch(FABRIC, ["noc"]).restarted(500)
    watch.monitor.set_not_ready("it has lost its broker")
    watch.wait(0)
    watch.monitor.set_not_ready(None)
    watch.wait(20)
    watch.monitor.open_gap(Loss(watch.now, "the broker dropped 5 messages"))
    watch.wait(7)
    blind = [
        (it["cause"], it["seconds"], bool(it["to"])) for it in listed(watch.restarted())["blind"]
    ]
    assert blind == [
        ("the broker dropped 5 messages", 7, False),
        ("it has lost its broker", 20, True),
        ("the daemon was not running", 500, True),
    ]


def test_a_link_is_put_down_to_a_reporter_whose_word_stands():
    graph = nx.MultiGraph([("a", "b", {"ports": {"a": "p", "b": "q"}})])
    for first_up, expected in (("a", "p2"), ("b", "p1")):
        watch = Watch(graph, ["a"])
        ends = {"a": {"port": "p", "reporter": "p1"}, "b": {"port": "q", "reporter": "p2"}}
        for node, terms in ends.items():
            watch.down(node=node, **terms)
        watch = watch.restarted(5)
        watch.up(node=first_up, **ends[first_up])
        [failure] = network.failures(watch.picture, 0, 10)["failures"]
        assert failure["reporter"] == expected


def test_a_part_that_splits_off_keeps_its_age_and_a_merged_id_leads_to_its_heir():
    watch = Watch([("noc", "hub"), ("hub", "a"), ("hub", "b")], ["noc"])
    for node in ("hub", "a", "b"):
        watch.down(node=node)
        watch.wait(100)
    watch.up(node="hub")
    watch = watch.restarted(1)
    assert [it["seconds"] for it in listed(watch)["incidents"]] == [301, 301]
    family = family_of(watch.picture.incidents, history.find(watch.picture, 2))
    assert lost_since(family, "a") == lost_since(family, "b") == NOW
    watch.down(node="hub")
    watch = watch.restarted(1)
    assert history.incident(watch.picture, watch.now, 2)["id"] == 1


def test_a_timeline_hears_the_end_of_a_failure_that_no_longer_borders_it():
    watch = Watch(FABRIC, ["noc"])
    watch.down(link="leaf--s1")
    watch.down(link="leaf--s2")
    watch.down(node="till")
    watch.up(link="leaf--s2")
    watch = watch.restarted(1)
    watch.up(link="leaf--s1")
    assert [timeline(watch, 1)[-1][key] for key in ("name", "state")] == ["leaf--s1", "up"]


@pytest.mark.parametrize("seed", range(20))
def test_a_familys_timeline_draws_nothing_that_networkx_finds_sound(seed):
    rng = random.Random(seed)
    graph = nx.relabel_nodes(nx.connected_watts_strogatz_graph(12, 2, 0.4, seed=seed), str)
    watch = Watch(nx.MultiGraph(graph), ["0"], hold_seconds=rng.choice([0, 5]))
    down, lost_at = set(), {}
    for _ in range(40):
        for node in rng.sample(sorted(graph)[1:], rng.randint(1, 2)):
            watch.hear("up" if node in down else "down", node=node)
            down ^= {node}
        watch.wait(0)
        reached = nx.node_connected_component(graph.subgraph(set(graph) - down), "0")
        lost_at = {node: lost_at.get(node, watch.now) for node in set(graph) - reached}
        for incident in watch.picture.incidents.open.values():
            family = family_of(watch.picture.incidents, incident)
            drawn_down, drawn_lost = set(), set()
            for step in steps_of(family):
                drawn_down = drawn_down | {step.name} if step.down else drawn_down - {step.name}
                drawn_lost = drawn_lost - set(step.brought_back) | set(step.cut_off)
            if incident.regions:
                assert drawn_down <= down
                assert set(incident.facts["lost"]) <= drawn_lost <= lost_at.keys()
                for node in incident.facts["lost"]:
                    assert lost_since(family, node) == lost_at[node]
        watch.wait(1)


def test_the_text_keeps_the_minutes_and_says_what_is_inferred(capsys):
    watch = Watch(FABRIC, ["noc"])
    watch.down(link="leaf--s1")
    watch.down(link="leaf--s2")
    watch.wait(177 * 60)
    timeline_as_text({**history.incident(watch.picture, watch.now, 1), "warnings": []})
    text = capsys.readouterr().out
    assert "Lasted     2 h 57 min" in text
    assert "node leaf (inferred)" in text


@pytest.mark.parametrize(
    ("report", "cause"),
    [({"link": "leaf--till"}, "node till (inferred)"), ({"node": "till"}, "node till")],
)
def test_one_report_is_given_the_cause_that_the_status_points_to(capsys, report, cause):
    watch = Watch(FABRIC, ["noc"])
    watch.down(**report)
    timeline_as_text({**history.incident(watch.picture, watch.now, 1), "warnings": []})
    assert f"Cause      {cause}\n" in capsys.readouterr().out
