"""One connection to the broker. All use of aiomqtt's and paho's insides is in this file.

aiomqtt makes the connection, keeps it alive and subscribes. But it acknowledges a message on
receipt, hides whether a session was resumed, and spends several turns of the event loop on each
message. So messages go straight from paho to `inbox`, and from `send` straight to paho.
"""

import asyncio
from collections import deque
from collections.abc import Awaitable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import aiomqtt
import paho.mqtt.properties
from paho.mqtt.client import MQTTMessage
from paho.mqtt.properties import Properties
from paho.mqtt.subscribeoptions import SubscribeOptions

_LARGEST_PACKET = (1 << 28) - 1
_MOST_OVERHEAD = 128
_PARTING_SECONDS = 2
_READS_A_TURN = 256
_MOST_WAITING = 10_000
_MOST_WAITING_BYTES = 64 << 20


def _read_text(buffer: bytes, available: int) -> tuple[str, int]:
    size = 2 + int.from_bytes(buffer[:2])
    if size > available:
        raise ValueError("a property is longer than its packet")
    return buffer[2:size].decode(errors="replace"), size


# paho hangs up at a property that holds U+FEFF, which MQTT allows. The broker would send that
# message again on every connection, and the daemon would never hear another.
paho.mqtt.properties.readUTF = _read_text


class Message(NamedTuple):
    topic: str
    payload: bytes
    qos: int
    retain: bool
    duplicate: bool
    packet: int
    properties: Properties | None


class HungUp(aiomqtt.MqttError):
    """The broker closed the connection without answering the request to connect."""


class Connection:
    def __init__(self, client: aiomqtt.Client, *, mqtt5: bool) -> None:
        self.mqtt5 = mqtt5
        self.resumed = False
        self.most_bytes = _LARGEST_PACKET
        self._client = client
        self._paho = client._client
        self._loop = asyncio.get_running_loop()
        self._inbox: deque[Message] = deque()
        self._inbox_bytes = 0
        self._arrival = asyncio.Event()
        self._socket = -1
        self._reading = self._writing = self._answer_due = False
        self._paho.manual_ack_set(True)
        self._paho.disable_logger()
        self._paho.on_publish = None
        self._paho.on_connect = self._on_connect
        self._paho.on_disconnect = self._on_disconnect
        self._paho.on_message = self._on_message

    async def open(self) -> None:
        entering = asyncio.create_task(self._client.__aenter__())
        try:
            await asyncio.shield(entering)
        except BaseException:
            # aiomqtt connects in a thread, which cannot be cancelled and would use a closed socket.
            with suppress(aiomqtt.MqttError, TimeoutError):
                await asyncio.wait_for(entering, _PARTING_SECONDS)
            self.abandon()
            raise
        if (sock := self._paho.socket()) is None:
            raise HungUp("the broker closed the connection")
        self._socket = sock.fileno()
        self._loop.remove_writer(self._socket)
        self._paho.on_socket_register_write = self._flush_soon
        self._paho.on_socket_unregister_write = lambda *_: self._stop_writing()
        self._start_reading()
        self.flush()

    async def close(self) -> None:
        """Say goodbye, so that the broker does not publish the last will."""
        with suppress(aiomqtt.MqttError, TimeoutError):
            async with asyncio.timeout(_PARTING_SECONDS):
                await self._client.__aexit__(None, None, None)
        self.abandon()

    def abandon(self) -> None:
        with suppress(RuntimeError, OSError):
            self._paho._sock_close()
        if self._client._disconnected.done() and not self._client._disconnected.cancelled():
            self._client._disconnected.exception()  # or asyncio logs that nobody looked

    async def lost(self) -> None:
        """Raise MqttError when the connection ends."""
        await asyncio.wait([self._client._disconnected])
        error = self._client._disconnected.exception()
        raise aiomqtt.MqttError(str(getattr(error, "rc", error) or "the broker hung up"))

    async def subscribe(self, filters: Iterable[str], qos: int, *, replay: bool) -> list[str]:
        """Subscribe, and return the filters that the broker refused.

        On MQTT 5, retained messages come only with `replay`, and live ones keep their flag.
        """
        options = SubscribeOptions(qos, retainAsPublished=True, retainHandling=0 if replay else 2)
        wanted: list[Any] = [(topic, options if self.mqtt5 else qos) for topic in filters]
        codes: Any = await self._answered(self._client.subscribe(wanted))
        return [topic for (topic, _), code in zip(wanted, codes, strict=False) if code.is_failure]

    async def unsubscribe(self, filters: list[str]) -> None:
        await self._answered(self._client.unsubscribe(filters))

    async def _answered(self, request: Awaitable[Any]) -> Any:
        """Read on past a full inbox, since the broker's answer is behind those messages."""
        self._answer_due = True
        self._start_reading()
        try:
            return await request
        finally:
            self._answer_due = False

    async def receive(self) -> None:
        """Wait until there is a message to `take`."""
        while not self._inbox:
            self._arrival.clear()
            await self._arrival.wait()

    @property
    def has_waiting(self) -> bool:
        return bool(self._inbox)

    def take(self) -> Message | None:
        if not self._inbox:
            if not self._reading:
                self._start_reading()
            return None
        message = self._inbox.popleft()
        self._inbox_bytes -= len(message.payload)
        return message

    def acknowledge(self, packets: Iterable[int]) -> None:
        """Acknowledge QoS 1 messages. No subscription asks for more than that."""
        for packet in packets:
            self._paho.ack(packet, qos=1)
        self.flush()

    def send(
        self,
        topic: str,
        payload: bytes,
        qos: int = 0,
        retain: bool = False,
        properties: Properties | None = None,
    ) -> bool:
        """Queue a message, unless the broker would hang up at its size. Say whether it was.

        It leaves at the next `flush`, or turn of the event loop.
        """
        if fits := len(payload) + len(topic) + _MOST_OVERHEAD <= self.most_bytes:
            self._paho.publish(topic, payload, qos, retain, properties)
        return fits

    async def deliver(self, topic: str, payload: bytes) -> None:
        """Publish at QoS 1, and raise MqttError unless the broker accepts it."""
        answer: asyncio.Future[Any] = self._loop.create_future()
        self._paho.on_publish = lambda *arguments: answer.set_result(arguments[3])
        self.send(topic, payload, qos=1)
        await asyncio.wait([answer], timeout=self._client.timeout)
        self._paho.on_publish = None
        if not answer.done() or answer.result().is_failure:
            raise aiomqtt.MqttError(str(answer.result()) if answer.done() else "it did not answer")

    @property
    def unsent(self) -> int:
        """How many of our messages the broker has yet to take."""
        return len(self._paho._out_messages) + len(self._paho._out_packet)

    def flush(self) -> None:
        self._paho.loop_write()
        if self._paho.want_write() and self._paho.socket() and not self._writing:
            self._writing = True
            self._loop.add_writer(self._socket, self.flush)

    def _flush_soon(self, *_: object) -> None:
        self._loop.call_soon(self.flush)

    def _stop_writing(self) -> None:
        if self._writing:
            self._writing = False
            self._loop.remove_writer(self._socket)

    def _start_reading(self) -> None:
        if self._paho.socket():
            self._reading = True
            self._loop.add_reader(self._socket, self._read)
            self._loop.call_soon(self._read)  # TLS may hold bytes that the socket no longer shows

    def _read(self) -> None:
        for _ in range(_READS_A_TURN):
            # QoS 0 has no acknowledgements to hold back, so there TCP is the back-pressure.
            full = len(self._inbox) >= _MOST_WAITING or self._inbox_bytes > _MOST_WAITING_BYTES
            if full and not self._answer_due:
                if self._reading and self._paho.socket():
                    self._loop.remove_reader(self._socket)
                self._reading = False
                return
            waiting = len(self._inbox)
            try:
                self._paho.loop_read()
            except Exception as error:  # paho raises all sorts on a malformed packet
                if not self._client._disconnected.done():
                    self._client._disconnected.set_exception(error)
                self.abandon()
            if len(self._inbox) == waiting and not self._decrypted():
                return
        if self._decrypted():
            self._loop.call_soon(self._read)

    def _decrypted(self) -> bool:
        pending = getattr(self._paho.socket(), "pending", None)
        return bool(pending and pending())

    def _on_message(self, client: object, userdata: object, message: MQTTMessage) -> None:
        topic, payload = message._topic.decode(errors="replace"), bytes(message.payload)
        self._inbox.append(
            Message(
                topic,
                payload,
                message.qos,
                message.retain,
                message.dup,
                message.mid,
                message.properties,
            )
        )
        self._inbox_bytes += len(message.payload)
        self._arrival.set()

    def _on_connect(
        self, client: Any, userdata: Any, flags: Any, reason: Any, properties: Any
    ) -> None:
        self.resumed = flags.session_present
        self.most_bytes = getattr(properties, "MaximumPacketSize", _LARGEST_PACKET)
        self._client._on_connect(client, userdata, flags, reason, properties)

    def _on_disconnect(
        self, client: Any, userdata: Any, flags: Any, reason: Any, properties: Any
    ) -> None:
        if not self._client._connected.done():
            self._client._connected.set_exception(HungUp("the broker closed the connection"))
        self._client._on_disconnect(client, userdata, flags, reason, properties)
