"""A paho client that reads and acknowledges in bulk.

paho makes three system calls to read a message, and a fourth to acknowledge it. In a storm of
small messages, those cost more than all that the daemon does with them.
"""

# mypy: allow-untyped-calls

import struct
from collections.abc import Iterable
from io import BytesIO

from paho.mqtt.client import PUBACK

from .lenient import LenientClient

_READ_AHEAD_BYTES = 1 << 16
_ACKNOWLEDGEMENT = struct.Struct("!BBH")
"""The packet's type, the length of the rest, and the id of the message."""
_ID_BYTES = 2


class BulkClient(LenientClient):
    """It serves one connection."""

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

    def _sock_recv(self, bufsize: int) -> bytes:
        if not self._unread_bytes:
            received = super()._sock_recv(max(bufsize, _READ_AHEAD_BYTES))
            self._read_ahead, self._unread_bytes = BytesIO(received), len(received)
        wanted = self._read_ahead.read(bufsize)
        self._unread_bytes -= len(wanted)
        return wanted
