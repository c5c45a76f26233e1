"""What a broker answers to any client: its limits, its refusals and its hanging up."""

from typing import NamedTuple, Self

from paho.mqtt.client import DisconnectFlags
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

ANSWER_SECONDS = 10
PARTING_SECONDS = 2

_LARGEST_PACKET = (1 << 28) - 1
_MOST_OVERHEAD = 128
_NEEDED = {
    "MaximumQoS": "QoS 1",
    "RetainAvailable": "retained messages",
    "WildcardSubscriptionAvailable": "wildcard subscriptions",
}


class BrokerError(Exception):
    """What went wrong, as a clause in which "it" is the broker."""


class NoAnswer(BrokerError):
    """The broker closed the connection, or left a request unanswered."""


class Declined(BrokerError):
    def __init__(self, reason: ReasonCode) -> None:
        super().__init__(str(reason))
        self.code = reason.value


def why_it_ended(flags: DisconnectFlags, reason: ReasonCode) -> BrokerError:
    if flags.is_disconnect_packet_from_server:
        return BrokerError(f"it closed the connection: {reason}")
    if reason == "Keep alive timeout":
        return NoAnswer("it went silent")
    return NoAnswer("it closed the connection")


class Stated(NamedTuple):
    """What an MQTT 5 broker says of itself as it accepts a client."""

    most_bytes: int = _LARGEST_PACKET
    lacks: tuple[str, ...] = ()
    """What the daemon needs, and the broker does not have."""
    shares: bool = True

    @classmethod
    def read(cls, properties: Properties | None) -> Self:
        return cls(
            getattr(properties, "MaximumPacketSize", _LARGEST_PACKET),
            tuple(what for name, what in _NEEDED.items() if not getattr(properties, name, True)),
            bool(getattr(properties, "SharedSubscriptionAvailable", True)),
        )

    def fits(self, topic: str, payload: bytes) -> bool:
        return len(payload) + len(topic) + _MOST_OVERHEAD <= self.most_bytes

    def check_deliverable(self, topic: str, payload: bytes) -> None:
        if "QoS 1" in self.lacks:
            raise BrokerError("it lacks QoS 1")
        if not self.fits(topic, payload):
            raise BrokerError(f"it takes no message over {self.most_bytes:,} bytes")
