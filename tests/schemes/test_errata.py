"""Each correction to the paper. Where a procedure runs as printed, it is run here and is wrong."""

import math
from bisect import bisect_right
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from cutwatch_core import Decremental, Network
from cutwatch_core._kernels.graph import Graph
from cutwatch_core._network import inventory_of
from cutwatch_core._schemes.boxes import Boxes
from cutwatch_core._schemes.bundles import Bundles
from cutwatch_core._schemes.certificate import forests
from cutwatch_core._schemes.layout import NodeLayout
from cutwatch_core._schemes.tour import EulerTour
from cutwatch_core.labels import _any_failures, is_cut, mark, mark_known
from cutwatch_core.labels._format import OVERHEAD

WAYS = pytest.mark.parametrize("way", ["kept", "searched", "bounded"])


def path(n):
    return Network.from_networkx(nx.path_graph(n))


def test_2_a_link_is_not_a_cut_just_because_its_parent_end_is():
    live = Decremental(Network.from_links([(0, 3), (1, 3), (2, 3)]), "tree")
    assert live.is_cut(0, 2, nodes=[3])
    assert not live.is_cut(0, 2, links=[(1, 3)])
    assert live.is_cut(0, 1, links=[(1, 3)])


def test_3_a_witness_of_k_links_needs_k_plus_1_forests():
    triangle = Network.from_links([(0, 1), (1, 2), (0, 2)])
    bundles = Bundles(inventory_of(triangle).graph)
    printed = nx.Graph(bundles.graph.ends[forests(bundles, 1)].tolist())
    assert nx.is_tree(printed)
    live = Decremental(triangle, "euler", max_failures=1)
    for u, v in printed.edges:
        assert not nx.has_path(nx.restricted_view(printed, [], [(u, v)]), u, v)
        assert not live.is_cut(u, v, links=[(u, v)])


def printed_h(tour, breaks):
    """Run section 3's Delete, which tests the halves against the old neighbours only."""
    h = nx.Graph()
    h.add_node(range(len(tour)))
    for at in breaks:
        old = next(interval for interval in h if at in interval)
        for half in (range(old.start, at), range(at, old.stop)):
            h.add_node(half)
            for other in h[old]:
                if {tour[i] for i in half} & {tour[i] for i in other}:
                    h.add_edge(half, other)
        h.remove_node(old)
    return h


@WAYS
@pytest.mark.parametrize("engine", ["euler", "low-degree"])
def test_3_the_halves_are_tested_against_each_other(engine, way):
    assert printed_h([0, 2, 0, 1, 0], breaks=[1, 2]).number_of_edges() == 0
    for links in ([(0, 1), (0, 2)], [(0, 2), (0, 1)]):
        live = Decremental(Network.from_links(links), engine, components=way)
        live.delete_link((0, 2))
        assert (live.connected(0, 1), live.count) == (True, 2)


def test_3_h_has_up_to_2k_plus_1_vertices():
    live = Decremental(path(10), "euler")
    for k in range(1, 9):
        live.delete_link((k, k + 1))
        line = live._scheme.line
        assert len({line.h.interval(at) for at in range(line.boxes.size)}) == 2 * k + 1


def test_3_the_witness_is_the_negation_of_connected():
    live = Decremental(path(3), "euler", max_failures=1)
    assert live.is_cut(0, 2, links=[(0, 1)])
    assert not live.is_cut(1, 2, links=[(0, 1)])


def test_3_delete_drops_the_whole_interval_and_keeps_both_halves():
    live = Decremental(path(3), "euler")
    live.delete_link((1, 2))
    # The tour is 0 1 2 1 0. Had [a..b] stayed, it would overlap these and join them all.
    line = live._scheme.line
    assert (line.reach(0), line.reach(2)) == ([(0, 2), (3, 5)], [(2, 3)])


def test_3_a_box_is_the_product_of_two_intervals():
    boxes = Boxes(8, np.array([2 << 32 | 5]), deletable=False)
    assert boxes.joins(2, 4, 4, 6)
    assert not boxes.joins(3, 4, 4, 6)
    assert not boxes.joins(2, 4, 4, 5)


def test_4_the_tour_comes_back_to_the_parent_after_each_child():
    tour = EulerTour(Graph(4, [(0, 1), (1, 2), (0, 3)]), np.ones(3, dtype=bool))
    assert tour.nodes.tolist() == [0, 1, 2, 1, 0, 3, 0]


@WAYS
def test_4_deleting_the_points_of_a_link_also_deletes_its_edges_in_h(way):
    # In one of these orders a tree link goes first, and the other link's points are all that hold.
    for first, second in combinations([(0, 1), (1, 2), (0, 2)], 2):
        for order in ((first, second), (second, first)):
            live = Decremental(
                Network.from_networkx(nx.cycle_graph(3)), "low-degree", components=way
            )
            for link in order:
                live.delete_link(link)
            assert live.count == 2


def test_5_1_a_label_for_one_failure_grows_with_log_n():
    def bits(n):
        network = path(n)
        labels = [mark_known(network, links={0: [(at, at + 1)]})[0] for at in (n // 2, n // 2 + 1)]
        # Each of the n - 1 links needs a label of its own, which O(1) bits cannot give.
        assert labels[0] != labels[1]
        return 8 * (len(labels[0]) - OVERHEAD)

    assert bits(16) < bits(4096) <= 4 * math.log2(4096)


def printed_decoder(links, u, v, failed, *, all_holes=False, skip_failed=False):
    """Run section 5.2's decoder on the layout 0, 1, 2…, with or without each correction."""
    crossing = [(a, b) for a, b in links if b > a + 1]
    holes = [at for at in range(1, max(map(max, links)) + 1) if (at - 1, at) not in links]
    if not all_holes:
        near = [(a, b) for a, b in crossing if any(a <= x <= b for x in (u, v, *failed))]
        holes = [at for at in holes if any(a < at <= b for a, b in near)]
    breaks = sorted({*holes, *failed, *(at + 1 for at in failed)})
    h = nx.utils.UnionFind()
    for a, b in crossing:
        if not (skip_failed and {a, b} & set(failed)):
            h.union(bisect_right(breaks, a), bisect_right(breaks, b))
    return h[bisect_right(breaks, u)] != h[bisect_right(breaks, v)]


def test_5_2_labels_carry_all_holes_and_the_decoder_skips_links_of_failed_nodes(monkeypatch):
    links = [(0, 3), (0, 4), (1, 4), (2, 3), (3, 5)]
    assert not printed_decoder(links, 1, 2, [0], all_holes=True)
    assert not printed_decoder(links, 1, 2, [0], skip_failed=True)
    assert printed_decoder(links, 1, 2, [0], all_holes=True, skip_failed=True)

    monkeypatch.setattr(_any_failures, "lay_out", lambda graph: NodeLayout(graph, list(range(6))))
    labels = mark(Network.from_links(links, nodes=range(6)))
    assert is_cut(labels[1], labels[2], [labels[0]])


@WAYS
def test_6_a_node_that_is_an_interval_by_itself_leaves_h(way):
    live = Decremental(Network.from_networkx(nx.wheel_graph(7)), "cutwidth", components=way)
    # Whatever the layout, the hub's neighbours on the line are gone before it is.
    position = live._scheme.position
    beside = [node for node in range(1, 7) if abs(position[node] - position[0]) == 1]
    gone = {*beside, *((node + 2) % 6 + 1 for node in beside)}
    for node in gone:
        live.delete_node(node)
    assert live.count == 1
    live.delete_node(0)
    left = nx.restricted_view(nx.wheel_graph(7), [0, *gone], [])
    assert live.count == nx.number_connected_components(left) == 2


@WAYS
def test_6_the_halves_are_tested_against_each_other(way):
    for node in range(5):
        live = Decremental(Network.from_networkx(nx.cycle_graph(5)), "cutwidth", components=way)
        live.delete_node(node)
        assert live.count == 1


@pytest.mark.parametrize("engine", ["tree", "euler", "low-degree", "cutwidth"])
def test_islands_parallel_links_and_loops_work(engine):
    live = Decremental(Network.from_links(["ab", "ab", "bb", "cd"], nodes="e"), engine)
    live.delete_link("a--b")
    live.delete_link("b--b")
    assert (live.count, live.connected("a", "b"), live.connected("b", "c")) == (3, True, False)
    live.delete_link("a--b~2")
    assert (live.count, live.connected("a", "b")) == (4, False)
