"""Statuses, incidents, causes and probes, against a brute-force reading of their definitions."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutwatch._monitor.views import network as views
from tests.support.graphs import link_ids, multigraphs, random_multigraph, with_endpoints
from tests.support.memory import Watch
from tests.support.reference import Reference


def check_state(watch, truth):
    incidents = [incident for incident in watch.incidents() if incident["lost_count"]]
    statuses = {node: views.node(watch.picture, node)["status"] for node in truth.graph}
    assert statuses == truth.statuses()
    totals = views.totals(watch.picture)
    assert (totals["nodes"], totals["links"]["down"]) == (truth.totals(), len(truth.failed()[0]))
    gauges = views.gauges(watch.picture, watch.now, 1000)
    assert sorted(gauges.lost_nodes) == sorted((n, s) for n, s in statuses.items() if s != "up")
    remains, count = truth.remains(), len(truth.graph)
    sizes = [len(remains.hanging_on(part)) for part in remains.parts] + [1] * len(remains.loose)
    assert (totals["components"], gauges.largest_component) == (len(sizes), max(sizes, default=0))
    pairs = sum(len(remains.members(node)) - 1 for node in remains.nodes)
    assert gauges.connected_pairs_ratio == (pairs / (count * (count - 1)) if count > 1 else 1)
    broken = [name for name, ends in truth.services.items() if not remains.connected(*ends)]
    assert [name for name, connected in gauges.services.items() if not connected] == broken

    expected = truth.incidents()
    assert sorted(i["lost"] for i in incidents) == sorted(map(sorted, expected))
    for incident in incidents:
        lost = frozenset(incident["lost"])
        assert {(c["kind"], c["name"]) for c in incident["causes"]} == expected[lost]
        assert incident["services_lost"] == [s for s in broken if lost & set(truth.services[s])]
        common, possible = incident["common_cause"], truth.common_causes(lost, expected[lost])
        assert bool(common) == bool(possible)
        if common:
            assert (common["kind"], common["name"]) in possible
            reported = truth.nodes if common["kind"] == "node" else truth.groups
            assert common["inferred"] == (common["name"] not in reported)


def check_probe(watch, truth, rng):
    def some(items, most=2):
        return rng.sample(list(items), min(len(items), rng.randint(0, most)))

    nodes, links = list(truth.graph), link_ids(truth.graph)
    fail = {
        "links": some(links),
        "nodes": some(nodes, 1),
        "groups": some(watch.inventory.groups, 1),
    }
    restore = {"links": some(links, 1), "nodes": some(nodes, 1)}
    pairs = [rng.choices(nodes, k=2)] * rng.randrange(2)
    intact = rng.random() < 0.2
    reply = watch.probe(
        fail=fail, restore=restore, pairs=pairs, base="intact" if intact else "live"
    )
    expected = truth.probe(**fail, pairs=pairs, restore=tuple(restore.values()), intact=intact)
    assert {key: reply[key] for key in expected} == expected
    assert bool(reply["reasons"]) != reply["safe"]


def play(graph, rng, steps):
    """Fail and recover things, with rebuilds that are held open, and restarts."""
    nodes = list(graph)
    vantage = rng.sample(nodes, min(len(nodes), rng.choice([0, 0, 1, 2])))
    services = {f"s{number}": rng.choices(nodes, k=2) for number in range(2)}
    watch, truth = Watch(graph, vantage, services), Reference(graph, vantage, services)
    things = [("node", node) for node in nodes] + [("link", link) for link in link_ids(graph)]
    things += [("group", group) for group in watch.inventory.groups]
    unwatched = watch.monitor.unwatched
    assert set(map(watch.inventory.name, unwatched)) == truth.unwatched()
    down, building = [], None
    for _ in range(steps):
        for _ in range(rng.choice([1, 1, 4])):
            if down and rng.random() < 0.45:
                (kind, name), state = down.pop(rng.randrange(len(down))), "up"
            else:
                (kind, name), state = rng.choice(things), "down"
                down.append((kind, name))
            watch.hear(state, **{kind: name})
            truth.report(kind, name, state)
        chance = rng.random()
        if chance < 0.2:
            building = watch.monitor.start_rebuild()
        elif chance < 0.5 and building:
            watch.monitor.adopt(building(), watch.now)
        elif chance < 0.55:
            before = watch.incidents("all")
            watch, building = Watch(graph, vantage, services, watch.saved, watch.now), None
            assert sorted(watch.incidents("all"), key=str) == sorted(before, key=str)
        check_probe(watch, truth, rng)
        check_state(watch, truth)
        watch.wait(rng.choice([0, 1, 20]))


@settings(max_examples=80)
@given(multigraphs(groups=True), st.integers(0, 2**32))
def test_small_multigraphs(graph, seed):
    play(graph, random.Random(seed), steps=15)


@pytest.mark.parametrize("seed", range(12))
def test_long_runs_on_sparse_networks(seed):
    rng = random.Random(seed)
    play(random_multigraph(rng, 16, rng.randint(14, 26), groups=seed % 2), rng, steps=80)


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_networks_with_endpoints(first):
    for seed in range(first, first + 30):
        rng = random.Random(seed)
        size = rng.randint(2, 9)
        graph = random_multigraph(rng, size, rng.randint(size - 1, 2 * size), groups=seed % 2)
        play(with_endpoints(graph, rng, rng.choice([0.3, 0.6])), rng, steps=12)
