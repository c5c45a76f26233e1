import random
from dataclasses import replace
from functools import cache
from itertools import combinations, islice

from cutwatch_core._inventory import Doubts, Selection
from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.plan import waves as planning
from cutwatch_core._risk.plan.waves import plan
from tests.risk.brute import random_snapshot, real_snapshot, snapshot_of
from tests.risk.truth import DOUBT, Truth, endpoint_snapshot, with_doubts

SEEDS = 60


def safety(snapshot, pairs=(), keep=0):
    """Make a judge of waves, which tries every part of one with every subset of the doubts."""
    truth = Truth(snapshot)
    degree = truth.reference.remains().degree

    @cache
    def harmless(part):
        return not truth.could_be_unsafe(part, pairs) and (not keep or keeps(part))

    @cache
    def left(*elements):
        failed, more = snapshot.failed, truth.selection(elements)
        return truth.reference.remains((failed.links | more.links, failed.nodes | more.nodes))

    def keeps(part):
        after, alone = left(*part), [left(element) for element in part]
        return all(
            after.degree(node) >= keep * degree(node)
            or sum(it.degree(node) < degree(node) for it in alone) < 2
            for node in after.nodes
        )

    def safe(wave):
        sizes = range(1, len(wave) + 1)
        return all(harmless(part) for size in sizes for part in combinations(sorted(wave), size))

    return safe


def safe_when_all_down(snapshot):
    truth = Truth(snapshot)
    return lambda wave: truth.harm(wave)["safe"]


def fewest_waves(elements, safe, most):
    @cache
    def fewest(left):
        if not left:
            return 0
        first, *others = sorted(left)
        waves = [{first, *more} for size in range(most) for more in combinations(others, size)]
        return 1 + min(fewest(left - wave) for wave in waves if safe(wave))

    return fewest(frozenset(elements))


def check(found, chosen, safe):
    assert list(found.refused) == [element for element in chosen if not safe([element])]
    planned = [element for wave in found.waves for element in wave]
    assert sorted([*planned, *found.refused]) == sorted(chosen)
    assert all(wave and safe(wave) for wave in found.waves)
    return planned


def random_case(seed, count):
    rng = random.Random(seed)
    snapshot = endpoint_snapshot(seed // 2) if seed % 2 else random_snapshot(seed, density=1.5)
    truth = Truth(snapshot)
    elements = rng.sample(truth.elements, len(truth.elements))
    # Most are harmless alone, or there would be little to plan.
    harmless = (element for element in elements[1:] if truth.harm([element])["safe"])
    chosen = [elements[0], *islice(harmless, count - 1)]
    return snapshot, chosen, [(0, 1)] * (seed % 5 == 0), rng.choice([0, 0, 0.5, 0.7])


def test_a_small_plan_is_safe_in_any_order_and_as_short_as_can_be():
    for seed in range(80):
        snapshot, chosen, pairs, keep = random_case(seed, 5)
        most = 2 if seed % 3 == 0 else 5
        found = plan(snapshot, chosen, Effort(), pairs, most, keep)
        safe = safety(snapshot, pairs, keep)
        planned = check(found, chosen, safe)
        assert len(found.waves) == fewest_waves(planned, safe, most)
        assert found.fewest
        assert all(len(wave) <= most for wave in found.waves)
        for element, (verdict, *_) in found.refused.items():
            assert set(verdict.cut_off(100)) == Truth(snapshot).outcome([element]).cut_off


def test_a_greedy_plan_is_safe_in_any_order(monkeypatch):
    monkeypatch.setattr(planning, "MOST_FOR_EXACT", 0)
    monkeypatch.setattr(planning, "_MOST_ROUNDS", 2)
    for seed in range(SEEDS):
        snapshot, chosen, pairs, keep = random_case(seed, 6)
        found, safe = (
            plan(snapshot, chosen, Effort(), pairs, keep=keep),
            safety(snapshot, pairs, keep),
        )
        planned = check(found, chosen, safe)
        if found.fewest and len(found.waves) == 2:
            assert not safe(planned)


def test_a_wave_is_safe_whichever_of_the_doubtful_things_are_down(monkeypatch):
    shared = 0
    for seed in range(SEEDS):
        monkeypatch.setattr(planning, "MOST_FOR_EXACT", 12 * (seed % 3 == 0))
        snapshot, chosen, pairs, keep = random_case(seed, 4)
        snapshot = with_doubts(snapshot, random.Random(seed))
        waves = plan(snapshot, chosen, Effort(), pairs, keep=keep).waves
        assert all(map(safety(snapshot, pairs, keep), waves))
        shared += any(len(wave) > 1 for wave in waves)
    assert shared > SEEDS / 4


def fabric(spines, leaves, **rest):
    links = [(spine, spines + leaf) for spine in range(spines) for leaf in range(leaves)]
    return snapshot_of(spines + leaves, links, **rest), len(links)


def test_a_switch_does_not_share_a_wave_with_what_it_hangs_on():
    snapshot, first_node = fabric(2, 20)
    found = plan(snapshot, range(first_node, first_node + 22), Effort())
    assert [sum(element < first_node + 2 for element in wave) for wave in found.waves] == [1, 1]


def test_the_share_that_is_kept_does_not_count_on_a_claimed_spine():
    snapshot, first_node = fabric(8, 4)
    chosen = range(first_node, first_node + 4)
    assert len(plan(snapshot, chosen, Effort(), keep=0.5).waves) == 1
    claimed = replace(snapshot, doubts=Doubts(nodes=dict.fromkeys([4, 5, 6], DOUBT)))
    assert [len(wave) for wave in plan(claimed, chosen, Effort(), keep=0.5).waves] == [2, 2]


def test_every_link_of_a_real_network():
    snapshot = real_snapshot("sndlib/germany50")
    links = range(snapshot.inventory.graph.link_count)
    found = plan(snapshot, links, Effort())
    check(found, links, safe_when_all_down(snapshot))
    # A wave leaves a spanning tree, so it has at most 88 - 49 links: three waves are needed.
    assert len(found.waves) == 3


def test_other_orders_mend_a_bad_first_one():
    # Each leaf hangs on a left and a right router. In this order, first fit takes a wave a pair.
    routers = [(left, right) for left in range(1, 17, 2) for right in range(2, 17, 2)]
    homes = [(left, right) for left, right in routers if right != left + 1]
    links = [(0, router) for router in range(1, 17)]
    links += [(17 + leaf, router) for leaf, home in enumerate(homes) for router in home]
    snapshot = snapshot_of(17 + len(homes), links, vantage=frozenset({0}))
    chosen = [len(links) + router for router in range(1, 17)]
    found = plan(snapshot, chosen, Effort())
    check(found, chosen, safe_when_all_down(snapshot))
    assert (len(found.waves), found.fewest) == (2, True)


def test_a_plan_claims_to_be_the_shortest_only_with_proof():
    ring = snapshot_of(15, [(node, (node + 1) % 15) for node in range(15)])
    of_links, of_nodes = plan(ring, range(15), Effort()), plan(ring, range(15, 30), Effort())
    assert (len(of_links.waves), of_links.fewest) == (15, True)
    assert (len(of_nodes.waves), of_nodes.fewest) == (8, False)


def test_a_node_behind_a_failure_is_unsafe_although_it_cuts_nothing_off():
    failed = Selection(links=frozenset({0}))
    snapshot = snapshot_of(2, [(0, 1)], vantage=frozenset({0}), failed=failed)
    found = plan(snapshot, [2], Effort())
    assert (found.waves, found.refused[2].verdict.unknown) == ([], [1])
