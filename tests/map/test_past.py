"""Past incidents on the page."""

from selenium.webdriver import Keys

from tests.map.networks import write
from tests.support.servers import eventually

SETTINGS = {"mqtt": {"enabled": False}, "incidents": {"hold_seconds": 0.2}}
TROUBLE = "it.status !== 'up'"


def test_each_step_shows_what_the_live_map_showed(page, campus, start_daemon):
    daemon = start_daemon(campus, 1883, topology={"vantage": ["noc"]}, **SETTINGS)
    page.open(daemon.url)
    pictures = []
    for subject, state in [
        ({"node": "branch7"}, "down"),
        ({"group": "duct-7"}, "down"),
        ({"group": "duct-7"}, "up"),
        ({"node": "branch7"}, "up"),
    ]:
        daemon.post_events(subject | {"state": state, "reporter": "night shift"})
        last = pictures[-1] if pictures else set()
        eventually(lambda last=last: page.marked(TROUBLE) != last)
        pictures.append(page.marked(TROUBLE))
    assert list(map(len, pictures)) == [3, 9, 3, 0]

    page.click("#recent .row")
    assert "Reported down by night shift" in page.sees("#timeline", "step 2 of 4")
    assert page.text("#pulse") == "Past"
    assert page.driver.find_element("id", "past").is_displayed()
    assert not page.driver.find_element("id", "what-if").is_displayed()
    daemon.post_events({"node": "dc1", "state": "down"})
    page.sees("#totals", "1 down")
    eventually(lambda: page.marked(TROUBLE) == pictures[1])
    for key, step in zip("[]]]", range(4), strict=True):
        page.type(key)
        assert page.marked(TROUBLE) == pictures[step]

    page.type(Keys.ESCAPE)
    assert (page.text("#pulse"), page.marked(TROUBLE)) == ("Live", {"dc1"})
    daemon.stop()
    daemon.start()
    page.sees("#blind", "the daemon was not running")
    page.open(daemon.url + "/#incident=2").sees("#timeline", "Could not see")
    page.open(daemon.url + "/#incident=99").sees("#timeline", "No incident 99")


def test_a_large_incident_is_found_on_a_large_network(page, tmp_path, start_daemon):
    path = write(tmp_path, [(f"n{k}", f"n{k + 1}") for k in range(5100)])
    daemon = start_daemon(path, 1883, topology={"vantage": ["n0"]}, **SETTINGS)
    for state in ("down", "up"):
        daemon.post_events({"node": "n4900", "state": state})
    page.open(daemon.url + "/#incident=1").sees("#extent", "near n4900")
    page.sees("#timeline", "201 lost")
    behind = page.marked("it.kind === 'node' && it.name.slice(1) >= 4900")
    assert eventually(lambda: page.marked(TROUBLE)) == behind
    page.type("]")
    assert page.marked(TROUBLE) == set()
