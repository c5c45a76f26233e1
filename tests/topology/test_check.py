import os
import subprocess
import sys

import networkx as nx
import pytest

from cutwatch._cli.commands.check import _source_warnings
from cutwatch._config.loading import NO_VANTAGE, Arguments
from cutwatch.topology._check.lints import lint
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
    assert "nothing confirms the network" in warnings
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
    (found,) = lint(one(FABRIC + rows).topology, frozenset(), {})
    assert warning in found


def test_a_sound_network_gets_no_warning(one):
    assert not lint(one(FABRIC + "r1-11,,leaf1,\nr11-1,,leaf1,\n").topology, frozenset(), {})


def test_what_only_an_endpoint_joins_is_pointed_out(one):
    loaded = one("x,y\ny,z\nz,w\n", endpoints=["y"])
    island, service = lint(loaded.topology, frozenset([0]), {"far": (0, 2), "near": (1, 3)})
    assert "only an endpoint joins 1 island to a vantage node: z." in island
    assert 'service "far" has no path' in service


@pytest.mark.parametrize(
    "more", ["[poll]", "[doubt]\nrequire_reports = true", '[[source]]\npreset = "telegraf"']
)
def test_a_network_that_something_confirms_gets_no_warning(more, write):
    path = write({"net": "x,y\n", "c.toml": f'[topology]\npath = "net"\n{more}'}) / "c.toml"
    assert not _source_warnings(Arguments(config=path).load(), path)


def test_any_name_works_in_an_ascii_locale(write):
    config = '[topology]\npath = "Köln.csv"'
    path = write({"Köln.csv": "Köln,Łódź\nŁódź,Ulm\n", "c.toml": config}) / "c.toml"
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    result = subprocess.run(
        [sys.executable, "-m", "cutwatch", "check", "-c", path, "--vantage", "Łódź"],
        env=os.environ | ascii_only | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        check=True,
    )
    assert rb"vantage     \u0141\xf3d\u017a" in result.stdout
