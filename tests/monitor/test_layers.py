"""Reports of routing, beside those of cables; and nodes that fall silent."""

from itertools import product

import networkx as nx
import pytest

from cutwatch._monitor.views import doubts as doubt_views
from cutwatch._monitor.views import history
from cutwatch._monitor.views import network as views
from tests.monitor.test_claims import FABRIC
from tests.support.memory import Watch

SPARE = {"link": "leaf--s2"}
ROUTING = {"layer": "routing"}


@pytest.fixture
def watch():
    return Watch(FABRIC, ["noc"], services={"tills": ("noc", "till")})


def failures(watch):
    listed = views.failures(watch.picture, 0, 10)["failures"]
    return [(it["name"], it.get("layer")) for it in listed]


def test_a_link_has_failed_if_any_layer_says_so(watch):
    watch.down(**SPARE, **ROUTING, reporter="ospf")
    watch.up(**SPARE, reporter="lldp")
    watch = watch.restarted()
    assert (watch.verdict("s1"), failures(watch)) == ("unsafe", [("leaf--s2", "routing")])
    watch.down(**SPARE)
    assert failures(watch) == [("leaf--s2", None)]
    watch.up(**SPARE, **ROUTING, reporter="ospf")
    assert watch.verdict("s1") == "unsafe"
    watch.up(**SPARE, layer="optical")
    assert watch.verdict("s1") == "safe"


def test_one_end_does_not_vouch_for_the_other():
    graph = nx.MultiGraph(FABRIC)
    graph.edges["leaf", "s2", 0].update(id="spare", ports={"leaf": "e2", "s2": "e1"})
    watch = Watch(graph, ["noc"])
    watch.hear("unknown", node="leaf", port="e2", **ROUTING, reporter="leaf")
    watch.up(node="s2", port="e1", **ROUTING, reporter="s2", valid_seconds=90)
    assert watch.verdict("s1") == "unsure spare unknown"
    watch.up(node="leaf", port="e2", **ROUTING, reporter="poller", valid_seconds=90)
    watch.hear("unknown", node="leaf", port="e2", **ROUTING, reporter="leaf")
    assert watch.verdict("s1") == "safe"


def test_a_cause_names_its_layer(watch):
    watch.down(link="leaf--till", **ROUTING)
    assert watch.incidents()[0]["causes"] == [{"kind": "link", "name": "leaf--till", **ROUTING}]
    assert history.incident(watch.picture, watch.now, 1)["timeline"][0]["layer"] == "routing"
    watch.down(link="leaf--till")
    assert watch.incidents()[0]["causes"] == [{"kind": "link", "name": "leaf--till"}]


def test_each_layer_has_its_own_expiry_and_its_own_evidence(watch):
    watch.up(**SPARE, **ROUTING, reporter="poller", valid_seconds=30)
    watch.wait(10)
    watch.poll()
    assert watch.verdict("s1", reported_after=watch.now) == "unsure leaf--s2 stale"
    watch.wait(21)
    assert watch.verdict("s1") == "unsure leaf--s2 expired"
    watch.up(**SPARE, **ROUTING, reporter="poller")
    watch.gap()
    watch.poll()
    assert watch.verdict("s1") == "unsure leaf--s2 gap"
    watch.up(**SPARE, **ROUTING)
    assert watch.verdict("s1") == "safe"


def test_a_router_whose_routing_is_down_is_up_but_no_path(watch):
    watch.down(node="s2", **ROUTING)
    watch.up(node="s2")
    watch = watch.restarted()
    assert (watch.verdict("s1"), watch.verdict("s2")) == ("unsure s2 no_transit", "safe")
    assert (failures(watch), watch.incidents()) == ([], [])
    assert views.gauges(watch.picture, watch.now, 10).no_transit == ["s2"]
    watch.up(node="s2", **ROUTING)
    assert watch.verdict("s1") == "safe"


def test_a_claim_waits_for_a_router_that_boots_overloaded(watch):
    watch.claim("s1", id="c", until_back=True)
    watch.down(node="s1")
    watch.down(node="s1", **ROUTING)
    watch.up(node="s1")
    watch.wait(300)
    assert list(watch.claims()) == ["c"]
    watch.up(node="s1", **ROUTING)
    watch.wait(61)
    assert watch.claims() == {}


def test_a_cable_and_its_routing_falling_together_are_one_flap(watch):
    for _ in range(4):
        for state in (watch.down, watch.up):
            state(**SPARE)
            state(**SPARE, **ROUTING)
    assert watch.verdict("s1") == "safe"


def test_a_groups_routing_is_that_of_its_members():
    graph = nx.MultiGraph(FABRIC)
    graph.edges["leaf", "s2", 0]["groups"] = ["card"]
    watch = Watch(graph, ["noc"])
    watch.down(group="card")
    watch.up(group="card", **ROUTING)
    assert watch.verdict("s1") == "unsafe"
    watch.up(group="card")
    watch.down(group="card", **ROUTING)
    assert failures(watch) == [("leaf--s2", "routing")]


def test_a_node_that_stops_answering_is_silent_unless_the_picture_explains_it(watch):
    def silent():
        return [it["name"] for it in doubt_views.doubts(watch.picture, 0, 10)["silent"]]

    watch.hear("unknown", node="s1", reporter="poller")
    watch.up(node="till", reporter="poller", valid_seconds=75)
    assert silent() == []
    watch.hear("unknown", node="till", reporter="poller")
    watch = watch.restarted(30)
    assert (silent(), views.gauges(watch.picture, 0, 10).silent_services) == (["till"], ["tills"])
    watch.down(link="leaf--till")
    assert silent() == []
    [period] = history.history(watch.picture, watch.now, 0, watch.now, None, 10)["silent"]
    assert (period["node"], period["seconds"]) == ("till", 30)


def test_an_answer_mentions_the_ports_and_nodes_that_it_does_not_judge():
    graph = nx.MultiGraph([*FABRIC, ("s1", "oob"), ("oob", "server")])
    graph.nodes["s2"]["unlinked_ports"] = 3
    graph.nodes["oob"]["transit"] = graph.nodes["server"]["transit"] = False
    watch = Watch(graph, ["noc"])
    notes = {it: watch.probe(fail={"nodes": [it]})["notes"] for it in ("s2", "oob", "till")}
    assert "3 live ports with no known neighbour, on s2" in notes["s2"][0]
    assert "server" in notes["oob"][0]
    assert notes["till"] == []


def bgp_fabric(**more):
    """The spines share an AS, and the noc and each leaf have their own."""
    graph = nx.MultiGraph(product(["noc", "leaf1", "leaf2"], ["spine1", "spine2"]))
    for number, node in enumerate(graph):
        graph.nodes[node]["asn"] = 65000 if "spine" in node else 65001 + number
    return Watch(graph, ["noc"], **more)


def test_probes_and_claims_ask_whether_routing_would_use_the_path():
    watch = bgp_fabric()
    crossed = [["leaf1", "spine1"], ["leaf2", "spine2"]]
    reply = watch.probe(fail={"links": crossed})
    assert (reply["verdict"], reply["checked"]) == ("unsafe", ["path", "route"])
    assert ["leaf1", "leaf2"] in map(sorted, reply["unrouted"])
    assert "would have no route" in reply["reasons"][0]
    assert watch.verdict("spine1") == "safe"
    assert "state" in watch.claim(fail={"links": crossed[:1]}, id="first")
    assert [it["id"] for it in watch.claim(fail={"links": crossed[1:]})["clashes"]] == ["first"]
    assert "state" in watch.claim(fail={"links": [["leaf2", "spine1"]]})


def test_a_service_that_has_a_path_but_no_route_is_lost():
    watch = bgp_fabric(services={"east-west": ("leaf1", "leaf2")})
    for link, lost in ((["leaf1", "spine1"], 0), (["leaf2", "spine2"], 1)):
        watch.down(link=link)
        assert views.totals(watch.picture)["services"]["lost"] == lost
