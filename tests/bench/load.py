"""Loads after failures, beside NetGraph."""

import random
import tracemalloc
from itertools import permutations

import numpy as np

from cutwatch_core._internal import Effort, LoadGate, Selection, Snapshot, Traffic, risk
from tests.bench.peers import in_turns, seconds
from tests.bench.report import Row
from tests.routing.brute import NOTHING
from tests.routing.sndlib import NetGraph, network

_SAMPLED = 10  # NetGraph takes about as long for each failure, so it is timed on a few.


def link(number):
    return Selection(frozenset([number]))


def each_link(name, inventory, demands):
    links, peer = range(inventory.graph.link_count), NetGraph(inventory, demands)
    snapshot, sample = (
        Snapshot(inventory, traffic=Traffic(demands)),
        links[:: len(links) // _SAMPLED],
    )
    ours, theirs = in_turns(
        lambda: seconds(risk.overloads.sweep, snapshot, 1, Effort(), links),
        lambda: len(links) * np.mean([seconds(peer.loads, link(it)) for it in sample]),
        turns=3,
    )
    return Row(f"loads after each link failure, {name}", ours, "NetGraph", theirs, at_least=30)


def all_pairs(name, inventory, demands):
    exact, peer = LoadGate(inventory, Traffic(demands), NOTHING), NetGraph(inventory, demands)
    counters = Traffic(counters=dict(enumerate(exact.loads())))
    ranged = LoadGate(inventory, counters, NOTHING)
    failures = [*map(link, random.Random(1).sample(range(inventory.graph.link_count), 20))]
    by_demands, by_counters, theirs = in_turns(
        lambda: np.mean([seconds(exact.assess, it, 0.9) for it in failures]),
        lambda: np.mean([seconds(ranged.assess, it, 0.9) for it in failures]),
        lambda: seconds(peer.loads, failures[0]),
        turns=2,
    )
    yield Row(f"one failure, all pairs, {name}", by_demands, "NetGraph", theirs, at_least=100)
    yield Row(f"its range from counters, {name}", by_counters, "demands", by_demands, at_most=10)
    tracemalloc.start()
    LoadGate(inventory, counters, NOTHING).assess(Selection(nodes=frozenset([0])), 0.9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Row(f"memory for a node's range, {name}", peak, "the limit", 200e6, at_most=1, unit="B")


def run():
    yield each_link("germany50", *network("sndlib/germany50"))
    rng = random.Random(1)
    every = [(*pair, rng.uniform(1, 10)) for pair in permutations(range(500), 2)]
    for name, metrics in (("by hops", False), ("by length", True)):
        inventory, _ = network("gabriel/500/0", metrics)
        yield each_link(f"gabriel/500/0 {name}", inventory, rng.sample(every, 2000))
        yield from all_pairs(f"gabriel/500/0 {name}", inventory, every)
