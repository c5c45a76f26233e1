import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from cutwatch_core._inventory import Group, Selection
from cutwatch_core._risk import availability
from cutwatch_core._risk.availability import Defaults, Model
from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.interval import clopper_pearson
from tests.risk.brute import Recount, random_snapshot, real_snapshot, snapshot_of
from tests.risk.truth import recount_of, with_inventory

BRIDGE = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]


def exact_unavailability(snapshot, chances, pair):
    """Add up every state of the elements that can fail."""
    recount, total = recount_of(snapshot), 0.0
    for state in product([True, False], repeat=len(chances)):
        down = [element for element, up in zip(chances, state, strict=True) if not up]
        if not recount.connected(*pair, down):
            total += math.prod(1 - p if e in down else p for e, p in chances.items())
    return total


def with_chances(snapshot, chances):
    recount, inventory = Recount(snapshot), snapshot.inventory
    nodes = range(recount.first_node, recount.first_group)
    inventory = replace(
        inventory,
        link_availability={e: p for e, p in chances.items() if e < recount.first_node},
        node_availability={e - nodes.start: p for e, p in chances.items() if e in nodes},
        groups={
            name: group._replace(availability=chances.get(element))
            for element, (name, group) in enumerate(inventory.groups.items(), nodes.stop)
        },
    )
    return replace(snapshot, inventory=inventory)


def test_the_estimate_agrees_with_enumeration_on_random_multigraphs():
    sampled = missed = 0
    for seed in range(250):
        snapshot, rng = random_snapshot(seed, most_nodes=5, density=0.8), random.Random(seed)
        elements = Recount(snapshot).elements
        if seed % 3 == 0:
            nodes = range(snapshot.inventory.graph.node_count)
            snapshot = with_inventory(snapshot, endpoints=frozenset(rng.sample(nodes, 2)))
        chances = {
            element: rng.choice([0.3, 0.6, 0.9, 0.9, 0.99, 0.999, 0.99999, seed % 2 * 0.5])
            for element in rng.sample(elements, min(8, len(elements)))
        }
        exact = exact_unavailability(snapshot, chances, (0, 1))
        model = Model(with_chances(snapshot, chances), Defaults(), Effort())
        found = model.estimate((0, 1), 4000, seed)
        assert found.low <= found.availability <= found.high
        assert abs(found.unavailability - exact) <= found.high - found.low + 1e-13
        if found.trials:
            sampled += 1
            missed += not found.low <= 1 - exact <= found.high
        else:
            assert found.unavailability == pytest.approx(exact, rel=1e-9, abs=1e-15)
    assert sampled > 30
    assert missed <= 0.1 * sampled


@pytest.mark.parametrize(("chance", "trials"), [(0.7, 300), (0.9984, 300), (0.99999, 10)])
def test_the_interval_covers_the_truth_95_times_in_100(chance, trials):
    links = [*BRIDGE, (3, 4), (3, 5), (4, 5), (0, 1)]
    snapshot = snapshot_of(6, links, [Group((), (1, 6))])
    chances = dict.fromkeys([*range(len(links)), len(links) + 6], chance)
    exact = 1 - exact_unavailability(snapshot, chances, (0, 5))
    model = Model(snapshot, Defaults(link=chance, group=chance), Effort())
    estimates = [model.estimate((0, 5), trials, seed) for seed in range(300)]
    # An interval that covers just 95% would fall below this once in 2,000 tries.
    assert sum(found.low <= exact <= found.high for found in estimates) >= 271
    mean = sum(found.unavailability for found in estimates) / len(estimates)
    assert mean == pytest.approx(1 - exact, rel=0.1)


@pytest.mark.parametrize("q", [2.2e-3, 1e-5])
def test_at_five_nines_and_beyond_the_downtime_is_known_to_a_few_percent(q):
    exact = 2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5
    model = Model(snapshot_of(4, BRIDGE), Defaults(link=1 - q), Effort())
    found = model.estimate((0, 3), 100_000, 1)
    assert found.unavailability == pytest.approx(exact, rel=0.02)
    assert found.high - found.low < 0.03 * exact


def test_a_real_network_agrees_with_plain_sampling():
    snapshot, rng = real_snapshot("sndlib/nobel-germany"), random.Random(1)
    recount, trials = Recount(snapshot), 4000
    hits = sum(
        recount.connected(0, 16, [element for element in recount.elements if rng.random() < 0.1])
        for _ in range(trials)
    )
    found = Model(snapshot, Defaults(0.9, 0.9, 0.9), Effort()).estimate((0, 16), 50_000, 1)
    assert found.availability == pytest.approx(hits / trials, abs=4 * math.sqrt(0.25 / trials))


def test_the_seed_decides_and_the_threads_do_not():
    def estimate(seed, threads):
        model = Model(real_snapshot("sndlib/germany50"), Defaults(link=0.95), Effort(threads))
        return model.estimate((0, 49), 30_000, seed)

    assert estimate(1, 1) == estimate(1, 3) != estimate(2, 1)


def test_each_pair_may_end_at_other_endpoints():
    snapshot = with_inventory(snapshot_of(4, BRIDGE), endpoints=frozenset({1, 3}))
    model, chances = Model(snapshot, Defaults(link=0.9), Effort()), dict.fromkeys(range(5), 0.9)
    for pair in [(0, 3), (0, 1), (0, 2), (1, 3)]:
        exact = exact_unavailability(snapshot, chances, pair)
        assert model.estimate(pair, 50_000, 1).unavailability == pytest.approx(exact, rel=0.03)


def test_what_has_failed_stays_so():
    snapshot = snapshot_of(4, BRIDGE, failed=Selection(nodes=frozenset({1, 2})))
    found = Model(snapshot, Defaults(link=0.9), Effort()).estimate((0, 3), 1000, 1)
    assert (found.availability, found.low, found.high) == (0, 0, 0)


def test_trials_that_are_cut_short_say_so(monkeypatch):
    monkeypatch.setattr(availability, "MOST_FAILURES", 1000)
    found = Model(snapshot_of(4, BRIDGE), Defaults(link=0.9), Effort()).estimate((0, 3), 9999, 1)
    assert (found.trials, found.truncated) == (400, True)


@pytest.mark.parametrize(("hits", "trials"), [(1, 7), (3, 40), (39, 40), (150, 400)])
def test_each_bound_leaves_a_tail_of_one_in_forty(hits, trials):
    def chance_of(counts, p):
        p = Fraction(p).limit_denominator(10**12)
        return float(sum(math.comb(trials, k) * p**k * (1 - p) ** (trials - k) for k in counts))

    low, high = clopper_pearson(hits, trials, Effort())
    assert chance_of(range(hits, trials + 1), low) == pytest.approx(0.025)
    assert chance_of(range(hits + 1), high) == pytest.approx(0.025)


def test_the_interval_of_many_trials_is_the_normal_one():
    low, high = clopper_pearson(30_000_000, 100_000_000, Effort())
    half = 1.959964 * math.sqrt(0.3 * 0.7 / 100_000_000)
    assert (0.3 - low, high - 0.3) == pytest.approx((half, half), rel=1e-3)
