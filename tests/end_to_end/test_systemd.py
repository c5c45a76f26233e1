"""The unit file, and the notifications on a real socket."""

import re
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support.needs import program


@pytest.fixture
def unit(tmp_path, pytestconfig):
    """The shipped unit, with a program that exists on this machine."""
    text = (pytestconfig.rootpath / "deploy/systemd/cutwatch.service").read_text()
    path = tmp_path / "cutwatch.service"
    path.write_text(text.replace("/opt/cutwatch/bin/cutwatch", sys.executable))
    return path


def analyze(*arguments):
    done = subprocess.run([program("systemd-analyze"), *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def test_the_unit_verifies(unit):
    assert "cutwatch.service" not in analyze("verify", unit)


def test_the_unit_is_rated_at_most_one_and_a_half(unit):
    rating = re.search(
        r"exposure level for \S+ ([\d.]+)", analyze("security", "--offline=true", unit)
    )
    assert float(rating[1]) <= 1.5


def test_notifications_and_the_folders_that_systemd_gives(tmp_path, campus, broker, start_daemon):
    (tmp_path / "credentials").mkdir()
    (tmp_path / "credentials/http-token").write_text("from-systemd")
    with (
        tempfile.TemporaryDirectory() as short,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
    ):
        systemd.bind(str(Path(short) / "notify"))
        systemd.settimeout(30)

        def expect(text):
            """Read up to the notification with this text."""
            for _ in range(500):
                if text in (message := systemd.recv(4096).decode()):
                    return message
            pytest.fail(f"no {text}")

        env = {
            "NOTIFY_SOCKET": systemd.getsockname(),
            "WATCHDOG_USEC": "1500000",
            "STATE_DIRECTORY": str(tmp_path / "var"),
            "CREDENTIALS_DIRECTORY": str(tmp_path / "credentials"),
        }
        daemon = start_daemon(
            campus, broker, env=env, state={"directory": None}, http={"token_file": "http-token"}
        )
        expect("READY=1")
        assert (
            daemon.request("/api/v1/events", {"node": "dc1", "state": "down"}, "from-systemd")[0]
            == 200
        )
        expect("STATUS=10 nodes up, 1 down, 0 unreachable; 1 incident")
        expect("WATCHDOG=1")
        expect("WATCHDOG=1")
        daemon.reload()
        assert "MONOTONIC_USEC=" in expect("RELOADING=1")
        expect("READY=1")
        assert daemon.stop() == 0
        expect("STOPPING=1")
    assert (tmp_path / "var/journal.sqlite").exists()
