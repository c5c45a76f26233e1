"""`cutwatch poll` beside a real daemon."""

import json
import signal
import subprocess
import sys
from itertools import count

import pytest

from cutwatch._base.errors import InputError
from cutwatch._config.loading import Arguments
from cutwatch._poller.memory import Memory
from cutwatch._poller.poller import Poller
from tests.poller.agents import COMMUNITY, IF_X, numbers
from tests.support.command import CUTWATCH
from tests.support.needs import program
from tests.support.servers import TOKEN, Server, eventually, free_port

AB = "a:e1--b:e1"


@pytest.fixture
def start(tmp_path, triangle, community, start_daemon):
    """Gives `start(broker, **sections)`, which gives a daemon and its poller."""
    poller = Server()
    poller.log_path = tmp_path / "poll.log"

    def start(broker, **sections):
        (tmp_path / "net.toml").write_text(triangle.topology())
        daemon = start_daemon(
            tmp_path / "net.toml",
            broker,
            topology={"vantage": ["a"]},
            doubt={"require_reports": True},
            incidents={"flap_threshold": 100},
            poll={"port": triangle.port, "community_file": community, "interval_seconds": 0.4},
            **sections,
        )
        poller.launch([*CUTWATCH, "poll", "--config", daemon.config])
        eventually(lambda: poller.alive() and verdict(daemon) == "safe", 60)
        return daemon, poller

    yield start
    assert poller.process, "the daemon did not start"
    poller.kill()
    print(poller.log)
    assert not [word for word in ("Traceback", COMMUNITY, TOKEN) if word in poller.log]


def verdict(daemon):
    return daemon.probe(fail={"nodes": ["c"]}).get("verdict")


@pytest.mark.slow
def test_over_a_broker_that_goes_away(start, triangle, broker):
    daemon, poller = start(broker)
    assert '"nodes": 3, "by": "SNMP v2c with a community from a file' in poller.log
    triangle.unplug("b:e1", 1)
    eventually(lambda: daemon.failures() == {AB})
    assert verdict(daemon) == "unsafe"

    broker.stop()
    eventually(lambda: "cannot report" in poller.log)
    triangle.plug("a:e1 b:e1")
    broker.start()
    eventually(lambda: not daemon.failures())
    assert poller.stop() == 0


def test_over_http_with_no_broker(start, triangle, tmp_path):
    daemon, poller = start(free_port(), mqtt={"enabled": False})
    rows = count()
    triangle["c"].after = lambda oid: ((*numbers(f"{IF_X}.1"), next(rows)), b"\2\1\1")
    eventually(lambda: "unknown" in json.dumps(daemon.get("/api/v1/doubts")))
    triangle.unplug("a:e1", 2)
    eventually(lambda: daemon.failures() == {AB})
    del triangle["c"].after

    triangle.plug("a:e1 b:e1")
    eventually(lambda: verdict(daemon) == "safe")
    poller.process.send_signal(signal.SIGSTOP)
    eventually(lambda: verdict(daemon) == "unsure")
    poller.process.send_signal(signal.SIGCONT)

    triangle.unplug("b:e1")
    triangle.plug("a:e1 d:e1")
    eventually(lambda: "02:00:00:00:00:03" in json.dumps(daemon.get("/api/v1/doubts")))
    (tmp_path / "net.toml").write_text("[[link]\n")
    eventually(lambda: "the reload is refused" in poller.log)
    (tmp_path / "net.toml").write_text(triangle.topology())
    eventually(lambda: "the daemon rejects events" in poller.log)
    assert daemon.failures() == {AB}


def test_a_topology_with_no_addresses_is_refused(tmp_path):
    (tmp_path / "net.txt").write_text("r1 r2\n")
    (tmp_path / "config.toml").write_text("[poll]\n")
    with pytest.raises(InputError, match="no node to poll"):
        Poller(Arguments(tmp_path / "net.txt", tmp_path / "config.toml").load(), Memory())


@pytest.mark.parametrize("config", [None, "[mqtt]\nport = 1\n"])
def test_polling_is_refused_without_a_poll_section(tmp_path, triangle, config):
    (tmp_path / "net.toml").write_text(triangle.topology())
    (tmp_path / "config.toml").write_text(config or "")
    arguments = Arguments(tmp_path / "net.toml", config and tmp_path / "config.toml")
    with pytest.raises(InputError, match=r"needs a \[poll\] section"):
        Poller(arguments.load(), Memory())


def test_the_unit_is_as_hardened_as_the_daemons(pytestconfig):
    def exposure(unit):
        path = pytestconfig.rootpath / "deploy/systemd" / unit
        line = [program("systemd-analyze"), "security", "--offline=true", path]
        last = subprocess.check_output(line, text=True).strip().splitlines()[-1]
        return float(last.partition(": ")[2].split()[0])

    assert exposure("cutwatch-poll.service") <= exposure("cutwatch.service")


def test_sighup_does_not_kill_a_poller_that_is_starting(tmp_path):
    """The signal comes as the command imports the poller, which is most of its start."""
    script = """
import os, signal, sys
from cutwatch._cli import main

def hang_up(event, arguments):
    if event == "import" and arguments[0] == "cutwatch._poller.process":
        os.kill(os.getpid(), signal.SIGHUP)
        print("sent")

sys.addaudithook(hang_up)
main()
"""
    line = [sys.executable, "-c", script, "poll", "--config", tmp_path / "missing.toml"]
    done = subprocess.run(line, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "sent\n")
