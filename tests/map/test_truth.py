"""The page states nothing false."""

import json
import re
import time

import pytest
from selenium.webdriver import Keys

from cutwatch._base.wording import duration
from cutwatch._monitor.incidents.family import lost_since
from cutwatch._monitor.incidents.timeline import Step
from cutwatch._monitor.incidents.tracking import Incident
from tests.end_to_end.test_view import view
from tests.map.networks import write
from tests.support.servers import TOKEN, eventually

TROUBLE = "it.status !== 'up'"
CHAIN = [("noc", "hub"), ("hub", "a1"), ("a1", "a2"), ("hub", "b1")]


def report(daemon, state, **subject):
    daemon.post_events(subject | {"state": state})


def test_the_reporter_whose_port_is_still_down_is_named(page, campus, watching):
    daemon = watching(campus)
    report(daemon, "down", node="core1", port="Ethernet1", reporter="p1")
    report(daemon, "down", node="dist1", port="Ethernet49", reporter="p2")
    page.open(daemon.url).click_on("link", "c1-d1")
    page.sees("#details", "By p1")
    report(daemon, "up", node="core1", port="Ethernet1", reporter="p1")
    page.sees("#details", "By p2")


def test_an_open_replay_follows_the_live_map_through_ports_a_split_and_recovery(page, watching):
    daemon = watching(CHAIN)
    pictures = []
    for state, subject, trouble in [
        ("down", {"link": ["hub", "noc"]}, {"hub--noc", "hub", "a1", "a2", "b1"}),
        ("down", {"link": ["a1", "hub"]}, {"hub--noc", "hub", "a1", "a2", "b1", "a1--hub"}),
        (
            "down",
            {"link": ["b1", "hub"]},
            {"hub--noc", "hub", "a1", "a2", "b1", "a1--hub", "b1--hub"},
        ),
        ("up", {"link": ["hub", "noc"]}, {"a1", "a2", "b1", "a1--hub", "b1--hub"}),
        ("up", {"node": "b1", "port": "swp1"}, {"a1", "a2", "b1", "a1--hub", "b1--hub"}),
        ("up", {"link": ["b1", "hub"]}, {"a1", "a2", "a1--hub"}),
        ("up", {"link": ["a1", "hub"]}, set()),
    ]:
        report(daemon, state, **subject)
        if not pictures:
            page.open(daemon.url + "/#incident=1").sees("#timeline", "still open")
        pictures.append(trouble)
        page.sees("#timeline", f"of {len(pictures)}")
        page.type("]")
        page.sees("#timeline", f"step {len(pictures)} of")
        assert {re.sub(r":swp\d", "", it) for it in page.marked(TROUBLE)} == trouble
    assert "still open" not in page.text("#timeline")

    page.open(daemon.url + "/#incident=2").sees("#timeline", "Incident 2 merged into this one")
    assert page.driver.current_url.endswith("#incident=1")


def test_since_outlasts_a_split_and_tells_down_from_unreachable(page, watching):
    daemon = watching(CHAIN)
    report(daemon, "down", node="hub")
    time.sleep(1.1)
    report(daemon, "down", node="b1")
    report(daemon, "down", node="a1")
    report(daemon, "up", node="hub")
    page.open(daemon.url).click_on("node", "b1")
    told = page.sees("#details", "unreachable since")
    down, unreachable = re.findall(r"(?:down|unreachable) since ([\d:]+)", told)
    assert down != unreachable
    page.click_on("node", "a2")
    page.sees("#details", f"a2\n\nunreachable since {unreachable}")
    page.open(daemon.url + "/#incident=2").sees("#timeline", "Split from incident 1")
    eventually(lambda: page.marked(TROUBLE) == {"a1", "a2", "b1"})


def test_a_replay_keeps_inferred(page, watching):
    daemon = watching([("noc", "a"), ("noc", "b"), ("a", "hub"), ("b", "hub")])
    daemon.post_events([{"link": [end, "hub"], "state": "down"} for end in "ab"])
    page.open(daemon.url + "/#incident=1").sees("#timeline", "node, inferred")


@pytest.mark.slow
def test_a_partial_replay_does_not_deny_a_loss(page, watching):
    shops = [f"shop{k:04}" for k in range(1100)]
    daemon = watching([("noc", "hub"), ("noc", "other"), *(("hub", shop) for shop in shops)])
    report(daemon, "down", node="hub")
    [incident] = daemon.get("/api/v1/incidents")["incidents"]
    page.open(daemon.url + "/#incident=1").sees("#timeline", "too large to keep whole")
    unnamed = min(set(shops) - page.marked(TROUBLE))
    for name, said in {incident["lost"][1]: "is unreachable", unnamed: "not on record"}.items():
        page.type("/", name)
        page.sees("#found", name)
        page.type(Keys.ENTER)
        assert said in page.sees("#timeline .sought", name)


def test_times_read_as_on_the_command_line_and_in_one_zone(page, campus, watching):
    daemon = watching(campus)
    asked = {"fail": {"links": ["c2-d3"]}, "seconds": 600}
    assert daemon.request("/api/v1/claims", asked, TOKEN)[0] == 201
    page.driver.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": "Asia/Kolkata"})
    try:
        answer = page.open(daemon.url + "/#link=c1-d1").sees("#verdict", "holds the claim")
        [period] = re.findall(r"\d\d:\d\d to [^·]*\d\d:\d\d", page.text("#claims"))
        assert f"from {period}" in answer
    finally:
        page.driver.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": ""})
    lengths = [1, 119, 179, 600, 659, 7200, 10_620, 172_800, 250_000]
    words = "arguments[0].map((await import(new URL('_map/static/words.js', location))).length)"
    assert page.view(words, lengths) == list(map(duration, lengths))


@pytest.mark.parametrize("vantage", [[], ["--vantage", "noc"]])
def test_what_is_not_judged_is_never_a_plain_safe(page, tmp_path, vantage):
    path = write(tmp_path, [("noc", "leaf"), ("lab1", "lab2")])
    with view(path, *vantage, "--listen", 0, "--json") as process:
        page.open(json.loads(process.stdout.readline())["url"] + "#node=lab1")
        assert ("No vantage node is set" in page.text("#alarms")) == (not vantage)
        if vantage:
            assert "as far as is judged" in page.sees("#verdict .warn", "Not judged: lab1, lab2")
        page.driver.get("about:blank")


@pytest.mark.slow
def test_backticks_and_port_numbers_survive(page, watching):
    odd, long = "a`cutwatch confirm`b", "leaf-in-the-far-corner-of-hall-b.dc1.example.network"
    daemon = watching([("noc", long), (long, odd), ("noc", f"x{long}"), (f"x{long}", long)])
    page.open(f"{daemon.url}/#node={long}").sees("#verdict", odd)
    report(daemon, "down", node=long, port="swp3")
    page.sees("#failures", long)
    fits = """[...document.querySelectorAll('#failures .half')].map((half) =>
        [half.scrollWidth <= half.clientWidth,
        half.firstChild.scrollWidth > half.firstChild.clientWidth])"""
    assert page.view(fits) == [[True, True]] * 2
    page.type("/", "noc", Keys.ENTER)
    page.sees("#details", "swp2")


def test_an_arrow_on_the_list_of_groups_only_looks(page, campus, watching):
    page.open(watching(campus).url)
    groups = page.driver.find_element("id", "groups")
    groups.send_keys(Keys.ARROW_DOWN, Keys.ARROW_DOWN)
    assert "#" not in page.driver.current_url
    groups.send_keys(Keys.ENTER)
    assert page.driver.current_url.endswith("#group=power-a")


def test_one_change_withdraws_safe_once(page, campus, watching):
    daemon = watching(campus)
    page.open(daemon.url + "/#link=c1-d1").sees("#verdict", "Safe")
    page.driver.execute_script(
        """const real = fetch;
        window.probes = 0;
        // No shade ever comes for the first change, and the answer must not wait for it.
        window.fetch = (route, ...rest) => {
            window.probes += route.includes("probe");
            return route.includes("shade") ? new Promise(() => {}) : real(route, ...rest);
        };"""
    )
    report(daemon, "down", link="core1--dc1")
    page.sees("#failures", "core1--dc1")
    page.sees("#verdict", "Safe")
    assert page.view("window.probes") == 1


@pytest.fixture
def first_window(page):
    """Any other that a test opens is closed after it."""
    driver = page.driver
    first = driver.current_window_handle
    yield first
    for handle in set(driver.window_handles) - {first}:
        driver.switch_to.window(handle)
        driver.close()
    driver.switch_to.window(first)


@pytest.mark.slow
def test_seven_windows_all_get_answers(page, campus, watching, first_window):
    daemon, driver = watching(campus), page.driver
    page.open(daemon.url + "/#link=c1-d1")
    for _ in range(6):
        driver.switch_to.new_window("window")
        page.open(daemon.url + "/#link=c1-d1").sees("#verdict", "Safe")
    report(daemon, "down", link="c2-d3")
    for handle in driver.window_handles:
        driver.switch_to.window(handle)
        page.sees("#verdict", "Not safe")
        assert page.text("#pulse") == "Live"


@pytest.mark.slow
def test_windows_with_no_stream_ask_nothing_and_hear_at_once(page, campus, watching, first_window):
    daemon, driver = watching(campus), page.driver
    spy = """window.streams = [];
        window.EventSource = class extends EventSource {
            constructor(url) { super(url); streams.push(this); }
        };"""

    def in_each(script):
        found = {}
        for handle in set(driver.window_handles) - {first_window}:
            driver.switch_to.window(handle)
            found[handle] = driver.execute_script(script)
        return found

    def the_one_with_a_stream():
        is_open = in_each("return streams.some((it) => it.readyState !== it.CLOSED)")
        holders = [handle for handle in is_open if is_open[handle]]
        return len(holders) == 1 and holders[0]

    def all_show(words):
        verdicts = in_each("return document.querySelector('#verdict').innerText")
        return all(it.startswith(words) for it in verdicts.values())

    for _ in range(7):
        driver.switch_to.new_window("window")
        driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": spy})
        page.open(daemon.url + "/#link=c1-d1").sees("#verdict", "Safe")
    driver.switch_to.window(eventually(the_one_with_a_stream, 20))
    driver.close()
    time.sleep(2)  # for the others to notice
    eventually(the_one_with_a_stream, 20)
    opened = in_each("return streams.length")
    time.sleep(3)
    assert in_each("return streams.length") == opened
    assert all_show("Safe")

    report(daemon, "down", link="c2-d3")
    eventually(lambda: all_show("Not safe"), 20)
    report(daemon, "up", link="c2-d3")
    eventually(lambda: all_show("Safe") and the_one_with_a_stream(), 20)
    daemon.stop()
    alarms = "return document.querySelector('#alarms').innerText"
    eventually(lambda: all("lost the daemon" in it for it in in_each(alarms).values()), 20)


@pytest.mark.slow
def test_the_banner_of_a_lost_broker_comes_and_goes(page, campus, broker, start_daemon):
    daemon = start_daemon(campus, broker, topology={"vantage": ["noc"]})
    page.resize(390, 844)
    page.open(daemon.url)
    broker.kill()
    assert "may be out of date" in page.sees("#alarms .bad", "has no broker")
    assert (page.text("#pulse"), page.is_in_sight("#alarms .bad")) == ("No broker", True)
    broker.start()
    page.sees("#pulse", "Live")
    assert page.text("#alarms .bad") == ""
    page.sees("#alarms .warn", "may be missing")


def test_with_no_vantage_what_hangs_on_an_endpoint_is_not_judged(page, tmp_path):
    path = write(tmp_path, [("a", "b"), ("a", "oob-switch"), ("oob-switch", "oob-server")])
    with view(path, "--endpoint", "oob-*", "--listen", 0, "--json") as process:
        page.open(json.loads(process.stdout.readline())["url"] + "#node=oob-switch")
        page.sees("#verdict .warn", "Not judged: oob-server")
        page.driver.get("about:blank")


@pytest.mark.slow
def test_the_banner_of_a_second_granter_comes_and_goes(page, campus, broker, start_daemon):
    page.open(start_daemon(campus, broker).url)
    other = start_daemon(campus, broker, mqtt={"client_id": "other"})
    page.sees("#alarms", "grants claims too")
    other.stop()
    eventually(lambda: "grants claims too" not in page.text("#alarms"))


def test_since_is_not_an_earlier_loss_when_the_last_was_not_kept():
    lost = Step(10, cut_off_count=2, cut_off=("back", "stayed"))
    back = Step(20, brought_back_count=1, brought_back=("back",))
    family = [Incident(1, 10, steps=[lost, back], steps_left_out=1)]
    assert (lost_since(family, "back"), lost_since(family, "stayed")) == (None, 10)
