"""Past incidents on the page."""

import re

import pytest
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


def test_a_part_that_outlives_its_parent_hears_what_the_parent_left_down(page, watching):
    links = [("noc", "hub"), ("hub", "a1"), ("a1", "a2"), ("hub", "a2"), ("hub", "b")]
    daemon = watching([*links, ("noc", "gate"), ("gate", "a1")], incidents={"hold_seconds": 0})
    for state, subject in [
        ("down", {"node": "gate"}),
        ("down", {"node": "hub"}),
        ("down", {"link": ["a1", "a2"]}),
        ("down", {"node": "b"}),
        ("down", {"node": "a1"}),
        ("up", {"node": "hub"}),
        ("up", {"node": "gate"}),
        ("up", {"node": "a1"}),
        ("up", {"link": ["a1", "a2"]}),
    ]:
        daemon.post_events(subject | {"state": state})
        still_open = daemon.get("/api/v1/incidents")["incidents"]
    [part] = still_open
    page.open(f"{daemon.url}/#incident={part['id']}").sees("#timeline", "Split from")
    page.type("]" * 9)
    eventually(lambda: page.marked(TROUBLE) == {"b"})


@pytest.mark.slow
def test_a_merger_does_not_hide_that_steps_were_left_out(watching):
    links = [("noc", "hub"), ("hub", "a"), ("hub", "b"), ("b", "flap")]
    daemon = watching(links)
    for node in "ab":
        daemon.post_events({"node": node, "state": "down"})
        daemon.get("/api/v1/incidents")
    for state in ("down", "up") * 105:
        daemon.post_events({"node": "flap", "state": state})
        daemon.get("/api/v1/incidents")
    daemon.post_events({"node": "hub", "state": "down"})
    heir = daemon.get("/api/v1/history/1")
    assert len(heir["timeline"]) + heir["steps_left_out"] == 213


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_later_steps_can_be_read_and_the_search_offers_no_what_if(page, campus, watching, theme):
    daemon = watching(campus)
    for state in ("down", "up"):
        daemon.post_events({"node": "branch7", "state": state})
        daemon.get("/api/v1/incidents")
    page.open(f"{daemon.url}/?theme={theme}#incident=1").sees("#timeline", "step 1 of 2")
    ground, inks, faded = page.driver.execute_script(
        """const later = document.querySelector('[data-key="step 1"]');
        const parts = [...later.querySelectorAll("*")].map((it) => getComputedStyle(it));
        return [
            getComputedStyle(document.body).backgroundColor,
            parts.map((it) => it.color),
            [later, later.parentElement].map((it) => getComputedStyle(it))
                .concat(parts).some((it) => it.opacity < 1),
        ];"""
    )
    assert not faded
    assert min(contrast(ink, ground) for ink in inks) >= 4.5
    page.type("/", "dist")
    assert "on paper" not in page.sees("#found", "Enter shows it")


def contrast(*colours):
    """Give WCAG's ratio for two colours of the form rgb(1, 2, 3)."""

    def luminance(colour):
        parts = [int(it) / 255 for it in re.findall(r"\d+", colour)]
        red, green, blue = (
            it / 12.92 if it <= 0.04045 else ((it + 0.055) / 1.055) ** 2.4 for it in parts
        )
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue

    darker, lighter = sorted(map(luminance, colours))
    return (lighter + 0.05) / (darker + 0.05)
