"""The structures that stand in for the paper's black boxes, each against brute force."""

import math
import random
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest

from cutwatch_core import Decremental, Network
from cutwatch_core._network import inventory_of
from cutwatch_core._schemes.boxes import Boxes
from cutwatch_core._schemes.bundles import Bundles
from cutwatch_core._schemes.certificate import forests
from cutwatch_core._schemes.layout import lay_out
from cutwatch_core._schemes.spanning import _Pass, degrees, low_degree_forest, lower
from cutwatch_core._schemes.tour import EulerTour
from cutwatch_core._schemes.tree import Ancestors
from tests.schemes.graphs import atlas, multigraph, simple_graph


def bundles_of(network):
    return Bundles(inventory_of(network).graph)


@pytest.mark.parametrize(("size", "count"), [(2, 1), (16, 64), (64, 128), (300, 13_000)])
def test_boxes_agree_with_a_scan_as_points_go_and_come_back(size, count):
    rng = random.Random(size)
    points = np.array(rng.sample(list(combinations(range(size), 2)), count))
    boxes = Boxes(size, points[:, 0] << 32 | points[:, 1], deletable=True)

    def check(left):
        x, y = left.T
        for _ in range(200):
            a, b, c, d = sorted(rng.choices(range(size), k=4))
            d += 1
            expected = ((a <= x) & (x < b) & (c <= y) & (y < d)).any()
            assert boxes.joins(a, b, c, d) == expected
            assert a == c or boxes.joins(c, d, a, b) == expected

    for kept in sorted({count, count // 10, min(count, 3), 0}, reverse=True):
        for x, y in points[kept:].tolist():
            boxes.delete(y, x)
        check(points[:kept])
    assert boxes.deletions == count
    boxes.roll_back(count - min(count, 3))
    check(points[: min(count, 3)])


def test_boxes_refuse_what_is_off_the_grid():
    with pytest.raises(IndexError):
        Boxes(4, np.array([1 << 32 | 4]), deletable=False)
    boxes = Boxes(4, np.array([1 << 32 | 3]), deletable=True)
    with pytest.raises(IndexError):
        boxes.joins(0, 5, 5, 6)
    with pytest.raises(KeyError):
        boxes.delete(1, 2)


def test_a_tour_walks_each_link_once_in_each_direction():
    for seed in range(50):
        bundles = bundles_of(multigraph(seed))
        tour = EulerTour(bundles.graph, bundles.all())
        nodes, links = tour.nodes.tolist(), bundles.graph.ends.tolist()
        walked = [nodes[at - 1 : at + 1] for at in range(len(nodes)) if at not in tour.starts]
        assert sorted(walked) == sorted(links + [link[::-1] for link in links])
        for bundle, link in enumerate(links):
            assert sorted(nodes[at] for at in tour.steps(bundle)) == link


@pytest.mark.parametrize("size", [1, 2, 3, 17, 33, 64])
def test_lowest_common_ancestors(size):
    tree = nx.random_labeled_tree(size, seed=size)
    graph = simple_graph(tree)
    tour = EulerTour(graph, np.ones(graph.link_count, dtype=bool))
    ancestors = Ancestors(tour)
    for (u, v), expected in nx.tree_all_pairs_lowest_common_ancestor(nx.bfs_tree(tree, 0), 0):
        assert tour.nodes[ancestors.lowest(int(tour.first[u]), int(tour.first[v]))] == expected


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_a_certificate_is_sparse_and_keeps_every_cut_up_to_its_count(count):
    for seed in range(60):
        rng = random.Random(seed)
        n = rng.randint(2, 9)
        links = [rng.choices(range(n), k=2) for _ in range(rng.randint(1, 5 * n))]
        bundles = bundles_of(Network.from_links(links, nodes=range(n)))
        chosen = forests(bundles, count)
        assert chosen.sum() <= count * (n - 1)
        sides = np.arange(1 << n)[:, None, None] >> bundles.graph.ends & 1
        cuts = (sides[..., 0] != sides[..., 1]) * np.asarray(bundles.size)
        assert (cuts[:, chosen].sum(axis=1) >= np.minimum(cuts.sum(axis=1), count)).all()


def has_tree_of_degree(graph, most):
    """Try every way of growing a spanning tree of a connected graph."""

    def grow(degree, border):
        if len(degree) == len(graph):
            return True
        border = [(a, b) for a, b in border if degree[a] < most and b not in degree]
        if not border:
            return False
        (a, b), *rest = border
        taken = {**degree, a: degree[a] + 1, b: 1}
        return grow(taken, rest + list(graph.edges(b))) or grow(degree, rest)

    return grow({0: 0}, list(graph.edges(0)))


def bushy_forest(graph):
    """Give a bad start: Kruskal's forest, with the links of the hubs taken first."""
    size = np.diff(graph.offsets)[graph.ends].max(axis=1, initial=0)
    forest, trees = np.zeros(graph.link_count, dtype=bool), nx.utils.UnionFind()
    for link in np.argsort(-size, kind="stable").tolist():
        u, v = graph.ends_of(link)
        forest[link] = trees[u] != trees[v]
        trees.union(u, v)
    return forest


def checked_degree(graph, forest):
    whole, trees = nx.empty_graph(graph.node_count), nx.empty_graph(graph.node_count)
    whole.add_edges_from(graph.ends.tolist())
    trees.add_edges_from(graph.ends[forest].tolist())
    assert nx.is_forest(trees)
    assert nx.number_connected_components(trees) == nx.number_connected_components(whole)
    return max(degree for _, degree in trees.degree)


@pytest.mark.slow
def test_the_tree_is_within_one_of_the_least_degree_that_brute_force_finds():
    graphs = [graph for graph in atlas(6) if len(graph) > 1 and nx.is_connected(graph)]
    for seed in range(300):
        rng = random.Random(seed)
        # A few hubs, so that the least degree is often above 2.
        graph = nx.empty_graph(rng.randint(7, 11))
        for node in range(1, len(graph)):
            graph.add_edges_from((node, rng.randrange(min(node, 3))) for _ in range(2))
        graph.add_edges_from(rng.sample(range(len(graph)), 2) for _ in range(rng.randint(0, 3)))
        graphs.append(graph)
    lowered = 0
    for graph in graphs:
        simple = simple_graph(graph)
        start = bushy_forest(simple)
        found = [
            checked_degree(simple, f) for f in (low_degree_forest(simple), lower(simple, start))
        ]
        assert not has_tree_of_degree(graph, max(found) - 2), list(graph.edges)
        assert has_tree_of_degree(graph, min(found))
        lowered += found[1] < degrees(simple, start).max()
    assert lowered > 200


@pytest.mark.slow
@pytest.mark.parametrize("planted", [2, 3, 4])
def test_the_tree_is_within_one_of_a_tree_that_was_planted(planted):
    for seed in range(60):
        rng = random.Random(seed)
        n = rng.randint(20, 200)
        graph = nx.empty_graph(rng.sample(range(n), n))
        graph.add_edges_from(nx.full_rary_tree(planted - 1, n).edges)
        hubs = rng.sample(range(n), rng.randint(1, n // 3))
        graph.add_edges_from((rng.choice(hubs), rng.randrange(n)) for _ in range(n))
        simple = simple_graph(graph)
        assert checked_degree(simple, lower(simple, bushy_forest(simple))) <= planted + 1
        assert checked_degree(simple, low_degree_forest(simple)) <= planted + 1


def test_the_nodes_that_stay_full_prove_the_bound_where_brute_force_cannot():
    for seed in range(60):
        rng = random.Random(seed)
        n, hubs = rng.randint(100, 200), rng.randint(1, 15)
        graph = nx.empty_graph(n)
        graph.add_edges_from((node, rng.randrange(min(node, hubs))) for node in range(1, n))
        graph.add_edges_from((rng.randrange(hubs), rng.randrange(n)) for _ in range(n))
        simple = simple_graph(graph)
        forest = lower(simple, bushy_forest(simple))
        last = _Pass(simple, forest)
        assert not last.run()
        # Any spanning tree joins these pieces and nodes by links that end at one of the nodes.
        full = len(last._full)
        pieces = nx.number_connected_components(nx.restricted_view(graph, last._full, []))
        assert checked_degree(simple, forest) <= math.ceil((pieces + full - 1) / full) + 1


def test_an_exchange_may_need_another_to_make_room():
    tree = [(0, 1), (0, 2), (0, 3), (0, 4), (1, 5), (1, 6)]
    # Only 1-2 can relieve node 0, and node 1 has room only once 5-6 has relieved it.
    simple = simple_graph(nx.compose(nx.empty_graph(7), nx.Graph([*tree, (1, 2), (5, 6)])))
    start = np.array([tuple(link) in tree for link in simple.ends.tolist()])
    assert checked_degree(simple, lower(simple, start)) == 3


def test_a_layout_reports_its_true_holes_and_cutwidth():
    for seed in range(100):
        network = multigraph(seed)
        graph = nx.Graph(network.to_networkx())
        order = [network.nodes[node] for node in lay_out(bundles_of(network).graph).order]
        assert sorted(order) == sorted(graph)
        gaps = [(a, b) for a, b in pairwise(order) if not graph.has_edge(a, b)]
        holes = sum(nx.has_path(graph, a, b) for a, b in gaps)
        assert len(gaps) - holes == nx.number_connected_components(graph) - 1
        width = max(nx.cut_size(graph, order[:at]) for at in range(len(order)))
        assert Decremental(network, "cutwidth").details == {"holes": holes, "cutwidth": width}


@pytest.mark.parametrize(
    ("graph", "most_holes", "most_width"),
    [
        (nx.path_graph(500), 0, 1),
        (nx.cycle_graph(500), 0, 2),
        (nx.ladder_graph(250), 0, 4),
        (nx.grid_2d_graph(5, 100), 0, 8),
        (nx.grid_2d_graph(30, 30), 0, 33),
        (nx.balanced_tree(2, 8), 170, 16),  # 170 is the least there is
        (nx.random_regular_graph(3, 1000, seed=1), 10, 300),
    ],
    ids=["path", "ring", "ladder", "strip", "grid", "binary tree", "cubic"],
)
def test_a_good_layout_is_found_in_whatever_order_the_links_come(graph, most_holes, most_width):
    links = list(graph.edges)
    for seed in range(6):
        random.Random(seed).shuffle(links)
        details = Decremental(Network.from_links(links), "cutwidth").details
        assert details["holes"] <= most_holes
        assert details["cutwidth"] <= most_width
