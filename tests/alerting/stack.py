"""Prometheus and Alertmanager on the shipped files, with only addresses and durations changed."""

import json
import re
import threading
import urllib.request
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

from tests.support.needs import program
from tests.support.servers import TOKEN, Server, eventually, free_port

DEPLOY = Path(__file__).parents[2] / "deploy"
SHIPPED = DEPLOY / "prometheus"
SPEED = 20

_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400}
_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Service(Server):
    def __init__(self, folder, name):
        self.name = name
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log_path = folder / f"{name}.log"

    def start(self, *arguments):
        self.launch([program(self.name), f"--web.listen-address=127.0.0.1:{self.port}", *arguments])
        eventually(lambda: self.alive() and self._ready(), what=self.name)

    def get(self, route, **query):
        with _OPENER.open(f"{self.url}{route}?{urlencode(query)}", timeout=30) as response:
            return json.load(response)

    def _ready(self):
        try:
            with _OPENER.open(f"{self.url}/-/ready", timeout=30):
                return True
        except OSError:
            return False


class Outside(ThreadingHTTPServer):
    """Answers as blackbox_exporter does, and keeps the notifications that people would get."""

    request_queue_size = 128

    def __init__(self):
        super().__init__(("127.0.0.1", free_port()), _Handler)
        self.silent_hosts = set()
        self.notifications = []
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        [host] = parse_qs(urlsplit(self.path).query)["target"]
        self._answer(f"probe_success {int(host not in self.server.silent_hosts)}\n")

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.notifications.append(json.loads(body))
        self._answer("")

    def _answer(self, text):
        self.send_response(200)
        self.send_header("Content-Type", "text/plain; version=0.0.4")
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *arguments):
        pass


class Stack:
    def __init__(self, folder):
        self.folder = folder
        self.outside = Outside()
        self.prometheus = Service(folder, "prometheus")
        self.alertmanager = Service(folder, "prometheus-alertmanager")

    def start(self, daemon_port, pinged=()):
        folder = self.folder
        ports = {"9743": daemon_port, "9093": self.alertmanager.port}
        ports["9115"] = ports["5001"] = self.outside.server_port
        for file in SHIPPED.glob("*.yml"):
            text = re.sub(r"(?<=127\.0\.0\.1:)\d+", lambda m: str(ports[m[0]]), file.read_text())
            (folder / file.name).write_text(re.sub(r"\b(\d+)([smhd])\b", _hurried, text))
        (folder / "cutwatch.token").write_text(TOKEN + "\n")
        (folder / "ping").mkdir()
        (folder / "ping/hosts.yml").write_text(json.dumps([{"targets": list(pinged)}]))
        self.alertmanager.start(
            f"--config.file={folder}/alertmanager.yml",
            f"--storage.path={folder}/alertmanager",
            "--cluster.listen-address=",
        )
        self.prometheus.start(
            f"--config.file={folder}/prometheus.yml", f"--storage.tsdb.path={folder}/prometheus"
        )
        eventually(lambda: len(self.query("up == 1")) == 1 + len(pinged), what="the first scrapes")
        eventually(self._has_alertmanager)

    def stop(self):
        for service in (self.prometheus, self.alertmanager):
            if service.process:
                service.kill()
        self.outside.shutdown()
        self.outside.server_close()

    def query(self, expression):
        return self.prometheus.get("/api/v1/query", query=expression)["data"]["result"]

    def alerts(self, name):
        """List the alerts that Alertmanager holds as firing, muted or not."""
        return self.alertmanager.get("/api/v2/alerts", filter=f'alertname="{name}"')

    def _has_alertmanager(self):
        return self.prometheus.get("/api/v1/alertmanagers")["data"]["activeAlertmanagers"]


def _hurried(duration):
    return f"{int(duration[1]) * _SECONDS[duration[2]] * 1000 // SPEED}ms"
