"""The route gate, against every path and against BGP itself."""

from collections import Counter
from dataclasses import replace
from functools import partial

import pytest

from cutwatch_core._internal import Assessor, Doubts, Effort, Selection, Snapshot, risk
from cutwatch_core._routing import route_gate, unknowns
from tests.routing import brute
from tests.routing.brute import DOUBT, fabric, inventory_of, random_network, some, union

SPINE1, SPINE2, NOC, LEAF1, LEAF2, LEAF3 = range(6)


def failing(snapshot, *things):
    """A thing is a node, or the two ends of a link."""
    between = snapshot.inventory.graph.links_between
    links = [between(*it)[0] for it in things if isinstance(it, tuple)]
    return Selection(frozenset(links), frozenset(it for it in things if isinstance(it, int)))


@pytest.mark.parametrize(
    ("things", "unrouted"),
    [
        ([SPINE1], []),
        ([(LEAF1, SPINE1)], []),
        ([(LEAF1, SPINE1), (LEAF2, SPINE1)], []),
        ([(LEAF1, SPINE1), (LEAF2, SPINE2)], [(LEAF1, LEAF2)]),
        ([(NOC, SPINE2)], [(SPINE2, NOC)]),
    ],
)
def test_a_fabric_with_its_spines_in_one_as(things, unrouted):
    snapshot = fabric(2, 4)
    verdict = Assessor(snapshot).assess(failing(snapshot, *things))
    assert (list(verdict.unrouted), verdict.unrouted_count) == (unrouted, len(unrouted))
    assert (verdict.safe, verdict.harmful) == (not unrouted, bool(unrouted))
    assert verdict.checked == ("path", "route")


def test_a_network_with_no_areas_or_asns_passes_only_the_first_gate():
    verdict = Assessor(Snapshot(inventory_of(2, [(0, 1)]))).assess(Selection())
    assert (verdict.checked, verdict.unrouted_count, verdict.safe) == (("path",), 0, True)


def test_services_and_asked_pairs_lose_their_route():
    snapshot = replace(fabric(2, 4), services={"a": (NOC, LEAF3), "b": (LEAF2, LEAF1)})
    fail = failing(snapshot, (LEAF1, SPINE1), (LEAF2, SPINE2))
    verdict = Assessor(snapshot).assess(fail, [(LEAF3, SPINE1), (LEAF1, SPINE1)])
    assert (verdict.services_lost, verdict.connected) == (["b"], [True, False])
    assert verdict.unrouted == [(SPINE1, LEAF1), (LEAF1, LEAF2)]
    assert Assessor(replace(snapshot, failed=fail)).unrouted_services() == ["b"]
    assert Assessor(snapshot).unrouted_services() == []


def test_a_tie_break_makes_it_unsure():
    # 3 hears of 0 by way of 1 and of 2. If it prefers 1, then 4 refuses the route.
    links = [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4), (0, 4)]
    inventory = inventory_of(5, links, node_asn={0: 10, 1: 11, 2: 12, 3: 13, 4: 11})
    verdict = Assessor(Snapshot(inventory, frozenset([0]))).assess(Selection(frozenset([5])))
    assert (verdict.safe, verdict.harmful) == (False, False)
    assert [(it.why, it.pairs) for it in verdict.undecided] == [("tie_break", [(0, 4)])]


def test_what_cannot_be_told_is_not_guessed(monkeypatch):
    between = inventory_of(3, [(0, 1), (1, 2)], link_area={0: "1", 1: "2"})
    [undecided] = Assessor(Snapshot(between)).assess(Selection()).undecided
    assert (undecided.why, undecided.nodes) == ("unknown_area", [1])
    monkeypatch.setattr(route_gate, "MOST_WORK", 10)
    verdict = Assessor(fabric(2, 4)).assess(Selection())
    assert (verdict.safe, verdict.harmful, verdict.undecided[0].why) == (False, False, "too_large")


def test_the_pairs_that_lose_a_route_are_those_that_brute_force_finds():
    met = Counter()
    for seed in range(400):
        snapshot, rng = random_network(seed)
        inventory, assessor = snapshot.inventory, Assessor(snapshot)
        before = brute.allowed(inventory, snapshot.failed)
        for _ in range(3):
            fail, asked = some(rng, inventory, rng.randint(1, 2)), [(0, 1)][: rng.randint(0, 1)]
            after = brute.allowed(inventory, union(snapshot.failed, fail))
            lost, blind = brute.losses(snapshot, before, after, fail, asked)
            verdict = assessor.assess(fail, asked)
            assert {frozenset(it) for it in verdict.unrouted} <= set(map(frozenset, before - after))
            if verdict.undecided:
                assert inventory.node_asn, seed
            else:
                assert len(lost) <= verdict.unrouted_count, seed
                assert bool(lost or blind) == bool(verdict.unrouted_count), seed
                assert blind or len(lost) == verdict.unrouted_count, seed
            only_routes = verdict.unrouted_count and not (verdict.cut_off_count or verdict.divided)
            met["unsure" if verdict.undecided else "routes" if only_routes else verdict.safe] += 1
    assert min(met["routes"], met[True]) > 100
    assert met["unsure"] < 60


def test_bgp_loses_nothing_after_a_safe_however_it_breaks_ties():
    safe = 0
    for seed in range(500):
        snapshot, rng = random_network(seed, ["bgp"])
        fail, assessor = some(rng, snapshot.inventory, 1), Assessor(snapshot)
        doubts = brute.some_doubts(rng, snapshot.inventory, rng.randint(0, 2))
        if assessor.assess(fail).safe and not assessor.depends_on(fail, (), doubts):
            safe += 1
            bgp = partial(brute.played, rng=rng)
            for down, paths in [*brute.worlds(doubts)] * 3:
                down = union(snapshot.failed, down)
                assert not brute.is_harm(snapshot, down, fail, (), paths, bgp), seed
    assert safe > 100


def test_a_probe_depends_on_doubts_just_if_they_could_cost_a_route():
    met = Counter()
    for seed in range(500):
        snapshot, rng = random_network(seed)
        inventory, assessor = snapshot.inventory, Assessor(snapshot)
        fail, doubts = some(rng, inventory, 1), brute.some_doubts(rng, inventory, rng.randint(1, 3))
        if not (assessor.route_gate and assessor.assess(fail).safe):
            continue

        def could_harm(doubts, snapshot=snapshot, fail=fail):
            return any(
                brute.is_harm(snapshot, union(snapshot.failed, down), fail, (), paths)
                for down, paths in brute.worlds(doubts)
            )

        matter = assessor.route_gate.depends_on(snapshot.failed, fail, (), doubts)
        if could_harm(doubts):
            assert matter and assessor.depends_on(fail, (), doubts), seed
        met[bool(matter), could_harm(matter)] += 1
    assert min(met[True, True], met[False, False]) > 40
    assert met[True, False] < 8  # Those are tie-breaks.


def test_a_rolling_upgrade_goes_through_beside_claims_on_leaves_with_servers(monkeypatch):
    plain = fabric(4, 70).inventory
    links = [*plain.graph.ends.tolist(), *((4 + server // 2, 74 + server) for server in range(140))]
    servers = frozenset(range(74, 214))
    inventory = inventory_of(214, links, node_asn=plain.node_asn, endpoints=servers)
    assessor, spine = Assessor(Snapshot(inventory, frozenset([4]))), Selection(nodes=frozenset([0]))
    claimed = Doubts(nodes=dict.fromkeys([1, *range(10, 18)], DOUBT), paths={2: DOUBT})
    assert assessor.assess(spine).safe
    assert not assessor.depends_on(spine, (), claimed)
    overloaded = replace(claimed, paths={2: DOUBT, 3: DOUBT})
    assert set(assessor.depends_on(spine, (), overloaded).paths) == {2, 3}
    monkeypatch.setattr(unknowns, "MOST_WORK", 0)
    assert assessor.depends_on(spine, (), claimed)


def test_every_part_of_every_wave_keeps_every_route():
    shared = 0
    for seed in range(50):
        snapshot, rng = random_network(seed)
        snapshot = snapshot if seed else fabric(2, 5)
        inventory, graph = snapshot.inventory, snapshot.inventory.graph
        if seed % 3 == 1:
            snapshot = replace(snapshot, doubts=brute.some_doubts(rng, inventory, 1))
        elements = risk.numbering.elements_of(inventory, Effort())
        chosen = range(graph.link_count + graph.node_count)
        chosen = rng.sample(chosen, 6) if seed else chosen
        for wave in risk.plan.plan(snapshot, chosen, Effort(), keep=0).waves:
            shared += len(wave) > 1
            for part in brute.subsets(wave):
                fail = risk.numbering.members(elements, part)
                for down, paths in brute.worlds(snapshot.doubts):
                    down = union(snapshot.failed, down)
                    assert not brute.is_harm(snapshot, down, fail, (), paths), (seed, part)
    assert shared > 25
