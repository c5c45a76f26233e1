"""The load gate, against flows along every shortest route."""

import random
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from cutwatch_core._internal import (
    Assessor,
    Doubts,
    Effort,
    LoadGate,
    Selection,
    Snapshot,
    Traffic,
    risk,
)
from cutwatch_core._routing import counters, demands, load_gate
from cutwatch_core._routing.conditions import Conditions
from tests.routing import brute
from tests.routing.brute import DOUBT, NOTHING, fabric, inventory_of, some, union

KINDS = ("plain", "areas", "bgp", "some bgp", "both")


def loaded_network(seed, kinds=KINDS, metrics=True):
    snapshot, rng = brute.random_network(seed, kinds)
    links, nodes = range(snapshot.inventory.graph.link_count), snapshot.inventory.graph.node_count
    metric = {link: (rng.randint(1, 3) / 10, rng.randint(1, 3) / 10) for link in links}
    speed = {link: rng.choice([10, 20, 40]) for link in links}
    inventory = replace(snapshot.inventory, link_metric=metric if metrics else {}, link_speed=speed)
    pairs = rng.sample([*permutations(range(nodes), 2)], rng.randint(1, 12))
    traffic = Traffic([(*pair, rng.uniform(1, 5)) for pair in pairs])
    return replace(snapshot, inventory=inventory, traffic=traffic), rng


def port_of(inventory, hop):
    return 2 * hop[2] + (inventory.graph.ends_of(hop[2])[0] != hop[0])


def length(inventory, hops):
    asn, crossings, metric = inventory.node_asn, 0, 0
    for hop in hops:
        if asn and asn[hop[0]] != asn[hop[1]]:
            crossings += 1
        else:
            metric += round(10 * inventory.link_metric[hop[2]][port_of(inventory, hop) % 2])
    return crossings, metric


def brute_loads(inventory, traffic, down):
    graph, loads = brute.live_graph(inventory, down), np.zeros(2 * inventory.graph.link_count)

    def send(routes, rate):
        onward = defaultdict(list)
        for hops in filter(None, routes):
            onward[hops[0]].append(hops[1:])
        for hop, rest in onward.items():
            loads[port_of(inventory, hop)] += rate / len(onward)
            send(rest, rate / len(onward))

    for source, target, rate in traffic.demands:
        if source in graph and target in graph:
            routes = list(brute.routes(inventory, graph, source, target))
            best = min((length(inventory, hops) for hops in routes), default=None)
            send([hops for hops in routes if length(inventory, hops) == best], rate)
    return loads


def true_loads(snapshot, down):
    return LoadGate(snapshot.inventory, snapshot.traffic, down).loads()


def counted(snapshot, down=None):
    loads = true_loads(snapshot, snapshot.failed if down is None else down)
    return Traffic(counters=dict(enumerate(loads.tolist())))


def test_demands_give_the_loads_of_every_shortest_route():
    moved = 0
    for seed in range(400):
        snapshot, rng = loaded_network(seed, ("plain", "areas", "bgp"))
        inventory = snapshot.inventory
        if inventory.node_asn:  # With none shared, BGP takes the shortest routes that there are.
            inventory = replace(inventory, node_asn={it: it + 1 for it in inventory.node_asn})
        gate, fail = LoadGate(inventory, snapshot.traffic, snapshot.failed), some(rng, inventory, 1)
        outcome = gate.outcome(fail)
        before = brute_loads(inventory, snapshot.traffic, snapshot.failed)
        after = brute_loads(inventory, snapshot.traffic, union(snapshot.failed, fail))
        np.testing.assert_allclose([outcome.before, outcome.at_most], [before, after], atol=1e-9)
        assert outcome.rises.tolist() == (after > before + 1e-9).tolist()
        moved += outcome.rises.any()
    assert moved > 100


def test_traffic_takes_no_route_that_enters_an_as_twice():
    plain = fabric(2, 4)
    snapshot = replace(plain, traffic=Traffic([(3, 4, 8.0), (3, 5, 2.0), (2, 5, 4.0)]))
    for links in ([], [2], [2, 5]):
        down = Selection(frozenset(links))
        expected = brute_loads(snapshot.inventory, snapshot.traffic, down)
        np.testing.assert_allclose(true_loads(snapshot, down), expected)
    assert expected.sum() == 2 * (2 + 4)


@pytest.mark.parametrize("way", ["ratios", "shared rows", "any path"])
def test_the_true_load_is_in_the_range_from_counters(way, monkeypatch):
    if way == "shared rows":
        monkeypatch.setattr(counters, "MOST_RATIOS", 50)
    if way == "any path":
        monkeypatch.setattr(counters, "MOST_WORK", 0)
    met = Counter()
    for seed in (*range(500), 2914, 3812):  # In the last two, areas move traffic in another block.
        snapshot, rng = loaded_network(seed)
        inventory, down = snapshot.inventory, snapshot.failed
        basis = LoadGate(inventory, counted(snapshot), down)._basis
        now = Conditions.intact(inventory).without(down)
        for left in (down, NOTHING, some(rng, inventory, 1)):
            fail, before = some(rng, inventory, rng.randint(1, 3)), Conditions.intact(inventory)
            before = before.without(left)
            outcome = basis.outcome(now, before, before.without(fail))
            truth = true_loads(snapshot, union(left, fail))
            assert (outcome.at_least - 1e-9 <= truth).all(), seed
            assert (truth <= outcome.at_most + 1e-9).all(), seed
            rose = truth > true_loads(snapshot, left) + 1e-9
            assert outcome.rises[rose].all() or outcome.missing, seed
            met["bounded"] += rose.any() and np.isfinite(outcome.at_most).all()
            met["must rise"] += (outcome.at_least > outcome.before + 1e-9).any()
    assert met["bounded"] > 200
    assert way == "any path" or met["must rise"] > 30


def overloads(snapshot, down, fail, limit, no_transit=frozenset()):
    inventory = replace(snapshot.inventory, endpoints=snapshot.inventory.endpoints | no_transit)
    snapshot = replace(snapshot, inventory=inventory)
    before, after = true_loads(snapshot, down), true_loads(snapshot, union(down, fail))
    speeds = np.repeat([*inventory.link_speed.values()], 2)
    return ((after > before + 1e-9) & (after > limit * speeds + 1e-9)).any()


def parts_of(things):
    both = product(brute.subsets(things.links), brute.subsets(things.nodes))
    return [Selection(frozenset(links), frozenset(nodes)) for links, nodes in both]


@pytest.mark.parametrize("most_combinations", [81, 1])
@pytest.mark.parametrize("basis", ["demands", "counters"])
def test_safe_means_that_it_fits_in_every_combination(basis, most_combinations, monkeypatch):
    monkeypatch.setattr(load_gate, "MOST_COMBINATIONS", most_combinations)
    met = Counter()
    for seed in range(420):
        snapshot, rng = loaded_network(seed)
        inventory, down = snapshot.inventory, snapshot.failed
        fail = some(rng, inventory, 1 if seed < 300 else rng.randint(2, 3))
        doubts = brute.some_doubts(rng, inventory, 1)
        other = down if seed % 2 else some(rng, inventory, 1)
        traffic = snapshot.traffic if basis == "demands" else counted(snapshot)
        found = Assessor(snapshot).assess_load(
            fail, traffic, 0.5, doubts=doubts, others=[other], in_parts=True
        )
        rest = Selection(down.links - other.links, down.nodes - other.nodes)
        could_overload = any(
            overloads(snapshot, union(rest, theirs, doubtful), ours, 0.5, paths)
            for doubtful, paths in brute.worlds(doubts)
            for theirs in parts_of(other)
            for ours in parts_of(fail)[1:]
        )
        assert not (found.verdict == "safe" and could_overload), seed
        if found.verdict == "unsafe" and basis == "demands":
            assert overloads(snapshot, down, fail, 0.5), seed
        met[found.verdict, could_overload] += 1
    assert met["safe", False] > (200 if (basis, most_combinations) == ("demands", 81) else 60)
    assert met["unsure", True] > 5


def spare(**fields):
    """A link of 100 from 0 to 1, and a spare of 2 by way of node 2."""
    fields = {"link_speed": {0: 100, 1: 2, 2: 2}, **fields}
    return Assessor(Snapshot(inventory_of(3, [(0, 1), (0, 2), (2, 1)], **fields)))


MAIN = Selection(frozenset([0]))
IDLE = dict.fromkeys(range(6), 0.0)


def test_a_spare_that_is_too_small():
    metrics = {"link_metric": dict.fromkeys(range(3), (1, 1))}
    much, little = (Traffic(counters={**IDLE, 0: bps}) for bps in (20.0, 1.0))
    found = spare(**metrics).assess_load(MAIN, much, 0.9)
    assert (found.verdict, found.over) == ("unsafe", [(2, 0, 10, 10), (4, 0, 10, 10)])
    found = spare().assess_load(MAIN, much, 0.9)
    assert (found.verdict, found.routed_by, found.over[0].at_most) == ("unsure", "any_path", 10)
    assert spare().assess_load(MAIN, little, 0.9).verdict == "safe"
    assert spare().assess_load(MAIN, much, None).verdict == "safe"


def test_what_is_missing_is_named(monkeypatch):
    def missing(traffic, **fields):
        found = spare(**fields).assess_load(MAIN, traffic, 0.9)
        assert found.verdict == ("unsure" if found.missing else "safe")
        return list(found.missing)

    little = {**IDLE, 0: 1.0}
    assert missing(Traffic(counters=little), link_speed={1: 2}) == [("speed", [2])]
    assert missing(Traffic(counters=little, speeds={1: 1.5, 2: 2}), link_speed={1: 2}) == []
    assert missing(Traffic(counters=little, speeds={1: 0.1})) == [("slower", [1])]
    assert missing(Traffic(counters=IDLE), link_speed={}) == []
    lapsed = Traffic(counters=dict.fromkeys(range(1, 5), 0.0), expired=frozenset([0]))
    assert missing(lapsed) == [("counter", [5]), ("expired", [0])]
    assert missing(Traffic([(0, 1, 1.0)]), link_metric={0: (1, 1)}) == [("metric", [1, 2])]
    monkeypatch.setattr(demands, "MOST_WORK", 1)
    assert missing(Traffic([(0, 1, 1.0)])) == [("too_large", ())]


def test_work_that_fits_alone_may_not_beside_other_work():
    inventory = inventory_of(2, [(0, 1)] * 3, link_speed=dict.fromkeys(range(3), 10))
    assessor, traffic = Assessor(Snapshot(inventory)), Traffic([(0, 1, 12.0)])
    assert assessor.assess_load(MAIN, traffic, 0.9).verdict == "safe"
    found = assessor.assess_load(MAIN, traffic, 0.9, others=[NOTHING, Selection(frozenset([1]))])
    assert (found.verdict, found.others, found.over) == ("unsure", [1], [(4, 0.6, 1.2, 1.2)])
    found = assessor.assess_load(MAIN, traffic, 0.9, doubts=Doubts({2: DOUBT}))
    assert (found.verdict, found.doubts.links) == ("unsure", {2: DOUBT})


def test_every_part_of_every_wave_fits():
    changed = 0
    for seed in range(60):
        snapshot, _ = loaded_network(seed, ("plain", "plain", "areas", "bgp"))
        elements = risk.numbering.elements_of(snapshot.inventory, Effort())
        chosen = random.Random(seed).sample(range(elements.first_group), 6)
        traffic = counted(snapshot) if seed % 2 else snapshot.traffic
        limited = replace(snapshot, traffic=traffic, load_limit=0.5)
        waves = risk.plan.plan(limited, chosen, Effort(), keep=0).waves
        changed += waves != risk.plan.plan(snapshot, chosen, Effort(), keep=0).waves
        for part in (part for wave in waves for part in brute.subsets(wave)):
            fail = risk.numbering.members(elements, part)
            assert not overloads(snapshot, snapshot.failed, fail, 0.5), seed
    assert changed > 15


@pytest.mark.parametrize("links", [[], [(0, 0)], [(0, 0), (0, 1)]])
def test_a_network_with_next_to_nothing_in_it(links):
    inventory = inventory_of(3, links, node_asn={0: 1, 1: 2, 2: 1})
    assessor, fail = Assessor(Snapshot(inventory, frozenset([0]))), Selection(nodes=frozenset([1]))
    assert assessor.assess(fail).unrouted_count == 0
    idle = Traffic(counters=dict.fromkeys(range(2 * len(links)), 0.0))
    for traffic in (Traffic([(0, 1, 0.0)]), Traffic([(0, 1, 1.0), (2, 2, 1.0)]), idle):
        assert assessor.assess_load(fail, traffic, 0.9).verdict == "safe"
