"""Harm has one definition, the `Verdict` of a probe. Every shortcut must agree with it."""

import random
from collections import Counter

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.base.judge import Judge
from cutwatch_core._risk.base.numbering import HARMLESS, members
from cutwatch_core._risk.base.shortcuts import baseline_of
from tests.risk.brute import halved_snapshot, random_snapshot, snapshot_of
from tests.risk.truth import endpoint_snapshot, fabric_snapshot, with_doubts

SEEDS = st.integers(0, 1 << 32)
ALL_TRANSIT = SEEDS.map(random_snapshot) | SEEDS.map(halved_snapshot)


def judge_of(snapshot, pairs=()):
    baseline = baseline_of(snapshot, Effort())
    elements = range(baseline.elements.count)
    held = {element: members(baseline.elements, [element]) for element in elements}
    return Judge(baseline, held, pairs), elements


def test_the_shortcut_to_safe_says_what_a_probe_says():
    met = Counter()
    for seed in range(600):
        rng = random.Random(seed)
        snapshot = random_snapshot(seed, most_nodes=rng.choice([3, 8]))
        if seed % 10 == 0:
            snapshot = with_doubts(snapshot, rng)
        judge, elements = judge_of(snapshot, [(0, 1)] if seed % 4 == 0 else [])
        for _ in range(8):
            together = rng.choices(elements, k=rng.randint(0, 5))
            quick, finding = judge.shortcut(together), judge.probe(together)
            assert quick in (None, finding.safe), (seed, together)
            met[quick, finding.safe] += 1
    assert len(met) == 4
    assert min(met.values()) > 100


def test_to_take_everything_is_not_safe_though_it_cuts_nothing_off():
    for vantage in (frozenset(), frozenset({0, 1})):
        judge, (_, one, other) = judge_of(snapshot_of(2, [(0, 1)], vantage=vantage))
        assert judge.probe([one, other]).verdict.takes_everything
        assert judge.shortcut([one, other]) is False
        assert judge.shortcut([one, one]) is True


@given(ALL_TRANSIT, st.data())
def test_the_kernel_measures_what_a_probe_measures(snapshot, data):
    baseline = baseline_of(snapshot, Effort())
    kernel, probing = baseline.kernel(), baseline.probing()
    elements = np.arange(baseline.elements.count)
    np.testing.assert_equal(kernel.each(elements), probing.each(elements))

    together = data.draw(st.lists(st.sampled_from(elements.tolist()), max_size=5))
    harm, cut_off, services = kernel.of(together, 100)
    true_harm, true_cut_off, true_services = probing.of(together, 100)
    assert (harm, set(cut_off), services) == (true_harm, set(true_cut_off), true_services)


@settings(max_examples=150)
@given(ALL_TRANSIT | SEEDS.map(endpoint_snapshot))
def test_a_sweep_measures_what_a_probe_of_each_element_measures(snapshot):
    baseline = baseline_of(snapshot, Effort())
    links_and_nodes = np.arange(baseline.elements.first_group)
    harms = baseline.lone_harms()
    np.testing.assert_equal(harms, baseline.probing().each(links_and_nodes)[0])

    # A second failure is swept only beside one that is harmless, and only for those that are too.
    harmless = links_and_nodes[harms == HARMLESS]
    for first in harmless[-2:].tolist():
        swept = baseline.harms_beside([first], harmless[:0])[0]
        probed = baseline.probing(beside=[first]).each(harmless)[0]
        np.testing.assert_equal(swept[harmless], probed)


def test_a_sweep_of_the_core_alone_measures_what_probes_measure():
    met = Counter()
    for seed in range(250):
        baseline = baseline_of(fabric_snapshot(seed), Effort())
        harmless = np.flatnonzero(baseline.lone_harms() == HARMLESS)
        for first in harmless[harmless >= baseline.elements.first_node].tolist():
            swept = baseline._core.harms_beside(first)
            if swept is None:
                met["declined"] += 1
                continue
            probed = baseline.probing(beside=[first]).each(harmless)[0]
            np.testing.assert_equal(swept[harmless], probed, err_msg=f"{seed}, {first}")
            met["harm" if probed.max() > 0 else "no harm"] += 1
    assert len(met) == 3
    assert min(met.values()) > 100
