"""The page, in Chromium, against a real daemon and a real broker."""

import json
import signal

import pytest
from selenium.webdriver import Keys

from tests.end_to_end.test_view import view
from tests.map.networks import write
from tests.support.servers import eventually

SETTINGS = {
    "topology": {"vantage": ["noc"]},
    "service": [{"name": "payments", "between": ["branch7", "dc1"]}],
}
RING = {"dist1", "dist2", "dist3", "branch7", "till1", "till2", "library"}


@pytest.fixture
def daemon(campus, broker, start_daemon):
    return start_daemon(campus, broker, **SETTINGS)


def statuses(page):
    return page.view("Object.fromEntries(view.scene.nodes.map((it) => [it.name, it.status]))")


def test_a_failure_over_mqtt_changes_the_page(page, daemon, broker, connect):
    page.open(daemon.url).sees("#incidents", "None is open")
    page.sees("#services", "1 path")
    picture = page.view("view.canvas.toDataURL()")

    client = connect(broker)
    client.event("down", node="branch7")
    assert "payments" in page.sees("#incidents", "3 lost")
    assert "2 unreachable" in page.text("#totals")
    page.sees("#services", "lost")
    lost = {name: status for name, status in statuses(page).items() if status != "up"}
    assert lost == {"branch7": "down", "till1": "unreachable", "till2": "unreachable"}
    assert page.view("view.canvas.toDataURL()") != picture

    page.click("#incidents .row")
    assert page.shown_as("spot") == set(lost)
    client.event("up", node="branch7")
    page.sees("#incidents", "recovered")
    assert page.complaints() == []


def test_two_clicks_ask_what_if_and_the_address_keeps_it(page, daemon):
    page.open(daemon.url).click_on("link", "c1-d1")
    page.sees("#verdict", "Safe")
    page.click_on("link", "c2-d3")
    answer = page.sees("#verdict", "7 nodes would be cut off")
    assert answer.startswith("Not safe")
    assert "payments" in answer
    assert page.shown_as("cutOff") == RING
    assert page.driver.find_element("id", "simulating").is_displayed()
    assert daemon.failures() == set()

    assert page.driver.current_url.endswith("/#link=c1-d1&link=c2-d3")
    page.open(page.driver.current_url)
    assert page.sees("#verdict", "Not safe") == answer
    assert page.shown_as("paper") == {"c1-d1", "c2-d3"}

    page.click("#clear")
    page.sees("#verdict", "Click nodes")
    assert page.shown_as("paper") == page.shown_as("cutOff") == set()
    assert "#" not in page.driver.current_url
    page.driver.back()
    page.sees("#verdict", "Not safe")
    assert page.complaints() == []


def test_groups_risks_and_services_show_on_the_map(page, daemon):
    page.open(daemon.url).click("#groups option:nth-child(2)")
    page.sees("#verdict", "7 nodes")
    assert page.shown_as("paper") == {"c1-d1", "c2-d3"}
    page.click('#risks [data-key="node dist2"]')
    page.sees("#verdict", "3 nodes")
    assert page.shown_as("cutOff") == {"branch7", "till1", "till2"}
    page.click("#services .row")
    eventually(lambda: {"branch7", "dc1", "branch7--dist2"} <= page.shown_as("spot"))


def test_the_keyboard_does_it_all(page, daemon):
    page.open(daemon.url + "/?theme=light").type("/", "192.0.2.1", Keys.ENTER)
    page.sees("#details", "core1")
    page.driver.find_element("css selector", '#details [data-key="link core1--noc"]').send_keys(" ")
    page.sees("#verdict", "Safe")
    assert page.driver.switch_to.active_element.get_attribute("aria-pressed") == "true"
    page.type(Keys.ESCAPE, Keys.ESCAPE)
    page.sees("#verdict", "Click nodes")

    page.type("f")
    fitted = page.place_of("node", "noc")
    for key in ("+", Keys.ARROW_LEFT):
        page.driver.find_element("id", "map").send_keys(key)
        assert page.place_of("node", "noc") != fitted
        page.type("f")
        assert page.place_of("node", "noc") == fitted
    page.type("t")
    assert page.view("document.documentElement.dataset.theme") == "dark"


@pytest.mark.slow
def test_safe_never_outlives_what_it_was_true_of(page, daemon, broker):
    page.open(daemon.url + "/#link=c1-d1").sees("#verdict", "Safe")
    # Hold every answer back, as a slow network would.
    page.driver.execute_script(
        """const real = fetch, gate = new Promise((open) => (window.letThrough = open));
        window.fetch = (...request) => gate.then(() => real(...request));"""
    )
    daemon.post_events({"link": "c2-d3", "state": "down"})
    page.sees("#failures", "c2-d3")
    assert page.text("#verdict") == "Checking…"
    page.driver.execute_script("letThrough()")
    page.sees("#verdict", "Not safe")
    daemon.post_events({"link": "c2-d3", "state": "up"})
    page.sees("#verdict", "Safe")

    daemon.process.send_signal(signal.SIGSTOP)
    page.sees("#alarms", "lost the daemon")
    assert page.text("#verdict").startswith("No answer")
    daemon.process.send_signal(signal.SIGCONT)
    page.sees("#verdict", "Safe")

    broker.kill()
    page.sees("#alarms", "no broker")
    page.sees("#verdict", "not ready")
    broker.start()  # It has forgotten the daemon's session.
    assert "may be missing" in page.sees("#verdict", "Unsure, so not safe")
    assert "cutwatch confirm" in page.sees("#doubts", "Events may be missing")

    daemon.stop()
    page.sees("#verdict", "lost the daemon")


def test_a_mistake_in_the_address_is_never_safe(page, daemon):
    page.open(daemon.url + "/#node=library&node=dsit2").sees("#verdict", 'Did you mean "dist2"?')
    page.open(daemon.url + "/#node=library&nodes=dist2").sees("#verdict", '"nodes"')
    page.click('#chosen [data-key="nodes dist2"]')
    page.sees("#verdict", "Safe")


def test_names_stay_text_and_parallel_links_stay_apart(page, tmp_path, broker, start_daemon):
    markup, odd = "<img src=x onerror=alert(1)>", "a&b=c #+%/\"'"
    links = [("noc", markup), ("noc", markup), (markup, odd), (odd, odd)]
    daemon = start_daemon(write(tmp_path, links), broker, topology={"vantage": ["noc"]})
    page.open(daemon.url).sees("#risks", markup)
    page.point_at("node", markup)
    page.sees("#tip", markup)
    page.click_on("link", f"{markup}--noc~2")
    page.sees("#verdict", "Safe")
    page.click_on("link", f"{markup}--noc")
    page.click_on("node", odd)
    page.open(page.driver.current_url).sees("#verdict", f"1 node would be cut off: {markup}")
    assert page.shown_as("paper") == {f"{markup}--noc", f"{markup}--noc~2", odd}
    daemon.post_events({"node": markup, "state": "down"})
    page.sees("#incidents", markup)
    page.type("/", "<img")
    page.sees("#found", markup)
    assert len(page.driver.find_elements("tag name", "img")) == 1  # the logo
    assert page.complaints() == []


def test_a_reload_to_a_large_network_gives_a_neighbourhood(page, tmp_path, broker, start_daemon):
    daemon = start_daemon(write(tmp_path, [("n0", "n1")]), broker, topology={"vantage": ["n0"]})
    page.open(daemon.url + "/#node=n1").sees("#verdict", "Safe")
    write(tmp_path, [(f"n{k}", f"n{k + 1}") for k in range(5999)])
    daemon.reload()
    page.sees("#verdict", "5,998 nodes would be cut off")
    page.sees("#extent", "200 of 6,000 nodes, near n1.")

    page.type("/", "n5000", Keys.ENTER)
    page.sees("#extent", "near n5000")
    page.open(page.driver.current_url).sees("#verdict", "Not safe")
    assert "n5000" in statuses(page)
    assert page.shown_as("cutOff") == set(statuses(page))


def test_the_map_of_a_file_says_calmly_that_it_is_not_live(page, campus):
    with view(campus, "--vantage", "noc", "--listen", 0, "--json") as process:
        page.open(json.loads(process.stdout.readline())["url"]).sees("#risks", "dist2")
        assert "not the live network" in page.text("#alarms .calm")
        assert (page.text("#pulse"), page.text("#alarms .bad")) == ("Not live", "")
        assert not page.driver.find_element("id", "incidents").is_displayed()
        page.click_on("link", "c1-d1")
        page.sees("#verdict", "Safe, if all else is up")
        page.click_on("link", "c2-d3")
        page.sees("#verdict", "7 nodes would be cut off")
        assert page.complaints() == []
        page.driver.get("about:blank")
