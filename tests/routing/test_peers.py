"""Loads on real networks, against those that TopoHub publishes and NetGraph works out."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import topohub

from cutwatch_core._internal import LoadGate, Selection, Traffic
from tests.routing.brute import NOTHING, some
from tests.routing.sndlib import NetGraph, both_ways, network

NAMES = ["abilene", "cost266", "geant", "germany50", "janos-us", "nobel-eu", "polska", "ta2"]


@pytest.mark.parametrize("name", NAMES)
def test_the_loads_are_those_that_topohub_publishes(name):
    inventory, demands = network(f"sndlib/{name}")
    loads = LoadGate(inventory, Traffic(both_ways(demands)), NOTHING).loads()
    links = topohub.get(f"sndlib/{name}")["edges"]
    published = [link[way]["org"] for link in links for way in ("ecmp_fwd", "ecmp_bwd")]
    np.testing.assert_allclose(100 * loads / loads.max(), published, atol=0.0051)


@pytest.mark.parametrize("metrics", [False, True])
@pytest.mark.parametrize("name", ["geant", "germany50"])
def test_the_loads_after_failures_are_netgraphs(name, metrics):
    pytest.importorskip("ngraph")
    inventory, demands = network(f"sndlib/{name}", metrics)
    gate, peer = LoadGate(inventory, Traffic(demands), NOTHING), NetGraph(inventory, demands)
    rng = random.Random(1)
    for _ in range(15):
        fail = some(rng, inventory, rng.randint(1, 3))
        np.testing.assert_allclose(gate.outcome(fail).at_most, peer.loads(fail), 1e-6, 1e-3)


def verdicts_from_counters(name, metrics, limit):
    """Judge each link and node whose loss fits, with one speed and the busiest link at 70%."""
    inventory, demands = network(f"sndlib/{name}", metrics)
    traffic, graph = Traffic(both_ways(demands)), inventory.graph
    loads = LoadGate(inventory, traffic, NOTHING).loads()
    speeds = dict.fromkeys(range(graph.link_count), loads.max() / 0.7)
    inventory = replace(inventory, link_speed=speeds)
    exact = LoadGate(inventory, traffic, NOTHING)
    ranged = LoadGate(inventory, Traffic(counters=dict(enumerate(loads))), NOTHING)
    failures = [Selection(links=frozenset([link])) for link in range(graph.link_count)]
    failures += [Selection(nodes=frozenset([node])) for node in range(graph.node_count)]
    return Counter(
        (exact.assess(fail, limit).verdict, ranged.assess(fail, limit).verdict) for fail in failures
    )


@pytest.mark.parametrize("metrics", [False, True])
def test_counters_miss_no_overload_and_leave_few_changes_unsure(metrics):
    met = sum((verdicts_from_counters(name, metrics, 0.9) for name in NAMES), Counter())
    assert met["unsafe", "safe"] == met["safe", "unsafe"] == 0
    assert met["unsafe", "unsure"] + met["unsafe", "unsafe"] > 20
    assert met["safe", "unsure"] <= (met["safe", "unsure"] + met["safe", "safe"]) / 3
