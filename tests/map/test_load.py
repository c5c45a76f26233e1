"""Load and routing on the page."""

import json

import pytest

from tests.end_to_end.test_view import view
from tests.map.networks import leaf_spine, write, write_square
from tests.support.servers import TOKEN, eventually


def bands(page):
    looks = "[...view.overlay.load].map(([link, look]) => [link.name, look.band])"
    return dict(page.view(looks))


def report_traffic(daemon, bps):
    ways = [(end, way) for end in ("noc", "edge") for way in ("wide", "spare")]
    rates = {(f"{end}-{way}", sender): 0 for end, way in ways for sender in (end, way)}
    rates["noc-wide", "noc"] = rates["edge-wide", "wide"] = bps
    daemon.post_events([{"link": k[0], "from": k[1], "bps": v} for k, v in rates.items()])


def test_a_file_with_demands_shows_where_the_traffic_goes(page, tmp_path):
    path, demands = write_square(tmp_path, 6e9)
    with view(path, "--demands", demands, "--listen", 0, "--json") as process:
        page.open(json.loads(process.stdout.readline())["url"]).press("#zoom", "Load")
        page.sees("#bands", "over 100%")
        assert bands(page) == {"noc-wide": 1, "edge-wide": 1, "noc-spare": 0, "edge-spare": 0}
        page.point_at("link", "noc-wide")
        page.sees("#tip", "Load 60%")
        page.type("l")
        assert bands(page) == {}

        page.click_on("link", "noc-wide")
        assert "not judged" in page.sees("#busiest", "0% → 120%")
        page.sees("#verdict .warn", "would overflow, but no load limit is set")
        eventually(lambda: bands(page) == {"noc-spare": 4, "edge-spare": 4})
        page.driver.get("about:blank")


def test_growing_traffic_takes_safe_away(page, tmp_path, watching):
    daemon = watching(write_square(tmp_path, 0)[0], load={"limit": 0.9})
    page.open(daemon.url + "/#link=noc-wide").sees("#verdict", "it is not checked")
    assert not page.driver.find_element("id", "load").is_displayed()

    report_traffic(daemon, 1e9)
    assert page.sees("#verdict", "Checked: physical paths, load").startswith("Safe")
    eventually(lambda: bands(page).get("noc-spare") == 0)
    report_traffic(daemon, 6e9)
    page.sees("#verdict", "over the limit of 90%")
    eventually(lambda: bands(page).get("noc-spare") == 4)


def test_the_layer_that_failed_is_named_now_and_in_the_past(page, campus, watching):
    daemon = watching(campus)
    down = {"state": "down", "layer": "routing"}
    daemon.post_events([down | {"link": "branch7--dist2"}, down | {"node": "core2"}])
    page.open(daemon.url).sees("#incidents", "branch7--dist2 (routing)")
    assert "link, routing" in page.text("#failures")
    assert "carries no traffic for others" in page.text("#doubts")
    assert page.marked("it.routingDown !== null") == {"branch7--dist2", "core2"}
    page.click_on("link", "branch7--dist2")
    assert "port down" not in page.sees("#details", "Routing reported down")

    daemon.post_events({"link": "branch7--dist2", "state": "down"})
    eventually(lambda: page.marked("it.routingDown !== null") == {"core2"})
    page.open(daemon.url + "/#incident=1").sees("#timeline", "Routing reported down")
    eventually(lambda: page.marked("it.routingDown !== null") == {"branch7--dist2"})


def test_nodes_that_would_lose_their_route_are_marked(page, tmp_path, watching):
    path = tmp_path / "fabric.toml"
    asns = {"spine1": 1, "spine2": 1, "leaf1": 11, "leaf2": 12, "leaf3": 13}
    nodes = [f'[[node]]\nname = "{name}"\nasn = {asn}\n' for name, asn in asns.items()]
    links = [f"[[link]]\nends = {json.dumps(ends)}\n" for ends in leaf_spine(2, 3)]
    path.write_text("".join(nodes + links))
    daemon = watching(path, "leaf3")
    page.open(daemon.url + "/#link=leaf1--spine1&link=leaf2--spine2").sees("#verdict", "no route")
    eventually(lambda: {"leaf1", "leaf2"} <= page.shown_as("unrouted"))
    assert "leaf3" not in page.shown_as("unrouted")


def test_a_silent_node_is_shown(page, campus, watching):
    daemon = watching(campus)
    polled = {"node": "dist1", "reporter": "poller", "valid_seconds": 600}
    for state in ("up", "unknown"):
        daemon.post_events(polled | {"state": state})
    page.open(daemon.url).click("#silent .row")
    page.sees("#details", "It stopped answering")
    assert page.marked("it.silent !== null") == {"dist1"}
    assert "dist1" in page.text("#silences")
    daemon.post_events(polled | {"state": "up"})
    eventually(lambda: not page.marked("it.silent !== null"))


@pytest.mark.slow
def test_a_claim_says_that_it_is_detached_or_ends_when_back(page, tmp_path, watching):
    daemon = watching([("noc", "a"), ("noc", "b")])
    for node in "ab":
        asked = {"id": node, "fail": {"nodes": [node]}, "seconds": 600, "force": True}
        assert daemon.request("/api/v1/claims", asked, TOKEN)[0] == 201
    daemon.post_events({"node": "a", "state": "down"})
    daemon.request("/api/v1/claims/a?when=back", token=TOKEN, method="DELETE")
    page.open(daemon.url).sees("#claims", "released once its things are back")
    write(tmp_path, [("noc", "a"), ("noc", "renamed")])
    daemon.reload()
    page.sees("#claims", "Detached")


def test_traffic_that_grows_while_an_answer_is_being_drawn_is_not_missed(page, tmp_path, watching):
    daemon = watching(write_square(tmp_path, 0)[0])
    report_traffic(daemon, 1e9)
    page.open(daemon.url).sees("#zoom", "Load")
    page.driver.execute_script(
        """const real = fetch;
        const held = new Promise((release) => (window.release = release));
        window.fetch = async (route, ...rest) => {
            if (route.includes("shade")) await held;
            return real(route, ...rest);
        };"""
    )
    page.click_on("link", "noc-wide")
    page.sees("#verdict .good", "Safe")
    report_traffic(daemon, 6e9)
    page.sees("#verdict", "Checking")
    page.driver.execute_script("release()")
    page.sees("#verdict .warn", "would overflow")
