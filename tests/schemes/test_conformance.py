"""Every engine, in each of its forms, gives networkx's answers."""

import random
from itertools import combinations_with_replacement

import networkx as nx
import pytest

from cutwatch_core import Decremental, Network
from tests.bench.networks import backbone
from tests.schemes.graphs import Recount, atlas, borrowed, multigraph, subsets

FORMS = {
    "preorder": {},
    "tree": {"engine": "tree"},
    **{
        f"{engine}, {way}": {"engine": engine, "components": way}
        for engine in ("euler", "low-degree", "cutwidth")
        for way in ("kept", "searched", "bounded")
    },
}
GENERAL = [form for form in FORMS if form != "tree"]
PARTS = 4


def delete(live, links=(), nodes=()):
    for link in links:
        live.delete_link(link)
    for node in nodes:
        live.delete_node(node)


@pytest.mark.slow
@pytest.mark.parametrize("part", range(PARTS))
def test_all_graphs_of_up_to_6_nodes_with_all_sets_of_up_to_2_failures(part):
    for simple in atlas(6)[part::PARTS]:
        network = Network.from_networkx(simple)
        graph = network.to_networkx()
        pairs = list(combinations_with_replacement(network.nodes, 2))
        forms = FORMS if not simple or nx.is_forest(simple) else GENERAL
        engines = {form: Decremental(network, **FORMS[form]) for form in forms}
        for failed in subsets([*network.links, *network.nodes], 2):
            links = [thing for thing in failed if isinstance(thing, str)]
            nodes = [thing for thing in failed if isinstance(thing, int)]
            truth = Recount(graph, links, nodes)
            expected = truth.count, [truth.connected(u, v) for u, v in pairs]
            for form, intact in engines.items():
                with borrowed(intact) as live:
                    delete(live, links, nodes)
                    found = live.count, [live.connected(u, v) for u, v in pairs]
                assert found == expected, (form, network.links, failed)


@pytest.mark.parametrize("form", FORMS)
def test_random_multigraphs_as_everything_is_deleted_and_some_of_it_twice(form):
    for seed in range(60):
        rng = random.Random(seed)
        network = multigraph(seed, forest=form == "tree")
        graph = network.to_networkx()
        things = [*network.links, *rng.sample(network.nodes, rng.randint(0, len(network.nodes)))]
        things += rng.sample(things, len(things) // 5)
        rng.shuffle(things)
        live = Decremental(network, **FORMS[form])
        links, nodes = [], []
        for thing in things:
            if isinstance(thing, str):
                live.delete_link(thing)
                links.append(thing)
            else:
                live.delete_node(thing)
                nodes.append(thing)
            truth = Recount(graph, links, nodes)
            assert live.count == truth.count, seed
            for v in network.nodes:
                u = rng.choice(network.nodes)
                assert live.connected(u, v) == truth.connected(u, v), seed


@pytest.mark.parametrize("form", FORMS)
def test_a_list_of_links_gives_the_count_after_each(form):
    for seed in range(20):
        rng = random.Random(seed)
        network = multigraph(seed, forest=form == "tree")
        graph = network.to_networkx()
        links = rng.choices(network.links, k=len(network.links))
        expected = [Recount(graph, links[: step + 1]).count for step in range(len(links))]
        assert Decremental(network, **FORMS[form]).delete_links(iter(links)) == expected, seed


@pytest.mark.parametrize("form", FORMS)
def test_a_witness_goes_on_top_of_the_deletions_and_leaves_no_trace(form):
    for seed in range(40):
        rng = random.Random(seed)
        network = multigraph(seed, forest=form == "tree")
        graph = network.to_networkx()
        live = Decremental(network, **FORMS[form])
        deleted = []
        for link in rng.sample(network.links, min(8, len(network.links))):
            links = rng.sample(network.links, rng.randint(0, len(network.links) // 2))
            nodes = rng.choices(network.nodes, k=rng.randint(0, 2))
            truth = Recount(graph, deleted + links, nodes)
            for u, v in zip(*(rng.choices(network.nodes, k=3) for _ in "uv"), strict=True):
                assert live.is_cut(u, v, links=links, nodes=nodes) != truth.connected(u, v), seed
            live.delete_link(link)
            deleted.append(link)
            assert live.count == Recount(graph, deleted).count, seed


@pytest.mark.parametrize(
    "key", ["sndlib/germany50", "topozoo/TataNld", "caida/2024-08/7018", "backbone/world"]
)
def test_real_networks(key):
    rng = random.Random(key)
    network = Network.from_links(backbone(key))
    spanning = Network.from_networkx(nx.minimum_spanning_tree(network.to_networkx()))
    for tested, forms in ((network, GENERAL), (spanning, ["preorder", "tree"])):
        graph = tested.to_networkx()
        engines = {form: Decremental(tested, **FORMS[form]) for form in forms}
        links, nodes = [], []
        for _ in range(6):
            more = rng.sample(tested.links, 4 + len(tested.links) // 50)
            lost = rng.sample(tested.nodes, 2)
            links, nodes = links + more, nodes + lost
            truth = Recount(graph, links, nodes)
            pairs = [rng.sample(tested.nodes, 2) for _ in range(50)]
            pairs += [(a, b) for a, b, link in graph.edges(keys=True) if link in more]
            for form, live in engines.items():
                delete(live, more, lost)
                assert live.count == truth.count, form
                assert all(live.connected(u, v) == truth.connected(u, v) for u, v in pairs), form


@pytest.mark.parametrize("engine", ["preorder", "tree", "euler", "low-degree", "cutwidth"])
def test_a_path_far_longer_than_the_recursion_limit(engine):
    live = Decremental(Network.from_links((n, n + 1) for n in range(10_000)), engine)
    live.delete_link((6000, 6001))
    live.delete_node(10)
    assert (live.count, live.connected(11, 6000), live.connected(11, 10_000)) == (3, True, False)


@pytest.mark.parametrize("engine", ["euler", "low-degree", "cutwidth"])
def test_deleting_a_hub_leaves_no_clique_in_h(engine):
    live = Decremental(Network.from_networkx(nx.star_graph(300)), engine)
    live.delete_node(0)
    line = live._scheme.line
    assert live.count == 300
    assert not any(line.h.neighbours(at) for at in range(line.boxes.size))


@pytest.mark.parametrize("form", FORMS)
def test_a_pair_stands_for_all_its_links_and_an_id_for_one(form):
    live = Decremental(Network.from_links(["ab", "ab", "ab"]), **FORMS[form])
    live.delete_link("a--b")
    live.delete_link("a--b")
    live.delete_link("a--b~3")
    assert live.connected("a", "b")
    live.delete_link(("b", "a"))
    assert not live.connected("a", "b")
