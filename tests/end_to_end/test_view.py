"""`cutwatch view` shows a file, and no script can take it for a daemon."""

import json
import os
import signal
import socket
import subprocess
import urllib.error
import urllib.request
from contextlib import ExitStack, contextmanager, suppress

import pytest

from tests.support.command import CUTWATCH, cutwatch, cutwatch_json


@contextmanager
def view(*arguments, **options):
    with subprocess.Popen(
        [*CUTWATCH, "view", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def url(campus):
    with view(campus, "--vantage", "noc", "--listen", 0, "--json") as process:
        yield json.loads(process.stdout.readline() or process.stderr.read())["url"]


def ask(url, route, body=None):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        response = opener.open(url + route, body and json.dumps(body).encode(), timeout=30)
    except urllib.error.HTTPError as error:
        response = error
    with response:
        return response.status, json.load(response)


def test_it_answers_about_the_file_as_what_if_does(url, campus):
    for node, status in (("core1", 0), ("dist2", 1)):
        flags = "--vantage", "noc", "--node", node
        offline = cutwatch_json("what-if", campus, *flags, status=status)
        _, reply = ask(url, "api/v1/probe", {"base": "intact", "fail": {"nodes": [node]}})
        assert reply["live"] is False
        for field in ("verdict", "reasons", "cut_off"):
            assert reply[field] == offline[field]


@pytest.mark.parametrize("extra", [{}, {"trust": True}, {"allow_stale": True}, {"base": "live"}])
def test_a_live_probe_is_never_safe(url, extra):
    _, reply = ask(url, "api/v1/probe", {"fail": {"nodes": ["core1"]}, **extra})
    assert (reply["safe"], reply["verdict"]) == (False, "unsure")
    assert "not live" in reply["reasons"][0]


def test_a_script_does_not_go_ahead(url, tmp_path):
    done = cutwatch("what-if", "--url", url, "--node", "core1*", status=1)
    assert "not live" in done.stdout
    assert "live network" not in done.stdout
    (token := tmp_path / "token").write_text("any")
    work = "--node", "core1", "--force", "--wait", "1h", "--", "touch", tmp_path / "ran"
    assert (
        "not live" in cutwatch("claim", "--url", url, "--token-file", token, *work, status=2).stderr
    )
    assert not (tmp_path / "ran").exists()


def test_risks_come_with_a_warning(url):
    status, risks = ask(url, "api/v1/risks")
    assert (status, risks["single"][0]["name"]) == (200, "noc")
    assert "not live" in risks["warnings"][0]


def test_the_rest_of_a_daemons_api_is_refused(url):
    for route in ("readyz", "metrics", "api/v1/status", "api/v1/incidents", "api/v1/claims"):
        status, answer = ask(url, route)
        assert (status, answer["error"]["code"]) == (503, "not_live")
    for route in ("events", "claims", "confirm", "plan", "sources/alertmanager"):
        status, answer = ask(url, f"api/v1/{route}", {"node": "core1", "state": "down"})
        assert (status, answer["error"]["code"]) == (403, "not_live")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_it_leaves_a_daemons_port_broker_and_state_alone(campus, tmp_path, how):
    with ExitStack() as stack:
        with suppress(OSError):
            stack.enter_context(socket.create_server(("127.0.0.1", 9744)))
        broker = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        broker.setblocking(False)
        (config := tmp_path / "cutwatch.toml").write_text(
            f'topology.path = "{campus}"\nmqtt.port = {broker.getsockname()[1]}\n'
            'state.directory = "state"\nhttp.token_file = "absent"\n'
        )
        env = {**os.environ, "HOME": str(tmp_path), "TMPDIR": str(tmp_path)}
        process = stack.enter_context(view("--config", config, env=env, cwd=tmp_path))
        address = process.stdout.readline().split()[-1]
        assert not address.endswith((":9743/", ":9744/"))
        assert "not live" in process.stdout.readline()
        assert ask(address, "healthz")[0] == 200
        assert list(tmp_path.iterdir()) == [config]
        process.send_signal(how)
        assert process.wait(30) == 0
        assert process.stderr.read().startswith("warning: no vantage node is set")
        with pytest.raises(BlockingIOError):
            broker.accept()


def test_a_bad_address_is_explained(campus):
    assert "127.0.0.1:8080" in cutwatch("view", campus, "--listen", "here", status=2).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cutwatch("view", campus, "--listen", taken.getsockname()[1], status=2)
    assert "the port is in use. Set --listen to another." in done.stderr
