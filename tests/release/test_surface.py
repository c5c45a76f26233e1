"""Nothing that was released goes away. Only ever add to `released.txt`.

It holds what `surface.py` found in the commits f7cff1c and f149e15, which were both version 0.1.0.
"""

from pathlib import Path

from tests.release import surface

RELEASED = set(Path(__file__).with_name("released.txt").read_text().splitlines())
WITHOUT_A_DAEMON = {
    line for line in RELEASED if line.startswith(("python", "command", "flag", "key"))
}


def test_names_flags_and_keys():
    now = {*surface.python_names(), *surface.flags(), *surface.configuration_keys()}
    assert sorted(WITHOUT_A_DAEMON - now) == []


def test_routes_fields_topics_and_metrics(broker, start_daemon, connect):
    daemon = start_daemon(
        surface.STORED / "topology.toml",
        broker,
        topology={"vantage": ["noc"]},
        service=[{"name": "payments", "between": ["branch7", "dc1"]}],
        source=[{"preset": "tasmota"}],
    )
    now = set(surface.Running(daemon, connect(broker)).surface())
    assert sorted(RELEASED - WITHOUT_A_DAEMON - now) == []
