"""Both label schemes, against networkx, and the labels that the decoder refuses."""

import pickle
import random
from itertools import combinations_with_replacement, product

import networkx as nx
import pytest

from cutwatch_core import Network, UnknownNameError
from cutwatch_core.labels import is_cut, mark, mark_known
from cutwatch_core.labels._format import OVERHEAD, sealed
from tests.bench.networks import backbone
from tests.schemes.graphs import Recount, atlas, lower_bound_graph, multigraph, subsets

RING = Network.from_links(["ab", "bc", "cd", "da"])


def largest(labels):
    return max(map(len, labels.values()))


@pytest.mark.slow
def test_all_graphs_of_up_to_6_nodes_with_all_sets_of_up_to_2_failed_nodes():
    for simple in atlas(6):
        network = Network.from_networkx(simple)
        graph, labels = network.to_networkx(), mark(network)
        for nodes in subsets(network.nodes, 2):
            truth, failed = Recount(graph, nodes=nodes), [labels[node] for node in nodes]
            for u, v in combinations_with_replacement(network.nodes, 2):
                assert is_cut(labels[u], labels[v], failed) != truth.connected(u, v)


def test_random_multigraphs_and_real_networks():
    keys = ["sndlib/germany50", "topozoo/TataNld", "backbone/europe"]
    networks = [*map(multigraph, range(150)), *(Network.from_links(backbone(k)) for k in keys)]
    rng = random.Random(1)
    for network in networks:
        graph, labels = network.to_networkx(), mark(network)
        for _ in range(6):
            nodes = rng.choices(network.nodes, k=rng.randint(0, len(graph) // 3))
            truth = Recount(graph, nodes=nodes)
            for _ in range(8):
                u, v = rng.choices(network.nodes, k=2)
                assert is_cut(labels[u], labels[v], map(labels.get, nodes)) != truth.connected(u, v)


def test_known_failures_on_small_graphs_random_multigraphs_and_a_real_network():
    networks = [*map(Network.from_networkx, atlas(6)), *map(multigraph, range(60))]
    rng = random.Random(1)
    for network in [*networks, Network.from_links(backbone("sndlib/germany50"))]:
        graph, names = network.to_networkx(), network.nodes
        most = len(network.links) // 2
        links = {u: rng.sample(network.links, rng.randint(0, most)) for u in names[1:]}
        nodes = {u: rng.choices(names, k=rng.randint(0, 2)) for u in names[2:]}
        labels = mark_known(network, links=links, nodes=nodes)
        for u in names:
            truth = Recount(graph, links.get(u, ()), nodes.get(u, ()))
            assert all(is_cut(labels[u], labels[v]) != truth.connected(u, v) for v in names)


def test_a_label_for_known_failures_takes_a_few_bytes_for_each():
    network = Network.from_links(backbone("backbone/europe"))
    for k in (0, 4, 64):
        links = {u: random.Random(u).sample(network.links, k) for u in network.nodes[:50]}
        assert largest(mark_known(network, links=links)) <= OVERHEAD + 6 + 4 * k


def test_failures_of_an_unknown_node_are_refused():
    with pytest.raises(UnknownNameError):
        mark_known(RING, nodes={"e": ["a"]})


def test_labels_stay_small_where_the_layout_is_narrow():
    assert largest(mark(Network.from_networkx(nx.cycle_graph(5000)))) <= OVERHEAD + 10
    assert largest(mark(Network.from_networkx(nx.grid_2d_graph(4, 1000)))) <= OVERHEAD + 20


def test_a_label_carries_nothing_of_other_islands():
    network = Network.from_links([*backbone("topozoo/TataNld"), "ab"])
    assert len(mark(network)["a"]) == OVERHEAD + 5


def test_labels_grow_in_step_with_the_lower_bound_graph():
    sizes = {side: largest(mark(lower_bound_graph(side))) for side in (8, 16, 32, 64)}
    # Its 2·side + 1 labels must tell apart 2**(side²) graphs.
    assert all(8 * (size - OVERHEAD) >= side / 2 for side, size in sizes.items())
    assert all(sizes[2 * side] >= 2 * sizes[side] for side in (8, 16, 32))


def test_the_labels_of_the_lower_bound_graph_give_back_its_links():
    network = lower_bound_graph(10)
    graph, labels = network.to_networkx(), mark(network)
    for i, j in product(range(10), repeat=2):
        others = [labels["v", other] for other in range(10) if other != j]
        assert is_cut(labels["u", i], labels["t"], others) != graph.has_edge(("u", i), ("v", j))


def test_labels_that_will_not_fit_are_refused():
    network = Network.from_links(backbone("topozoo/TataNld"))
    total = sum(map(len, mark(network).values()))
    with pytest.raises(ValueError, match=r"holes, would need .* kB"):
        mark(network, max_bytes=total // 2)
    assert mark(network, max_bytes=2 * total)


def test_labels_of_format_1_stay_readable():
    ring = [
        "43570102ba40731f3a45315300020100030000be2f1bb2",
        "43570102ba40731f3a4531530001010003000038bb691c",
        "43570102ba40731f3a4531530000000000e820459a",
        "43570102ba40731f3a4531530003000000fa95ea74",
    ]
    a, b, c, d = map(bytes.fromhex, ring)
    assert (is_cut(a, c, [b]), is_cut(a, c, [b, d])) == (False, True)


@pytest.mark.parametrize("marker", [mark, mark_known])
def test_every_flipped_bit_and_every_truncation_is_refused(marker):
    labels = marker(RING)
    label, size = labels["c"], len(labels["c"])
    flips = [(int.from_bytes(label) ^ 1 << bit).to_bytes(size) for bit in range(8 * size)]
    for damaged in [*flips, *(label[:end] for end in range(size)), label + b"\n"]:
        with pytest.raises(ValueError, match="the label of v is damaged"):
            is_cut(labels["a"], damaged)


@pytest.mark.parametrize("marker", [mark, mark_known])
@pytest.mark.parametrize("body", [b"", b"\0\0\xff\xff\xff\xff\x0f", b"\x80" * 1000 + b"\x01" * 9])
def test_nonsense_under_a_right_checksum_is_refused(marker, body):
    label = sealed(marker(RING)["a"][:12] + body[marker is mark_known :])
    with pytest.raises(ValueError, match="damaged"):
        is_cut(label, label)


@pytest.mark.parametrize(
    "other",
    [["ab", "bc", "cd", "da", "ac"], ["ab", "bc", "cd"], ["ab", "bc", "ce", "ea"]],
    ids=["a link more", "a link fewer", "the same shape"],
)
def test_labels_of_another_network_are_refused(other):
    ours, theirs = mark(RING), mark(Network.from_links(other))
    with pytest.raises(ValueError, match=r"failed\[1\] and the first come from different networks"):
        is_cut(ours["a"], ours["c"], [ours["d"], theirs["b"]])


def test_a_later_format_is_named():
    label = mark(RING)["a"]
    with pytest.raises(ValueError, match="is in format 2") as refusal:
        is_cut(label, sealed(label[:2] + b"\x02" + label[3:-4]))
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def test_the_two_schemes_do_not_mix():
    known, free = mark_known(RING), mark(RING)
    with pytest.raises(ValueError, match="two kinds"):
        is_cut(free["a"], known["c"])
    with pytest.raises(ValueError, match="take only u and v"):
        is_cut(known["a"], known["c"], [known["b"]])


def test_a_name_or_a_bare_label_is_not_a_list_of_labels():
    labels = mark(RING)
    with pytest.raises(TypeError, match="a list of labels"):
        is_cut(labels["a"], labels["c"], labels["b"])
    with pytest.raises(TypeError, match="a label is bytes, not str"):
        is_cut(labels["a"], labels["c"], ["b"])
