"""A connection for commands, the poller and the demo, on aiomqtt."""

import asyncio
import logging
import socket
import ssl
from collections.abc import Awaitable
from contextlib import suppress
from typing import Any, TypeVar

import aiomqtt
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.reasoncodes import ReasonCode

from cutwatch._config.settings import MqttConfig

from .answers import (
    ANSWER_SECONDS,
    PARTING_SECONDS,
    BrokerError,
    Declined,
    NoAnswer,
    Stated,
    why_it_ended,
)

T = TypeVar("T")

_SILENT = logging.Logger("aiomqtt", logging.CRITICAL)  # Every failure is raised instead.


class _Client(aiomqtt.Client):
    """aiomqtt has no public way to tell that the broker refused a message, what its limits are, or
    that it hung up on a request. So this overrides the callbacks by which paho says so.
    """

    def __init__(self, *address: Any, **options: Any) -> None:
        super().__init__(*address, **options)
        self.is_given_up = False
        self.stated = Stated()
        self.last_receipt = ReasonCode(PacketTypes.PUBACK)
        self.ended: asyncio.Future[BrokerError] = asyncio.Future()

    def _on_connect(self, *told: Any) -> None:
        *_, reason, properties = told
        self.stated = Stated.read(properties)
        if reason.is_failure:
            self.ended.set_result(Declined(reason))
        else:
            super()._on_connect(*told)

    def _on_publish(self, *told: Any) -> None:
        *_, self.last_receipt, _ = told
        super()._on_publish(*told)

    def _on_disconnect(self, *told: Any) -> None:
        """Not passed on: aiomqtt would log errors, and every request here watches `ended`."""
        *_, flags, reason, _ = told
        if not self.ended.done():
            self.ended.set_result(why_it_ended(flags, reason))

    def _on_socket_open(self, *told: Any) -> None:
        """paho connects in a thread, which goes on if the opening is cancelled."""
        if not self.is_given_up:
            super()._on_socket_open(*told)

    def _on_socket_close(self, *told: Any) -> None:
        """Such a socket is closed only when paho's client is collected."""
        if not self.ended.get_loop().is_closed():
            super()._on_socket_close(*told)

    def _on_socket_register_write(self, client: Any, userdata: Any, sock: Any) -> None:
        """aiomqtt's own watches a socket that has closed meanwhile, and so logs a traceback."""
        loop = self.ended.get_loop()

        def watch() -> None:
            if sock.fileno() >= 0:
                loop.add_writer(sock.fileno(), client.loop_write)

        loop.call_soon_threadsafe(watch)


class Publisher:
    """It makes one request at a time, and any trouble is a BrokerError."""

    def __init__(
        self,
        settings: MqttConfig,
        client_id: str,
        password: str | None,
        tls: ssl.SSLContext | None,
        mqtt5: bool,
    ) -> None:
        self._client = _Client(
            settings.host,
            settings.broker_port,
            identifier=client_id,
            username=settings.username,
            password=password,
            tls_context=tls,
            protocol=aiomqtt.ProtocolVersion.V5 if mqtt5 else aiomqtt.ProtocolVersion.V311,
            keepalive=settings.keepalive_seconds,
            timeout=ANSWER_SECONDS,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            logger=_SILENT,
        )

    async def open(self) -> None:
        try:
            await self._answer(self._client.__aenter__())
        except BaseException:
            await self.close(patience=0)
            raise

    async def close(self, patience: float = PARTING_SECONDS) -> None:
        self._client.timeout, self._client.is_given_up = patience, True
        with suppress(BrokerError):
            await self._answer(self._client.__aexit__(None, None, None))

    async def subscribe(self, topic: str) -> None:
        await self._answer(self._client.subscribe(topic, qos=0))

    async def receive(self) -> bytes:
        """Give the payload of the next message."""
        message = await self._answer(anext(self._client.messages))
        return message.payload

    async def deliver(self, topic: str, payload: bytes) -> None:
        """Publish at QoS 1, and raise BrokerError unless the broker accepts it."""
        self._client.stated.check_deliverable(topic, payload)
        await self._answer(self._client.publish(topic, payload, qos=1))
        if self._client.last_receipt.is_failure:
            raise Declined(self._client.last_receipt)

    async def _answer(self, request: Awaitable[T]) -> T:
        answer, ended = asyncio.ensure_future(request), self._client.ended
        either: list[asyncio.Future[Any]] = [answer, ended]
        try:
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if answer.done():
                return answer.result()
        except (aiomqtt.MqttError, ValueError) as error:
            if str(error) == "Operation timed out":  # It has no class of its own.
                raise NoAnswer("it did not answer") from None
            if not ended.done():
                raise BrokerError(str(error)) from None
        finally:
            answer.cancel()
        raise ended.result()
