from dataclasses import replace
from itertools import combinations

import pytest

from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.base.shortcuts import baseline_of
from cutwatch_core._risk.failures import link_pairs
from cutwatch_core._risk.failures.link_pairs import find_rings
from cutwatch_core._risk.failures.mixed_pairs import mixed_pairs
from cutwatch_core._risk.failures.single import single_risks
from tests.risk.brute import (
    Recount,
    halved_snapshot,
    random_snapshot,
    real_snapshot,
    snapshot_of,
)
from tests.risk.truth import endpoint_snapshot, recount_of


def start(snapshot, threads=1):
    baseline, effort = baseline_of(snapshot, Effort()), Effort(threads)
    return baseline, single_risks(baseline, effort).harms, effort


def harmful_pairs(recount, elements):
    harmless = [element for element in elements if recount.outcome([element]).harm < 0]
    harms = {frozenset(pair): recount.outcome(pair).harm for pair in combinations(harmless, 2)}
    return {pair: harm for pair, harm in harms.items() if harm >= 0}


def check_rings(snapshot, expected, **options):
    rings = find_rings(*start(snapshot), **options)
    found = []
    for ring, harm in enumerate(rings.harms.tolist()):
        pairs = [frozenset(pair) for pair in combinations(rings.links_of(ring).tolist(), 2)]
        worst = frozenset(rings.worst_pairs[ring].tolist())
        assert worst in pairs
        assert harm == expected[worst] == max(expected[pair] for pair in pairs)
        found += pairs
    assert set(found) == set(expected)
    assert rings.pair_count == len(expected)
    return rings


def relay_pairs(recount, rings, ring):
    """List the pairs of a ring's links and relays that have a relay, and do not touch."""
    relays, links = rings.relays_of(ring).tolist(), rings.links_of(ring).tolist()
    ends = {link: {recount.first_node + end for end in recount.links[link]} for link in links}
    pairs = [{relay, link} for relay in relays for link in links if relay not in ends[link]]
    pairs += [{*pair} for pair in combinations(relays, 2) if {*pair} not in ends.values()]
    return list(map(frozenset, pairs))


def check(snapshot):
    recount = recount_of(snapshot)
    expected = harmful_pairs(recount, recount.elements)
    of_links = {pair: harm for pair, harm in expected.items() if max(pair) < recount.first_node}
    rings = check_rings(snapshot, of_links)

    found = []
    for ring, harm in enumerate(rings.harms.tolist()):
        pairs = relay_pairs(recount, rings, ring)
        assert len(pairs) == rings.relay_pair_counts[ring]
        assert all(expected[pair] <= harm for pair in pairs)
        found += pairs
    baseline, harms, effort = start(snapshot, threads=2)
    mixed = mixed_pairs(baseline, harms, rings.relays, effort, keep=1000)
    for row in mixed.found:
        pairs = [frozenset({row.element, other}) for other in row.worst.tolist()]
        harms = [expected[pair] for pair in pairs]
        assert harms == sorted(harms, reverse=True)
        assert (row.harm, row.pair_count) == (harms[0], len(pairs))
        found += pairs
    assert len(found) == len(set(found))
    assert set(found) == set(expected) - set(of_links)
    assert mixed.unswept == 0


def test_every_pair_is_found_once_with_its_harm():
    for seed in range(120):
        check(random_snapshot(seed, most_nodes=8, density=0.8))


def test_pairs_where_there_are_endpoints():
    for seed in range(40):
        check(endpoint_snapshot(seed, most_nodes=7))


def test_pairs_where_a_rival_component_may_take_over():
    for seed in range(25):
        check(halved_snapshot(seed))


def test_the_worst_pair_of_a_ring_wins_or_loses_a_tie_as_a_probe_would():
    for seed in range(100):
        snapshot = halved_snapshot(seed)
        if seed % 4 == 0:
            snapshot = replace(snapshot, vantage=frozenset({0, seed % 3}))
        recount = Recount(snapshot)
        check_rings(snapshot, harmful_pairs(recount, range(recount.first_node)))


@pytest.mark.parametrize(("key", "failures"), [("topozoo/Geant2012", 0), ("sndlib/cost266", 6)])
def test_rings_of_real_networks(key, failures):
    snapshot = real_snapshot(key, failures)
    recount = Recount(snapshot)
    check_rings(snapshot, harmful_pairs(recount, range(recount.first_node)))


def test_all_pairs_of_a_real_network():
    check(real_snapshot("sndlib/nobel-germany"))


def test_the_oracle_catches_labels_that_are_alike_by_chance(monkeypatch):
    verdicts = []

    def watched(*arguments, ask=link_pairs.is_ring):
        verdicts.append(ask(*arguments))
        return verdicts[-1]

    monkeypatch.setattr(link_pairs, "is_ring", watched)
    for seed in range(20):
        snapshot = random_snapshot(seed, most_nodes=6)
        recount = Recount(snapshot)
        check_rings(snapshot, harmful_pairs(recount, range(recount.first_node)), label_bits=5)
    assert not all(verdict.all() for verdict in verdicts)


def test_the_count_of_a_huge_ring_does_not_overflow():
    n = 100_000
    rings = find_rings(*start(snapshot_of(n, [(node, (node + 1) % n) for node in range(n)])))
    assert rings.pair_count == n * (n - 1) // 2
    assert rings.relay_pair_counts.tolist() == [n * (n - 2) + n * (n - 3) // 2]
    assert rings.harms.tolist() == [n // 2]


def test_a_sweep_that_is_cut_short_says_how_much_is_left():
    ring = snapshot_of(10, [(node, (node + 1) % 10) for node in range(10)])
    baseline, harms, effort = start(ring)
    mixed = mixed_pairs(baseline, harms, [], effort, keep=2, most_steps=3 * 20)
    assert (mixed.swept, mixed.unswept) == (3, 7)
    assert [(len(row.worst), row.pair_count) for row in mixed.found] == [(2, 15), (2, 15), (2, 14)]
