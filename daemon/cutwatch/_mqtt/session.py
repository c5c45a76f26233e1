"""One connection to the broker, from its opening to its end: catch up, and stay caught up."""

import asyncio
import time
from contextlib import AbstractAsyncContextManager, suppress
from typing import NoReturn

from cutwatch._base.log import log
from cutwatch._live.live import Live
from cutwatch._sources.topics import fewest

from .abilities import Quirks
from .announcer import OFFLINE, Announcer
from .backlog import Backlog
from .client.connection import BrokerError, Connection
from .client.dialer import Dialer
from .intake import Intake
from .losses import Losses
from .recovery.memory import BrokerMemory
from .replay import Replay
from .replies import Replies
from .retained import read_retained
from .together import together
from .topics import DROPPED, Topics

_PACE_SECONDS = 0.1
_CHECK_SECONDS = 2
_MOST_TOPICS_BY_NAME = 200


class Session:
    def __init__(
        self,
        live: Live,
        dialer: Dialer,
        memory: BrokerMemory,
        topics: Topics,
        announcer: Announcer,
        connection: Connection,
        losses: Losses,
        quirks: Quirks,
    ) -> None:
        self._live = live
        self._dialer = dialer
        self._memory = memory
        self._topics = topics
        self._announcer = announcer
        self._connection = connection
        self._losses = losses
        self._quirks = quirks
        self._share_group = live.config.mqtt.share_group
        self._intake = Intake(live, memory, topics, connection, losses, quirks)
        self._generation = live.generation
        self._left_off = memory.heard_until

    async def run(self) -> None:
        live, connection, intake = self._live, self._connection, self._intake
        protocol = "5" if connection.mqtt5 else "3.1.1"
        log.info("connected to the broker", broker=live.config.mqtt.address, mqtt=protocol)
        if connection.resumed:
            reordered, repeated = self._quirks.reorders, self._losses.broker_is_older
            intake.backlog = Backlog(live, self._left_off, reordered=reordered, repeated=repeated)
            if self._quirks.redelivers_late and not self._memory.facts.get("parted"):
                live.note_gap("the connection broke, and this broker is slow to send again")
        self._memory.note(parted=False)
        live.readiness.connected_to(intake)
        self._announcer.connection = connection
        try:
            await together(connection.lost(), intake.replies.answer_waiting(), self._follow())
        except asyncio.CancelledError:
            self._memory.note(parted=not (intake.owes_acknowledgements or intake.backlog))
            connection.send(self._topics.status, OFFLINE, retain=True)
            raise
        finally:
            if intake.owes_acknowledgements:  # The broker has had no bookmark for these.
                self._memory.note(issued=self._memory.facts["issued"] + 1)
            live.readiness.away("it has lost its broker")
            self._announcer.connection = None
            self._memory.reported = self._memory.reported or {}

    async def _follow(self) -> None:
        await self._subscribe()
        # In this order, a new session's replay has begun before its first message is heard.
        await together(self._catch_up(), self._intake.run())

    async def _subscribe(self) -> None:
        live, connection, topics = self._live, self._connection, self._topics
        own = [topics.sync, topics.bookmark, *([] if self._share_group else [topics.probe])]
        wanted = fewest([*live.sources.filters, *own, claims := f"{topics.claims}#"])
        had = self._memory.facts.get("filters", [])
        # On MQTT 3.1.1, subscribing again would push every retained message through the queue.
        new = [topic for topic in wanted if connection.mqtt5 or topic in own or topic not in had]
        if connection.resumed and not had:
            # They may have other options, which Mosquitto keeps if a client only subscribes again.
            await connection.unsubscribe(new)
        refused = await connection.subscribe(new, qos=1, replay=False)
        if set(refused) - {claims}:  # A replica has checked its right to those.
            raise BrokerError(f"it does not let the daemon subscribe to {', '.join(refused)}")
        if old := [topic for topic in had if topic not in wanted]:
            await connection.unsubscribe(old)
        # QoS 0 is not queued, and an old confirmation must not end a new gap.
        await connection.subscribe([DROPPED, topics.confirm], qos=0, replay=False)
        self._memory.note(filters=[topic for topic in wanted if topic not in refused])
        await live.commit_patiently()

    async def _catch_up(self) -> None:
        if self._intake.backlog:
            await self._drain()
            self._intake.backlog = None
            self._losses.check_sentinels()
        await self._replay(first=True)
        if self._share_group:
            await self._share_probes()
        await together(self._intake.claims.keep_published(), self._stay_caught_up())

    async def _stay_caught_up(self) -> NoReturn:
        live, losses, memory = self._live, self._losses, self._memory
        checked = time.monotonic()
        while True:
            self._intake.claims.doubt_the_unreadable()
            change = live.next_change()
            if losses.replay_due or self._generation != live.generation:
                await self._replay()
            elif live.readiness.behind:
                await self._drain()
                if not losses.replay_due and self._generation == live.generation:
                    live.readiness.caught_up()
                    log.info("ready", sequence=live.monitor.sequence)
            elif time.monotonic() > checked + _CHECK_SECONDS:
                if memory.unsure:
                    await self._learn_what_was_retained()
                if self._intake.markers.overtaken_at:
                    await self._drain()
                await live.commit_patiently()  # The last bookmark came back after its commit.
                checked = time.monotonic()
            else:
                await asyncio.sleep(_PACE_SECONDS)
                with suppress(TimeoutError):
                    async with asyncio.timeout(_CHECK_SECONDS):
                        await change.wait()

    async def _drain(self) -> None:
        hint = f"If this goes on, check that it may publish and subscribe to {self._topics.sync}/#."
        slow = asyncio.get_running_loop().call_later(10, log.warning, f"still catching up. {hint}")
        try:
            await self._intake.drain()
        finally:
            slow.cancel()

    def _reader(self) -> AbstractAsyncContextManager[Connection]:
        """Give another connection, since a QoS 0 subscription would replace the QoS 1 one."""
        return self._dialer.dial(self._topics.reader_id, mqtt5=self._connection.mqtt5)

    async def _replay(self, *, first: bool = False) -> None:
        """Apply the retained messages that are new to us, or that a reload has given a meaning."""
        live, topics, losses, intake = self._live, self._topics, self._losses, self._intake
        missed, reloaded = first or losses.replay_due, self._generation != live.generation
        self._generation, losses.replay_due = live.generation, False
        filters, own = live.sources.filters, [f"{topics.claims}#"]
        own += [f"{topics.incident}+", topics.all_bookmarks] if first else []
        counted = self._memory.facts.get("dropped")
        since = self._left_off if first else self._memory.heard_until
        intake.claims.begin_replay()
        with Replay(live, self._memory, since, intake.repeated if first else set()) as replay:
            if reloaded:
                await self._subscribe()
            async with self._reader() as reader:
                retained, whole = await read_retained(reader, topics, fewest([*filters, *own]))
            # After a later reading, this one would look like that of a broker that has restarted.
            if counted == self._memory.facts.get("dropped"):
                losses.read_counter(retained.get(DROPPED, b""))
            losses.check_for_elders(retained)
            await self._drain()
            trusted = missed and not reloaded and not (first and losses.broker_may_be_older)
            await replay.apply(retained, self._memory.facts.get("replayed", []) if trusted else [])
        vanished = await intake.claims.read(retained, first, first and losses.journal_is_older)
        if not whole:
            live.note_gap("the broker did not hand over its retained messages for a wildcard")
        elif first and losses.broker_is_blank and (replay.vanished or vanished):
            live.note_gap("the broker had lost its retained messages")
        elif not losses.replay_due:
            live.retold(replay.retold())
        self._memory.note(replayed=filters)
        await live.commit_patiently()
        if self._generation == live.generation:
            live.readiness.reread.set()
        if first:
            await self._announcer.begin(self._connection, retained)

    async def _learn_what_was_retained(self) -> None:
        """MQTT 3.1.1 does not say, as a live message comes, whether the broker has retained it."""
        memory = self._memory
        unsure, state = list(memory.unsure), memory.retained_state()
        filters = unsure if len(unsure) <= _MOST_TOPICS_BY_NAME else self._live.sources.filters
        async with self._reader() as reader:
            retained = await read_retained(reader, self._topics, filters)
        await self._intake.take_backlog()
        for topic in unsure:
            memory.learn(topic, retained.messages.get(topic), state)

    async def _share_probes(self) -> None:
        """Take a share of the probes. A clean session, so none is queued for a dead replica."""
        topics, shared = self._topics, f"$share/{self._share_group}/"
        name = f"{topics.client_id}-probes"
        async with self._dialer.dial(name, mqtt5=self._connection.mqtt5) as connection:
            if await connection.subscribe([shared + topics.probe], qos=1, replay=False):
                raise BrokerError(f"it refused the subscription {shared}{topics.probe}")
            replies = Replies(self._live, topics, connection)
            await together(
                connection.lost(),
                replies.answer_waiting(),
                replies.serve(),
                self._intake.claims.keep_published(),
                self._stay_caught_up(),
            )
