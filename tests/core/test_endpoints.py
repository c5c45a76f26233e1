"""Endpoints in the library, against a brute-force model."""

import random

import networkx as nx
import pytest

from cutwatch_core import Decremental, Network, Oracle
from tests.support.graphs import link_ids, random_multigraph, with_endpoints
from tests.support.reference import Reference


def agree(split, truth, links, nodes):
    remains = truth.remains((truth.links | set(links), truth.nodes | set(nodes)))
    assert split.count == len(remains.components)
    for node in truth.graph:
        members = remains.members(node)
        assert (split.members(node), split.size(node)) == (members, len(members))
        assert {other for other in truth.graph if split.connected(node, other)} == members


def network_of(seed):
    rng = random.Random(seed)
    size = rng.randint(1, 10)
    graph = random_multigraph(rng, size, rng.randint(1, 2 * size))
    return rng, with_endpoints(graph, rng, rng.choice([0.3, 0.6, 1]))


def failures(rng, graph):
    links, nodes = link_ids(graph), list(graph)
    return rng.choices(links, k=rng.randrange(4)), rng.choices(nodes, k=rng.randrange(3))


def test_a_split_agrees_with_brute_force():
    for seed in range(150):
        rng, graph = network_of(seed)
        oracle, truth = Oracle(Network.from_networkx(graph)), Reference(graph)
        for _ in range(4):
            links, nodes = failures(rng, graph)
            agree(oracle.split(links=links, nodes=nodes), truth, links, nodes)


def test_deletions_recoveries_and_rebuilds_agree_with_brute_force():
    for seed in range(100):
        rng, graph = network_of(seed)
        live, truth = Decremental(Network.from_networkx(graph)), Reference(graph)
        for _ in range(8):
            for kind, names in zip(("link", "node"), failures(rng, graph), strict=True):
                for name in [*names, *sorted(getattr(truth, f"{kind}s"))[:2]]:
                    state = rng.choice(["down", "up"])
                    getattr(live, f"{'delete' if state == 'down' else 'restore'}_{kind}")(name)
                    truth.report(kind, name, state)
            if rng.random() < 0.4:
                live.rebuild()
            links, nodes = failures(rng, graph)
            agree(live.split(links=links, nodes=nodes), truth, links, nodes)
            assert live.count == len(truth.components())


def test_a_server_is_no_path_between_its_switches():
    graph = nx.Graph([("a", "b"), ("a", "server"), ("b", "server")])
    graph.nodes["server"]["transit"] = False
    network = Network.from_networkx(graph)
    split = Oracle(network).split(links=[("a", "b")])
    assert (split.count, split.connected("a", "b")) == (2, False)
    assert split.members("server") == {"a", "b", "server"}
    assert dict(network.to_networkx().nodes(data="transit")) == {
        "a": None,
        "b": None,
        "server": False,
    }


def test_transit_as_text_is_refused():
    graph = nx.Graph()
    graph.add_node("server", transit="false")
    with pytest.raises(ValueError, match="transit of node 'server' must be True or False"):
        Network.from_networkx(graph)
