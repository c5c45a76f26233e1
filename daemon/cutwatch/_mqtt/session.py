"""The daemon's session with its broker: connect, catch up, stay caught up, and connect again."""

import asyncio
import random
import time
from collections.abc import Collection, Coroutine
from contextlib import suppress
from typing import Any, NoReturn

import aiomqtt

from .._live import Live
from .._log import Throttle, log
from .._sources.topics import fewest
from .._wording import counted
from .announcer import OFFLINE, Announcer
from .connection import Connection
from .dialer import Dialer
from .intake import Intake, commit
from .replay import apply_retained, read_retained
from .replies import Replies
from .topics import DROPPED, Topics

_FIRST_WAIT_SECONDS = 0.1
_LONGEST_WAIT_SECONDS = 5
_CHECK_SECONDS = 2
_MOST_TOPICS_BY_NAME = 200


async def keep_session(live: Live, dialer: Dialer) -> None:
    topics = Topics(live.config)
    announcer = Announcer(live, topics)
    live.on_rejected = announcer.rejected
    await _together(announcer.run(), _reconnect(live, dialer, topics, announcer))


async def _reconnect(live: Live, dialer: Dialer, topics: Topics, announcer: Announcer) -> None:
    broker = live.config.mqtt.address
    will = aiomqtt.Will(topics.status, OFFLINE, qos=1, retain=True)
    complaints = Throttle(burst=5, per_second=1 / 60)
    wait: float = _FIRST_WAIT_SECONDS
    said = None
    while True:
        began, trouble = time.monotonic(), f"cannot connect to the broker at {broker}"
        try:
            async with dialer.dial(topics.client_id, persistent=True, will=will) as connection:
                trouble = f"lost the broker at {broker}"
                await _Session(live, dialer, topics, announcer, connection).run()
        except aiomqtt.MqttError as error:
            trouble = f"{trouble}: {error}"
        live.set_behind(trouble)
        if time.monotonic() - began > _LONGEST_WAIT_SECONDS:
            wait = _FIRST_WAIT_SECONDS
        if trouble != said or complaints.allows():
            log.warning(f"{trouble}. Trying again.")
            said = trouble
        await asyncio.sleep(wait * random.uniform(0.8, 1.2))
        wait = min(2 * wait, _LONGEST_WAIT_SECONDS)


async def _together(*work: Coroutine[Any, Any, Any]) -> None:
    """Run until all end or one fails, and raise that failure itself, not a group."""
    try:
        async with asyncio.TaskGroup() as group:
            for coroutine in work:
                group.create_task(coroutine)
    except ExceptionGroup as errors:
        raise errors.exceptions[0] from None


class _Session:
    """One connection, from its opening to its end."""

    def __init__(
        self,
        live: Live,
        dialer: Dialer,
        topics: Topics,
        announcer: Announcer,
        connection: Connection,
    ) -> None:
        self._live = live
        self._dialer = dialer
        self._topics = topics
        self._announcer = announcer
        self._connection = connection
        self._share_group = live.config.mqtt.share_group
        if not connection.resumed:
            if live.hearing.facts.get("filters"):
                self._note_gap("the broker had lost the daemon's session")
            live.hearing.forget_deliveries()
            live.hearing.note(filters=[])
        self._intake = Intake(live, topics, connection, self._on_dropped)
        self._must_replay = False
        self._generation = -1

    async def run(self) -> None:
        live, connection = self._live, self._connection
        protocol = "5" if connection.mqtt5 else "3.1.1"
        log.info("connected to the broker", broker=live.config.mqtt.address, mqtt=protocol)
        live.connected = True
        live.set_behind("it is catching up with its broker")
        self._announcer.connection = connection
        try:
            await _together(
                connection.lost(), self._intake.replies.answer_waiting(), self._follow()
            )
        except asyncio.CancelledError:
            connection.send(self._topics.status, OFFLINE, retain=True)
            raise
        finally:
            live.connected = False
            live.set_behind("it has lost its broker")
            self._announcer.connection = None

    async def _follow(self) -> None:
        await self._subscribe()
        # What a new session hears is newer than the retained messages. What an old one has
        # queued is older than they are, or the same.
        if not self._connection.resumed:
            await self._replay_all()
        await _together(self._intake.run(), self._catch_up())

    async def _catch_up(self) -> None:
        if self._connection.resumed:
            await self._drain()
            await self._replay_all()
        await (self._share_probes() if self._share_group else self._stay_caught_up())

    async def _become_ready(self) -> None:
        await self._drain()
        if not self._must_replay:
            self._live.set_behind(None)
            log.info("ready", sequence=self._live.monitor.sequence)

    async def _stay_caught_up(self) -> NoReturn:
        live = self._live
        await self._become_ready()
        checked = time.monotonic()
        while True:
            change = live.next_change()
            if self._must_replay:
                await self._drain()
                await self._replay_all()
                await self._become_ready()
            elif self._generation != live.generation:
                # Retained messages about what a reload added are news.
                await self._subscribe()
                await self._replay_all()
            elif live.hearing.unsure and time.monotonic() > checked + _CHECK_SECONDS:
                await self._replay_unsure()
                checked = time.monotonic()
            await asyncio.sleep(_FIRST_WAIT_SECONDS)
            with suppress(TimeoutError):
                async with asyncio.timeout(_CHECK_SECONDS):
                    await change.wait()

    async def _subscribe(self) -> None:
        live, connection, topics = self._live, self._connection, self._topics
        self._generation = live.generation
        wanted = [
            *live.sources.filters,
            topics.sync,
            *([] if self._share_group else [topics.probe]),
        ]
        wanted = fewest(wanted)
        had = live.hearing.facts.get("filters", [])
        # On MQTT 3.1.1, subscribing again would push every retained message through the queue.
        new = wanted if connection.mqtt5 else [topic for topic in wanted if topic not in had]
        if new and (refused := await connection.subscribe(new, qos=1, replay=False)):
            raise aiomqtt.MqttError(f"it does not let the daemon subscribe to {', '.join(refused)}")
        if old := [topic for topic in had if topic not in wanted]:
            await connection.unsubscribe(old)
        # Not every broker has this counter, or shows it.
        await connection.subscribe([DROPPED], qos=0, replay=False)
        async with live.lock:
            live.hearing.note(filters=wanted)
        await commit(live)

    async def _drain(self) -> None:
        hint = f"If this goes on, check that it may publish and subscribe to {self._topics.sync}/#."
        await self._intake.drain(lambda: log.warning(f"the daemon is still catching up. {hint}"))

    async def _replay_all(self) -> None:
        self._must_replay = False
        filters = [*self._live.sources.filters, f"{self._topics.incident}+", DROPPED]
        retained = await self._replay(filters, None)
        await self._announcer.begin(self._connection, retained)
        if DROPPED in retained:
            self._on_dropped(retained[DROPPED])

    async def _replay_unsure(self) -> None:
        unsure = list(self._live.hearing.unsure)
        few = len(unsure) <= _MOST_TOPICS_BY_NAME
        await self._replay(unsure if few else self._live.sources.filters, unsure)

    async def _replay(self, filters: list[str], asked: Collection[str] | None) -> dict[str, bytes]:
        # A connection of its own, since a QoS 0 subscription would replace the QoS 1 one.
        # Live messages wait, so that none is overtaken by the older state that is read here.
        name = f"{self._topics.client_id}-replay"
        async with self._intake.pause:
            async with self._dialer.dial(name, mqtt5=self._connection.mqtt5) as reader:
                retained = await read_retained(reader, self._topics, filters)
            await apply_retained(self._live, retained, asked or list(self._live.hearing.topics()))
            await commit(self._live)
        return retained

    def _on_dropped(self, payload: bytes) -> None:
        """Take a reading of the broker's count of dropped messages."""
        if not payload.isdigit() or len(payload) > 20:
            return
        count, last = int(payload), self._live.hearing.facts.get("dropped")
        if count == last:
            return
        self._live.hearing.note(dropped=count)
        # A count that falls is that of a broker that has restarted.
        if last is not None and (dropped := count - last if count > last else count):
            self._live.tally.broker_dropped += dropped
            self._note_gap(f"the broker dropped {counted(dropped, 'message')}")
            self._must_replay = True
            self._live.set_behind(
                "the broker dropped messages, so its retained state is being read"
            )

    def _note_gap(self, cause: str) -> None:
        self._live.hearing.note(gap=[time.time(), cause])
        log.error(f"{cause}. Retained state is read again, but other events may be missing.")

    async def _share_probes(self) -> None:
        """Take a share of the probes. A clean session, so none is queued for a dead replica."""
        name, shared = f"{self._topics.client_id}-probes", f"$share/{self._share_group}/"
        async with self._dialer.dial(name, mqtt5=self._connection.mqtt5) as connection:
            if await connection.subscribe([shared + self._topics.probe], qos=1, replay=False):
                raise aiomqtt.MqttError(f"it refused the subscription {shared}{self._topics.probe}")
            replies = Replies(self._live, self._topics, connection)
            await _together(
                connection.lost(), replies.answer_waiting(), replies.serve(), self._stay_caught_up()
            )
