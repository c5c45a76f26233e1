"""`cutwatch pull` against a real Nautobot. `make nautobot` runs it."""

import os

import pytest

from cutwatch.topology._load import read
from tests.pull.nautobot import TOKEN, running_nautobot
from tests.support.command import cutwatch, cutwatch_json


@pytest.mark.slow
@pytest.mark.timeout(900)
@pytest.mark.skipif("NAUTOBOT_SERVER" not in os.environ, reason="`make nautobot` runs it")
def test_all_of_it_and_one_site(tmp_path):
    token, out = tmp_path / "token", tmp_path / "nautobot"
    token.write_text(TOKEN)
    with running_nautobot() as url:
        pull = "pull", "nautobot", url, "--token-file", token, "--out", out
        whole = cutwatch_json(*pull)
        assert sorted(whole["added"]["nodes"]) == ["db", "far", "r1", "r2"]
        assert (whole["links"], whole["endpoints"], whole["warnings"]) == (4, 1, [])

        north = cutwatch_json(*pull, "--site", "north")
        assert (north["removed"]["nodes"], north["links"], north["endpoints"]) == (["far"], 2, 1)
        inventory = read([out]).inventory
        assert (list(inventory.groups), set(inventory.link_speed.values())) == (["panel"], {1e10})

        assert "Check the filters" in cutwatch(*pull, "--site", "nowhere", status=2).stderr
        token.write_text("f" * 40)
        assert "Check the token" in cutwatch(*pull, status=2).stderr
    assert read([out]).inventory.graph.link_count == 2
