import networkx as nx
import pytest

from cutwatch._config.loading import NO_VANTAGE
from cutwatch.topology._lints import lint
from tests.support.command import cutwatch, cutwatch_json
from tests.topology import writers

FABRIC = "a,a_port,b,b_port\n" + "".join(
    f"leaf{leaf},swp5{spine},spine{spine},swp{leaf}\n" for leaf in (1, 2, 3) for spine in (1, 2)
)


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
    ("rows", "warning"),
    [
        (
            "Leaf1,,spine1,\n",
            'differ only in case or Unicode form, and count as two nodes: "leaf1" and',
        ),
        ("leaf\u200b4,,spine1,\n", r'characters that do not show: "leaf\u200b4"'),
        ("leaf-1,,spine1,\n", "differ only in spaces or dashes"),
        ("leaf1,swp1,leaf1,swp2\n", "1 link from a node to itself"),
        ("p,,q,\n", "1 island apart from the largest: p (2 nodes)"),
    ],
)
def test_likely_mistakes_are_pointed_out(rows, warning, one):
    (found,) = lint(one(FABRIC + rows).topology, frozenset())
    assert warning in found


def test_a_sound_network_gets_no_warning(one):
    assert not lint(one(FABRIC + "r1-11,,leaf1,\nr11-1,,leaf1,\n").topology, frozenset())
