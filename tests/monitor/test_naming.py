"""Ports, globs and lists stand for plain names, and no name stops standing for itself."""

import networkx as nx
import pytest

from cutwatch._base.errors import Refusal
from cutwatch._monitor.naming import plain_names
from tests.support.memory import Watch

GRAPH = nx.MultiGraph()
GRAPH.add_edge("sw1", "sw2", id="a", ports={"sw1": "Ethernet1", "sw2": "Ethernet1"})
GRAPH.add_edge("sw1", "sw*", id="b", ports={"sw1": "sw2:9", "sw*": "Et3"}, groups=["duct"])
GRAPH.add_edge("sw2", "@home", id="c", ports={"sw2": "9", "@home": "wan"})
INVENTORY = Watch(GRAPH).inventory


@pytest.mark.parametrize(
    ("naming", "plain"),
    [
        ({"nodes": ["SW?"]}, {"nodes": ["sw1", "sw2", "sw*"]}),
        ({"nodes": ["sw*"]}, {"nodes": ["sw*"]}),
        ({"nodes": ["@home"], "lists": {"@home": ["sw1"]}}, {"nodes": ["@home"]}),
        ({"nodes": ["@f"], "lists": {"@f": ["sw[12]", "sw1"]}}, {"nodes": ["sw1", "sw2"]}),
        ({"links": ["[ab]"], "groups": ["d*"]}, {"links": ["a", "b"], "groups": ["duct"]}),
        ({"nodes": ["sw1"], "ports": ["Et1"]}, {"links": ["a"]}),
        ({"nodes": ["sw1"], "ports": ["sw2:9"]}, {"links": ["b"]}),
        ({"nodes": ["@home"], "ports": ["sw2:9"]}, {"links": ["c"], "nodes": ["@home"]}),
    ],
)
def test_what_a_name_stands_for(naming, plain):
    assert {kind: names for kind, names in plain_names(INVENTORY, naming).items() if names} == plain


@pytest.mark.parametrize(
    ("naming", "words"),
    [
        ({"nodes": ["core*"]}, "no node matches"),
        ({"ports": ["Et1"]}, "write NODE:PORT"),
        ({"nodes": ["sw1", "@home"], "ports": ["Et1"]}, '"@home" has no port'),
        ({"nodes": [f"sw[1{n}]" for n in range(101)]}, "the limit is 100 globs"),
    ],
)
def test_a_name_that_stands_for_nothing_is_refused(naming, words):
    with pytest.raises(Refusal, match=words):
        plain_names(INVENTORY, naming)
