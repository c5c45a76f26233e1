"""The poller as a child of the daemon."""

import os
import signal
from pathlib import Path

import pytest

from tests.support.command import cutwatch, run_forked
from tests.support.servers import CUTWATCH, TOKEN, Server, eventually, free_port


@pytest.fixture
def parent(tmp_path, triangle, community):
    (tmp_path / "net.toml").write_text(triangle.topology())
    (tmp_path / "token").write_text(TOKEN)
    (tmp_path / "config.toml").write_text(
        '[topology]\npath = "net.toml"\n[mqtt]\nenabled = false\n[state]\ndirectory = "state"\n'
        f'[http]\ntoken_file = "token"\nlisten = "127.0.0.1:{free_port()}"\n'
        f'[poll]\nport = {triangle.port}\ncommunity_file = "community"\n'
    )
    server = Server()
    server.log_path = tmp_path / "log"
    server.launch([*CUTWATCH, "run", "--poll", "--config", tmp_path / "config.toml"])
    try:
        eventually(lambda: server.alive() and '"polling"' in server.log, 60)
        yield server
    finally:
        server.kill()
    assert "Traceback" not in server.log


def child_of(server):
    pid = server.process.pid
    [child] = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return int(child)


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except OSError:
        return True


def test_it_is_reloaded_restarted_and_ended(parent, tmp_path):
    ask = "what-if", "--live", "--config", tmp_path / "config.toml", "--link", "a", "b"
    eventually(lambda: run_forked([*CUTWATCH, *map(str, ask)]).returncode == 0, 30)
    parent.process.send_signal(signal.SIGHUP)
    eventually(lambda: parent.log.count('"reloaded"') == 2)
    os.kill(child_of(parent), signal.SIGKILL)
    eventually(lambda: parent.log.count('"polling"') == 3, 60)
    child = child_of(parent)
    parent.process.send_signal(signal.SIGTERM)
    assert parent.process.wait(30) == 0
    assert has_ended(child)


def test_it_ends_when_its_parent_is_killed(parent):
    child = child_of(parent)
    parent.process.kill()
    eventually(lambda: has_ended(child))


def test_it_needs_a_poll_section(campus):
    assert "--config-out" in cutwatch("run", campus, "--poll", status=2).stderr
