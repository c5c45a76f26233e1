"""The poller as a child of the daemon."""

import os
import signal
import sys
from pathlib import Path

import pytest

from tests.support.servers import TOKEN, Server, eventually, free_port

PARENT = """
import asyncio, signal, sys
from pathlib import Path
from cutwatch._base.log import start_logging
from cutwatch._config.loading import Arguments
from cutwatch._poller.supervisor import keep_polling

async def main():
    loop = asyncio.get_running_loop()
    loop.add_signal_handler(signal.SIGHUP, lambda: print("the parent reloads", flush=True))
    polling = asyncio.create_task(keep_polling(Arguments(config=Path(sys.argv[1]))))
    loop.add_signal_handler(signal.SIGUSR1, polling.cancel)
    await asyncio.Event().wait()

start_logging("info")
asyncio.run(main())
"""


@pytest.fixture
def parent(tmp_path, triangle, community):
    (tmp_path / "net.toml").write_text(triangle.topology())
    (tmp_path / "token").write_text(TOKEN)
    (tmp_path / "config.toml").write_text(
        f'[topology]\npath = "net.toml"\n[http]\ntoken_file = "token"\n[poll]\n'
        f'url = "http://127.0.0.1:{free_port()}"\nport = {triangle.port}\n'
        'community_file = "community"\n'
    )
    server = Server()
    server.log_path = tmp_path / "log"
    server.launch([sys.executable, "-c", PARENT, tmp_path / "config.toml"])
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


def test_it_is_reloaded_restarted_and_ended(parent):
    parent.process.send_signal(signal.SIGHUP)
    eventually(lambda: '"reloaded"' in parent.log and "the parent reloads" in parent.log)
    os.kill(child_of(parent), signal.SIGKILL)
    eventually(lambda: parent.log.count('"polling"') == 3, 60)
    child = child_of(parent)
    parent.process.send_signal(signal.SIGUSR1)
    eventually(lambda: has_ended(child))
    assert parent.alive()


def test_it_ends_when_its_parent_is_killed(parent):
    child = child_of(parent)
    parent.process.kill()
    eventually(lambda: has_ended(child))
