"""CUTWATCH_BROKER=nats or aedes runs these tests on that broker, but for those about Mosquitto."""

import os

import pytest

from tests.support.servers import Aedes, Nats

_OTHERS = {"nats": Nats, "aedes": Aedes}
_CHOSEN = os.environ.get("CUTWATCH_BROKER")


@pytest.fixture
def start_other(tmp_path):
    """Gives a function that starts "nats" or "aedes", which ends with the test."""
    brokers = []

    def start(name, *arguments):
        brokers.append(_OTHERS[name](tmp_path / f"{name}{len(brokers)}", *arguments).start())
        return brokers[-1]

    yield start
    for broker in brokers:
        broker.kill()


@pytest.fixture
def prompt_redelivery():
    if _CHOSEN == "nats":
        pytest.skip("on NATS a broken connection, or a rush, is a gap")


if _CHOSEN:

    @pytest.fixture
    def broker(start_other):
        return start_other(_CHOSEN)

    @pytest.fixture
    def mosquitto(broker):
        pytest.skip("this is about Mosquitto")

    @pytest.fixture(autouse=True)
    def _only_where_the_broker_matters(request):
        given = request.node.callspec.params if hasattr(request.node, "callspec") else {}
        if "broker" not in request.fixturenames or given.get("protocol") == "5":
            pytest.skip(f"this does not run on {_CHOSEN}")

else:

    @pytest.fixture
    def mosquitto(broker):
        """The broker, for a test that needs MQTT 5 or Mosquitto's own habits."""
        return broker
