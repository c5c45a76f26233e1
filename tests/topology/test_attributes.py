"""A new attribute is one field of `Inventory`, and no way into a topology drops it."""

import json
import subprocess
import sys

import networkx as nx
import pytest

from cutwatch_core import Network
from cutwatch_core._network import inventory_of

# It runs in a process of its own, where all that differs is three more fields of `Inventory`.
PROGRAM = '''
import json, sys
from importlib.machinery import SourceFileLoader

KINDS = """
from ._attributes import ValueKind
def _word(value):
    if value not in ("red", "blue"):
        raise ValueError("should be red or blue")
    return value
WORD = ValueKind(_word, _word, "red or blue", "of another colour")
PAIR = ValueKind(tuple, lambda text: tuple(map(int, text.split("/"))), "two numbers", "")
"""
FIELDS = """
    node_paint: Mapping[int, str] = attribute("node", "paint", WORD)
    link_colour: Mapping[int, str] = attribute("link", "colour", WORD)
    link_cost: Mapping[int, tuple] = attribute("link", "cost", PAIR, is_directed=True)
"""
get_code = SourceFileLoader.get_code

def with_more_fields(loader, name):
    if name != "cutwatch_core._inventory":
        return get_code(loader, name)
    source = loader.get_source(name).replace("\\nNode = ", KINDS + "Node = ")
    return compile(source.replace("    _ids: LinkIds", FIELDS + "    _ids: LinkIds"), name, "exec")

SourceFileLoader.get_code = with_more_fields

from pathlib import Path
from cutwatch.topology import InputError, load
from cutwatch.topology._readers.native.shapes import read_by_shapes
from cutwatch_core import Network

def values(network):
    its = network._inventory
    def leaving(link):
        return dict(zip(map(its.name, its.graph.ends_of(link)), its.link_cost[link]))
    return [
        {its.name(node): value for node, value in its.node_paint.items()},
        list(its.link_colour.values()),
        list(map(leaving, its.link_cost)),
    ]

found = {}
for folder in Path(sys.argv[1]).iterdir():
    try:
        found[folder.name] = values(load(folder))
    except InputError as error:
        found[folder.name] = str(error)
quick = Path(sys.argv[1], "toml by shapes", "net.toml")
read_by_shapes(quick.read_text())
found["networkx"] = values(Network.from_networkx(load(quick).to_networkx()))
print(json.dumps(found))
'''
NODE = '[[node]]\nname = "x"\npaint = "red"\n'
TOML = NODE + '[[link]]\nends = ["y", "x"]\ncolour = "blue"\ncost = [2, 1]\n'
WAYS = {
    "toml by shapes": {"net.toml": TOML},
    "toml table by table": {"net.toml": TOML.replace('"y"', '"""y"""')},
    "table": {"net.csv": "a,b,A Paint,Colour,cost\nx,y,red,blue,1/2\n"},
    "dot": {"net.dot": 'graph { x [paint=red]; x -- y [colour=blue, cost="1/2"] }'},
    "merged": {"net.csv": "a,b,colour\nx,y,red\n", "more.toml": TOML},
    "repeated": {
        "net.csv": "a,a_port,b,b_port,a_paint,colour,cost\nx,e1,y,e1,red,blue,\ny,e1,x,e1,,,2/1\n"
    },
    "patched": {
        "net.csv": "a,a_port,b,b_port,b_type,a_paint,colour,cost\n"
        "x,e1,pp,front 1,panel,red,blue,\ny,e1,pp,rear 1,panel,,,2/1\n"
    },
}
MISTAKES = {
    "wrong in toml": {"net.toml": TOML.replace("blue", "pink")},
    "wrong in a table": {"net.csv": "a,b,colour\nx,y,pink\n"},
}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    root = tmp_path_factory.mktemp("ways")
    for way, files in (WAYS | MISTAKES).items():
        (root / way).mkdir()
        for name, text in files.items():
            (root / way / name).write_text(text)
    command = [sys.executable, "-c", PROGRAM, root]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


@pytest.mark.parametrize("way", [*WAYS, "networkx"])
def test_new_attributes_arrive(found, way):
    assert found[way] == [{"x": "red"}, ["blue"], [{"x": 1, "y": 2}]]


def test_a_wrong_value_is_refused_with_its_place(found):
    assert found["wrong in toml"].endswith("line 4: link 1: colour: should be red or blue.")
    assert found["wrong in a table"].endswith('line 2: colour is red or blue, not "pink".')


def test_cables_in_series_multiply_their_availability(one):
    rows = "x,e1,pp,front 1,panel,0.5\ny,e1,pp,rear 1,panel,0.5\n"
    loaded = one("a,a_port,b,b_port,b_type,availability\n" + rows)
    assert loaded.inventory.link_availability == {0: 0.25}


def test_a_wrong_value_in_a_networkx_graph_is_warned_of():
    graph = nx.path_graph(4)
    values = {(0, 1): 99.9, (1, 2): float("nan"), (2, 3): 0.5}
    nx.set_edge_attributes(graph, values, "availability")
    with pytest.warns(UserWarning, match=r"Skipped 1, such as 99\.9"):
        assert inventory_of(Network.from_networkx(graph)).link_availability == {2: 0.5}
