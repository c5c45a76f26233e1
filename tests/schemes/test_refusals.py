"""What the paper's engines refuse, and the certificate, which answers only up to its k."""

import random
import subprocess
import sys
import tracemalloc

import networkx as nx
import pytest

from cutwatch_core import Decremental, Network
from tests.schemes.graphs import Recount, atlas, multigraph, subsets

RING = Network.from_links(["ab", "bc", "cd", "da"])


def star(leaves):
    return Network.from_links(("hub", leaf) for leaf in range(leaves))


def test_tree_names_the_cycle_that_it_refuses():
    with pytest.raises(ValueError, match='"b", "c", "d" form a cycle'):
        Decremental(Network.from_links(["xy", "ab", "bc", "cd", "db", "de"]), "tree")
    with pytest.raises(ValueError, match='"7" and 992 more form a cycle'):
        Decremental(Network.from_networkx(nx.cycle_graph(1000)), "tree")


@pytest.mark.parametrize("engine", ["euler", "low-degree"])
@pytest.mark.parametrize("leaves", [15_000, 70_000])
def test_a_hub_whose_points_will_not_fit_is_refused_by_name(engine, leaves):
    with pytest.raises(ValueError, match=rf'"hub" has {leaves + 1:,}.* GB of memory'):
        Decremental(star(leaves), engine)


def test_max_bytes_is_close_to_what_the_index_takes():
    network = star(1000)
    tracemalloc.start()
    try:
        Decremental(network, "euler")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    with pytest.raises(ValueError, match="raise max_bytes"):
        Decremental(network, "euler", max_bytes=peak)
    assert Decremental(network, "euler", max_bytes=2 * peak).count == 1


def test_a_certificate_fits_where_the_whole_network_does_not():
    network = Network.from_networkx(nx.complete_graph(100))
    with pytest.raises(ValueError, match="would need"):
        Decremental(network, "euler", max_bytes=2_000_000)
    live = Decremental(network, "euler", max_bytes=2_000_000, max_failures=2)
    assert live.details["toured_links"] == 99 + 98 + 97


@pytest.mark.parametrize("k", [0, 1, 2, 3])
def test_a_certificate_is_exact_for_every_set_of_up_to_k_links(k):
    for simple in atlas(5):
        network = Network.from_networkx(simple)
        graph = network.to_networkx()
        live = Decremental(network, "euler", max_failures=k)
        for links in subsets(network.links, k):
            truth = Recount(graph, links)
            for u, v in simple.edges:
                assert live.is_cut(u, v, links=links) != truth.connected(u, v)


def test_a_certificate_is_exact_on_multigraphs_when_the_failures_surround_a_node():
    for seed in range(150):
        rng = random.Random(seed)
        network = multigraph(seed)
        graph = network.to_networkx()
        links = [link for *_, link in graph.edges(rng.choice(network.nodes), keys=True)]
        links = rng.sample(links, max(0, len(links) - rng.randint(0, 1)))
        live = Decremental(network, "euler", max_failures=len(links))
        for link in links * 2:
            live.delete_link(link)
        assert live.count == Recount(graph, links).count, seed


def test_past_its_k_a_certificate_refuses_the_deletion_and_every_later_question():
    live = Decremental(RING, "euler", max_failures=1)
    live.delete_link("a--b")
    for step in (
        lambda: live.delete_link("c--d"),
        lambda: live.connected("a", "b"),
        lambda: live.count,
        lambda: live.is_cut("a", "b"),
    ):
        with pytest.raises(ValueError, match="max_failures=1"):
            step()


def test_a_node_counts_for_its_links_and_a_refused_witness_leaves_no_trace():
    live = Decremental(RING, "euler", max_failures=1)
    with pytest.raises(ValueError, match="max_failures=1"):
        live.is_cut("a", "c", nodes=["b"])
    assert (live.count, live.is_cut("a", "b", links=["a--b"])) == (1, False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "oiler"}, 'no engine "oiler"'),
        ({"max_failures": 2}, 'the "preorder" engine takes no max_failures. It is for "euler"'),
        ({"engine": "cutwidth", "max_bytes": 1}, "takes no max_bytes"),
        ({"engine": "euler", "components": "keep"}, '"kept" or "searched"'),
        ({"engine": "euler", "max_failures": -1}, "0 or more"),
        ({"engine": "euler", "max_failures": 1.5}, "whole number"),
    ],
)
def test_a_wrong_option_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        Decremental(RING, **options)


def test_only_the_default_engine_restores():
    with pytest.raises(NotImplementedError, match="needs the default engine"):
        Decremental(RING, "cutwidth").restore_link("a--b")


def test_the_engines_and_labels_load_neither_networkx_nor_the_default_engines_forest():
    script = """
import sys
from cutwatch_core import Decremental
from cutwatch_core import Network
from cutwatch_core import _epochs
from cutwatch_core import labels
_epochs.Forest = _epochs.split = None
network = Network.from_links(["ab"])
labels.mark(network)
for engine in ("tree", "euler", "low-degree", "cutwidth"):
    assert Decremental(network, engine).is_cut("a", "b", links=["a--b"])
assert not {"networkx", "scipy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
