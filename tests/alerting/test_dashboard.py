import json
import re

import pytest
import yaml

from tests.alerting.stack import DEPLOY, SHIPPED
from tests.support.servers import TOKEN, eventually

DASHBOARD = json.loads((DEPLOY / "grafana/cutwatch.json").read_text())


@pytest.mark.slow
def test_every_query_of_the_dashboard_and_metric_of_the_rules_has_data(
    campus, broker, start_daemon, stack
):
    daemon = start_daemon(
        campus,
        broker,
        topology={"vantage": ["noc"]},
        service=[{"name": "payments", "between": ["branch7", "dc1"]}],
    )
    daemon.post_events([{"link": "dist1--library", "state": s} for s in ["up", "down"] * 10])
    # One claim falls overdue, one has a planned incident, and one is put at risk.
    for node, seconds in [("till1", 0.1), ("branch7", 600), ("core2", 600)]:
        claim = {"fail": {"nodes": [node]}, "seconds": seconds, "force": seconds > 1}
        assert daemon.request("/api/v1/claims", claim, TOKEN)[0] == 201
    daemon.post_events([{"node": "branch7", "state": "down"}, {"link": "c1-d1", "state": "down"}])
    polled = {"node": "dc1", "reporter": "poller", "valid_seconds": 600}
    daemon.post_events([polled | {"state": state} for state in ("up", "unknown")])
    unrouted = {"state": "down", "layer": "routing"}
    daemon.post_events([unrouted | {"link": ["dc1", "core2"]}, unrouted | {"node": "dist3"}])
    for link in daemon.get("/api/v1/topology")["links"]:
        load = {"link": link["id"], "bps": 1, "speed": 9}
        daemon.post_events([load | {"from": end} for end in link["ends"]])
    stack.start(daemon.port)

    queries = [
        target["expr"].replace("$job", "cutwatch").replace("$__range:$__interval", "1m:1s")
        for panel in DASHBOARD["panels"]
        for target in panel.get("targets", ())
    ]
    queries = [query.replace("$__rate_interval", "1m") for query in queries]
    assert len(queries) > 20
    variables = {variable["name"]: variable for variable in DASHBOARD["templating"]["list"]}
    queries += re.findall(r"cutwatch_\w+", variables["job"]["query"])
    for group in yaml.safe_load((SHIPPED / "cutwatch.rules.yml").read_text())["groups"]:
        for rule in group["rules"]:
            queries += re.findall(r"(?<!:)cutwatch_\w+", rule["expr"])

    for query in dict.fromkeys(queries):

        def has_data(query=query):
            daemon.probe()
            return any(series["value"][1] != "NaN" for series in stack.query(query))

        eventually(has_data, what=query)
