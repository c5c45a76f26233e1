import pytest

from tests.map.browser import Page, start_chromium
from tests.map.networks import write


@pytest.fixture(scope="session")
def chromium():
    driver = start_chromium()
    yield driver
    driver.quit()


@pytest.fixture
def page(chromium):
    """A window the size of a laptop's. No script may throw, or break the security policy."""
    page = Page(chromium)
    page.resize(1366, 768)
    yield page
    chromium.get("about:blank")
    # The browser also logs each refusal, and each try to reach a daemon that has gone.
    assert [line for line in page.complaints() if "Failed to load resource" not in line] == []


@pytest.fixture
def watching(tmp_path, start_daemon):
    """Gives a function that starts a daemon with no broker, on some links or a file."""

    def start(network, vantage="noc", **sections):
        path = write(tmp_path, network, ports=True) if isinstance(network, list) else network
        settings = {"mqtt": {"enabled": False}, "topology": {"vantage": [vantage]}}
        return start_daemon(path, 1883, **settings | sections)

    return start
