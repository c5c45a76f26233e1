"""A paho client that reads and acknowledges in bulk.

paho makes three system calls to read a message and a fourth to acknowledge it, and builds a large
object for its properties even if it has none. In a storm of small messages, that costs several
times all that the daemon does with them.
"""

# mypy: allow-untyped-calls

import struct
from collections.abc import Callable, Iterable
from io import BytesIO

from paho.mqtt.client import PUBACK, MQTTv5
from paho.mqtt.enums import MQTTErrorCode

from .lenient import LenientClient

_READ_AHEAD_BYTES = 1 << 16
_ACKNOWLEDGEMENT = struct.Struct("!BBH")
"""The packet's type, the length of the rest, and the id of the message."""
_ID_BYTES = _LENGTH_BYTES = 2
_RETAIN, _QOS_1, _QOS_2, _DUPLICATE = 1, 2, 4, 8


class BulkClient(LenientClient):
    """It serves one connection."""

    on_plain_message: Callable[[bytes, bytes, int, bool, bool, int], None]
    """In place of `on_message`, it gets the topic, payload, QoS, retain flag, duplicate flag and
    packet id of a message that has no properties."""
    _read_ahead = BytesIO()
    _unread_bytes = 0

    @property
    def holds_unread_bytes(self) -> bool:
        """Whether there is more to read, here or in TLS, that the socket no longer shows."""
        decrypted = getattr(self.socket(), "pending", None)
        return bool(self._unread_bytes or (decrypted and decrypted()))

    def acknowledge(self, packets: Iterable[int]) -> None:
        """Acknowledge QoS 1 messages, in one write."""
        if joined := b"".join([_ACKNOWLEDGEMENT.pack(PUBACK, _ID_BYTES, it) for it in packets]):
            self._packet_queue(PUBACK, joined, mid=0, qos=1)

    def _handle_publish(self) -> MQTTErrorCode:
        flags, packet = self._in_packet["command"], bytes(self._in_packet["packet"])
        topic_end = _LENGTH_BYTES + int.from_bytes(packet[:_LENGTH_BYTES])
        id_end = topic_end + (_ID_BYTES if flags & _QOS_1 else 0)
        no_properties = b"\0" if self._protocol == MQTTv5 else b""
        is_whole = topic_end > _LENGTH_BYTES and id_end <= len(packet)
        if flags & _QOS_2 or not (is_whole and packet.startswith(no_properties, id_end)):
            return super()._handle_publish()
        self.on_plain_message(
            packet[_LENGTH_BYTES:topic_end],
            packet[id_end + len(no_properties) :],
            1 if flags & _QOS_1 else 0,
            bool(flags & _RETAIN),
            bool(flags & _DUPLICATE),
            int.from_bytes(packet[topic_end:id_end]),
        )
        return MQTTErrorCode.MQTT_ERR_SUCCESS

    def _sock_recv(self, bufsize: int) -> bytes:
        if not self._unread_bytes:
            received = super()._sock_recv(max(bufsize, _READ_AHEAD_BYTES))
            self._read_ahead, self._unread_bytes = BytesIO(received), len(received)
        wanted = self._read_ahead.read(bufsize)
        self._unread_bytes -= len(wanted)
        return wanted
