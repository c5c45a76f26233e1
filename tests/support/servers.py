"""Real servers for tests, on loopback: three brokers and the daemon."""

import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import closing
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from tests.support.command import CUTWATCH
from tests.support.forked import Forked
from tests.support.needs import missing, program

TOKEN = "test-token-5c1f"
ONLY_MQTT_3 = set()
"""The ports of brokers that do not speak MQTT 5."""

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

    def save(self):
        """Write its state to disk, as it does by itself only now and then."""
        saved = self.folder / "mosquitto.db"
        saved.unlink(missing_ok=True)
        self.process.send_signal(signal.SIGUSR1)
        eventually(saved.exists, what="Mosquitto to save")


class Nats(Server):
    """NATS keeps MQTT's sessions in JetStream, on disk."""

    def __init__(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        self.port = free_port()
        ONLY_MQTT_3.add(self.port)
        self.log_path = folder / "nats.log"
        self.config = folder / "nats.conf"
        self.config.write_text(
            f'server_name: test\nlisten: "127.0.0.1:{free_port()}"\n'
            f'jetstream {{ store_dir: "{folder}" }}\nmqtt {{ listen: "127.0.0.1:{self.port}" }}\n'
        )

    def start(self):
        self.launch([program("nats-server"), "-c", self.config])
        eventually(lambda: self.alive() and listens(self.port), what="NATS")
        return self


class Aedes(Server):
    """Aedes keeps everything in memory. `script` is JavaScript that may change the `broker`."""

    def __init__(self, folder, script=""):
        folder.mkdir(parents=True, exist_ok=True)
        self.port = free_port()
        ONLY_MQTT_3.add(self.port)
        self.log_path = folder / "aedes.log"
        self._script = f"""
            import {{ createServer }} from "node:net";
            import {{ Aedes }} from "aedes";
            const broker = await Aedes.createBroker();
            {script}
            createServer({{ noDelay: true }}, broker.handle).listen({self.port}, "127.0.0.1");
        """

    def start(self):
        home = Path(os.environ.get("CUTWATCH_AEDES") or Path(sys.prefix) / "aedes")
        if not (home / "node_modules/aedes").exists():
            missing(f"aedes: npm install --no-package-lock --prefix {home} aedes@1")
        self.launch([program("node"), "--input-type=module", "-e", self._script], cwd=home)
        eventually(lambda: self.alive() and listens(self.port), what="Aedes")
        return self


class Daemon(Server):
    """`cutwatch run`. Keyword arguments are sections of the configuration, or lists of them.

    With `env`, even an empty one, it is started as a user starts it. Otherwise it is forked.
    """

    def __init__(self, folder, topology_path, broker_port, env=None, **sections):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log_path = folder / "cutwatch.log"
        self.config = folder / "config.toml"
        self._forks = env is None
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
        arguments = ["run", "--config", self.config]
        if self._forks:
            self.process = Forked(arguments, self.log_path, self.env)
        else:
            self.launch([*CUTWATCH, *arguments], env=self.env)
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

    def request(self, route, body=None, token=None, method=None):
        """Give the status and the body, parsed if it is JSON."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        try:
            response = _OPENER.open(
                urllib.request.Request(self.url + route, data, headers, method=method), timeout=60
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

    def gaps(self):
        return [gap["cause"] for gap in self.get("/api/v1/doubts")["gaps"]]

    def confirm(self):
        status, body = self.request("/api/v1/confirm", b"", TOKEN)
        assert status == 200, body

    def back_up(self):
        """Copy the journal as the docs say. Give a function that puts it back, once stopped."""
        journal, copy = self.folder / "state/journal.sqlite", self.folder / "backup.sqlite"
        copy.unlink(missing_ok=True)
        with closing(sqlite3.connect(journal)) as source, closing(sqlite3.connect(copy)) as target:
            source.backup(target)

        def restore():
            self.lose_journal()
            copy.rename(journal)

        return restore

    def lose_journal(self):
        for path in self.folder.glob("state/journal.sqlite*"):
            path.unlink()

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
