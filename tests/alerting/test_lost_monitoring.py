"""Losing the monitoring undoes no failure: with a real Prometheus, Alertmanager and exporter."""

import json
import re
import signal
import socket

import pytest

from tests.alerting.stack import SHIPPED, Service, _hurried
from tests.support.servers import TOKEN, eventually, free_port

NAMES = ["prometheus", "prometheus-alertmanager", "prometheus-blackbox-exporter"]


@pytest.fixture
def services(tmp_path):
    services = [Service(tmp_path, name) for name in NAMES]
    yield services
    for service in services:
        if service.process:
            service.kill()


@pytest.fixture
def hosts():
    """A host answers its "ping" while its socket listens, since ICMP would need privileges."""
    with socket.socket() as dead, socket.create_server(("127.0.0.1", 0), backlog=1000) as well:
        dead.bind(("127.0.0.1", 0))
        yield {"core1": dead, "core2": well}


def write_files(folder, ports, hosts):
    for file in SHIPPED.glob("*.yml"):
        text = re.sub(r"(?<=127\.0\.0\.1:)\d+", lambda m: str(ports[m[0]]), file.read_text())
        (folder / file.name).write_text(re.sub(r"\b(\d+)([smhd])\b", _hurried, text))
    (folder / "cutwatch.token").write_text(TOKEN)
    (folder / "blackbox.yml").write_text("modules: {icmp: {prober: tcp}}")
    targets = [
        {"targets": [f"127.0.0.1:{host.getsockname()[1]}"], "labels": {"node": name}}
        for name, host in hosts.items()
    ]
    (folder / "ping").mkdir()
    (folder / "ping/hosts.yml").write_text(json.dumps(targets))


@pytest.mark.slow
def test_a_dead_router_stays_down_until_it_answers(tmp_path, broker, start_daemon, services, hosts):
    prometheus, alertmanager, exporter = services
    topology = tmp_path / "links.csv"
    topology.write_text("a,b\nnoc,core1\nnoc,core2\ncore1,dist\ncore2,dist\n")
    source = {"preset": "alertmanager", "alerts": ["PingFailed"], "node": "{labels.node}"}
    daemon = start_daemon(topology, broker, topology={"vantage": ["noc"]}, source=[source])
    ports = {"9743": daemon.port, "9093": alertmanager.port, "9115": exporter.port}
    write_files(tmp_path, ports | {"5001": free_port()}, hosts)

    def start_exporter():
        exporter.start(f"--config.file={tmp_path}/blackbox.yml", "--timeout-offset=0")

    def firing(name):
        alerts = alertmanager.get("/api/v2/alerts", filter=f'alertname="{name}"')
        return {alert["labels"]["node"] for alert in alerts}

    def resolves_ignored():
        return daemon.metric("cutwatch_events_total", result="ignored")

    start_exporter()
    alertmanager.start(
        f"--config.file={tmp_path}/alertmanager.yml",
        f"--storage.path={tmp_path}/alertmanager",
        "--cluster.listen-address=",
    )
    prometheus.start(
        f"--config.file={tmp_path}/prometheus.yml",
        f"--storage.tsdb.path={tmp_path}/prometheus",
        "--rules.alert.resend-delay=500ms",
    )
    eventually(lambda: daemon.failures() == firing("HostDown") == {"core1"}, what="the failure")
    eventually(lambda: firing("PingAnswered") == {"core2"})

    exporter.kill()
    eventually(lambda: not firing("PingAnswered"))
    assert daemon.failures() == firing("PingFailed") == firing("HostDown") == {"core1"}

    before = resolves_ignored()
    prometheus.process.send_signal(signal.SIGSTOP)
    eventually(lambda: not firing("PingFailed") and resolves_ignored() > before, what="a resolve")
    assert daemon.failures() == {"core1"}

    start_exporter()
    hosts["core1"].listen(1000)
    prometheus.process.send_signal(signal.SIGCONT)
    eventually(lambda: not daemon.failures(), what="the recovery")
