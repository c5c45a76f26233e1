import pytest

from tests.support.command import cutwatch
from tests.support.servers import Daemon

FABRIC = """
[[link]]
id = "CKT-1"
ends = ["noc", "spine1"]
ports = ["Ethernet1", "Ethernet1"]
[[link]]
ends = ["noc", "spine2"]
ports = ["Ethernet2", "Ethernet1"]
groups = ["CKT-2"]
[[link]]
ends = ["spine1", "leaf"]
[[link]]
ends = ["spine2", "leaf"]
[[link]]
ends = ["leaf", "=cmd|[red]"]
"""


@pytest.fixture
def fabric(tmp_path):
    """Two spines between the noc and a leaf. One uplink is a circuit by id, and one by group."""
    (path := tmp_path / "fabric.toml").write_text(FABRIC)
    return path


@pytest.fixture
def daemon(tmp_path, fabric):
    """A daemon with no broker. `daemon.run(...)` runs a command with its configuration."""
    settings = {"topology": {"vantage": ["noc"]}, "mqtt": {"enabled": False}}
    daemon = Daemon(tmp_path / "daemon", fabric, 1, **settings, claims={"settle_seconds": 0})
    daemon.run = lambda name, *rest, **how: cutwatch(name, "-c", daemon.config, *rest, **how)
    daemon.claims = lambda: {it["id"]: it for it in daemon.get("/api/v1/claims")["claims"]}
    yield daemon.start()
    daemon.kill()
    assert "Traceback" not in daemon.log
