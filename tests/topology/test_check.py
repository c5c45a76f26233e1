import re
import shlex
import tomllib

import networkx as nx
import pytest

from cutwatch._config.loading import NO_VANTAGE
from cutwatch.topology import load
from cutwatch.topology._false_paths import false_paths
from cutwatch.topology._lints import lint
from tests.support.command import cutwatch, cutwatch_json
from tests.topology import writers

FABRIC = "a,a_port,b,b_port\n" + "".join(
    f"leaf{leaf},swp5{spine},spine{spine},swp{leaf}\n" for leaf in (1, 2, 3) for spine in (1, 2)
)


def advice(loaded, needed=()):
    return false_paths(loaded.topology, {loaded.inventory.node(name) for name in needed})


def test_the_counts_are_those_of_networkx(write):
    graph = nx.relabel_nodes(nx.gnm_random_graph(60, 55, seed=3), "r{}".format)
    graph.remove_nodes_from(list(nx.isolates(graph)))
    result = cutwatch_json("check", write({"net.csv": writers.csv(graph.edges)}))
    assert {key: result[key] for key in ("format", "nodes", "links", "components")} == {
        "format": "csv",
        "nodes": len(graph),
        "links": 55,
        "components": nx.number_connected_components(graph),
    }
    assert result["bridges"] == len(list(nx.bridges(graph)))
    assert result["cut_nodes"] == len(list(nx.articulation_points(graph)))
    assert NO_VANTAGE in result["warnings"]


def test_a_long_path_needs_no_recursion(write):
    path = write({"net.csv": "".join(f"n{n},n{n + 1}\n" for n in range(50_000))})
    result = cutwatch_json("check", path, "--vantage", "n0")
    assert (result["bridges"], result["cut_nodes"], result["warnings"]) == (50_000, 49_999, [])


def test_names_are_shown_as_text(write):
    path = write({"net.csv": "A title\na,b\n[bold]x\x1b[2J,y\n[BOLD]x\x1b[2J,y\n"})
    shown = cutwatch("check", path).stdout
    assert 'skipped 1 line above the links: "A title"' in shown
    assert r'"[bold]x\x1b[2J" and "[BOLD]x\x1b[2J"' in shown
    assert "\x1b" not in shown


def test_following_the_advice_makes_the_spines_matter(corpus):
    path = corpus / "ptm-dot/reference_topology.dot"

    def survives(**options):
        graph = load(path, **options).to_networkx()
        return nx.is_connected(graph.subgraph(set(graph) - {"spine01", "spine02"}))

    shown = cutwatch("check", path).stdout
    flags = shlex.split(" ".join(re.findall(r"add (--exclude.*) or,", shown)))
    settings = [tomllib.loads(line) for line in re.findall(r"exclude_nodes = .*", shown)]
    assert flags[1::2] == [glob for setting in settings for glob in setting["exclude_nodes"]]
    assert survives()
    assert not survives(exclude_nodes=flags[1::2])
    after = cutwatch_json("check", path, *flags)
    assert after["advice"] == {"exclude_nodes": [], "exclude_ports": []}


def test_the_whole_configuration_is_checked(write):
    start = '[topology]\npath = "net.csv"\nvantage = "x"\n'
    service = '[[service]]\nname = "s"\nbetween = ["x", "w"]\n'
    source = '[[source]]\npreset = "tasmota"\ntopic = "cutwatch/probe/{node}"'
    files = write(
        {
            "net.csv": "x,y\nv,w\n",
            "doubtful.toml": f'{start}{service}[http]\ntoken_file = "token"',
            "wrong.toml": start + source,
        }
    )
    warnings = "\n".join(cutwatch_json("check", "-c", files / "doubtful.toml")["warnings"])
    assert "http.token_file: cannot read" in warnings
    assert 'service "s" has no path' in warnings
    assert "1 island with no vantage node: v (2 nodes)" in warnings
    assert "own topic" in cutwatch("check", "-c", files / "wrong.toml", status=2).stderr


@pytest.mark.parametrize(
    ("rows", "nodes", "ports"),
    [
        ("", [], []),
        ("oob,1,leaf1,swp9\noob,2,leaf2,swp9\n", ["oob"], []),
        ("oob,1,leaf1,swp9\n", [], []),
        ("grey,1,leaf1,eth0\ngrey,2,spine1,Management1\n", ["grey"], []),
        ("leaf1,mgmt0,leaf2,swp9\n", [], ["mgmt0"]),
        ("db,eno1,leaf1,swp1\ndb,eno2,leaf2,swp1\n", ["db"], []),
        ("srv1,eth0,leaf1,swp1\nsrv1,eth1,leaf1,swp2\n", [], []),
        (
            "".join(f"srv{n},eth{k},leaf{k + 1},swp{n}\n" for n in (1, 2) for k in (0, 1)),
            ["srv*"],
            [],
        ),
        (
            "srv1,,leaf1,\nsrv1,,leaf2,\nsrv2,,leaf1,\nsrv2,,leaf2,\nsrv3,,leaf1,\n",
            ["srv1", "srv2"],
            [],
        ),
        (
            "leaf4,,spine1,\n"
            + "".join(
                f"grey,,{n},\n" for n in ("leaf1", "leaf2", "leaf3", "leaf4", "spine1", "spine2")
            ),
            ["grey"],
            [],
        ),
    ],
    ids=range(10),
)
def test_false_paths_get_the_exclusion_to_add(rows, nodes, ports, one):
    found = advice(one(FABRIC + rows))
    assert (found.exclude_nodes, found.exclude_ports) == (nodes, ports)
    assert len(found.warnings) == bool(nodes or ports)


def test_a_vantage_node_is_never_advised_away(one):
    found = advice(one(FABRIC + "server,,leaf1,\nserver,,leaf2,\n"), needed=["server"])
    assert not found.exclude_nodes
    assert "cannot be excluded" in found.warnings[0]


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (
            "Leaf1,,spine1,\n",
            'differ only in case or Unicode form, and count as two nodes: "leaf1" and',
        ),
        ("leaf\u200b4,,spine1,\n", r'characters that do not show: "leaf\u200b4"'),
        ("leaf-1,,spine1,\n", "differ only in spaces or dashes"),
        ("leaf1.example.net,,spine1,\n", "differ only by a domain"),
        ("leaf1,swp51,leaf2,swp1\n", "several links end on one port: leaf1:swp51."),
        ("leaf1,swp1,leaf1,swp2\n", "1 link from a node to itself"),
        ("p,,q,\n", "1 island apart from the largest: p (2 nodes)"),
    ],
)
def test_likely_mistakes_are_pointed_out(rows, warning, one):
    (found,) = lint(one(FABRIC + rows).topology, frozenset())
    assert warning in found


def test_a_sound_network_gets_no_warning(one):
    assert not lint(one(FABRIC + "r1-11,,leaf1,\nr11-1,,leaf1,\n").topology, frozenset())
