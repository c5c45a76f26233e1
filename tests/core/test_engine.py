"""The oracle and the default engine, against networkx."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutwatch_core import Decremental, Network, Oracle, UnknownNameError, _epochs
from tests.support.graphs import link_ids, multigraphs, random_multigraph
from tests.support.reference import Reference


def agree(split, truth, links=(), nodes=()):
    failed = truth.links | set(links), truth.nodes | set(nodes)
    components = truth.components(failed)
    assert split.count == len(components)
    for component in components:
        one = min(component)
        assert split.members(one) == component
        assert split.size(one) == len(component)
        assert split.connected(one, max(component))
        assert split.connected(one, min(components[0])) == (component is components[0])
    for node in failed[1]:
        assert (split.size(node), split.members(node)) == (0, set())
        assert not split.connected(node, node)


def some(items):
    return st.lists(st.sampled_from(items), max_size=4) if items else st.just([])


def change(live, truth, kind, name, state):
    getattr(live, f"{'delete' if state == 'down' else 'restore'}_{kind}")(name)
    truth.report(kind, name, state)


@settings(max_examples=200)
@given(multigraphs(groups=True), st.data())
def test_a_split_agrees_with_networkx(graph, data):
    network, truth = Network.from_networkx(graph), Reference(graph)
    links, nodes = data.draw(some(link_ids(graph))), data.draw(some(list(graph)))
    groups = data.draw(some(network.groups))
    in_groups = truth.members(groups)
    oracle = Oracle(network)
    agree(oracle.split(links=links, nodes=nodes), truth, links, nodes)
    split = oracle.split(links=links, nodes=nodes, groups=groups)
    agree(split, truth, {*links, *in_groups[0]}, {*nodes, *in_groups[1]})


@settings(max_examples=150)
@given(multigraphs(), st.data())
def test_any_run_of_failures_recoveries_probes_and_rebuilds_agrees_with_networkx(graph, data):
    live, truth = Decremental(Network.from_networkx(graph)), Reference(graph)
    things = [("node", node) for node in graph] + [("link", link) for link in link_ids(graph)]
    engine = live._engine
    building = None
    steps = st.sampled_from(["down", "down", "up", "up", "begin", "adopt"])
    for step in data.draw(st.lists(steps, min_size=5, max_size=25)):
        if step == "begin":
            building = _epochs.Epoch.build(engine.graph, engine.failed())
        elif step == "adopt":
            engine.adopt(building or engine.epoch)
        else:
            change(live, truth, *data.draw(st.sampled_from(things)), step)
        links, nodes = data.draw(some(link_ids(graph))), data.draw(some(list(graph)))
        agree(live.split(links=links, nodes=nodes), truth, links, nodes)
        assert live.count == len(truth.components())


@pytest.mark.slow
@pytest.mark.parametrize(("nodes", "links"), [(60, 70), (60, 400), (400, 500), (300, 2500)])
def test_larger_networks_agree_with_networkx(nodes, links):
    """These have enough points in an interval for the wavelet matrix to be used."""
    rng = random.Random(nodes + links)
    for _ in range(6):
        graph = random_multigraph(rng, nodes, links)
        network, truth = Network.from_networkx(graph), Reference(graph)
        live, oracle = Decremental(network), Oracle(network)
        for _ in range(12):
            # Cut round a few nodes, since random failures seldom divide a dense network.
            inside = set(rng.sample(list(graph), rng.choice([1, 3, nodes // 2])))
            border = [k for k, (a, b) in truth.ends.items() if (a in inside) != (b in inside)]
            cut, failed = border[rng.randrange(2) :], rng.sample(list(graph), rng.randrange(4))
            agree(live.split(links=cut, nodes=failed), truth, cut, failed)
            pairs = [truth.ends[link] for link in cut]
            parallel = [key for a, b in pairs for key in graph[a][b]]
            agree(oracle.split(links=pairs, nodes=failed), Reference(graph), parallel, failed)
            for kind, names in (("link", cut[:30]), ("node", failed)):
                for name in [*names, *sorted(getattr(truth, f"{kind}s"))[::2]]:
                    change(live, truth, kind, name, rng.choice(["up", "down"]))
            if rng.random() < 0.3:
                live.rebuild()


def test_changes_during_a_rebuild_in_another_thread_are_kept(monkeypatch):
    live = Decremental(Network.from_networkx(nx.cycle_graph(6)))
    live.delete_link((0, 1))
    started, finish = threading.Event(), threading.Event()
    build = _epochs.Forest

    def held_open(*arguments):
        started.set()
        finish.wait()
        return build(*arguments)

    monkeypatch.setattr(_epochs, "Forest", held_open)
    with ThreadPoolExecutor() as pool:
        rebuild = pool.submit(live.rebuild)
        started.wait()
        live.restore_link((0, 1))
        live.delete_node(2)
        live.delete_link((4, 5))
        during = live.count, live.connected(0, 1), live.connected(3, 5)
        finish.set()
        rebuild.result()
    assert during == (live.count, live.connected(0, 1), live.connected(3, 5)) == (2, True, False)


def test_threads_share_an_oracle():
    oracle = Oracle(Network.from_networkx(nx.path_graph(5000)))
    sizes = range(1, 1200, 7)
    with ThreadPoolExecutor(4) as pool:
        counts = pool.map(lambda k: oracle.split(links=[(n, n + 1) for n in range(k)]).count, sizes)
    assert list(counts) == [size + 1 for size in sizes]


def test_a_path_of_a_million_nodes():
    oracle = Oracle(Network.from_links((n, n + 1) for n in range(999_999)))
    split = oracle.split(links=[(9, 10)], nodes=[500_000])
    assert (split.count, split.size(0), split.size(999_999)) == (3, 10, 499_999)


def test_a_split_outlives_later_changes():
    live = Decremental(Network.from_links(["ab"]))
    before = live.split()
    live.delete_node("a")
    live.rebuild()
    assert before.connected("a", "b")


def test_an_empty_network_has_no_components():
    assert Oracle(Network.from_links([])).split().count == 0


def test_a_mistaken_failure_is_an_error_and_never_ignored():
    oracle = Oracle(Network.from_links([("Berlin", "Kiel"), ("Kiel", "Ulm")]))
    with pytest.raises(UnknownNameError, match=r'no node "Berln"\. Did you mean "Berlin"'):
        oracle.split(nodes=["Berln"])
    with pytest.raises(KeyError, match='no link between "Berlin" and "Ulm"'):
        oracle.split(links=[("Berlin", "Ulm")])
    with pytest.raises(KeyError, match='Did you mean "Berlin--Kiel"'):
        oracle.split(links=["Berlin-Kiel"])
    with pytest.raises(KeyError, match="no group"):
        oracle.split(groups=["duct"])
    with pytest.raises(TypeError, match="lists"):
        oracle.split(nodes="Ulm")
    with pytest.raises(TypeError, match="an id or a pair"):
        oracle.split(links=[("Berlin", "Kiel", "Ulm")])


def test_names_with_equal_hashes_are_told_apart():
    assert hash(-1) == hash(-2)
    oracle = Oracle(Network.from_links([(-1, 0), (0, -2), (-2, 1)]))
    assert (oracle.split(nodes=[-1]).count, oracle.split(nodes=[-2]).count) == (1, 2)
