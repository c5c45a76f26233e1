import csv
import io
import json
import os
import pty
import signal
import subprocess
from itertools import pairwise

import networkx as nx
import pytest

from cutwatch.topology import load
from tests.support.command import CUTWATCH, cutwatch, cutwatch_json


@pytest.fixture
def configured(pytestconfig):
    return "--config", pytestconfig.rootpath / "config.example.toml"


def write_links(path, links):
    path.write_text("".join(f"[[link]]\nends = {json.dumps(ends)}\n" for ends in links))
    return path


def rows_of(done):
    return list(csv.DictReader(io.StringIO(done.stdout)))


def test_risks_of_a_real_file_are_its_bridges_and_cut_nodes(corpus):
    path = corpus / "zoo-graphml/Kdl.graphml"
    graph, answer = nx.read_graphml(path), cutwatch_json("risks", path)
    links, nodes = len(list(nx.bridges(graph))), len(list(nx.articulation_points(graph)))
    assert answer["single_count"] == {"links": links, "nodes": nodes, "groups": 0}
    counts = [row["cut_off_count"] for row in answer["single"]]
    assert (len(counts), counts) == (links + nodes, sorted(counts, reverse=True))


def test_risks_in_text_say_what_the_limit_leaves_out(configured):
    text = cutwatch("risks", *configured, "--depth", 2, "--limit", 2).stdout
    assert "Single points of failure: 4 links, 4 nodes, 1 group." in text
    assert "and 7 more. Raise --limit" in text
    assert "Pairs of links that split the network: 8, in 3 rings." in text


def test_names_stay_text_in_a_terminal_and_a_spreadsheet(tmp_path):
    names = ["=1+1", "@sum", " -2", "a;+3", "[red]x\x1b[2J", 'two\n"lines"']
    path = write_links(tmp_path / "net.toml", [[f"leaf{n}", name] for n, name in enumerate(names)])
    vantage = [word for name in names for word in ("--vantage", name)]
    rows = rows_of(cutwatch("risks", path, *vantage, "--csv"))
    assert [row["name"].replace(" ", "") for row in rows if row["kind"] == "node"] == [
        *("'=1+1", "'@sum", "'-2", "a;'+3"),
        *("[red]x\\x1b[2J", 'two\\n"lines"'),
    ]
    text = cutwatch("risks", path, *vantage).stdout
    assert "[red]x\\x1b[2J" in text
    assert "\x1b" not in text


def test_paths_warn_of_a_shared_duct(campus):
    text = cutwatch("paths", campus, "noc", "dist2").stdout
    assert "2 link-disjoint paths, 2 node-disjoint" in text
    assert "share the group duct-7" in text


def test_parallel_links_are_told_apart(tmp_path):
    text = cutwatch("paths", write_links(tmp_path / "net.toml", [["a", "b"]] * 2), "a", "b").stdout
    assert "a > b, by a--b~2" in text
    assert "none, since they are adjacent" in text


def test_paths_without_nodes_are_those_of_each_service(configured):
    [row] = rows_of(cutwatch("paths", *configured, "--csv"))
    assert (row["service"], row["link_disjoint"], row["node_cut"]) == ("payments", "1", "dist2")


def test_a_plan_keeps_the_cores_apart_and_sets_a_cut_node_aside(configured):
    nodes = ["--node", "core1", "--node", "core2", "--node", "dist2"]
    rows = rows_of(cutwatch("plan", *configured, *nodes, "--csv"))
    assert [(row["wave"], row["name"], row["cut_off_count"]) for row in rows] == [
        ("1", "core1", "0"),
        ("2", "core2", "0"),
        ("unsafe", "dist2", "3"),
    ]


def test_the_switches_of_a_real_fabric_never_go_all_at_once(corpus):
    path = corpus / "netbox/lrg-cables.csv"
    switches = list(load(path).to_networkx())
    waves = cutwatch_json("plan", path, "--node", "lrg-*")["waves"]
    assert sorted(name for wave in waves for name in wave["nodes"]) == sorted(switches)
    assert (len(switches), len(waves)) == (40, 2)
    assert [sum("spine" in name for name in wave["nodes"]) for wave in waves] == [4, 4]


def test_every_answer_fits_80_columns_and_breaks_no_name(tmp_path):
    names = [f"Frankfurt am Main hall {number}" for number in range(9)]
    links = [*pairwise([*names[:5], names[0]]), *pairwise(names[4:]), (names[0], names[2])]
    path = write_links(tmp_path / "net.toml", links)
    config = tmp_path / "config.toml"
    config.write_text(
        f'[topology]\npath = "{path.name}"\n[[service]]\nname = "card payments of the branches"\n'
        f"between = {json.dumps([names[1], names[8]])}\n"
    )
    for words in [
        ["risks", "--depth", 2, "--all"],
        ["plan", *(f"--node={name}" for name in names)],
        ["paths"],
        ["paths", names[1], names[8]],
        ["availability", "--link-availability", 0.999],
    ]:
        text = cutwatch(*words, "--config", config).stdout
        assert max(map(len, text.splitlines())) <= 80, text
        assert text.count("Frankfurt") == text.count("Frankfurt am Main hall ") > 0, text


def test_a_link_keeps_the_availability_that_its_file_gives(tmp_path):
    path = write_links(tmp_path / "net.toml", [["a", "b"], ["b", "c"]])
    path.write_text(path.read_text() + "availability = 0.5\n")
    answer = cutwatch_json("availability", path, "--between", "a", "c", "--link-availability", 0.9)
    assert answer["low"] <= 0.45 <= answer["high"] < 0.4501
    assert answer["availability"] == pytest.approx(0.45)


@pytest.mark.parametrize(
    ("words", "error"),
    [
        (["paths", "noc"], "name two nodes"),
        (["risks", "--url", "daemon.invalid"], "takes no other"),
        (["risks", "--json", "--csv"], "one of --json and --csv"),
        (["plan", "--node", "core1", "--keep", "50"], "for half, write 0.5"),
        (["plan"], "nothing to plan"),
    ],
)
def test_bad_arguments(campus, words, error):
    assert error in cutwatch(words[0], campus, *words[1:], status=2).stderr


def test_long_work_shows_a_bar_and_stops_on_ctrl_c(campus):
    arguments = [campus, "--between", "noc", "dist2", "--link-availability", "0.9"]
    arguments += ["--between", "noc", "dc1"] * 50
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*CUTWATCH, "availability", *arguments, "--trials", "1000000000"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"Trials" not in shown:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130
            assert process.stdout.read() == b""
        finally:
            process.kill()
            os.close(screen)
