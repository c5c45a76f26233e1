"""The analyses in a real daemon."""

import http.client
import json
from contextlib import ExitStack, closing

import pytest

from cutwatch._http.analyses import MOST_IN_HAND
from tests.support.command import cutwatch, cutwatch_json
from tests.support.servers import TOKEN, eventually, free_port

SETTINGS = {
    "topology": {"vantage": ["noc"]},
    "service": [{"name": "campus", "between": ["dist2", "dc1"]}],
}
ENDLESS = {"pairs": [["noc", "dist2"]] * 1000, "link_availability": 0.9, "trials": 10**9}


def test_a_failure_that_cuts_nothing_off_shows_in_the_metrics(campus, broker, start_daemon):
    daemon = start_daemon(campus, broker, **SETTINGS)

    def figures():
        return (
            daemon.metric("cutwatch_single_points_of_failure", kind="link"),
            daemon.metric("cutwatch_worst_single_failure_nodes", kind="link"),
            daemon.metric("cutwatch_service_disjoint_paths", service="campus", kind="link"),
            daemon.metric("cutwatch_service_disjoint_paths", service="campus", kind="node"),
        )

    eventually(lambda: figures() == (4, 3, 2, 2))
    daemon.post_events({"link": "c1-d1", "state": "down"})
    eventually(lambda: figures() == (7, 7, 1, 1))
    daemon.configure(service=[])
    daemon.reload()
    eventually(lambda: figures() == (7, 7, None, None))


def test_each_answer_is_of_the_live_network_as_it_is_now(campus, broker, start_daemon):
    daemon = start_daemon(campus, broker, **SETTINGS)
    for state, paths in [("down", 1), ("up", 2), ("down", 1)]:
        sequence = daemon.post_events({"link": "c1-d1", "state": state})["sequence"]
        risks, services = daemon.get("/api/v1/risks"), daemon.get("/api/v1/services")
        assert risks["sequence"] == services["sequence"] == sequence
        assert services["services"][0]["link_disjoint"] == paths
        assert ("c2-d3" in [row["name"] for row in risks["single"]]) == (state == "down")

    url = "--url", daemon.url
    risks = cutwatch_json("risks", *url, "--depth", 2)
    assert (risks["sequence"], risks["link_pairs_count"]) == (sequence, 2)
    for row in risks["single"]:
        reply = daemon.probe(fail={row["kind"] + "s": [row["name"]]})
        assert all(row[key] == reply[key] for key in ("cut_off_count", "services_lost"))
    assert cutwatch_json("paths", *url, "noc", "dist2")["link_disjoint"] == 1
    plan = cutwatch("plan", *url, "--node", "core1", "--link", "core2", "dist3").stdout
    assert f"at sequence {sequence}" in plan
    assert "link c2-d3: 7 nodes would be cut off" in plan
    answer = cutwatch_json("availability", *url, "--link-availability", 0.9)
    # Two links lead to core2. From there: one link, or else core1 by either way and its link.
    exact = 0.9**2 * (1 - 0.1 * (1 - 0.9 * (1 - 0.1 * (1 - 0.9**2))))
    assert answer["availability"] == pytest.approx(exact, abs=0.001)
    assert 'Did you mean "dc1"?' in cutwatch("paths", *url, "noc", "dcc1", status=2).stderr
    status, refusal = daemon.request("/api/v1/risks?dept=2")
    assert (status, refusal["error"]["code"]) == (400, "bad_request")


def test_a_plan_goes_round_doubts_unless_trusting_and_always_round_claims(
    campus, broker, start_daemon
):
    daemon = start_daemon(campus, broker, **SETTINGS)

    def verdicts(*flags):
        answer = cutwatch_json("plan", "--url", daemon.url, "--node", "core[1]", *flags)
        assert bool(answer["waves"]) != bool(answer["unsafe"])
        return [(row["verdict"], row["doubts"][0]["why"]) for row in answer["unsafe"]]

    daemon.post_events({"link": "c2-d3", "state": "unknown"})
    assert (verdicts(), verdicts("--trust")) == ([("unsure", "unknown")], [])
    daemon.post_events({"link": "c2-d3", "state": "up"})
    claim = {"fail": {"nodes": ["core2"]}, "seconds": 600}
    assert daemon.request("/api/v1/claims", claim, TOKEN)[0] == 201
    assert verdicts("--trust") == [("unsure", "claimed")]


def test_a_list_longer_than_the_one_that_is_kept(tmp_path, broker, start_daemon):
    star = tmp_path / "star.csv"
    star.write_text("source,target\n" + "".join(f"hub,n{leaf}\n" for leaf in range(1500)))
    daemon = start_daemon(star, broker)
    for query, rows in [("", 1000), ("?limit=3", 3), ("?limit=1200", 1200), ("?limit=99999", 1501)]:
        answer = daemon.get(f"/api/v1/risks{query}")
        assert (len(answer["single"]), answer["truncated"]) == (rows, rows < 1501)
        assert answer["single_count"] == {"links": 1500, "nodes": 1, "groups": 0}
    daemon.configure(topology={"path": str(star), "endpoints": ["n*"]})
    daemon.reload()
    eventually(lambda: daemon.get("/api/v1/risks")["folded_count"] == 1500)
    answer = daemon.get("/api/v1/risks?fold=true")
    assert ([row["name"] for row in answer["single"]], answer["truncated"]) == (["hub"], False)


def test_a_daemon_that_is_not_ready_refuses_unless_stale_will_do(campus, start_daemon):
    daemon = start_daemon(campus, free_port(), ready=False, **SETTINGS)
    for route, body in [("risks", None), ("services", None), ("plan", {"nodes": ["core1"]})]:
        status, refusal = daemon.request(f"/api/v1/{route}", body)
        assert (status, refusal["error"]["code"]) == (503, "not_ready")
    assert "not ready" in daemon.get("/api/v1/risks?allow_stale=true")["warnings"][0]


def test_long_work_is_bounded_holds_nothing_up_and_ends_with_its_client(
    campus, broker, start_daemon
):
    daemon = start_daemon(campus, broker, **SETTINGS)
    quick = "/api/v1/paths", {"between": ["noc", "dc1"]}

    def ask_endlessly(clients):
        client = http.client.HTTPConnection("127.0.0.1", daemon.port)
        clients.enter_context(closing(client))
        client.request("POST", "/api/v1/availability", json.dumps(ENDLESS))

    with ExitStack() as clients:
        ask_endlessly(clients)
        assert daemon.request(*quick)[0] == 200
        for _ in range(MOST_IN_HAND - 1):
            ask_endlessly(clients)
        daemon.post_events({"link": "c1-d1", "state": "down"})
        assert not daemon.probe(fail={"links": ["c2-d3"]})["safe"]
        assert daemon.get("/api/v1/risks")["single_count"]["links"] == 7
        status, refusal = daemon.request(*quick)
        assert (status, refusal["error"]["code"]) == (503, "busy")
    # The threads are few, so had the old work gone on, these would find none free.
    for _ in range(3):
        with ExitStack() as clients:
            ask_endlessly(clients)
            eventually(lambda: daemon.request(*quick)[0] == 200)
    with ExitStack() as clients:
        ask_endlessly(clients)
        assert daemon.request(*quick)[0] == 200
        assert daemon.stop() == 0
