"""Clients that stall, and web pages that point their own name at the daemon."""

import asyncio
import http.client
import resource
import socket
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest
from aiohttp import web

from cutwatch._config.settings import HttpConfig
from cutwatch._http import connections
from cutwatch._http.json_io import read_body
from cutwatch._http.server import listen, serving
from tests.support.needs import missing
from tests.support.servers import eventually

UNFINISHED = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n"
STALLED = b"POST /api/v1/probe HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1048576\r\n\r\n"


@pytest.fixture
def crowd():
    """Gives a function that opens a connection and sends some bytes."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard < 4096:
        missing("4,096 open files")
    with ExitStack() as stack:
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, (soft, hard))

        def join(port, data):
            resource.setrlimit(resource.RLIMIT_NOFILE, (4096, hard))
            sock = stack.enter_context(socket.create_connection(("127.0.0.1", port), 30))
            with suppress(ConnectionError):
                sock.sendall(data)
            return sock

        yield join


@pytest.mark.usefixtures("mosquitto")
@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit and /proc")
def test_stalled_clients_block_nothing_and_take_little_memory(campus, broker, start_daemon, crowd):
    daemon = start_daemon(campus, broker)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (1024, 1024))

    def peak():
        status = Path(f"/proc/{daemon.process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) << 10

    stream = crowd(daemon.port, b"GET /_map/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
    assert b" 200 " in stream.recv(100)
    before = peak()
    for _ in range(1100):
        crowd(daemon.port, UNFINISHED)
    assert daemon.status_of("/healthz") == 200
    broker.stop()
    eventually(lambda: daemon.status_of("/readyz") == 503)
    broker.start()
    daemon.wait_until_ready()

    for _ in range(2000):
        crowd(daemon.port, STALLED + b" " * 1_000_000)
    assert daemon.probe()["safe"]
    assert peak() - before < 256 << 20

    daemon.post_events({"node": "dc1", "state": "down"})
    with stream.makefile("rb") as lines:
        assert any(b'"down":1' in line for line in lines)


async def test_a_request_has_a_time_to_arrive_in_but_not_to_be_answered(monkeypatch):
    monkeypatch.setattr(connections, "REQUEST_SECONDS", 0.1)
    others_closed = asyncio.Event()

    async def slow(request):
        await read_body(request)
        await others_closed.wait()
        return web.Response()

    async def ask(data):
        reader, writer = await asyncio.open_connection(*listener.getsockname())
        with closing(writer), suppress(ConnectionError):
            writer.write(data)
            return await reader.readline()

    listener = listen(HttpConfig(listen="127.0.0.1:0"))
    async with serving(listener, [web.route("*", "/{any:.*}", slow)], HttpConfig):
        patient = asyncio.create_task(ask(UNFINISHED + b"\r\n"))
        assert not any(await asyncio.gather(ask(b""), ask(UNFINISHED), ask(STALLED + b"{")))
        others_closed.set()
        assert b" 200 " in await patient


def test_on_loopback_a_strange_name_with_our_port_is_refused(campus, broker, start_daemon):
    daemon = start_daemon(campus, broker)

    def status(host):
        with closing(http.client.HTTPConnection("127.0.0.1", daemon.port)) as connection:
            connection.request("GET", "/api/v1/status", headers={"Host": host})
            return connection.getresponse().status

    for name in ("localhost", "LOCALHOST.", "127.0.0.1", "[::1]", socket.gethostname()):
        assert status(f"{name}:{daemon.port}") == 200, name
    for through_a_proxy in ("noc.example", "noc.example:8443"):
        assert status(through_a_proxy) == 200
    for name in ("noc.example", "localhost.example", "127.0.0.1.example"):
        assert status(f"{name}:{daemon.port}") == 403, name
