"""`components="bounded"`: its count of steps, and its answers once H has many blocks."""

import random

import networkx as nx
import pytest

from cutwatch_core import Decremental, Network
from cutwatch_core._schemes.bounded.graph import Bounded
from tests.bench.paper_worst import dense, most_steps, strip


@pytest.mark.parametrize("engine", ["euler", "low-degree", "cutwidth"])
def test_on_a_dense_h_the_slowest_deletion_grows_as_k_to_the_one_and_a_half(engine):
    (few, _), (many, edges) = (most_steps(*dense(k, engine), engine) for k in (16, 144))
    assert edges > 144**2 / 5
    assert 9**1.1 < many / few < 9**1.6


def test_on_a_strip_the_slowest_deletion_grows_as_the_root_of_k():
    few, many = (most_steps(*strip(k, "cutwidth"), "cutwidth")[0] for k in (64, 1024))
    assert 16**0.4 < many / few < 16**0.6


def test_splits_in_one_place_leave_neither_a_large_block_nor_many_small_ones():
    for places in (range(1, 2500), range(2499, 0, -1)):
        h = Bounded([0], 2500, [])
        for count, place in enumerate(places, 2):
            before, old = h.steps, h.interval(place)
            h.sprout(old, place)
            h.delete_edge(old, place)
            h.settle()
            assert h.count == count
            assert h.steps - before < 20 * count**0.5


@pytest.mark.parametrize("engine", ["euler", "low-degree", "cutwidth"])
@pytest.mark.parametrize("degree", [3, 12])
def test_every_link_of_a_network_with_hundreds_of_intervals(engine, degree):
    rng, graph = random.Random(degree), nx.random_regular_graph(degree, 600 // degree, seed=1)
    live = Decremental(Network.from_networkx(graph), engine, components="bounded")
    nodes = list(graph)
    for link in rng.sample(list(graph.edges), len(graph.edges)):
        live.delete_link(link)
        graph.remove_edge(*link)
        assert live.count == nx.number_connected_components(graph)
        for u, v in (link, rng.sample(nodes, 2)):
            assert live.connected(u, v) == nx.has_path(graph, u, v)
