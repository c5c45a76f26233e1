"""A paho client that takes any text in a message's properties.

paho hangs up at a property that holds U+FEFF, though MQTT allows it. The broker would send that
message on every connection, and the daemon would never hear another. Other clients in the process
are left as they are.
"""

# mypy: allow-untyped-calls

from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import MQTTErrorCode
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import MalformedPacket, Properties  # type: ignore[attr-defined]

_QOS_BITS = 0b110
_NO_PROPERTIES = b"\0"


class LenientClient(Client):
    mended_properties: Properties | None = None
    """During `on_message`, the properties of a message that paho could not read itself."""

    def _handle_publish(self) -> MQTTErrorCode:
        try:
            return super()._handle_publish()
        except (MalformedPacket, UnicodeDecodeError):
            self.mended_properties = self._take_out_properties()
            return super()._handle_publish()
        finally:
            self.mended_properties = None

    def _take_out_properties(self) -> Properties:
        packet = self._in_packet["packet"]
        start = _size_of_text(packet)  # the topic
        if self._in_packet["command"] & _QOS_BITS:
            start += 2  # the packet id
        properties = _LenientProperties(PacketTypes.PUBLISH)
        _, size = properties.unpack(packet[start:])
        self._in_packet["packet"] = packet[:start] + _NO_PROPERTIES + packet[start + size :]
        return properties


class _LenientProperties(Properties):
    def readProperty(self, buffer: bytes, type: int, propslen: int) -> Any:
        if self.types[type] == "UTF-8 Encoded String":
            return _read_text(buffer, propslen)
        if self.types[type] == "UTF-8 String Pair":
            name, name_size = _read_text(buffer, propslen)
            value, value_size = _read_text(buffer[name_size:], propslen - name_size)
            return (name, value), name_size + value_size
        return super().readProperty(buffer, type, propslen)


def _size_of_text(buffer: bytes | bytearray) -> int:
    return 2 + int.from_bytes(buffer[:2])


def _read_text(buffer: bytes, available: int) -> tuple[str, int]:
    size = _size_of_text(buffer)
    if size > available:
        raise ValueError("a property is longer than its packet")
    return buffer[2:size].decode(errors="replace"), size
