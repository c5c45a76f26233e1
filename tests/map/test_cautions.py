"""What the page says of endpoints, doubts, claims and causes. The daemon here has no broker."""

import time

import pytest
from selenium.webdriver import Keys

from tests.map.networks import leaf_spine, write
from tests.support.servers import TOKEN

MARKUP = "<img src=x onerror=alert(1)>"
LONG = "leaf-in-the-far-corner-of-hall-b.dc1.example.net"


@pytest.fixture
def daemon(tmp_path, start_daemon):
    links = [*leaf_spine(2, 4, hosts=1), ("lab1", "lab2"), ("leaf4", LONG), (LONG, f"x{LONG}")]
    topology = {"vantage": ["spine1", "spine2"], "endpoints": ["host*"]}
    path = write(tmp_path, links, ports=True)
    return start_daemon(path, 1883, mqtt={"enabled": False}, topology=topology)


def claim(daemon, node, **fields):
    asked = {"fail": {"nodes": [node]}, "seconds": 600, "owner": "ops", **fields}
    assert daemon.request("/api/v1/claims", asked, TOKEN)[0] == 201


def test_a_doubt_takes_safe_away_with_no_change_of_state(page, daemon):
    page.open(daemon.url + "/#node=leaf1").sees("#verdict", "Safe")
    assert (page.text("#pulse"), page.text("#alarms")) == ("Live", "")
    assert page.driver.find_element("id", "unconfirmed").is_displayed()
    assert page.marked("it.endpoint") == {"host1-1", "host2-1"}
    assert page.marked("it.unwatched") == {"lab1", "lab2"}
    assert "lab2" in page.text("#unwatched")

    lapsing = {"state": "up", "reporter": MARKUP, "valid_seconds": 0.5}
    daemon.post_events([lapsing | {"node": name} for name in ("leaf2", "lab1")])
    assert "leaf2" in page.sees("#verdict", "Unsure")
    assert f"To clear it: get {MARKUP} running again" in page.sees("#doubts", "2 in doubt")
    assert page.marked("it.doubt !== null") == {"leaf2", "lab1"}
    assert page.shown_as("matters") == {"leaf2"}
    assert not page.driver.find_element("id", "unconfirmed").is_displayed()

    daemon.post_events({"node": "lab1", "state": "down"})
    page.sees("#doubts", "1 in doubt")
    assert page.marked("it.doubt !== null") == {"leaf2"}
    daemon.request("/api/v1/confirm", {}, TOKEN)
    page.sees("#verdict", "Safe")

    claim(daemon, "leaf2", why=MARKUP)
    claim(daemon, "leaf3", start=time.time() + 86400)
    page.sees("#verdict", "ops holds the claim")
    assert f"ops: {MARKUP}" in page.sees("#claims", "in 23 h")
    assert page.marked("it.claim !== null") == {"leaf2"}
    daemon.post_events({"node": "leaf2", "state": "down"})
    page.sees("#incidents", "planned")
    daemon.post_events({"node": "leaf4", "state": "down"})
    page.sees("#claims", "at risk")
    claim(daemon, "host1-1", seconds=1)
    page.sees("#claims", "overdue")
    assert len(page.driver.find_elements("tag name", "img")) == 1  # the logo


def test_a_lost_node_tells_why(page, daemon):
    moved = {"node": "leaf4", "port": "swp5", "drift": "leaf9 swp1", "reporter": MARKUP}
    daemon.post_events(moved | {"state": "down"})
    page.open(daemon.url).click_on("node", f"x{LONG}")
    told = page.sees("#details", f"Cause: reported down by {MARKUP}")
    assert "unreachable since" in told
    assert "#" not in page.driver.current_url
    assert "leaf9 swp1" in page.text("#oddities")
    daemon.post_events({"node": LONG, "state": "up"})
    page.sees("#oddities", "from behind a failure")

    page.type("/", "LEAF4:swp5", Keys.ENTER)
    assert "port swp1" in page.sees("#details", "port swp5")
    page.click('#details [data-key="node leaf4"]')
    page.sees("#details", "to spine1")
    assert "link down" in page.text("#details h3 + ul li")
    title = page.driver.find_element("css selector", "#failures .title")
    line = float(title.value_of_css_property("line-height").removesuffix("px"))
    assert title.size["height"] < 2.5 * line
