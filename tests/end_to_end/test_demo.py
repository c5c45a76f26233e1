"""`cutwatch demo`, as a newcomer runs it."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urlsplit

import networkx as nx
import pytest
import topohub

from cutwatch.client._routes import Routes
from tests.support.command import CUTWATCH, cutwatch
from tests.support.servers import free_port, listens


@contextmanager
def demo(*arguments, **options):
    """Give the running demo and its first line."""
    with subprocess.Popen(
        [*CUTWATCH, "demo", "--json", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    ) as process:
        try:
            yield process, json.loads(process.stdout.readline() or process.stderr.read())
        finally:
            process.terminate()


def test_it_shows_the_address_the_credit_and_what_is_cut_off():
    done = cutwatch("demo", "--seconds", 2)
    assert "Live map  http://127.0.0.1:" in done.stdout
    assert "TopoHub" in done.stdout
    assert "cuts off" in done.stdout
    assert done.stderr == ""


def test_it_shows_an_endpoint_an_unsure_answer_and_refused_claims_on_the_ports_named():
    port, mqtt_port = free_port(), free_port()
    flags = "--listen", f"127.0.0.1:{port}", "--mqtt-port", mqtt_port
    with demo(*flags, "--seconds", 6) as (process, opening):
        assert opening["url"] == f"http://127.0.0.1:{port}/"
        assert listens(mqtt_port)
        lines = []
        while [line.get("granted") for line in lines].count(False) < 2:
            lines.append(json.loads(process.stdout.readline()))
        doubts, claims = (
            Routes(opening["url"]).request("GET", f"/api/v1/{it}", expect=it)[it]
            for it in ("doubts", "claims")
        )
    assert "cache1 is cabled to Krakow and to Prague" in lines[0]["remark"]
    assert [line["cut_off"] for line in lines if line["cut_off"]] == [["Krakow"]]
    assert [(it["reply"]["verdict"], it.get("granted")) for it in lines if "reply" in it] == [
        ("unsure", False),
        ("safe", None),
        ("unsure", None),
        ("safe", True),
        ("unsure", False),
    ]
    assert (
        "over the limit of 90%" in next(it for it in lines if "reply" in it)["reply"]["reasons"][0]
    )
    assert {doubt["why"] for doubt in doubts} == {"expired", "claimed"}
    assert [claim["fail"]["nodes"] for claim in claims] == [["Budapest"]]


@pytest.mark.parametrize(
    ("flag", "other"), [("--listen", "--mqtt-port"), ("--mqtt-port", "--listen")]
)
def test_a_port_that_is_named_and_taken_is_an_error(campus, flag, other):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cutwatch("demo", campus, flag, taken.getsockname()[1], other, 0, status=2)
    assert f"in use. Set {flag} to another." in done.stderr


@pytest.mark.slow
def test_what_it_says_is_cut_off_agrees_with_networkx(tmp_path):
    graph = nx.node_link_graph(topohub.get("sndlib/germany50", use_names=True), edges="edges")
    path = tmp_path / "germany.txt"
    nx.write_edgelist(graph, path, data=False)
    down, lost, cuts = set(), set(), 0
    with demo(path, "--vantage", "Berlin", "--seconds", 3) as (process, _):
        for change in map(json.loads, process.stdout):
            for event in change["events"]:
                name = event.get("node") or tuple(event["link"].split("--"))
                (down.add if event["state"] == "down" else down.remove)(name)
            left = nx.restricted_view(graph, down, [name for name in down if type(name) is tuple])
            before, lost = lost, set(graph) - nx.node_connected_component(left, "Berlin")
            assert change["cut_off"] == sorted(lost - before - down)
            cuts += change["cut_off_count"]
        assert process.wait(30) == 0
    assert cuts


@pytest.mark.slow
def test_the_commands_work_as_pasted_with_ports_taken_and_a_real_broker_configured(tmp_path):
    with ExitStack() as stack:
        for port in (1883, 9743):
            with suppress(OSError):
                stack.enter_context(socket.create_server(("127.0.0.1", port)))
        real = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        real.setblocking(False)
        env = {"PATH": os.defpath, "CUTWATCH_MQTT__PORT": str(real.getsockname()[1])}
        env["PYTHONPATH"] = os.environ.get("PYTHONPATH", "")
        process, opening = stack.enter_context(demo(env=env))
        what_if, down, status, up = (
            subprocess.run(line, shell=True, env=env, cwd=tmp_path, capture_output=True, text=True)
            for line in opening["commands"]
        )
        assert "SAFE" in what_if.stdout, what_if.stderr
        assert (down.returncode, status.returncode, up.returncode) == (0, 0, 0)
        assert "node Berlin" in status.stdout
        events = (event for line in process.stdout for event in json.loads(line)["events"])
        assert {"node": "Berlin", "state": "up"} in events
        with pytest.raises(BlockingIOError):
            real.accept()


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_it_cleanly(campus, tmp_path, how):
    with demo(campus, env={**os.environ, "TMPDIR": str(tmp_path)}) as (process, opening):
        assert list(tmp_path.iterdir())
        assert urlsplit(f"//{opening['broker']}").port != 1883
        process.send_signal(how)
        assert process.wait(30) == 0
        assert process.stderr.read() == ""
    assert not list(tmp_path.iterdir())


def test_a_bad_name_is_explained():
    assert '"Berlin"' in cutwatch("demo", "--vantage", "Berln", status=2).stderr


def test_without_the_extra_it_says_how_to_install_it():
    script = "import sys; sys.modules['amqtt'] = None; from cutwatch._cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script, "demo"], capture_output=True, text=True)
    assert done.returncode == 2
    assert 'pip install ".[demo]"' in done.stderr
