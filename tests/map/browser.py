"""Chromium, and the map's page in it as a user handles it."""

import os

from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.common.actions.action_builder import ActionBuilder

from tests.support.needs import program
from tests.support.servers import eventually

_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--no-proxy-server",
    "--force-prefers-reduced-motion",
]


def start_chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    for flag in _FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver")))


class Page:
    def __init__(self, driver):
        self.driver = driver

    def resize(self, width, height, density=1):
        metrics = {"width": width, "height": height, "deviceScaleFactor": density, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def open(self, url):
        self.driver.get("about:blank")
        self.driver.get(url)
        self.sees("#totals", "NODES")
        return self

    def text(self, selector):
        return self.driver.execute_script(
            "return document.querySelector(arguments[0])?.innerText ?? ''", selector
        )

    def sees(self, selector, text):
        """Wait until an element shows some text, and give all that it shows."""
        try:
            return eventually(lambda: text in (shown := self.text(selector)) and shown, 20)
        except AssertionError:
            raise AssertionError(f"{selector} shows {self.text(selector)!r}") from None

    def view(self, expression, *arguments):
        """Evaluate an expression of `view`, the page's canvas, after its next frame."""
        return self.driver.execute_script(
            f"""const {{view}} = await import(new URL("_map/static/main.js", location));
            await new Promise(requestAnimationFrame);
            return {expression};""",
            *arguments,
        )

    def shown_as(self, overlay):
        """Give the names in one of the sets that are drawn over the map."""
        return set(self.view(f"[...view.overlay.{overlay}].map((thing) => thing.name)"))

    def marked(self, test):
        """Give the names of the nodes and links for which an expression of `it` holds."""
        things = "[...view.scene.nodes, ...view.scene.links]"
        return set(self.view(f"{things}.filter((it) => {test}).map((it) => it.name)"))

    def place_of(self, kind, name):
        """Give where a node or a link is drawn, in the window."""
        x, y = self.view("view.placeOf(arguments[0])", {"kind": kind, "name": name})
        box = self.driver.find_element("id", "map").rect
        return round(box["x"] + x), round(box["y"] + y)

    def point_at(self, kind, name, click=False):
        actions = ActionBuilder(self.driver, duration=0)
        actions.pointer_action.move_to_location(*self.place_of(kind, name))
        if click:
            actions.pointer_action.click()
        actions.perform()

    def click_on(self, kind, name):
        self.point_at(kind, name, click=True)

    def click(self, selector):
        eventually(lambda: self.driver.find_elements("css selector", selector), 20)[0].click()

    def type(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def complaints(self):
        """Give the console's warnings and errors since this was last called."""
        entries = self.driver.get_log("browser")
        return [entry["message"] for entry in entries if entry["level"] in ("WARNING", "SEVERE")]

    def tap(self, x, y):
        for kind, points in (("touchStart", [{"x": x, "y": y}]), ("touchEnd", [])):
            touch = {"type": kind, "touchPoints": points}
            self.driver.execute_cdp_cmd("Input.dispatchTouchEvent", touch)

    def press(self, selector, words):
        """Click the button with some words on it."""
        self.sees(selector, words)
        buttons = self.driver.find_elements("css selector", f"{selector} button")
        next(it for it in buttons if words in it.text).click()

    def is_in_sight(self, selector):
        """Tell whether the top corners of an element are on the screen, and not covered."""
        return self.driver.execute_script(
            """const element = document.querySelector(arguments[0]);
            const {left, right, top} = element.getBoundingClientRect();
            return [left + 9, right - 9].every(
                (x) => element.contains(document.elementFromPoint(x, top + 9)));""",
            selector,
        )

    def roster(self):
        """Give the names in the box that lists them all, and close it."""
        self.sees("#roster", "Copy")
        names = self.driver.find_element("css selector", "#roster textarea").get_property("value")
        self.press("#roster", "Close")
        return names.split("\n")
