"""The answers by name, as the command line and HTTP both give them."""

from dataclasses import replace
from itertools import combinations, product

import pytest

from cutwatch._analysis import paths, risks
from cutwatch._analysis.availability import Availability
from cutwatch._analysis.paths import Paths
from cutwatch._analysis.plan import Plan
from cutwatch._analysis.risks import Report, Risks, shortened
from cutwatch._base.errors import Refusal
from cutwatch._cli.commands import risks as view
from cutwatch_core._assessor import Assessor
from cutwatch_core._inventory import Doubts, Group
from cutwatch_core._risk.base.effort import Effort, StoppedError
from cutwatch_core._risk.failures import mixed_pairs as sweep
from cutwatch_core._risk.failures.mixed_pairs import mixed_pairs
from tests.risk.brute import random_snapshot, snapshot_of
from tests.risk.truth import DOUBT, endpoint_snapshot, with_inventory

RING = snapshot_of(8, [(node, (node + 1) % 8) for node in range(8)])
DOUBLED_RING = snapshot_of(8, [(node, (node + 1) % 8) for node in range(8)] * 2)


def probe(snapshot, *elements):
    names = {
        f"{kind}s": [element["name"] for element in elements if element["kind"] == kind]
        for kind in ("link", "node", "group")
    }
    return Assessor(snapshot).assess(snapshot.inventory.select(**names))


def pairs_in(row):
    def named(*kinds):
        return [{"kind": kind, "name": name} for kind in kinds for name in row[f"{kind}s"]]

    if row["kind"] == "ring":
        return list(combinations(named("link"), 2))
    return list(product([row], named("link", "node", "group")))


def test_a_probe_of_the_names_in_any_row_says_what_the_row_does():
    for seed in range(80):
        snapshot = random_snapshot(seed, density=0.8) if seed < 50 else endpoint_snapshot(seed)
        answer = Risks(depth=2).answer(snapshot, Effort())
        assert not answer["truncated"]
        for row in answer["single"] + answer["split_only"] + answer["double"]:
            verdict = probe(snapshot, *row.get("worst", [row]))
            assert row["cut_off_count"] == verdict.cut_off_count
            assert set(row["cut_off"]) == set(map(snapshot.inventory.name, verdict.cut_off(10)))
            failures = pairs_in(row) if "worst" in row else [[row]]
            verdicts = [probe(snapshot, *failure) for failure in failures]
            assert len(verdicts) == row.get("pairs_count", 1)
            assert not any(verdict.safe for verdict in verdicts)
            assert set(row["services_lost"]) == {s for it in verdicts for s in it.services_lost}
        pairs = sum(row["pairs_count"] for row in answer["double"])
        pairs += answer["ring_node_pairs_count"]
        assert pairs == answer["link_pairs_count"] + answer["mixed_pairs_count"]


def test_a_link_between_two_vantage_nodes_is_a_risk_only_to_a_service():
    snapshot = snapshot_of(2, [(0, 1)], vantage=frozenset({0, 1}))
    answer = Risks().answer(snapshot, Effort())
    assert (answer["single"], answer["split_only_count"]["links"]) == ([], 1)
    [row] = Risks().answer(replace(snapshot, services={"s": (0, 1)}), Effort())["single"]
    assert (row["name"], row["cut_off_count"], row["services_lost"]) == ("n0--n1", 0, ["s"])


def test_a_lone_vantage_node_does_not_hide_the_worst_other_risk():
    groups = [Group(nodes=(0,)), Group(links=(2,))]
    chain = snapshot_of(4, [(0, 1), (1, 2), (2, 3)], groups, vantage=frozenset({0}))
    assert Report(chain, Effort()).worst_by_kind() == {"link": 3, "node": 2, "group": 1}


def test_a_shortened_answer_is_the_one_at_that_limit():
    chain = snapshot_of(4, [(0, 1), (1, 2), (2, 3)])
    whole = Risks().answer(chain, Effort())
    for limit in range(7):
        assert shortened(whole, limit) == Risks(limit=limit).answer(chain, Effort())
        assert shortened(whole, limit)["truncated"] == (limit < 5)


def test_folding_leaves_the_head_of_a_spur_and_keeps_the_counts():
    links = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 6), (1, 7), (0, 8), (1, 8)]
    snapshot = snapshot_of(9, links, vantage=frozenset({0, 1}))
    snapshot = with_inventory(snapshot, endpoints=frozenset({7, 8}))
    whole, short = (Risks(depth=2, fold=it).answer(snapshot, Effort()) for it in (False, True))
    assert [row["name"] for row in short["single"]] == ["n2--n3", "n2", "n1"]
    for key in ("single", "double"):
        assert short[key] == [row for row in whole[key] if not row["folded"]]
        assert short[f"{key}_count"] == whole[f"{key}_count"]
    assert (len(whole["single"]), short["folded_count"], short["folded_rings_count"]) == (10, 7, 1)
    assert not short["truncated"]


def test_an_answer_names_a_doubt_of_the_topology_only_if_it_depends_on_it():
    # Node 3 may be an endpoint. It is the second way to node 2, and nothing to nodes 0 and 1.
    links = [(0, 1), (0, 1), (1, 2), (1, 3), (3, 2), (0, 4)]

    def named(question, node):
        snapshot = with_inventory(snapshot_of(5, links), doubts=Doubts(paths={node: DOUBT}))
        return [row["name"] for row in question.answer(snapshot, Effort())["doubts"]]

    def about(pair):
        return Paths(between=pair), Availability(pairs=[pair], link_availability=0.9, trials=10)

    for question in (Risks(), Risks(depth=2), *about(("n0", "n2"))):
        assert (named(question, 3), named(question, 4)) == (["n3"], [])
    for question in about(("n0", "n1")):
        assert named(question, 3) == []


def test_a_plan_lists_what_is_unsure_with_its_doubts_and_under_a_gap_plans_nothing():
    snapshot = replace(snapshot_of(2, [(0, 1), (0, 1)]), doubts=Doubts(links={1: DOUBT}))
    question = Plan(links=[("n0", "n1")])
    answer = question.answer(snapshot, Effort())
    [row] = answer["unsafe"]
    assert [wave["links"] for wave in answer["waves"]] == [["n0--n1~2"]]
    assert (row["name"], row["verdict"]) == ("n0--n1", "unsure")
    assert row["doubts"] == [{"kind": "link", "name": "n0--n1~2", "why": "topology"}]
    assert DOUBT.remedy in row["reasons"][0]
    answer = question.answer(replace(snapshot, gaps=("events were dropped",)), Effort())
    assert answer["waves"] == []
    assert [row["reasons"][0] for row in answer["unsafe"]] == ["events were dropped"] * 2


def test_a_ring_is_one_row_with_its_nodes():
    answer = Risks(depth=2).answer(RING, Effort())
    [ring] = answer["double"]
    assert (len(ring["links"]), len(ring["nodes"]), ring["cut_off_count"]) == (8, 8, 4)
    assert (answer["link_pairs_count"], answer["mixed_pairs_count"]) == (28, 8 * 6 + 20)


def test_rows_share_the_limit_on_names(monkeypatch):
    monkeypatch.setattr(risks, "MOST_PARTNERS", 12)
    answer = Risks(depth=2).answer(DOUBLED_RING, Effort())
    assert [len(row["nodes"]) for row in answer["double"]] == [2, 2, 2, 2, 2, 1]
    assert (answer["mixed_pairs_count"], answer["truncated"]) == (20, True)


def test_a_row_that_is_cut_short_keeps_its_count_and_says_so(monkeypatch, capsys):
    monkeypatch.setattr(risks, "MOST_MEMBERS", 3)
    answer = Risks(depth=2).answer(RING, Effort())
    [ring] = [row for row in answer["double"] if row["kind"] == "ring"]
    assert (ring["pairs_count"], len(ring["links"])) == (28, 3)
    assert ring["truncated"] and answer["truncated"]
    view.as_csv(answer)
    assert capsys.readouterr().out.splitlines()[-1].startswith('"incomplete","the members of')


def test_a_sweep_that_is_cut_short_never_looks_complete(monkeypatch, capsys):
    monkeypatch.setattr(sweep, "mixed_pairs", lambda *given: mixed_pairs(*given, most_steps=0))
    answer = Risks(depth=2).answer(DOUBLED_RING, Effort())
    assert (answer["double"], answer["unswept"], answer["truncated"]) == ([], 8, True)
    for show in (view.as_text, view.as_csv):
        show(answer)
        assert "left 8 nodes and groups unswept" in capsys.readouterr().out


def test_paths_too_long_to_list_are_still_counted(monkeypatch):
    monkeypatch.setattr(paths, "MOST_HOPS", 4)
    answer = Paths(between=("n0", "n2")).answer(RING, Effort())
    assert (answer["link_disjoint"], answer["truncated"]) == (2, True)
    assert answer["paths"] == [{"nodes": ["n0", "n1", "n2"], "links": ["n0--n1", "n1--n2"]}]


def test_the_links_of_a_pair_go_in_different_waves_and_a_repeat_counts_once():
    question = Plan(links=[("n0", "n1"), "n0--n1~2"])
    answer = question.answer(snapshot_of(2, [(0, 1), (0, 1)]), Effort())
    assert [wave["links"] for wave in answer["waves"]] == [["n0--n1"], ["n0--n1~2"]]


def test_with_several_pairs_the_least_available_leads():
    question = Availability(pairs=[("n0", "n1"), ("n0", "n4")], link_availability=0.9)
    answer = question.answer(RING, Effort())
    assert answer["between"] == ["n0", "n4"]
    assert answer["low"] <= 1 - (1 - 0.9**4) ** 2 <= answer["high"]
    assert answer["pairs"][0]["availability"] == pytest.approx(1 - 0.1 * (1 - 0.9**7))


@pytest.mark.parametrize(
    ("kind", "document", "code", "words"),
    [
        (Risks, {"depth": 3}, "bad_request", "depth"),
        (Paths, [], "bad_request", "a JSON object"),
        (Paths, {"between": ["n1", "N1"]}, "bad_request", 'both ends are "n1"'),
        (Paths, {"between": ["n1", "m1"]}, "unknown_node", 'no node "m1"'),
        (Plan, {"node": ["n1"]}, "bad_request", 'Did you mean "nodes"?'),
        (Plan, {"nodes": ["n1"], "keep": 50}, "bad_request", "keep"),
        (Plan, {"nodes": ["n1"], "trust": "yes"}, "bad_request", "trust"),
        (Plan, {}, "bad_request", "nothing to plan"),
        (Plan, {"groups": ["duct"]}, "unknown_group", 'no group "duct"'),
        (Plan, {"nodes": ["n1"] * 10_001}, "too_large", "10,000"),
        (Availability, {"link_availability": 0.9}, "bad_request", "no service"),
        (Availability, {"pairs": [["n0", "n1"]]}, "bad_request", "nothing would ever fail"),
        (Availability, {"link_availability": 99.9}, "bad_request", "link_availability"),
    ],
)
def test_a_bad_question_is_refused_in_words(kind, document, code, words):
    with pytest.raises(Refusal) as refusal:
        kind.read(document).answer(RING, Effort())
    assert refusal.value.code == code
    assert words in str(refusal.value)


@pytest.mark.parametrize("threads", [1, 2])
def test_work_ends_soon_after_it_is_stopped(threads):
    effort, done = Effort(threads), []

    def work(item):
        done.append(item)
        if item == 3:
            effort.stop()

    with pytest.raises(StoppedError):
        effort.map("Counting", work, range(10_000))
    assert len(done) < 10_000
