"""GML, GraphML, node-link JSON, Graphviz and SNDlib."""

import gc

import networkx as nx
import pytest

from cutwatch.topology._syntax.xml import XmlElement
from cutwatch_core import Network
from tests.topology import writers


def graphml(body, keys=""):
    return f'<graphml xmlns:y="http://www.yworks.com/xml/graphml">{keys}<graph>{body}</graph></graphml>'


def test_gml_keeps_parallel_links_and_nodes_that_share_a_label(one):
    loaded = one("""Creator "somebody" # a remark
        graph [
          node [ id 0 label "Z&#252;rich ]" Longitude 8.5 Latitude 47.4 ]
          node [ id 1 label "None" ] node [ id 2 label "None" ] node [ id 3 ]
          edge [ source 0 target 1 id "e0" ] edge [ source 0 target 1 id "fibre-1" ]
        ]""")
    assert loaded.nodes == ["Zürich ]", "None~1", "None~2", "3"]
    assert loaded.links == ["None~1--Zürich ]", "fibre-1"]
    assert (loaded.named("0"), loaded.place("0")) == ("Zürich ]", (8.5, 47.4))


def test_a_made_up_name_never_joins_two_nodes(one):
    nodes = [{"id": 1, "name": "x"}, {"id": 2, "name": "x"}, {"id": 3, "name": "x~1"}, {"id": "x"}]
    assert len(one({"nodes": nodes, "links": []}).nodes) == 4


@pytest.mark.parametrize("dump", [nx.generate_gml, nx.generate_graphml])
def test_attributes_that_networkx_wrote_are_read(dump, one):
    graph = nx.Graph()
    graph.add_node("x", aliases="192.0.2.1", groups="feed", lat=1.0, lon=2.0)
    graph.add_edge("x", "y", source_port="Et1", target_port="Et2", groups="g;h", availability=0.9)
    loaded = one("\n".join(dump(graph)))
    assert loaded.groups == {"feed": ["x"], "g": ["x:Et1--y:Et2"], "h": ["x:Et1--y:Et2"]}
    assert (loaded.named("192.0.2.1"), loaded.place("x")) == ("x", (2, 1))
    assert loaded.inventory.link_availability == {0: 0.9}


def test_a_network_survives_the_trip_through_networkx(one):
    before = one("a,a_port,b,b_port,groups\nx,Et1,y,Et2,g\nx,Et3,y,Et4,h\ny,,z,,g\n")
    after = one(nx.node_link_data(Network(before.inventory).to_networkx(), edges="edges"))
    assert (after.links, after.groups) == (before.links, before.groups)
    assert after.inventory.ports == before.inventory.ports


def test_yed_frames_are_not_nodes(one):
    def shape(label):
        geometry = '<y:Geometry x="10" y="20" width="4" height="6"/>'
        return f'<data key="d0"><y:S>{geometry}<y:NodeLabel>{label}</y:NodeLabel></y:S></data>'

    inner = f'<graph><node id="n0::n0">{shape("core&#10;1")}</node></graph>'
    body = f'<node id="n0">{shape("Site")}{inner}</node><node id="n1">{shape("edge")}</node>'
    loaded = one(graphml(body + '<edge id="n0::e0" source="n0::n0" target="n1"/>'))
    assert (loaded.nodes, loaded.links) == (["core 1", "edge"], ["core 1--edge"])
    assert (loaded.place("edge"), loaded.inventory.geographic) == ((12, -23), False)
    assert "skipped 1 frame drawn round other nodes: Site" in loaded.said


def test_ids_that_only_count_the_links_are_dropped(one):
    assert one(writers.graphml([("x", "y"), ("y", "z")])).links == ["x--y", "y--z"]


def test_an_id_that_two_links_have_is_neithers(one):
    loaded = one(
        graphml('<edge id="l" source="x" target="y"/><edge id="l" source="y" target="z"/>')
    )
    assert loaded.links == ["x--y", "y--z"]
    assert "ignored 1 link id that several links have: l" in loaded.said


@pytest.mark.parametrize(
    ("nodes", "ends"),
    [
        ([{"id": "x"}, {"id": "y"}], ("x", "y")),
        ([{"id": "x"}, {"id": "y"}], (0, 1)),
        ([{"name": "x"}, {"name": "y"}], (0, 1)),
        ([{"name": "x"}, {"name": "y"}], ("x", "y")),
        ([{"id": 1, "name": "x"}, {"id": 2, "name": "y"}], (1, "2")),
        ([{"id": 10, "name": "x"}, {"id": 20, "name": "y"}], (0, 1)),
        ([{"id": [0, 0], "name": "x"}, {"id": [0, 1], "name": "y"}], ([0, 0], [0, 1])),
        (["x", "y"], ({"id": "x"}, {"id": "y"})),
        ([], ("x", "y")),
    ],
)
def test_node_link_ends_are_ids_positions_or_names(nodes, ends, one):
    loaded = one({"nodes": nodes, "links": [{"source": ends[0], "target": ends[1]}]})
    assert (loaded.nodes, loaded.links) == (["x", "y"], ["x--y"])


@pytest.mark.parametrize(
    ("body", "links"),
    [
        ('"x":"swp1" -- "y":"swp2" [a="b]", c=d; e=f][g=h]', ["x:swp1--y:swp2"]),
        ('"x:swp1" -- "y:et-0/0/0:1"', ["x:swp1--y:et-0/0/0:1"]),
        ("x:swp1:n -- y:s", ["x:swp1--y"]),
        ("x -- y [tailport=p1 headport=p2]", ["x:p1--y:p2"]),
        ("x--y--z", ["x--y", "y--z"]),
        ("x -- { y; z }", ["x--y", "x--z"]),
        (
            "subgraph cluster_a { label=A; x -- y } subgraph cluster_a {} -- z",
            ["x--y", "x--z", "y--z"],
        ),
        ("leaf-1 -- spine-1", ["leaf-1--spine-1"]),
        ('/* x -- z */ // x -- z\n# x -- z\n"x" + "1" -- "y\\"" [label=<<b>--</b>>]', ['x1--y"']),
        ("NODE [shape=box] graph [a=b] rankdir=LR x -- y", ["x--y"]),
        ("{ edge [style=invis] x -- z } x -- y", ["x--y"]),
        ('"fe80::1" -- "02:00:00:00:00:01"', ["02:00:00:00:00:01--fe80::1"]),
        ('0 [label="Kiel"] r1 [label="Router"] 0 -- r1', ["Kiel--r1"]),
    ],
)
def test_the_dot_language(body, links, one):
    assert one(f'graph "my lab" {{ {body} }}').links == links


def test_a_strict_graph_has_no_parallel_links(one):
    assert one("strict graph { x -- y; y -- z; y -- x }").links == ["x--y", "y--z"]
    assert one("strict digraph { x -> y; y -> z; y -> x }").links == ["x--y", "y--z"]


def test_dot_keeps_addresses_and_positions(one):
    loaded = one('graph { x [mgmt_ip="192.0.2.1/24" pos="3,4!"] }')
    assert (loaded.named("192.0.2.1"), loaded.place("x")) == ("x", (3, 4))


def test_sndlib_demands_are_not_links(one):
    demands = "DEMANDS (\n D1 ( x z ) 1 5.0 UNLIMITED\n)\n"
    demands += "ADMISSIBLE_PATHS (\n D1 (\n P ( L1 L2 )\n )\n)\n"
    loaded = one(writers.sndlib_text([("x", "y"), ("y", "z")]) + demands)
    assert (loaded.links, loaded.place("x")) == (["L1", "L2"], (1, 2))


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", ', line 3: two nodes have the id "1"'),
        ("graph [\nedge [ source 1 ] ]", ', line 2: this edge should have one "target"'),
        ("graph [\nnode [ id 1 ]\n5 ]", ", line 3: this is not valid GML"),
        ("graph [ ]\ngraph [ ]", ': it should hold one "graph'),
        (graphml('\n<edge source="x"/>'), ', line 2: this edge has no "target"'),
        (graphml("\n\n<node>"), ", line 3: this is not valid XML: mismatched tag"),
        ('{"nodes": [],\n"links": [,]}', ", line 2: this is not valid JSON"),
        (
            '{"nodes": [{}], "links": [{"source": 0, "target": 5}]}',
            ": a link ends at node number 5",
        ),
        ('{"nodes": [], "links": [{"source": 0}]}', ': link 1 has no "target"'),
        ("graph {\nx --\n}", ', line 3: this is not valid DOT: expected a name, not "}"'),
        ('graph {\nx -- "y }', ", line 2: this is not valid DOT: a quote is not closed"),
        ("graph { x }\ngraph { y }", ", line 2: this is not valid DOT: expected the end"),
        ("?SNDlib\nNODES (\n)\nLINKS (\nL1 ( x )\n)", ", line 5: expected a line like"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line(text, start, refusal):
    assert refusal(text).startswith(start)


def test_an_availability_that_is_no_chance_is_reported(one):
    loaded = one('graph { x -- y [availability=99.9]; y -- z [availability="50%"] }')
    assert loaded.inventory.link_availability == {1: 0.5}
    assert 'skipped 1 availability value outside 0 to 1: "99.9"' in loaded.said


def test_an_edge_reaches_all_of_a_subgraph_that_was_opened_before(one):
    loaded = one("graph { subgraph s {a} subgraph s {b} -- x; y -- subgraph s {c} }")
    assert loaded.links == ["a--x", "b--x", "a--y", "b--y", "c--y"]


def test_igraph_keeps_names_in_an_attribute_of_its_dot(one):
    assert one("graph { 0 [name=x]; 1 [name=y]; 1 -- 0 }").links == ["x--y"]


def test_a_tree_of_xml_does_not_wait_for_the_collector(one):
    gc.collect()
    gc.disable()
    try:
        one('<graphml><graph><edge source="x" target="y"/></graph></graphml>')
        assert not any(type(it) is XmlElement and it.tag == "edge" for it in gc.get_objects())
    finally:
        gc.enable()
