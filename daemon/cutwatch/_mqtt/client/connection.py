"""One of the daemon's connections: paho's client, driven by the event loop."""

import asyncio
import socket
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from paho.mqtt.client import MQTTMessage, MQTTMessageInfo, MQTTv5
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.subscribeoptions import SubscribeOptions

from cutwatch._base.messages import MOST_BYTES

from .answers import (
    ANSWER_SECONDS,
    PARTING_SECONDS,
    BrokerError,
    Declined,
    NoAnswer,
    Stated,
    why_it_ended,
)
from .bulk import BulkClient

_MOST_IN_FLIGHT = 20
_READS_A_TURN = 256
_MOST_WAITING = 10_000
_MOST_WAITING_BYTES = 64 << 20


class Message(NamedTuple):
    topic: str
    payload: bytes
    """One that is over the limit on a message is cut short, to a length that is still over it."""
    qos: int
    retain: bool
    duplicate: bool
    packet: int
    properties: Properties | None

    @property
    def response_topic(self) -> str | None:
        return getattr(self.properties, "ResponseTopic", None)

    @property
    def correlation(self) -> bytes | None:
        return getattr(self.properties, "CorrelationData", None)


class Connection:
    def __init__(self, client: BulkClient) -> None:
        self.mqtt5 = client.protocol == MQTTv5
        self.resumed = False
        self.stated = Stated()
        self.reads = 0
        """It rises while bytes come, even those of one long message."""
        self._paho = client
        self._loop = asyncio.get_running_loop()
        self._socket = -1
        self._reading = self._writing = False
        self._next_read: asyncio.Handle | None = None
        """For bytes that were read ahead, which the socket no longer shows."""
        self._failure: BrokerError | None = None
        self._ended = asyncio.Event()
        self._inbox: deque[Message] = deque()
        self._inbox_bytes = 0
        self._arrival = asyncio.Event()
        self._outbox: deque[tuple[tuple[Any, ...], asyncio.Future[Any] | None]] = deque()
        self._in_flight: deque[MQTTMessageInfo] = deque()
        self._window = _MOST_IN_FLIGHT
        self._awaited: set[asyncio.Future[Any]] = set()
        self._by_packet: dict[int | None, asyncio.Future[Any]] = {}
        client.manual_ack_set(True)

    async def open(self, connect: Callable[[], object]) -> None:
        """`connect` is paho's own, which blocks while it finds the host and shakes hands."""
        try:
            await asyncio.to_thread(connect)
        except (OSError, ValueError) as error:
            raise BrokerError(str(error)) from None
        client = self._paho
        if not isinstance(sock := client.socket(), socket.socket):
            raise NoAnswer("it closed the connection")
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket = sock.fileno()
        client.on_connect = self._on_connect
        client.on_disconnect = self._on_disconnect
        client.on_message = self._on_message
        client.on_plain_message = self._put_in_the_inbox
        client.on_subscribe = client.on_unsubscribe = self._on_answer
        client.on_socket_close = lambda *_: self._leave_the_loop()
        client.on_socket_register_write = lambda *_: self._flush_soon()
        self._keep_alive()
        self.flush()
        try:
            await self._answer(self._expect(None))
        except BaseException:
            self.abandon()
            raise

    async def close(self) -> None:
        """Say goodbye, so that the broker does not publish the last will."""
        try:
            if not self._failure:
                self.flush()
                self._paho.disconnect()
                with suppress(TimeoutError):
                    async with asyncio.timeout(PARTING_SECONDS):
                        await self._ended.wait()
        finally:
            self.abandon()

    def abandon(self, failure: BrokerError | None = None) -> None:
        self._failure = self._failure or failure or NoAnswer("it closed the connection")
        self._leave_the_loop()
        if sock := self._paho.socket():
            sock.close()
        for answer in self._awaited:
            if not answer.done():
                answer.set_result(self._failure)
        self._ended.set()
        self._arrival.set()

    async def lost(self) -> None:
        """Raise BrokerError when the connection ends."""
        await self._ended.wait()
        self._check()

    async def subscribe(self, filters: Iterable[str], qos: int, *, replay: bool) -> list[str]:
        """Subscribe, and return the filters that the broker refused.

        On MQTT 5, retained messages come only with `replay`, and live ones keep their flag.
        """
        self._check()
        options = SubscribeOptions(qos, retainAsPublished=True, retainHandling=0 if replay else 2)
        wanted: list[Any] = [(topic, options if self.mqtt5 else qos) for topic in filters]
        codes = await self._answer(self._expect(self._paho.subscribe(wanted)[1]))
        if any(code.value < qos for code in codes):
            raise BrokerError("it lacks QoS 1, without which events can be lost unnoticed")
        return [topic for (topic, _), code in zip(wanted, codes, strict=False) if code.is_failure]

    async def unsubscribe(self, filters: list[str]) -> None:
        self._check()
        await self._answer(self._expect(self._paho.unsubscribe(filters)[1]))

    async def receive(self) -> None:
        """Wait until there is a message to `take`."""
        while not self._inbox:
            self._check()
            self._arrival.clear()
            await self._arrival.wait()

    @property
    def has_waiting(self) -> bool:
        return bool(self._inbox)

    def take(self, only: Callable[[Message], bool] | None = None) -> Message | None:
        if not self._inbox:
            self._start_reading()
            return None
        if only and not only(self._inbox[0]):
            return None
        message = self._inbox.popleft()
        self._inbox_bytes -= len(message.payload)
        return message

    def acknowledge(self, packets: Iterable[int]) -> None:
        """Acknowledge QoS 1 messages. No subscription asks for more than that."""
        self._release()
        self._paho.acknowledge(packets)
        self.flush()

    def send(
        self,
        topic: str,
        payload: bytes,
        qos: int = 0,
        retain: bool = False,
        correlation: bytes | None = None,
    ) -> None:
        """Queue a message, unless the broker would hang up at its size.

        It leaves at the next `flush`, or turn of the event loop.
        """
        properties = None
        if correlation is not None:
            properties = Properties(PacketTypes.PUBLISH)
            properties.CorrelationData = correlation
        if self.stated.fits(topic, payload):
            message = topic, payload, qos, retain, properties
            if qos:
                self._outbox.append((message, None))
                self._release()
            elif not self._failure:
                self._paho.publish(*message)

    async def deliver(self, topic: str, payload: bytes, *, retain: bool = False) -> None:
        """Publish at QoS 1, and raise BrokerError unless the broker accepts it."""
        self._check()
        self.stated.check_deliverable(topic, payload)
        answer = self._loop.create_future()
        self._outbox.append(((topic, payload, 1, retain), answer))
        # Only meanwhile, since paho spends longer on calling this than on a message.
        self._paho.on_publish = self._on_answer
        self._release()
        try:
            reason = await self._answer(answer)
        finally:
            if not self._awaited:
                self._paho.on_publish = None
        if reason.is_failure:
            raise Declined(reason)

    @property
    def congested(self) -> bool:
        """Whether the broker is not taking what is sent to it."""
        return self._writing

    @property
    def unsent(self) -> int:
        """How many of our QoS 1 messages wait for their turn."""
        return len(self._outbox)

    def flush(self) -> None:
        if self._socket >= 0:
            self._paho.loop_write()
        if self._socket >= 0 and self._writing != self._paho.want_write():
            self._writing = not self._writing
            if self._writing:
                self._loop.add_writer(self._socket, self.flush)
            else:
                self._loop.remove_writer(self._socket)

    def _flush_soon(self) -> None:
        self._loop.call_soon(self.flush)

    def _release(self) -> None:
        """Hand paho what the broker has room for. paho itself ignores the limit that it states."""
        if self._socket < 0:
            return
        while self._in_flight and self._in_flight[0].is_published():
            self._in_flight.popleft()
        while self._outbox and len(self._in_flight) < self._window:
            message, answer = self._outbox.popleft()
            self._in_flight.append(sent := self._paho.publish(*message))
            if answer:
                self._by_packet[sent.mid] = answer

    def _check(self) -> None:
        if self._failure:
            raise self._failure

    def _expect(self, packet: int | None) -> asyncio.Future[Any]:
        answer = self._by_packet[packet] = self._loop.create_future()
        return answer

    async def _answer(self, answer: asyncio.Future[Any]) -> Any:
        self._check()
        self._awaited.add(answer)
        self._start_reading()
        try:
            async with asyncio.timeout(ANSWER_SECONDS):
                result = await answer
        except TimeoutError:
            raise NoAnswer("it did not answer") from None
        finally:
            self._awaited.discard(answer)
        if isinstance(result, BrokerError):
            raise result
        return result

    def _keep_alive(self) -> None:
        if self._socket >= 0:
            self._paho.loop_misc()
            self._loop.call_later(0.5, self._keep_alive)

    def _leave_the_loop(self) -> None:
        if self._socket >= 0:
            self._loop.remove_reader(self._socket)
            self._loop.remove_writer(self._socket)
            self._socket = -1

    def _start_reading(self) -> None:
        if self._socket >= 0 and not self._reading:
            self._reading = True
            self._loop.add_reader(self._socket, self._read)
            self._next_read = self._loop.call_soon(self._read)

    def _read(self) -> None:
        if self._next_read:
            self._next_read.cancel()  # Else each call from the socket would start another chain.
        self.reads += 1
        for _ in range(_READS_A_TURN):
            if self._socket < 0:
                return
            # QoS 0 has no acknowledgements to hold back, so there TCP is the back-pressure.
            # But an answer that is awaited is behind those messages.
            waiting = len(self._inbox)
            full = waiting >= _MOST_WAITING or self._inbox_bytes > _MOST_WAITING_BYTES
            if full and not self._awaited:
                self._loop.remove_reader(self._socket)
                self._reading = False
                break
            try:
                if self._paho.loop_read():
                    self.abandon()
            except Exception as error:  # paho raises all sorts on a malformed packet
                self.abandon(BrokerError(f"it sent a packet that cannot be read: {error}"))
            if len(self._inbox) == waiting and not self._has_unread_bytes():
                break
        if self._reading and self._has_unread_bytes():
            self._next_read = self._loop.call_soon(self._read)
        if self._outbox:
            self._release()

    def _has_unread_bytes(self) -> bool:
        return self._socket >= 0 and self._paho.holds_unread_bytes

    def _on_message(self, client: object, userdata: object, message: MQTTMessage) -> None:
        properties = self._paho.mended_properties or message.properties
        flags = message.qos, message.retain, message.dup
        self._put_in_the_inbox(message._topic, message.payload, *flags, message.mid, properties)

    def _put_in_the_inbox(
        self,
        topic: bytes,
        payload: bytes | bytearray,
        qos: int,
        retain: bool,
        duplicate: bool,
        packet: int,
        properties: Properties | None = None,
    ) -> None:
        try:
            text = topic.decode()
        except UnicodeDecodeError:
            text = ""
        payload = bytes(payload[: MOST_BYTES + 1])
        self._inbox.append(Message(text, payload, qos, retain, duplicate, packet, properties))
        self._inbox_bytes += len(payload)
        self._arrival.set()

    def _on_answer(self, _: object, __: object, packet: int | None, result: Any, *___: Any) -> None:
        answer = self._by_packet.pop(packet, None)
        if answer and not answer.done():
            answer.set_result(result)

    def _on_connect(self, _: object, __: object, flags: Any, reason: Any, stated: Any) -> None:
        self.resumed = flags.session_present
        self.stated = Stated.read(stated)
        self._window = min(self._window, getattr(stated, "ReceiveMaximum", self._window))
        self._on_answer(_, __, None, Declined(reason) if reason.is_failure else reason)

    def _on_disconnect(self, _: object, __: object, flags: Any, reason: Any, ___: Any) -> None:
        self.abandon(why_it_ended(flags, reason))
