"""Probes and confirmations over MQTT.

A probe is answered in its place among the events, as long as probes keep to their share of the
time. Past that they wait their turn, and past a limit they are refused. So a flood of probes
cannot starve the events.
"""

import asyncio
import time
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, cast

from pydantic_core import to_json

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import parse_question
from cutwatch._live.live import Live
from cutwatch._monitor.probes import id_of
from cutwatch._monitor.probes import refusal as refused
from cutwatch._wire.basics import Refused
from cutwatch._wire.doubts import ConfirmReply
from cutwatch._wire.probes import ProbeReply

from .client.connection import Connection, Message
from .topics import Topics

_SHARE_OF_TIME = 0.7
_BURST_SECONDS = 0.5
_MOST_WAITING = 1000
_MOST_WAITING_BYTES = 16 << 20
_MOST_UNSENT = 10_000


class Replies:
    def __init__(
        self,
        live: Live,
        topics: Topics,
        connection: Connection,
        drain: Callable[[], Awaitable[None]] | None = None,
    ) -> None:
        """Where a probe may have overtaken events, give `drain`, which waits for them."""
        self._drain = drain
        self._live = live
        self._topics = topics
        self._connection = connection
        self._waiting: deque[Message] = deque()
        self._waiting_bytes = self._piled_up = 0
        self._any_waiting = asyncio.Event()
        self._paid_until = 0.0  # the time at which the probes so far have had only their share

    async def take(self, message: Message) -> None:
        if message.retain or not message.payload:
            return
        in_credit = self._paid_until < time.monotonic() + _BURST_SECONDS
        if message.duplicate and self._live.readiness.behind:
            # Its reply may be what ended the last connection, and would then end every one.
            await self._answer(message, Refusal("not_ready", "the daemon has just reconnected."))
        elif self._drain or self._waiting or not in_credit or not await self._answer(message):
            await self._postpone(message)

    async def confirm(self, message: Message) -> None:
        """Take an operator's word, unless it is an old one. With an `id` it gets a reply."""
        # On MQTT 3.1.1, the empty message that clears a retained one has no flag to tell it by.
        if message.retain or not (message.payload or self._connection.mqtt5):
            return
        document = None
        with suppress(Refusal):
            document = parse_question(message.payload)
        reply: ConfirmReply | Refused
        try:
            self._live.require_ready()
            await self._live.confirm()
            await self._live.commit_patiently()
            standing = await self._live.doubts(0, 20)
            reply = {"id": id_of(document), "confirmed": True, **standing}
        except Refusal as error:
            self._live.reject(message.topic, error)
            reply = refused(id_of(document), error)
        if topic := self._reply_topic(message, document):
            self._send(topic, reply, message)

    async def _postpone(self, message: Message) -> None:
        if len(self._waiting) < _MOST_WAITING and self._waiting_bytes < _MOST_WAITING_BYTES:
            self._waiting.append(message)
            self._waiting_bytes += len(message.payload)
            self._any_waiting.set()
        else:
            busy = f"the limit of {_MOST_WAITING:,} waiting probes is reached. Try again shortly."
            await self._answer(message, Refusal("busy", busy))

    async def serve(self) -> None:
        """Take the messages of a connection that carries nothing but probes."""
        while True:
            await self._connection.receive()
            while message := self._connection.take():
                await self.take(message)
                self._connection.acknowledge([message.packet] if message.qos else [])
                await asyncio.sleep(0)

    async def answer_waiting(self) -> None:
        while await self._any_waiting.wait():
            self._any_waiting.clear()
            count = len(self._waiting)
            if self._drain:
                await self._drain()
            while count:
                await asyncio.sleep(self._paid_until - time.monotonic() - _BURST_SECONDS / 2)
                await self._live.readiness.reread.wait()
                if await self._answer(self._waiting[0]):
                    self._waiting_bytes -= len(self._waiting.popleft().payload)
                    count -= 1

    async def _answer(self, message: Message, refusal: Refusal | None = None) -> bool:
        """Reply or refuse, or say that the probe has to wait."""
        began = time.monotonic()
        live = self._live
        document = None
        try:
            document = parse_question(message.payload)
        except Refusal as error:
            refusal = error
        topic = self._reply_topic(message, document)
        if topic is None:
            refusal = refusal or Refusal("no_id", "a probe needs an id or a response topic.")
        reply = live.refuse(document, refusal) if refusal else await live.probe(document)
        if reply is None:
            return False
        if "error" in reply:
            self._reject_if_at_fault(cast(Refused, reply))
        if topic and self._broker_keeps_up():
            self._send(topic, reply, message)
        if not (refusal and refusal.code == "busy"):
            spent = time.monotonic() - began
            self._paid_until = max(self._paid_until, began) + spent / _SHARE_OF_TIME
        return True

    def _broker_keeps_up(self) -> bool:
        self._piled_up = self._piled_up + 1 if self._connection.congested else 0
        return self._piled_up + self._connection.unsent < _MOST_UNSENT

    def _reject_if_at_fault(self, reply: Refused) -> None:
        if reply["error"]["code"] not in ("not_ready", "busy"):
            self._live.reject(self._topics.probe, Refusal(**reply["error"]))

    def _send(self, topic: str, reply: ProbeReply | ConfirmReply | Refused, asked: Message) -> None:
        connection, payload = self._connection, to_json(reply)
        if not connection.stated.fits(topic, payload):
            most = connection.stated.most_bytes
            why = f"the reply is over the broker's limit of {most:,} bytes."
            too_large = Refusal("too_large", f"{why} Lower the probe's limit.")
            payload = to_json(refused(reply.get("id"), too_large))
        connection.send(topic, payload, asked.qos, correlation=asked.correlation)
        connection.flush()

    def _reply_topic(self, message: Message, document: Any) -> str | None:
        asked = message.response_topic
        if asked is not None:
            if self._topics.may_reply_to(asked):
                return asked
            allowed = ", ".join(self._topics.reply_prefixes)
            why = f"the response topic is not a plain topic under mqtt.reply_prefixes ({allowed})."
            self._live.reject(self._topics.probe, Refusal("bad_response_topic", why))
        probe_id = id_of(document)
        return None if probe_id in (None, "") else self._topics.reply(str(probe_id))
