"""Each condition of `safe`, on its own."""

import networkx as nx
import pytest

from cutwatch._base.errors import Refusal
from tests.support.memory import Watch

RING = ["ab", "bc", "cd", "da"]


def test_it_is_safe_to_reload_a_router_on_a_ring():
    assert Watch(RING, "a").probe(id="p", fail={"nodes": ["b"]}, pairs=[["a", "c"]]) == {
        "id": "p",
        "safe": True,
        "verdict": "safe",
        "reasons": [],
        "doubts": [],
        "cut": False,
        "pairs": [{"between": ["a", "c"], "connected": True}],
        "components": 1,
        "cut_off_count": 0,
        "cut_off": [],
        "truncated": False,
        "services_lost": [],
        "sequence": 0,
        "epoch": 0,
        "unrouted_count": 0,
        "unrouted": [],
        "notes": [],
        "warnings": [],
        "confirmed": False,
        "checked": ["path"],
        "time": "2027-01-15T08:00:00.000Z",
        "evidence_seconds": None,
    }


@pytest.mark.parametrize(
    ("watch", "probe", "reason"),
    [
        ({}, {"fail": {"nodes": ["b"]}, "pairs": [["a", "b"]]}, "a would be separated from b"),
        ({}, {"fail": {"nodes": ["b", "d"]}}, "1 node would be cut off: c"),
        ({}, {"fail": {"nodes": ["a"]}}, "3 nodes would be cut off: b, c, d"),
        (
            {"vantage": "ac"},
            {"fail": {"nodes": ["b", "d"]}},
            "1 component would fall into two or more",
        ),
        ({"services": {"pay": "ab"}}, {"fail": {"nodes": ["b"]}}, "1 service would be lost: pay"),
    ],
)
def test_each_harm_alone_is_not_safe(watch, probe, reason):
    reply = Watch(RING, **{"vantage": "a", **watch}).probe(**probe)
    assert (reply["safe"], reply["reasons"]) == (False, [reason])


@pytest.mark.parametrize("fail", [{"nodes": ["c"]}, {"links": [["b", "c"]]}])
def test_touching_an_unreachable_node_is_not_safe(fail):
    watch = Watch(["ab", "bc"], "a")
    watch.down(node="b")
    reason = "it touches 1 unreachable node, whose true state nobody knows: c"
    assert watch.probe(fail=fail)["reasons"] == [reason]
    assert watch.probe(fail={"nodes": ["b"]})["safe"]


def test_a_probe_builds_on_the_live_failures_unless_told_otherwise():
    watch = Watch(RING, "a")
    watch.down(node="d")
    fail = {"nodes": ["b"]}
    assert not watch.probe(fail=fail)["safe"]
    assert watch.probe(fail=fail, base="intact")["safe"]
    assert watch.probe(fail=fail, restore={"nodes": ["d"]})["safe"]
    assert not watch.probe(fail=fail)["safe"]


def test_restoring_a_group_leaves_down_what_was_reported_itself():
    graph = nx.MultiGraph([("a", "b", {"groups": ["duct"]}), ("a", "c", {"groups": ["duct"]})])
    watch = Watch(graph, "a")
    watch.down(group="duct")
    watch.down(link=["a", "c"])
    reply = watch.probe(restore={"groups": ["duct"]}, pairs=[["a", "b"], ["a", "c"]])
    assert [pair["connected"] for pair in reply["pairs"]] == [True, False]


def test_a_short_list_says_that_it_is_short():
    reply = Watch(RING, "a").probe(fail={"nodes": ["a"]}, limit=2)
    assert (reply["cut_off_count"], len(reply["cut_off"]), reply["truncated"]) == (3, 2, True)


@pytest.mark.parametrize(
    ("probe", "code", "words"),
    [
        ({"fial": {}}, "bad_probe", 'unknown field "fial". Did you mean "fail"?'),
        ({"fail": {"link": []}}, "bad_probe", 'unknown field "fail.link". Did you mean "links"?'),
        ({"fail": {"nodes": "a"}}, "bad_probe", "fail.nodes: should be a list"),
        ({"fail": None}, "bad_probe", "fail: should be"),
        ({"fail": {"links": [["a"]]}}, "bad_probe", "id or two node names"),
        ({"pairs": [["a", "b", "c"]]}, "bad_probe", "pairs[1]"),
        ({"base": "now"}, "bad_probe", "'live' or 'intact'"),
        ({"allow_stale": "no"}, "bad_probe", "allow_stale"),
        ({"id": "x" * 200}, "bad_probe", "128 characters"),
        ({"fail": {"nodes": ["z"]}}, "unknown_node", 'no node "z"'),
        ({"fail": {"links": [["a", "c"]]}}, "unknown_link", 'no link between "a" and "c"'),
        ({"restore": {"groups": ["g"]}}, "unknown_group", 'no group "g"'),
        ({"fail": {"nodes": ["a"] * 10_001}}, "too_large", "limit of 10,000"),
        ({"pairs": [["a", "b"]] * 10_001}, "too_large", "limit of 10,000"),
    ],
)
def test_a_mistake_is_refused(probe, code, words):
    with pytest.raises(Refusal) as refusal:
        Watch(RING).probe(**probe)
    assert refusal.value.code == code
    assert words in str(refusal.value)
