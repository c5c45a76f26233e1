"""Real servers for tests, on loopback: Mosquitto and the daemon."""

import json
import os
import signal
import socket
import subprocess
import time
import urllib.error
import urllib.request

from prometheus_client.parser import text_string_to_metric_families

from tests.support.command import CUTWATCH
from tests.support.needs import program

TOKEN = "test-token-5c1f"

_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))
# Below the ports that the kernel gives to outgoing connections, and apart for each process.
_PORTS = iter([20_000 + (os.getpid() * 293 + step) % 12_000 for step in range(12_000)])


def free_port():
    for port in _PORTS:
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        return port
    raise AssertionError("no port is free")


def eventually(check, seconds=30, what=None):
    """Wait until `check()` gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, f"gave up waiting for {what or check}"
        time.sleep(0.02)
    return result


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Server:
    """A process with a log file. It can be stopped and started again."""

    process = None

    def launch(self, arguments, **options):
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen(arguments, stdout=log, stderr=log, **options)

    @property
    def log(self):
        return self.log_path.read_text()

    def stop(self, how=signal.SIGTERM):
        """Send a signal and return the exit status."""
        if self.process.poll() is None:
            self.process.send_signal(how)
            self.process.send_signal(signal.SIGCONT)
        return self.process.wait(30)

    def kill(self):
        return self.stop(signal.SIGKILL)

    def alive(self):
        assert self.process.poll() is None, self.log
        return True


class Mosquitto(Server):
    """`settings` are lines of configuration. With `stock`, the queue has its default limit."""

    def __init__(self, folder, settings="", stock=False):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.port = free_port()
        self.log_path = folder / "mosquitto.log"
        self.config = folder / "mosquitto.conf"
        lines = [f"listener {self.port} 127.0.0.1", "set_tcp_nodelay true", "sys_interval 1"]
        lines += ["user root"] * (os.geteuid() == 0)
        lines += ["allow_anonymous true"] * ("allow_anonymous" not in settings)
        if not stock:
            lines += ["max_queued_messages 1000000", "persistence true"]
            lines += [f"persistence_location {folder}/"]
        self.config.write_text("\n".join([*lines, settings, ""]))

    def start(self):
        self.launch([program("mosquitto"), "-c", self.config])
        eventually(lambda: self.alive() and listens(self.port), what="Mosquitto")
        return self


class Daemon(Server):
    """`cutwatch run`. Keyword arguments are sections of the configuration, or lists of them."""

    def __init__(self, folder, topology_path, broker_port, env=None, **sections):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log_path = folder / "cutwatch.log"
        self.config = folder / "config.toml"
        self.env = {**os.environ, **(env or {})}
        (folder / "token").write_text(TOKEN + "\n")
        self.sections = {
            "topology": {"path": str(topology_path)},
            "mqtt": {"port": broker_port, "client_id": "test"},
            "http": {"listen": f"127.0.0.1:{self.port}", "token_file": "token"},
            "state": {"directory": "state"},
        }
        self.configure(**sections)

    def configure(self, **sections):
        for name, values in sections.items():
            many = isinstance(values, list)
            self.sections[name] = values if many else self.sections.get(name, {}) | values
        lines = []
        for name, values in self.sections.items():
            many = isinstance(values, list)
            for table in values if many else [values]:
                lines.append(f"[[{name}]]" if many else f"[{name}]")
                lines += [f"{key} = {_toml(v)}" for key, v in table.items() if v is not None]
        self.config.write_text("\n".join([*lines, ""]))

    def start(self, ready=True):
        self.launch([*CUTWATCH, "run", "--config", self.config], env=self.env)
        eventually(lambda: self.alive() and self.status_of("/healthz") == 200, 60, "the daemon")
        return self.wait_until_ready() if ready else self

    def wait_until_ready(self):
        eventually(lambda: self.alive() and self.status_of("/readyz") == 200, 60, "readiness")
        return self

    def reload(self):
        """Send SIGHUP, and wait until the reload is done or refused."""

        def ended():
            return self.log.count('"reloaded"') + self.log.count("the reload is refused")

        before = ended()
        self.process.send_signal(signal.SIGHUP)
        eventually(lambda: self.alive() and ended() > before, 60, "the reload")

    def request(self, route, body=None, token=None):
        """Give the status and the body, parsed if it is JSON."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        try:
            response = _OPENER.open(
                urllib.request.Request(self.url + route, data, headers), timeout=60
            )
        except urllib.error.HTTPError as error:
            response = error
        with response:
            text = response.read().decode()
            return response.status, json.loads(text) if "json" in response.headers[
                "Content-Type"
            ] else text

    def status_of(self, route):
        try:
            return self.request(route)[0]
        except OSError:
            return None

    def get(self, route):
        status, body = self.request(route)
        assert status == 200, body
        return body

    def post_events(self, events):
        status, body = self.request("/api/v1/events", events, TOKEN)
        assert status == 200, body
        return body

    def probe(self, **probe):
        return self.request("/api/v1/probe", probe)[1]

    def failures(self):
        """Give the names of all that is reported down."""
        names, offset = set(), 0
        while offset is not None:
            page = self.get(f"/api/v1/failures?limit=10000&offset={offset}")
            names.update(failure["name"] for failure in page["failures"])
            offset = page["next_offset"]
        return names

    def metric(self, name, /, **labels):
        """Give the value of the one series with these labels, or None."""
        for family in text_string_to_metric_families(self.get("/metrics")):
            for sample in family.samples:
                if sample.name == name and sample.labels == labels:
                    return sample.value
        return None


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(k)} = {_toml(v)}" for k, v in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False, default=str)
