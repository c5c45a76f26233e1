import random
from dataclasses import replace

import networkx as nx
import pytest

from cutwatch_core._assessor import Assessor
from cutwatch_core._kernels.graph import Graph
from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.base.shortcuts import baseline_of
from cutwatch_core._risk.failures.counts import weak_points
from cutwatch_core._risk.failures.folding import folded
from cutwatch_core._risk.failures.single import single_risks
from tests.risk.brute import (
    Recount,
    halved_snapshot,
    random_snapshot,
    real_snapshot,
    snapshot_of,
)
from tests.risk.truth import endpoint_snapshot, recount_of, with_inventory


def check(snapshot):
    recount, assessor = recount_of(snapshot), Assessor(snapshot)
    risks = single_risks(baseline_of(snapshot, Effort()), Effort())
    outcomes = [recount.outcome([element]) for element in recount.elements]
    assert risks.harms.tolist() == [outcome.harm for outcome in outcomes]
    for element, harm in enumerate(risks.harms.tolist()):
        assert max(harm, 0) == assessor.assess(recount.selection([element])).cut_off_count

    def comes_between(element, service):
        return recount.selection([element]).nodes.isdisjoint(snapshot.services[service])

    listed = [
        element
        for element, outcome in enumerate(outcomes)
        if outcome.cut_off or any(comes_between(element, name) for name in outcome.services_lost)
    ]
    assert risks.ranked.tolist() == sorted(listed, key=lambda element: -outcomes[element].harm)
    splits = {element for element, outcome in enumerate(outcomes) if outcome.splits}
    assert set(risks.split_only.tolist()) == splits - set(listed)


def test_each_risk_is_what_a_recount_and_a_probe_give():
    for seed in range(300):
        check(random_snapshot(seed))


def test_no_path_passes_through_an_endpoint():
    for seed in range(120):
        check(endpoint_snapshot(seed))


def test_a_real_network_with_endpoints_strewn_over_it():
    snapshot = with_inventory(
        real_snapshot("sndlib/cost266", 3), endpoints=frozenset(range(1, 37, 5))
    )
    check(snapshot)
    check(replace(snapshot, vantage=frozenset({6, 20})))


def test_a_folded_row_says_nothing_that_a_worse_one_does_not():
    folds = 0
    for seed in range(120):
        snapshot = endpoint_snapshot(seed) if seed % 3 else spurred_snapshot(seed)
        recount, baseline = recount_of(snapshot), baseline_of(snapshot, Effort())
        risks = single_risks(baseline, Effort())
        marked = folded(baseline, risks.harms, Effort())
        outcomes = {element: recount.outcome([element]) for element in risks.ranked.tolist()}
        shown = [outcome for element, outcome in outcomes.items() if not marked[element]]
        for element in marked.nonzero()[0].tolist():
            folds += 1
            cut_off, _, lost = outcomes[element]
            ends = set(recount.links[element]) if element < recount.first_node else set()
            own = len(cut_off) == 1 and cut_off <= ends & snapshot.inventory.endpoints and not lost
            assert own or any(
                cut_off < worse.cut_off and set(lost) <= set(worse.services_lost) for worse in shown
            )
    assert folds > 100


def spurred_snapshot(seed):
    rng = random.Random(seed)
    links = [(0, 1), (1, 2), (2, 0), *((rng.randrange(n - 2, n), n) for n in range(3, 10))]
    vantage = frozenset(rng.sample(range(10), rng.randint(0, 2)))
    return snapshot_of(10, links, vantage=vantage, services={"s": tuple(rng.sample(range(10), 2))})


def test_a_rival_component_takes_over_by_size_and_then_by_lowest_node():
    for seed in range(100):
        check(halved_snapshot(seed))


@pytest.mark.parametrize(
    ("key", "failures", "vantage"),
    [("topozoo/Geant2012", 0, ()), ("sndlib/germany50", 25, ()), ("sndlib/ta2", 9, (3, 40))],
)
def test_real_networks(key, failures, vantage):
    check(replace(real_snapshot(key, failures), vantage=frozenset(vantage)))


def test_the_judge_of_several_failures_names_what_a_recount_does():
    for seed in range(400):
        snapshot = random_snapshot(seed) if seed % 2 else halved_snapshot(seed)
        recount, rng = Recount(snapshot), random.Random(seed)
        impact = baseline_of(snapshot, Effort()).impact()
        for _ in range(5):
            together = rng.choices(recount.elements, k=rng.randint(0, 4))
            harm, nodes, services = impact.of(together, 100)
            outcome = recount.outcome(together)
            assert (harm, sorted(nodes)) == (outcome.harm, sorted(outcome.cut_off))
            assert [list(snapshot.services)[index] for index in services] == outcome.services_lost
            assert impact.of(together, 2)[1] == nodes[:2]


def test_weak_points_are_the_bridges_and_cut_nodes():
    for seed in range(200):
        graph = random_snapshot(seed).inventory.graph
        peer = nx.MultiGraph(graph.ends.tolist())
        expected = len(list(nx.bridges(peer))), len(list(nx.articulation_points(peer)))
        assert weak_points(graph) == expected
    assert weak_points(Graph(0, [])) == (0, 0)


def test_a_long_chain_needs_no_recursion():
    n = 200_001
    chain = snapshot_of(n, [(node, node + 1) for node in range(n - 1)])
    risks = single_risks(baseline_of(chain, Effort()), Effort())
    assert len(risks.ranked) == (n - 1) + (n - 2)
    assert risks.harms[risks.ranked[0]] == n // 2


def test_a_number_out_of_range_is_refused():
    impact = baseline_of(snapshot_of(2, [(0, 1)]), Effort()).impact()
    with pytest.raises(IndexError):
        impact.of([3])
