import pickle

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutwatch_core import Network, Oracle, UnknownNameError
from cutwatch_core._network import inventory_of


def test_a_link_is_named_for_its_sorted_ends_and_ports():
    graph = nx.MultiGraph([("b", "a"), ("a", "b"), ("a", "b")])
    graph.add_edge("b", "a", ports={"a": "Et1", "b": "Et2"})
    graph.add_edge("a", "b", id="mine")
    assert Network.from_networkx(graph).links == (
        "a--b",
        "a--b~2",
        "a--b~3",
        "a:Et1--b:Et2",
        "mine",
    )


awkward = st.sampled_from(["a", "b", "a--b", "b--a", "-", "a-", "-b", "b~2", "a:b", "", 1, "1"])


@given(st.lists(st.tuples(awkward, awkward), max_size=25), st.sampled_from(["a--b", "a--b~2"]))
def test_ids_are_distinct_and_found_again_whatever_the_names(links, given_id):
    graph = nx.MultiGraph(links)
    graph.add_edge("b", "b", id=given_id)
    graph.add_edge("a", "b", ports={"a": "b"})
    network = Network.from_networkx(graph)
    found = [inventory_of(network).find_link(link_id) for link_id in network.links]
    assert found == list(range(len(links) + 2))


def test_a_name_matches_exactly_then_by_alias_then_loosely():
    graph = nx.Graph([("Zürich", "sw1"), ("SW1", "core")])
    graph.nodes["core"]["aliases"] = ["192.0.2.1", "sw1"]
    inventory = inventory_of(Network.from_networkx(graph))
    found = [inventory.node(name) for name in ("sw1", "SW1", "192.0.2.1", " ZU\u0308RICH ", "CORE")]
    assert list(map(inventory.name, found)) == ["sw1", "SW1", "core", "Zürich", "core"]
    assert inventory.find_link("ZÜRICH--sw1") == 0
    with pytest.raises(UnknownNameError):
        inventory.node("Sw1")


def test_networkx_gets_back_what_it_gave():
    graph = nx.MultiGraph()
    graph.add_node("a", aliases=["x"], groups=["power"], lat=1.5, lon=2.5, availability=0.9)
    graph.add_node(("any", "hashable"))
    graph.add_edge(
        "a", 7, "up", id="up", ports={"a": "1", 7: "2"}, groups=["duct"], availability=0.5
    )
    graph.add_edge("a", "a", "loop", id="loop", ports={"a": ("3", "4")})
    assert nx.utils.graphs_equal(Network.from_networkx(graph).to_networkx(), graph)


def test_a_network_can_be_pickled():
    network = pickle.loads(pickle.dumps(Network.from_links(["ab", "bc"])))
    assert Oracle(network).is_cut("a", "c", links=["a--b"])


def test_what_is_not_a_network_is_refused():
    with pytest.raises(ValueError, match="directed"):
        Network.from_networkx(nx.DiGraph([(1, 2), (2, 1)]))
    with pytest.raises(ValueError, match="link 2 is not a pair"):
        Network.from_links([(1, 2), (1, 2, 3)])
    with pytest.raises(ValueError, match='two links have the id "x"'):
        Network.from_networkx(nx.Graph([(1, 2, {"id": "x"}), (2, 3, {"id": "x"})]))
    with pytest.raises(TypeError, match="from_networkx"):
        Oracle(nx.Graph())


def test_a_link_id_with_its_ends_reversed_is_accepted_unless_a_link_has_that_id():
    graph = nx.MultiGraph([("a", "b"), ("a", "b"), ("b", "c--d"), ("x", "y")])
    graph.add_edge("a", "c", ports={"a": "Et1", "c": "Et2"})
    graph.add_edge("b", "x", id="y--x")
    inventory = Network.from_networkx(graph)._inventory
    for typed, meant in {
        "b--a": "a--b",
        "B--A~2": "a--b~2",
        "c--d--b": "b--c--d",
        "c:Et2--a:Et1": "a:Et1--c:Et2",
        "y--x": "y--x",
    }.items():
        assert inventory.link_id(*inventory.links(typed)) == meant
    assert inventory.find_link("c:Et1--a:Et2") is inventory.find_link("b--a~3") is None
