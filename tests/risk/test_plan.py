import random
from functools import cache
from itertools import combinations

from cutwatch_core._assessor import Assessor
from cutwatch_core._inventory import Selection
from cutwatch_core._risk.effort import Effort
from cutwatch_core._risk.plan import plan
from tests.risk.brute import Recount, random_snapshot, real_snapshot, snapshot_of


def safety(snapshot, pairs=()):
    recount, assessor = Recount(snapshot), Assessor(snapshot)

    def safe(wave):
        outcome = recount.outcome(wave)
        return (
            not (outcome.cut_off or outcome.splits or outcome.services_lost)
            and all(recount.connected(u, v, wave) for u, v in pairs)
            and not assessor.assess(recount.selection(wave)).unknown
        )

    return safe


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
    assert list(found.unsafe) == [element for element in chosen if not safe([element])]
    planned = [element for wave in found.waves for element in wave]
    assert sorted([*planned, *found.unsafe]) == sorted(chosen)
    assert all(wave and safe(wave) for wave in found.waves)
    return planned


def test_a_small_plan_is_safe_and_as_short_as_can_be():
    for seed in range(150):
        snapshot, rng = random_snapshot(seed, density=1), random.Random(seed)
        recount = Recount(snapshot)
        chosen = rng.sample(recount.elements, min(6, len(recount.elements)))
        pairs, most = [(0, 1)] * (seed % 5 == 0), rng.choice([2, 6, 6])
        found = plan(snapshot, chosen, Effort(), pairs, most)
        safe = safety(snapshot, pairs)
        planned = check(found, chosen, safe)
        assert len(found.waves) == fewest_waves(planned, safe, most)
        assert found.fewest
        assert all(len(wave) <= most for wave in found.waves)
        for element, verdict in found.unsafe.items():
            assert set(verdict.cut_off(100)) == recount.outcome([element]).cut_off


def test_every_link_of_a_real_network():
    snapshot = real_snapshot("sndlib/germany50")
    links = range(snapshot.inventory.graph.link_count)
    found = plan(snapshot, links, Effort())
    check(found, links, safety(snapshot))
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
    check(found, chosen, safety(snapshot))
    assert (len(found.waves), found.fewest) == (2, True)


def test_a_plan_that_may_not_be_the_shortest_does_not_claim_it():
    ring = snapshot_of(15, [(node, (node + 1) % 15) for node in range(15)])
    found = plan(ring, range(15), Effort())
    assert (len(found.waves), found.fewest) == (15, False)


def test_a_node_behind_a_failure_is_unsafe_although_it_cuts_nothing_off():
    failed = Selection(links=frozenset({0}))
    snapshot = snapshot_of(2, [(0, 1)], vantage=frozenset({0}), failed=failed)
    found = plan(snapshot, [2], Effort())
    assert (found.waves, found.unsafe[2].unknown) == ([], [1])
