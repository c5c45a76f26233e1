"""The default `Decremental` through long runs of changes, against a search from every node."""

import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import pytest

from cutwatch_core import Decremental, Network, UnknownNameError
from cutwatch_core._kernels.live_forest import LiveForest
from cutwatch_core._network import inventory_of


def network_of(size, links, endpoints=()):
    """The nodes are 0 to size - 1."""
    inventory = inventory_of(Network.from_links(links, nodes=range(size)))
    return Network(replace(inventory, endpoints=frozenset(map(inventory.node, endpoints))))


class Truth:
    def __init__(self, size, links, endpoints=()):
        self.size, self.links, self.endpoints = size, links, set(endpoints)
        self.down = {"link": set(), "node": set()}

    def look(self, nodes=()):
        """Give the number of components, and a function from a node to all that it reaches."""
        graph = nx.Graph()
        graph.add_nodes_from(range(self.size))
        graph.add_edges_from(e for k, e in enumerate(self.links) if k not in self.down["link"])
        graph.remove_nodes_from({*self.down["node"], *nodes})

        def reached(start):
            queue = [start] if start in graph else []
            seen = set(queue)
            for node in queue:
                if node == start or node not in self.endpoints:
                    queue += set(graph[node]) - seen
                    seen.update(graph[node])
            return seen

        adrift = [e for e in self.endpoints if e in graph and set(graph[e]) <= self.endpoints]
        graph_of_transit = graph.copy()
        graph_of_transit.remove_nodes_from(self.endpoints)
        return nx.number_connected_components(graph_of_transit) + len(adrift), reached


def changes(rng, network, live, truth, steps):
    """Make random changes, mostly deletions and then mostly recoveries, and yield after each."""
    ids = network.links
    for step in range(steps):
        kind = "link" if ids and rng.random() < 0.85 else "node"
        down = truth.down[kind]
        if down and rng.random() < (0.25 if step < steps // 2 else 0.6):
            verb, number = "restore", rng.choice(sorted(down))
            down.remove(number)
        else:
            verb, number = "delete", rng.randrange(len(ids) if kind == "link" else truth.size)
            down.add(number)
        getattr(live, f"{verb}_{kind}")(ids[number] if kind == "link" else number)
        yield


def agree(answers, truth, starts, nodes=()):
    count, reached = truth.look(nodes)
    assert answers.count == count
    for u in starts:
        assert {v for v in range(truth.size) if answers.connected(u, v)} == reached(u)


def small_case(rng, share_of_endpoints):
    size = rng.randint(1, 10)
    links = [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(0, 2 * size))]
    endpoints = [node for node in range(size) if rng.random() < share_of_endpoints]
    return network_of(size, links, endpoints), Truth(size, links, endpoints)


# Ranks that are 1 apart have no room between them, and those 2**57 apart soon run out of range.
@pytest.mark.parametrize("spacing", [1, 1 << 28, 1 << 57])
@pytest.mark.parametrize("share_of_endpoints", [0, 0.4])
def test_small_multigraphs(spacing, share_of_endpoints):
    rng = random.Random(spacing)
    for _ in range(40):
        network, truth = small_case(rng, share_of_endpoints)
        live = Decremental(network)
        live._forest = LiveForest(inventory_of(network), spacing, seed=rng.random())
        for _ in changes(rng, network, live, truth, 30):
            agree(live, truth, range(truth.size))


@pytest.mark.parametrize("spacing", [1, 1 << 28])
@pytest.mark.parametrize(
    "graph",
    [
        nx.grid_2d_graph(13, 13),
        nx.circular_ladder_graph(70),
        nx.wheel_graph(100),
        nx.complete_bipartite_graph(2, 80),
        nx.random_regular_graph(3, 160, seed=1),
    ],
    ids=["grid", "ladder", "wheel", "two hubs", "cubic"],
)
def test_networks_large_enough_for_both_sides_to_search(graph, spacing):
    rng, links = random.Random(spacing), list(nx.convert_node_labels_to_integers(graph).edges)
    network, truth = network_of(len(graph), links), Truth(len(graph), links)
    live = Decremental(network)
    live._forest = LiveForest(inventory_of(network), spacing, seed=rng.random())
    for step, _ in enumerate(changes(rng, network, live, truth, 2 * len(links))):
        if step % 8 == 0:
            agree(live, truth, [rng.randrange(truth.size)])


def test_a_split_on_top_of_the_changes_knows_the_endpoints():
    rng = random.Random(1)
    for _ in range(50):
        network, truth = small_case(rng, 0.4)
        live = Decremental(network)
        for _ in changes(rng, network, live, truth, 20):
            u, v, failed = (rng.randrange(truth.size) for _ in range(3))
            split, reached = live.split(nodes=[failed]), truth.look([failed])[1](u)
            agree(split, truth, range(truth.size), [failed])
            assert (split.members(u), split.size(u)) == (reached, len(reached))
            assert live.is_cut(u, v, nodes=[failed]) == (v not in reached)
            if rng.random() < 0.2:
                live.rebuild()


def test_an_endpoint_joins_neither_two_islands_nor_another_endpoint_to_them():
    links = [(0, 1), (1, 2), (1, 3)]
    live = Decremental(network_of(4, links, endpoints=[1, 3]))
    assert [live.connected(1, node) for node in range(4)] == [True] * 4
    assert (live.connected(0, 2), live.connected(0, 3), live.count) == (False, False, 3)
    live.delete_node(0)
    live.delete_link((1, 2))
    assert (live.connected(1, 3), live.connected(1, 2), live.count) == (True, False, 3)


def test_a_hub_whose_children_would_search_too_long():
    spokes = [(0, node) for node in range(1, 4000, 40)]
    live = Decremental(network_of(4000, [*spokes, *((n, n + 1) for n in range(1, 3999))]))
    live.delete_node(0)
    live.delete_link((2000, 2001))
    assert (live.count, live.connected(1, 2000), live.connected(1, 3999)) == (2, True, False)


def test_the_forest_rests_while_a_bridge_flaps_and_wakes_for_a_run_of_deletions():
    path, endpoint = list(nx.path_graph(3000).edges), 3000
    live = Decremental(network_of(3001, [*path, (0, endpoint), (endpoint, 2999)], [endpoint]))
    for _ in range(30):
        live.delete_link((1500, 1501))
        assert (live.count, live.connected(0, 2999)) == (2, False)
        live.restore_link((1500, 1501))
        assert (live.count, live.connected(0, 2999)) == (1, True)
    assert live._forest.resting
    for node in range(300):
        live.delete_link((node, node + 1))
        assert (live.count, live.connected(node, 2999)) == (node + 2, False)
        if node % 50 == 0:
            live.rebuild()
    assert not live._forest.resting


def resting_path(size):
    live = Decremental(Network.from_networkx(nx.path_graph(size)))
    while not live._forest.resting:
        live.delete_link((size // 2, size // 2 + 1))
        live.restore_link((size // 2, size // 2 + 1))
    return live


def test_while_the_forest_rests_the_changes_do_the_work_and_the_queries_none(monkeypatch):
    live, asked_at_rest = resting_path(3000), 0
    for node in range(0, 600, 3):
        for change, thing, connected in [
            (live.delete_link, (node, node + 1), False),
            (live.restore_link, (node, node + 1), True),
            (live.delete_node, node + 1, False),
            (live.restore_node, node + 1, True),
            (live.delete_link, (node + 1, node + 2), False),
        ]:
            change(thing)
            asked_at_rest += live._forest.resting
            with monkeypatch.context() as patch:
                patch.delattr("cutwatch_core._epochs.split")
                patch.delattr("cutwatch_core._epochs.Forest")
                assert live.connected(node, 2999) == connected
                assert live.count > 0
    assert 100 < asked_at_rest < 1000


@pytest.mark.parametrize("spare_nodes", [0, 400], ids=["at once", "one by one"])
def test_a_list_of_links_among_other_changes(spare_nodes):
    rng = random.Random(1)
    for _ in range(12 if spare_nodes else 150):
        _, small = small_case(rng, 0.3)
        truth = Truth(small.size + spare_nodes, small.links, small.endpoints)
        network = network_of(truth.size, truth.links, truth.endpoints)
        live = Decremental(network)
        for _ in changes(rng, network, live, truth, 3):
            named, expected = [], []
            for link in rng.choices(range(len(truth.links)), k=len(truth.links) // 3):
                pair = truth.links[link]
                parallel = [k for k, ends in enumerate(truth.links) if {*ends} == {*pair}]
                name, lost = rng.choice([(network.links[link], [link]), (pair, parallel)])
                truth.down["link"].update(lost)
                named.append(name)
                expected.append(truth.look()[0])
            assert live.delete_links(named) == expected
            agree(live, truth, [0])
            assert live.split().count == live.count


def test_a_short_list_that_would_search_too_long_or_finds_the_forest_at_rest():
    middles = [(node, node + 1) for node in random.Random(1).sample(range(2999), 200)]
    for live in (Decremental(Network.from_networkx(nx.path_graph(3000))), resting_path(3000)):
        assert live.delete_links(middles) == list(range(2, 202))
        assert not any(live.connected(*link) for link in middles)


@pytest.mark.parametrize("engine", ["preorder", "euler"])
def test_a_list_with_an_unknown_link_deletes_nothing(engine):
    live = Decremental(Network.from_links(["ab", "bc"]), engine)
    with pytest.raises(UnknownNameError, match="no link between"):
        live.delete_links([("a", "b"), ("a", "c")])
    with pytest.raises(TypeError, match="lists"):
        live.delete_links("a--b")
    assert (live.delete_links([]), live.count) == ([], 1)


def test_a_split_after_many_deletions_starts_a_new_epoch_by_itself():
    live = Decremental(Network.from_networkx(nx.path_graph(1000)))
    for node in range(500):
        live.delete_link((node, node + 1))
    assert live.split(nodes=[700]).count == 502
    assert live._engine.changes == 0


def test_threads_share_the_deletions():
    live = Decremental(Network.from_networkx(nx.path_graph(4001)))

    def delete(start):
        for node in range(start, 4000, 4):
            live.delete_link((node, node + 1))
            assert not live.connected(node, node + 1)
            assert node % 50 or live.is_cut(node, node + 1)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(delete, range(4)))
    assert live.count == live.split().count == 4001


def test_names_are_matched_and_refused_as_everywhere():
    live = Decremental(Network.from_links([("Berlin", "Kiel"), ("Kiel", "Ulm")] * 2))
    for call in (live.delete_node, live.restore_node, lambda name: live.connected("Ulm", name)):
        with pytest.raises(UnknownNameError, match='Did you mean "Berlin"'):
            call("Berln")
    with pytest.raises(UnknownNameError, match="no link between"):
        live.delete_link(("Berlin", "Ulm"))
    with pytest.raises(TypeError, match="an id or a pair"):
        live.delete_link(("Berlin", "Kiel", "Ulm"))
    assert live.count == 1
    live.delete_link(("Kiel", "Berlin"))
    live.delete_link(["kiel", "ULM"])
    assert live.count == 3
    live.restore_link("Berlin--Kiel~2")
    assert live.connected("berlin", "Kiel")
