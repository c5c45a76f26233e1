import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support.client import Client
from tests.support.needs import in_ci
from tests.support.servers import Daemon, Mosquitto

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "explore", settings.get_profile("seeded"), derandomize=False, max_examples=1000, print_blob=True
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="run the slow tests too, as CI does")


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not (in_ci() or item.config.getoption("--slow")):
        pytest.skip("slow: run it with --slow, or CI=true")


@pytest.fixture(scope="session")
def corpus(pytestconfig):
    """The folder of real topology files. No clone has it, so even CI may go without."""
    named = os.environ.get("CUTWATCH_CORPUS")
    folder = pytestconfig.rootpath / (named or "corpus")
    if not (folder / "manifest.json").exists():
        if named:
            pytest.fail(f"CUTWATCH_CORPUS: there is no manifest.json in {folder}", pytrace=False)
        pytest.skip("needs the topology corpus: set CUTWATCH_CORPUS to its folder")
    return folder.resolve()


@pytest.fixture(scope="session")
def campus(pytestconfig):
    """The example topology. Its vantage node is "noc"."""
    return pytestconfig.rootpath / "deploy/topology.example.toml"


@pytest.fixture
def start_broker(tmp_path):
    """Gives a function that starts a Mosquitto, which ends with the test."""
    brokers = []

    def start(settings="", *, stock=False):
        brokers.append(Mosquitto(tmp_path / f"broker{len(brokers)}", settings, stock).start())
        return brokers[-1]

    yield start
    for broker in brokers:
        broker.kill()


@pytest.fixture
def broker(start_broker):
    return start_broker()


@pytest.fixture
def start_daemon(tmp_path):
    """Gives `start(topology, broker, **sections)`. No daemon may log a traceback."""
    daemons = []

    def start(topology_path, broker, /, *, ready=True, **sections):
        port = broker if isinstance(broker, int) else broker.port
        daemons.append(Daemon(tmp_path / f"daemon{len(daemons)}", topology_path, port, **sections))
        return daemons[-1].start(ready)

    yield start
    for daemon in daemons:
        daemon.kill()
    for daemon in daemons:
        print(daemon.log[-5000:])
        assert "Traceback" not in daemon.log


@pytest.fixture
def connect():
    """Gives a function that connects a test client to a broker."""
    clients = []

    def connect(broker, **options):
        clients.append(Client(broker.port, **options))
        return clients[-1]

    yield connect
    for client in clients:
        client.close()


def pytest_terminal_summary(terminalreporter):
    """Print what a test has counted, such as the soak's wrong answers."""
    for report in terminalreporter.getreports("passed"):
        if tally := dict(report.user_properties).get("tally"):
            terminalreporter.write_sep("-", report.head_line)
            for outcome, count in sorted(tally.items()):
                terminalreporter.write_line(f"{count:6}  {outcome}")
