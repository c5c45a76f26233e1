"""Routes and load as an operator meets them, on the fabric of the docs."""

import csv
import io
import re
import shlex

import pytest

from cutwatch._analysis.risks import Risks
from cutwatch_core._internal import Assessor, Effort, risk
from tests.routing.brute import random_network
from tests.support.command import cutwatch, cutwatch_json
from tests.support.servers import eventually

ASNS = {"spine1": 65000, "spine2": 65000, "noc": 65100, "leaf1": 1, "leaf2": 2, "leaf3": 3}
FABRIC = "fabric.toml", "--vantage", "noc"
LOADED = *FABRIC, "--demands", "demands.csv"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    tables = [f'[[node]]\nname = "{name}"\nasn = {asn}\n' for name, asn in ASNS.items()]
    tables += [
        f'[[link]]\nends = ["{leaf}", "{spine}"]\nspeed = "10G"\n'
        for leaf in list(ASNS)[2:]
        for spine in list(ASNS)[:2]
    ]
    (tmp_path / "fabric.toml").write_text("".join(tables))
    (tmp_path / "demands.csv").write_text("source,target,bps\nleaf1,leaf2,12G\nleaf3,leaf1,2G\n")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("page", "status"), [("routing.md", 1), ("load.md", 0)])
def test_the_examples_in_the_docs(page, status, pytestconfig):
    text = (pytestconfig.rootpath / "docs/background" / page).read_text()
    [(line, shown)] = re.findall(r"```text\n\$ cutwatch (.*?)\n(.*?)```", text, re.DOTALL)
    assert cutwatch(*shlex.split(line), status=status).stdout == shown


def test_risks_lists_what_costs_a_route_or_overloads_a_link():
    found = cutwatch_json("risks", *LOADED)
    assert [(row["name"], row.get("unrouted")) for row in found["single"]] == [
        ("noc", None),
        ("noc--spine1", [["spine1", "noc"]]),
        ("noc--spine2", [["spine2", "noc"]]),
    ]
    uplinks = {f"leaf{leaf}--spine{spine}" for leaf in (1, 2) for spine in (1, 2)}
    assert {row["name"] for row in found["load"]["overloads"]} == {"spine1", "spine2", *uplinks}
    assert cutwatch_json("risks", *LOADED, "--load-limit", "1.3")["load"]["overloads"] == []
    rows = list(csv.DictReader(io.StringIO(cutwatch("risks", *LOADED, "--csv").stdout)))
    assert (rows[1]["unrouted_count"], rows[3]["at_most"]) == ("1", "1.2")


def test_the_single_risks_are_just_those_that_a_probe_finds():
    only_routes = 0
    for seed in range(150):
        snapshot, _ = random_network(seed)
        inventory, assessor = snapshot.inventory, Assessor(snapshot)
        found = Risks().answer(snapshot, Effort())
        listed = {row["name"] for row in found["single"] + found["split_only"]}
        elements = risk.numbering.elements_of(inventory, Effort())
        names = [*map(inventory.link_id, range(elements.first_node)), *inventory.names.items]
        for element, name in enumerate(names):
            verdict = assessor.assess(risk.numbering.members(elements, [element]))
            assert name in listed or not verdict.unrouted_count, seed
            assert name not in listed or verdict.harmful, seed
        only_routes += sum("unrouted" in row for row in found["single"])
    assert only_routes > 80


def test_what_counts_physical_paths_says_so(campus):
    chance = "--between", "noc", "leaf1", "--link-availability", "0.99"
    for words in (
        ("paths", *FABRIC, "spine1", "spine2"),
        ("availability", *FABRIC, *chance),
        ("risks", *FABRIC, "--depth", "2"),
    ):
        assert "only physical paths" in cutwatch(*words).stdout
        assert "only physical paths" in cutwatch(*words, "--csv").stderr
    assert cutwatch_json("paths", *FABRIC, "spine1", "spine2")["routed"] is False
    assert cutwatch_json("paths", *FABRIC, "leaf1", "leaf2")["routed"] is True
    assert "notes" not in cutwatch_json("paths", campus, "noc", "dc1")


def test_a_plan_leaves_out_what_would_overload_a_link():
    spines = "plan", *LOADED, "--node", "spine*"
    assert len(cutwatch_json(*spines)["waves"]) == 2
    found = cutwatch_json(*spines, "--load-limit", "0.9")
    assert (found["waves"], found["checked"]) == ([], ["path", "route", "load"])
    assert found["unsafe"][0]["reasons"][0] == (
        "the load on leaf1--spine2 (out of leaf1) would go from 60% to 120% of its speed, "
        "over the limit of 90%"
    )


@pytest.mark.parametrize(
    ("words", "error"),
    [
        (("load", *FABRIC), "nothing is known of the traffic"),
        (("load", *LOADED, "--load-limit", "90"), "for 90%, write 0.9"),
        (("availability", *FABRIC, "--trials", str(10**19)), "trials: should be less than"),
    ],
)
def test_bad_questions(words, error):
    assert error in " ".join(cutwatch(*words, status=2).stderr.replace("│", " ").split())


def test_a_daemon_takes_the_limit_and_knows_what_has_failed(tmp_path, broker, start_daemon):
    settings = {"demands": str(tmp_path / "demands.csv"), "limit": 1.3}
    daemon = start_daemon(tmp_path / "fabric.toml", broker, load=settings)
    url = "--url", daemon.url
    assert cutwatch_json("risks", *url)["load"]["overloads_count"] == 0
    assert cutwatch_json("risks", *url, "--load-limit", "0.9")["load"]["overloads_count"] == 6
    assert cutwatch_json("plan", *url, "--node", "spine1", "--load-limit", "0.9")["waves"] == []
    daemon.post_events({"node": "spine1", "state": "down"})
    eventually(lambda: cutwatch_json("load", *url)["links"][0]["share"] == 1.2)
