"""`--report`, read back by a Markdown parser."""

import json
import re

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from cutwatch._analysis.exposure import Exposure
from cutwatch._analysis.plan import Plan
from cutwatch._base.wording import printable
from cutwatch._cli.ticket.markdown import Markdown
from cutwatch_core._internal import Effort
from tests.support.command import cutwatch, cutwatch_json
from tests.support.memory import Watch
from tests.support.servers import TOKEN

PARSER = MarkdownIt().enable(["table", "strikethrough"])


def lines_of(markdown):
    """Give each heading, paragraph, item and cell. There must be no markup within them."""
    inline = [token.children for token in PARSER.parse(markdown) if token.type == "inline"]
    assert {child.type for children in inline for child in children} <= {"text"}
    return ["".join(child.content for child in children) for children in inline]


@given(st.text("ab1 .)-+=#*_`~|<>[]()!&;:/\\\n\t", min_size=1).filter(str.strip))
def test_any_text_stays_text(text):
    page = Markdown()
    page.heading(1, text)
    page.paragraph(text)
    page.bullets([text])
    page.table([text], [[text]])
    assert lines_of(str(page)) == [printable(text).strip()] * 5


@pytest.mark.parametrize("seed", range(20))
def test_the_new_risks_are_those_that_networkx_finds(seed):
    graph = nx.relabel_nodes(nx.gnm_random_graph(9, 13, seed), str)

    def cut_off(out, node):
        before, after = (
            nx.node_connected_component(nx.restricted_view(graph, gone, []), "0")
            for gone in (out, [*out, node])
        )
        return len(before - after - {node})

    snapshot = Watch(graph, ["0"]).picture.snapshot()
    found = Exposure.read({"nodes": ["1"]}).answer(snapshot, Effort())["single"]
    nodes = {it["name"]: it["cut_off_count"] for it in found if it["kind"] == "node"}
    nodes.pop("0", None)
    others = set(graph) - {"0", "1"}
    assert nodes == {
        it: cut_off(["1"], it) for it in others if cut_off(["1"], it) > cut_off([], it)
    }


def test_a_what_if_on_files_records_the_load(tmp_path):
    odd = "<b>*x*|"
    links = [("a", "b"), ("a", odd), (odd, "b")]
    (tmp_path / "net.toml").write_text(
        "".join(f'[[link]]\nends = {json.dumps(ends)}\nspeed = "1G"\n' for ends in links)
    )
    (tmp_path / "demands.csv").write_text("source,target,bps\na,b,95e7\n")
    flags = "--link", "a", "b", "--demands", "demands.csv", "--load-limit", 0.9, "--vantage", "a"
    cutwatch("what-if", "net.toml", *flags, "--report", "ticket.md", status=1, cwd=tmp_path)
    lines = lines_of((tmp_path / "ticket.md").read_text())
    refused = cutwatch(
        "what-if", "net.toml", *flags, "--report", "net.toml", status=2, cwd=tmp_path
    )
    assert "not overwritten" in refused.stderr
    assert lines[0] == "What if: NOT SAFE"
    assert {"Take out: link a - b", "Load limit: 90%", "95%", f"node {odd}"} <= set(lines)
    assert any(re.match(r"Asked at 20\d\d-", line) for line in lines)


def test_a_plan_records_each_wave_and_what_is_left_out(campus, tmp_path):
    things = "--node", "core*", "--node", "dist2", "--vantage", "noc"
    cutwatch("plan", campus, *things, "--report", tmp_path / "plan.md")
    lines = lines_of((tmp_path / "plan.md").read_text())
    assert lines[0] == "Plan: 2 waves, and 1 left out as not safe"
    assert {"Take out node core1.", "Take out node core2."} <= set(lines)
    assert any(line.startswith("node dist2 is NOT SAFE") for line in lines)


def test_a_claim_records_the_others_and_a_bad_path_claims_nothing(campus, start_daemon, tmp_path):
    daemon = start_daemon(campus, 1, topology={"vantage": ["noc"]}, mqtt={"enabled": False})
    (tmp_path / "token").write_text(TOKEN)
    claim = "claim", "--url", daemon.url, "--token-file", tmp_path / "token", "--report"
    assert "--report" in cutwatch(*claim, tmp_path / "no/such", "--node", "core1", status=2).stderr
    assert cutwatch_json("claims", "--url", daemon.url)["claims"] == []

    ticket = tmp_path / "ticket.md"
    cutwatch(*claim, ticket, "--node", "core1", "--id", "first", "--why", "[CHG-1](x)")
    granted = lines_of(ticket.read_text())
    assert granted[0] == "Claim granted: SAFE"
    assert {"Why: [CHG-1](x)", "node core2"} <= set(granted)
    cutwatch(*claim, ticket, "--node", "core2", status=1)
    refused = lines_of(ticket.read_text())
    assert refused[0] == "Claim refused: UNSURE, so not safe"
    assert refused[refused.index("first") + 3] == "node core1"


def test_a_plan_says_what_is_not_judged(tmp_path):
    (tmp_path / "net.csv").write_text("source,target\nnoc,a\nnoc,b\na,b\nlab1,lab2\n")
    plan = "plan", "net.csv", "--vantage", "noc", "--keep", 0, "--report", "plan.md", "--node"
    assert "judged" not in cutwatch(*plan, "a", cwd=tmp_path).stderr
    assert "judged" not in (tmp_path / "plan.md").read_text()

    answer = cutwatch(*plan, "lab1", "--json", cwd=tmp_path)
    [note] = json.loads(answer.stdout)["notes"]
    assert note.startswith("not judged: lab1, lab2")
    assert note in answer.stderr
    lines = lines_of((tmp_path / "plan.md").read_text())
    assert "as far as is judged" in lines[lines.index(note) - 1]


def test_a_plan_notes_the_live_ports_of_a_group_with_no_neighbour():
    graph = nx.cycle_graph(["noc", "a", "b"])
    graph.nodes["a"].update(unlinked_ports=3, groups=["rack"])
    plan = Plan.read({"groups": ["rack"], "keep": 0})
    [note] = plan.answer(Watch(graph, ["noc"]).picture.snapshot(), Effort())["notes"]
    assert "3 live ports with no known neighbour, on a" in note


@pytest.mark.parametrize("notes", ["my notes", "# Plan: move the core\n\nFirst, ring the NOC.\n"])
def test_somebody_s_notes_are_not_overwritten(campus, tmp_path, notes):
    (path := tmp_path / "notes.md").write_text(notes)
    refused = cutwatch("what-if", campus, "--node", "core1", "--report", path, status=2)
    assert ("not overwritten" in refused.stderr, path.read_text()) == (True, notes)


def test_among_many_claims_the_one_in_the_way_is_first(campus, start_daemon, tmp_path):
    daemon = start_daemon(campus, 1, topology={"vantage": ["noc"]}, mqtt={"enabled": False})
    for name, node in [*((f"far{k}", "till1") for k in range(22)), ("near", "core1")]:
        asked = {"id": name, "fail": {"nodes": [node]}, "seconds": 600, "force": True}
        assert daemon.request("/api/v1/claims", asked, TOKEN)[0] == 201
    (tmp_path / "token").write_text(TOKEN)
    flags = "--url", daemon.url, "--node", "core2", "--report", tmp_path / "ticket.md"
    for command in (["claim", "--token-file", tmp_path / "token"], ["what-if"]):
        cutwatch(*command, *flags, status=1)
        lines = lines_of((tmp_path / "ticket.md").read_text())
        assert lines[lines.index("why") + 1] == "near"
        assert lines[-1].startswith("And 3 more")
