"""The commands that need no daemon."""

import re
import subprocess
import sys

import pytest

from tests.support.command import cutwatch, cutwatch_json
from tests.support.servers import free_port


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "cutwatch", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = set(re.findall(r"\| +(\w+)", done.stderr))
    assert "typer" in imported
    assert "what-if" in done.stdout
    heavy = {
        "numpy",
        "networkx",
        "aiohttp",
        "aiomqtt",
        "cutwatch_core",
        "pydantic_settings",
        "yaml",
    }
    assert not imported & heavy


def test_what_if_takes_each_flag_more_than_once(campus):
    flags = ["--link", "dist2", "dist3", "--link", "dist1", "dist2", "--link-id", "c1-d1"]
    flags += ["--between", "noc", "dc1", "--between", "noc", "till1", "--vantage", "noc"]
    reply = cutwatch_json("what-if", campus, *flags, status=1)
    assert [pair["connected"] for pair in reply["pairs"]] == [True, False]
    assert reply["cut_off"] == ["branch7", "dist1", "dist2", "library", "till1", "till2"]


def test_names_stay_text_on_a_terminal(tmp_path):
    path = tmp_path / "net.toml"
    path.write_text('[[link]]\nends = ["a", "b"]\n[[link]]\nends = ["b", "[red]:x:\\u001b[2J"]\n')
    shown = cutwatch("what-if", path, "--vantage", "a", "--node", "b", status=1).stdout
    assert "[red]:x:\\x1b[2J" in shown


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["what-if", "{campus}", "--node", "croe1"], 'no node "croe1". Did you mean "core1"?'),
        (["what-if", "{campus}"], "name what fails"),
        (["what-if", "nowhere.csv", "--node", "a"], "nowhere.csv"),
        (["what-if", "{campus}", "--node", "a", "--url", "{nobody}"], "takes no other"),
        (
            ["what-if", "{campus}", "--exclude-node", "n*", "--vantage", "noc", "--node", "dc1"],
            "exclusions",
        ),
        (["status", "--url", "{nobody}"], "no daemon answers"),
        (["send", "down", "--node", "a", "--group", "g"], "name one thing"),
        (["send", "down", "--node", "a"], "cannot publish to the broker"),
        (["send", "down", "--node", "a", "--node", "b"], "name one thing"),
        (["what-if", "--url", "", "--node", "a"], "address is empty"),
        (["run"], "no topology"),
    ],
)
def test_a_mistake_gets_an_error_and_status_2(campus, arguments, words, monkeypatch):
    port = free_port()
    monkeypatch.setenv("CUTWATCH_MQTT__PORT", str(port))
    monkeypatch.setenv("CUTWATCH_HTTP__LISTEN", "127.0.0.1:0")
    filled = [text.format(campus=campus, nobody=f"127.0.0.1:{port}") for text in arguments]
    done = cutwatch(*filled, status=2)
    assert (done.stdout, done.stderr[:7], words in done.stderr) == ("", "error: ", True)
