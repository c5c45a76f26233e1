import pytest

from tests.map.browser import Page, start_chromium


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
