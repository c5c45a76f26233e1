"""The daemon keeps to its own description."""

import re

import pytest
import schemathesis
from hypothesis import given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from cutwatch._http.operations import OPERATIONS
from tests.release.surface import PROBE
from tests.support.servers import TOKEN
from tests.test_docs import doc

CHECKS = [
    *(not_a_server_error, status_code_conformance),
    *(content_type_conformance, response_schema_conformance),
]
AUTHORISED = {"Authorization": f"Bearer {TOKEN}"}
FORCED = {"id": "c", "fail": {"nodes": ["dist2"]}, "seconds": 600, "force": True}
# Made-up names are refused, so these give each route a real answer, with its lists filled.
REAL = [
    ("POST /api/v1/claims", {"body": FORCED}),
    ("POST /api/v1/claims", {"body": {"fail": {"nodes": ["branch7"]}, "seconds": 60}}),
    ("POST /api/v1/events", {"body": [{"node": "dist2", "state": "down"}, {"node": "?"}]}),
    ("POST /api/v1/events", {"body": {"link": "c1-d1", "state": "down", "layer": "routing"}}),
    ("POST /api/v1/events", {"body": {"node": "dc1", "state": "unknown"}}),
    ("POST /api/v1/sources/{name}", {"path_parameters": {"name": "alertmanager"}, "body": {}}),
    ("GET /api/v1/nodes/{name}", {"path_parameters": {"name": "dc1"}}),
    ("POST /api/v1/probe", {"body": PROBE | {"fail": {"nodes": ["core1"]}}}),
    ("POST /api/v1/names", {"body": {"nodes": ["core*"], "links": ["c1-*"]}}),
    ("POST /api/v1/paths", {"body": {"between": ["noc", "dc1"]}}),
    ("POST /api/v1/plan", {"body": {"nodes": ["core1", "core2", "library"]}}),
    ("POST /api/v1/availability", {"body": {"link_availability": 0.9, "trials": 99}}),
    ("POST /api/v1/exposure", {"body": {"nodes": ["core1"]}}),
    ("POST /api/v1/events", {"body": {"link": "c1-d1", "from": "core1", "bps": 1, "speed": 9}}),
    ("POST /api/v1/load", {"body": {}}),
    ("POST /api/v1/probe", {"body": {"fail": {"nodes": ["core2"]}, "load_limit": 0.9}}),
    ("GET /api/v1/risks", {"query": {"depth": 2}}),
    ("GET /api/v1/claims", {}),
    ("PATCH /api/v1/claims/{id}", {"path_parameters": {"id": "c"}, "body": {"finished": "x"}}),
    ("DELETE /api/v1/claims/{id}", {"path_parameters": {"id": "c"}}),
    ("GET /api/v1/claims", {"query": {"state": "ended"}}),
    ("GET /api/v1/history/{id}", {"path_parameters": {"id": "1"}}),
]


@pytest.fixture
def daemon(campus, start_daemon):
    return start_daemon(
        campus,
        1,
        topology={"vantage": ["noc"]},
        mqtt={"enabled": False},
        service=[{"name": "payments", "between": ["branch7", "dc1"]}],
        source=[{"preset": "alertmanager", "alerts": ["HostDown"]}],
    )


def operations_of(daemon):
    schema = schemathesis.openapi.from_url(f"{daemon.url}/openapi.json")
    schema.validate()
    routes = [operation.route.split() for operation in OPERATIONS]
    return {f"{method} {path}": schema[path][method] for method, path in routes}


def test_every_documented_route_is_described():
    documented = set(re.findall(r"`((?:GET|POST|PATCH|DELETE) /\S*)`", doc("api.md")))
    assert documented - {it.route for it in OPERATIONS} == {"GET /", "GET /openapi.json"}


def test_real_answers_are_as_described(daemon):
    operations = operations_of(daemon)
    plain = [(route, {}) for route in operations if route not in dict(REAL)]
    for route, parts in [*REAL, *plain]:
        media_type = {"media_type": "application/json"} if "body" in parts else {}
        case = operations[route].Case(**parts, **media_type)
        response = case.call_and_validate(headers=AUTHORISED, checks=CHECKS)
        assert response.status_code in (200, 201, 409), (route, response.text)


@pytest.mark.slow
def test_made_up_requests_are_answered_as_described(daemon):
    for operation in operations_of(daemon).values():
        modes = schemathesis.GenerationMode

        @settings(max_examples=12)
        @given(st.one_of([operation.as_strategy(generation_mode=mode) for mode in modes]))
        def ask(case):
            case.call_and_validate(headers=AUTHORISED, checks=CHECKS)

        if operation.body or operation.query or operation.path_parameters:
            ask()


def test_a_page_of_the_topology_has_warnings_and_always_moves_on(daemon):
    assert daemon.get("/api/v1/topology")["warnings"] == daemon.get("/api/v1/failures")["warnings"]
    status, refusal = daemon.request("/api/v1/topology?limit=0")
    assert (status, "from 1 to" in refusal["error"]["message"]) == (400, True)


def test_the_topology_comes_in_pages(daemon):
    whole, nodes, links, offset = daemon.get("/api/v1/topology"), [], [], 0
    while offset is not None:
        page = daemon.get(f"/api/v1/topology?limit=5&offset={offset}")
        nodes, links, offset = nodes + page["nodes"], links + page["links"], page["next_offset"]
    assert (nodes, links) == (whole["nodes"], whole["links"])
    assert (len(nodes), len(links)) == (whole["node_count"], whole["link_count"]) == (11, 13)
    assert [node["name"] for node in nodes if node["vantage"]] == ["noc"]
    [link] = [it for it in links if it["id"] == "c1-d1"]
    assert (link["ends"], link["groups"]) == (["core1", "dist1"], ["duct-7"])
