"""The page, as `cutwatch view` serves it."""

import json

from tests.end_to_end.test_view import view


def test_it_says_that_it_is_not_live_and_answers_what_if(page, campus):
    with view(campus, "--vantage", "noc", "--listen", 0, "--json") as process:
        url = json.loads(process.stdout.readline() or process.stderr.read())["url"]
        page.driver.get(f"{url}#node=core1")
        assert page.sees("#verdict", "would be cut off").startswith("Safe")
        page.sees("body", "not the live network")
        page.sees("body", "branch7--dist2")  # A single risk.
        page.click_on("node", "dist2")
        page.sees("#verdict", "till1")
