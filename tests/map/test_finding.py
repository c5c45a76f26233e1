"""Whatever the page knows can be found, on a phone too."""

from urllib.parse import urlencode

import pytest
from selenium.webdriver import Keys

from tests.support.servers import TOKEN, eventually


def whole_list(page, section):
    page.press(section, "more")
    page.press(section, "List all")
    return set(page.roster())


def rows(page, section):
    return len(page.driver.find_elements("css selector", f"{section} .row"))


@pytest.mark.slow
def test_an_old_incident_is_found_by_paging_filtering_or_its_node(page, watching):
    sites = [f"site{k}" for k in range(36)]
    daemon = watching([("noc", site) for site in sites], incidents={"hold_seconds": 0})
    for site in ["site1"] * 4 + sites[2:]:
        for state in ("down", "up"):
            daemon.post_events({"node": site, "state": state})
            daemon.get("/api/v1/incidents")
    page.open(daemon.url).press("#recent", "more")
    page.press("#recent", "Older")
    assert "site2" in page.sees("#recent", "31 to 38 of 38")
    page.click("#sieve")
    page.type("SITE1")
    page.sees("#recent", "14 of 38")

    page.driver.find_element("id", "search").send_keys("site1", Keys.ENTER)
    page.press("#details", "All 4")
    page.sees("#recent", "4 of 38")
    assert rows(page, "#recent") == 4
    page.click('#details [data-key="past 4"]')
    page.sees("#timeline", "step 1 of 2")
    page.driver.find_element("id", "search").send_keys("site1", Keys.ENTER)
    page.sees("#timeline", "At this step, site1 is down")
    assert (page.text("#pulse"), page.shown_as("spot")) == ("Past", {"site1"})


def test_the_search_takes_the_names_that_an_event_may_use(page, campus, watching):
    daemon = watching(campus)

    def found(text):
        return [it["name"] for it in daemon.get(f"/_map/search?{urlencode({'q': text})}")["found"]]

    assert found("core1 Et1") == found("CORE1.example.net:eth1") == ["c1-d1"]
    assert found("dist1 core1") == found("core1 to dist1") == found("dist1--core1") == ["c1-d1"]
    assert found("core1.example.net") == found("192.0.2.1") == ["core1"]
    assert found("core1 Et2") == found("core1 till1") == []
    page.open(daemon.url).type("/", "1")
    page.sees("#found", "Only the best 12")
    page.type(Keys.BACKSPACE, "till")
    page.sees("#found", "Enter shows it")


@pytest.mark.slow
def test_on_a_large_network_the_harm_is_drawn_and_listed(page, watching):
    shops = [f"shop{k}" for k in range(120)]
    links = [("noc", f"n{k}") for k in range(5100)]
    links += [("hub", f"n{k}") for k in range(300)] + [("hub", shop) for shop in shops]
    daemon = watching(links, incidents={"hold_seconds": 0})
    page.open(daemon.url + "/#node=hub&near-node=n5000").sees("#verdict", "and 110 more")
    page.press("#verdict", "List all 120")
    assert page.roster() == sorted(shops)

    page.type("/", "n4000")
    page.sees("#found", "n4000")
    page.driver.find_element("id", "search").send_keys(Keys.SHIFT, Keys.ENTER)
    eventually(lambda: page.shown_as("cutOff") == set(shops))
    assert page.shown_as("paper") == {"hub", "n4000"}

    daemon.post_events({"node": "hub", "state": "down"})
    page.click("#incidents .row")
    page.press("#incidents", "List all 121")
    assert len(page.roster()) == 121
    daemon.post_events({"node": "hub", "state": "up"})
    page.open(daemon.url + "/#incident=1&near-node=n5000").sees("#timeline", "121 lost")
    eventually(lambda: page.marked("it.status !== 'up'") == {"hub", *shops})


def test_on_a_phone_all_that_matters_is_in_sight(page, campus, watching):
    daemon = watching(campus)
    daemon.post_events({"node": "branch7", "state": "down"})
    page.resize(390, 844)
    page.open(daemon.url).type("/", "dist")
    page.sees("#found", "dist1")
    assert page.is_in_sight("#found")
    page.type(Keys.ESCAPE)
    for shown in (False, True):
        assert page.driver.find_element("id", "legend").is_displayed() == shown
        page.press("#zoom", "Legend")

    def scroll_away():
        page.driver.execute_script("document.querySelector('aside').scrollTo(0, 1e6)")

    scroll_away()
    (x, y), (far_x, far_y) = page.place_of("node", "dist1"), page.place_of("node", "library")
    part = 12 / abs(complex(far_x - x, far_y - y))
    page.tap(x + part * (far_x - x), y + part * (far_y - y))
    page.sees("#verdict", "Not safe")
    assert (page.shown_as("paper"), page.is_in_sight("#verdict")) == ({"dist1"}, True)
    scroll_away()
    page.tap(*page.place_of("node", "till1"))
    page.sees("#details", "unreachable")
    assert page.is_in_sight("#details .heading")
    scroll_away()
    daemon.stop()
    page.sees("#alarms", "lost the daemon")
    assert page.is_in_sight("#alarms")


def test_on_a_phone_a_long_name_pushes_no_node_under_the_flag(page, watching):
    links = [("noc", "core1"), ("noc", "core2"), ("core1", "dist1"), ("core2", "dist1")]
    links += [("dist1", "acc1"), ("dist1", "acc2"), ("acc1", "till")]
    daemon = watching([*links, ("acc2", "ap-floor3-east.bldg7.example.net")])
    page.resize(390, 844)
    page.open(daemon.url + "/#node=core2").sees("#verdict", "afe")
    for name in {name for link in links for name in link}:
        x, y = page.place_of("node", name)
        assert page.view(f"document.elementFromPoint({x}, {y - 8}).id") == "map", name


@pytest.mark.slow
def test_lists_that_are_cut_short_can_be_opened(page, watching):
    sites, labs = [f"site{k}" for k in range(35)], [f"lab{k}" for k in range(35)]
    daemon = watching([("noc", it) for it in sites] + [(labs[0], it) for it in labs[1:]])
    page.open(daemon.url)
    assert whole_list(page, "#unwatched") == set(labs)
    assert len(whole_list(page, "#risks")) > len(sites)
    daemon.post_events([{"node": site, "state": "down"} for site in sites])
    assert whole_list(page, "#failures") == {f"node {site}" for site in sites}
    assert len(whole_list(page, "#incidents")) == len(sites)


@pytest.mark.slow
def test_every_claim_and_silence_can_be_listed(page, watching):
    sites = [f"site{k}" for k in range(32)]
    daemon = watching([("noc", it) for it in sites])
    for state in ("up", "unknown"):
        polled = {"state": state, "reporter": "poller", "valid_seconds": 600}
        daemon.post_events([polled | {"node": site} for site in sites])
    page.open(daemon.url)
    assert whole_list(page, "#silent") == set(sites)
    assert {line.split()[-1] for line in whole_list(page, "#silences")} == set(sites)
    for site in sites:
        asked = {"id": site, "fail": {"nodes": [site]}, "seconds": 600, "force": True}
        assert daemon.request("/api/v1/claims", asked, TOKEN)[0] == 201
    page.sees("#claims", "29 more")
    assert {line.split(":")[0] for line in whole_list(page, "#claims")} == set(sites)
