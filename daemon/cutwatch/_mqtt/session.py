"""The daemon's session with its broker: connect, catch up, stay caught up, and connect again."""

import asyncio
import random
import time
from contextlib import AbstractAsyncContextManager, suppress
from typing import NoReturn

from .._base.log import Throttle, log
from .._live.live import Live
from .._sources.topics import fewest
from .announcer import OFFLINE, Announcer
from .connection import BrokerError, Connection
from .dialer import Dialer
from .intake import Intake, commit
from .losses import Losses
from .memory import BrokerMemory
from .replay import Replay, learn_retained
from .replies import Replies
from .retained import read_retained, wait_for_counters
from .together import together
from .topics import DROPPED, Topics

_FIRST_WAIT_SECONDS = 0.1
_LONGEST_WAIT_SECONDS = 5
_CHECK_SECONDS = 2
_MOST_TOPICS_BY_NAME = 200
_STOCK_QUEUE = 1000


async def keep_session(live: Live, dialer: Dialer, memory: BrokerMemory) -> None:
    topics = Topics(live.config)
    announcer = Announcer(live, topics)
    live.on_rejected = announcer.rejected
    await together(announcer.run(), _reconnect(live, dialer, memory, topics, announcer))


async def _reconnect(
    live: Live, dialer: Dialer, memory: BrokerMemory, topics: Topics, announcer: Announcer
) -> None:
    broker = live.config.mqtt.address
    will = topics.status, OFFLINE
    complaints = Throttle(burst=1, per_second=1 / 60)
    wait: float = _FIRST_WAIT_SECONDS
    said = None
    while True:
        began, trouble = time.monotonic(), f"cannot connect to the broker at {broker}"
        try:
            spoke = memory.facts.get("mqtt5", False)
            dialing = dialer.dial(topics.client_id, persistent=True, will=will, spoke_mqtt5=spoke)
            async with dialing as connection:
                trouble = f"lost the broker at {broker}"
                await _Session(live, dialer, memory, topics, announcer, connection).run()
        except BrokerError as error:
            trouble = f"{trouble}: {error}"
        live.set_behind(trouble)
        if time.monotonic() - began > _LONGEST_WAIT_SECONDS:
            wait = _FIRST_WAIT_SECONDS
        if complaints.allows() or trouble != said:
            log.warning(f"{trouble}. Trying again.")
            said = trouble
        await asyncio.sleep(wait * random.uniform(0.8, 1.2))
        wait = min(2 * wait, _LONGEST_WAIT_SECONDS)


class _Session:
    """One connection, from its opening to its end."""

    def __init__(
        self,
        live: Live,
        dialer: Dialer,
        memory: BrokerMemory,
        topics: Topics,
        announcer: Announcer,
        connection: Connection,
    ) -> None:
        self._live = live
        self._dialer = dialer
        self._memory = memory
        self._topics = topics
        self._announcer = announcer
        self._connection = connection
        self._share_group = live.config.mqtt.share_group
        self._losses = Losses(live, memory, topics, connection)
        self._intake = Intake(live, memory, topics, connection, self._losses)
        self._generation = -1

    async def run(self) -> None:
        live, connection = self._live, self._connection
        protocol = "5" if connection.mqtt5 else "3.1.1"
        log.info("connected to the broker", broker=live.config.mqtt.address, mqtt=protocol)
        live.connected = True
        live.set_behind("it is catching up with its broker")
        self._announcer.connection = connection
        live.take_backlog = self._intake.take_backlog
        try:
            await together(connection.lost(), self._intake.replies.answer_waiting(), self._follow())
        except asyncio.CancelledError:
            connection.send(self._topics.status, OFFLINE, retain=True)
            raise
        finally:
            live.connected = False
            live.set_behind("it has lost its broker")
            self._announcer.connection = live.take_backlog = None
            live.replayed.set()
            self._memory.reported = self._memory.reported or {}

    async def _follow(self) -> None:
        self._generation = self._live.generation
        await self._subscribe()
        # In this order, a new session's replay has begun before its first message is heard.
        await together(self._catch_up(), self._intake.run())

    async def _catch_up(self) -> None:
        if self._connection.resumed:
            await self._drain()
            if self._intake.taken >= _STOCK_QUEUE:
                # The queue may have overflowed a moment ago, and the counter would not show it yet.
                async with self._reader() as reader:
                    await wait_for_counters(reader)
        await self._replay(first=True)
        await (self._share_probes() if self._share_group else self._stay_caught_up())

    async def _stay_caught_up(self) -> NoReturn:
        live, losses = self._live, self._losses
        checked = time.monotonic()
        while True:
            change = live.next_change()
            if live.behind:
                await self._drain()
                if not losses.replay_due and self._generation == live.generation:
                    live.set_behind(None)
                    log.info("ready", sequence=live.monitor.sequence)
            if losses.replay_due or self._generation != live.generation:
                await self._replay()
            elif self._memory.unsure and time.monotonic() > checked + _CHECK_SECONDS:
                await self._settle_unsure()
                checked = time.monotonic()
            losses.move_bookmark()
            if not live.behind:
                await asyncio.sleep(_FIRST_WAIT_SECONDS)
                with suppress(TimeoutError):
                    async with asyncio.timeout(_CHECK_SECONDS):
                        await change.wait()

    async def _subscribe(self) -> None:
        live, connection, topics = self._live, self._connection, self._topics
        own = [topics.sync, topics.bookmark, *([] if self._share_group else [topics.probe])]
        wanted = fewest([*live.sources.filters, *own])
        had = self._memory.facts.get("filters", [])
        # On MQTT 3.1.1, subscribing again would push every retained message through the queue.
        new = [topic for topic in wanted if connection.mqtt5 or topic in own or topic not in had]
        if connection.resumed and not had:
            # They may have other options, which Mosquitto keeps if a client only subscribes again.
            await connection.unsubscribe(new)
        if refused := await connection.subscribe(new, qos=1, replay=False):
            raise BrokerError(f"it does not let the daemon subscribe to {', '.join(refused)}")
        if old := [topic for topic in had if topic not in wanted]:
            await connection.unsubscribe(old)
        # Not every broker has this counter, or shows it.
        await connection.subscribe([DROPPED], qos=0, replay=False)
        self._memory.note(filters=wanted)
        await commit(live)

    async def _drain(self) -> None:
        hint = f"If this goes on, check that it may publish and subscribe to {self._topics.sync}/#."
        slow = asyncio.get_running_loop().call_later(10, log.warning, f"still catching up. {hint}")
        try:
            await self._intake.drain()
        finally:
            slow.cancel()

    def _reader(self) -> AbstractAsyncContextManager[Connection]:
        """Give another connection, since a QoS 0 subscription would replace the QoS 1 one."""
        return self._dialer.dial(f"{self._topics.client_id}-replay", mqtt5=self._connection.mqtt5)

    async def _replay(self, *, first: bool = False) -> None:
        """Apply the retained messages that are new to us, or that a reload has given a meaning."""
        live, topics, losses = self._live, self._topics, self._losses
        missed, reloaded = first or losses.replay_due, self._generation != live.generation
        self._generation, losses.replay_due = live.generation, False
        filters = live.sources.filters
        own = [f"{topics.incident}+", topics.bookmark] if first else []
        counted = self._memory.facts.get("dropped")
        with Replay(live, self._memory) as replay:
            if reloaded:
                await self._subscribe()
            async with self._reader() as reader:
                retained = await read_retained(reader, topics, [*filters, DROPPED, *own])
            # After a later reading, this one would look like that of a broker that has restarted.
            if counted == self._memory.facts.get("dropped"):
                losses.read_counter(retained.get(DROPPED, b""))
            # An idle daemon sends no marker: a dead subscriber's queue would count it as a drop.
            await (self._drain() if live.behind or reloaded else self._intake.take_backlog())
            intact = not first or losses.check_bookmark(retained.get(topics.bookmark))
            trusted = missed and intact and not reloaded
            await replay.apply(retained, self._memory.facts.get("replayed", []) if trusted else [])
        if replay.in_doubt:
            losses.note_gap("a retained message and another report disagreed; down is kept")
        self._memory.note(replayed=filters)
        await commit(live)
        if self._generation == live.generation:
            live.replayed.set()
        if not intact:
            await self._subscribe()
        if first:
            await self._announcer.begin(self._connection, retained)

    async def _settle_unsure(self) -> None:
        async with self._intake.pause, self._reader() as reader:
            unsure = list(self._memory.unsure)
            filters = unsure if len(unsure) <= _MOST_TOPICS_BY_NAME else self._live.sources.filters
            await learn_retained(
                self._live, self._memory, await read_retained(reader, self._topics, filters)
            )
            await commit(self._live)

    async def _share_probes(self) -> None:
        """Take a share of the probes. A clean session, so none is queued for a dead replica."""
        name, shared = f"{self._topics.client_id}-probes", f"$share/{self._share_group}/"
        async with self._dialer.dial(name, mqtt5=self._connection.mqtt5) as connection:
            if await connection.subscribe([shared + self._topics.probe], qos=1, replay=False):
                raise BrokerError(f"it refused the subscription {shared}{self._topics.probe}")
            replies = Replies(self._live, self._topics, connection)
            await together(
                connection.lost(), replies.answer_waiting(), replies.serve(), self._stay_caught_up()
            )
