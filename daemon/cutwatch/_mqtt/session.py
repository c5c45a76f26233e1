"""One connection to the broker, from its opening to its end: catch up, and stay caught up."""

import asyncio
import time
from collections import deque
from contextlib import AbstractAsyncContextManager, suppress
from typing import NoReturn

from cutwatch._base.log import log
from cutwatch._live.live import Live
from cutwatch._sources.topics import fewest

from .announcer import OFFLINE, Announcer
from .client.answers import BrokerError
from .client.connection import Connection
from .client.dialer import Dialer
from .intake import Intake
from .recovery.facts import Quirks
from .recovery.machine import Phase, RecoveryStep, ReplayPlan
from .recovery.memory import BrokerMemory
from .recovery.replay import Replay
from .replies import Replies
from .retained import Retained, read_retained
from .together import together
from .topics import DROPPED, Topics

_PACE_SECONDS = 0.1
_BATCH_SECONDS = 0.02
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
        quirks: Quirks,
    ) -> None:
        self._live = live
        self._dialer = dialer
        self._memory = memory
        self._topics = topics
        self._announcer = announcer
        self._connection = connection
        self._recovery = memory.recovery
        self._share_group = live.config.mqtt.share_group
        self._intake = Intake(live, memory, topics, connection, quirks)

    async def run(self) -> None:
        live, connection, intake = self._live, self._connection, self._intake
        protocol = "5" if connection.mqtt5 else "3.1.1"
        log.info("connected to the broker", broker=live.config.mqtt.address, mqtt=protocol)
        live.readiness.connected_to(intake)
        self._announcer.connection = connection
        stopping = False
        try:
            await together(connection.lost(), intake.replies.answer_waiting(), self._follow())
        except asyncio.CancelledError:
            stopping = True
            intake.granters.leave()
            connection.send(self._topics.status, OFFLINE, retain=True)
            raise
        finally:
            owes = intake.owes_acknowledgements
            self._recovery.disconnected(stopping=stopping, owes_acknowledgements=owes)
            self._memory.lost_track_of_retained()
            live.readiness.away("it is stopping" if stopping else "it has lost its broker")
            self._announcer.connection = None

    async def _follow(self) -> None:
        await self._subscribe()
        # In this order, a new session's replay has begun before its first message is heard.
        await together(self._catch_up(), self._intake.run(), self._intake.granters.keep_saying())

    async def _subscribe(self) -> None:
        live, connection, topics = self._live, self._connection, self._topics
        own = [topics.sync, topics.bookmark, *([] if self._share_group else [topics.probe])]
        claims = f"{topics.claims}#"
        wanted = fewest([*live.sources.filters, *own, claims])
        plan = self._recovery.plan_subscriptions(wanted, own)
        if plan.reset:
            await connection.unsubscribe(plan.reset)
        refused = await connection.subscribe(plan.add, qos=1, replay=False)
        if set(refused) - {claims}:  # A replica has checked its right to those.
            raise BrokerError(f"it does not let the daemon subscribe to {', '.join(refused)}")
        if plan.remove:
            await connection.unsubscribe(plan.remove)
        # QoS 0 is not queued, and an old confirmation must not end a new gap.
        await connection.subscribe([DROPPED, topics.confirm], qos=0, replay=False)
        await connection.subscribe([topics.all_granting], qos=0, replay=False)
        self._recovery.subscribed([topic for topic in wanted if topic not in refused])
        await live.commit_patiently()

    async def _catch_up(self) -> None:
        if self._recovery.next_step() is RecoveryStep.DRAIN:
            await self._drain()
            self._recovery.drained()
        retained = await self._replay()
        await self._announcer.begin(self._connection, retained.messages)
        if self._share_group:
            await self._share_probes()
        await together(self._intake.claims.keep_published(), self._stay_caught_up())

    async def _stay_caught_up(self) -> NoReturn:
        live, recovery = self._live, self._recovery
        checked = time.monotonic()
        while True:
            self._intake.claims.doubt_the_unreadable()
            change, step = live.next_change(), recovery.next_step()
            if step is RecoveryStep.REPLAY:
                await self._replay()
            elif step is RecoveryStep.DRAIN:
                await self._drain()
                recovery.drained()
                if recovery.phase is Phase.READY:
                    live.readiness.caught_up()
                    log.info("ready", sequence=live.monitor.sequence)
            elif time.monotonic() > checked + _CHECK_SECONDS:
                await self._tie_up_loose_ends()
                checked = time.monotonic()
            else:
                await asyncio.sleep(_PACE_SECONDS)
                with suppress(TimeoutError):
                    async with asyncio.timeout(_CHECK_SECONDS):
                        await change.wait()

    async def _tie_up_loose_ends(self) -> None:
        if self._memory.unsure:
            await self._learn_what_was_retained()
        if self._intake.markers.overtaken_at:
            await self._drain()
        await self._live.commit_patiently()  # The last bookmark came back after its commit.

    async def _drain(self) -> None:
        hint = f"If this goes on, check that it may publish and subscribe to {self._topics.sync}/#."
        slow = asyncio.get_running_loop().call_later(10, log.warning, f"still catching up. {hint}")
        try:
            await self._intake.drain()
        finally:
            slow.cancel()

    def _reader(self) -> AbstractAsyncContextManager[Connection]:
        """Give another connection, since a QoS 0 subscription would replace the QoS 1 one."""
        return self._dialer.dial_as_daemon(self._topics.reader_id, mqtt5=self._connection.mqtt5)

    async def _replay(self) -> Retained:
        """Apply the retained messages that are new to us, or that a reload has given a meaning."""
        live, recovery, claims = self._live, self._recovery, self._intake.claims
        plan, filters = recovery.begin_replay(), live.sources.filters
        claims.begin_replay()
        with Replay(self._memory, plan, self._intake.repeated if plan.first else set()) as replay:
            if plan.after_reload:
                await self._subscribe()
            retained = await self._fetch_retained(plan, filters)
            await self._drain()
            await self._apply_retained(replay, retained.messages)
        claims_vanished = await claims.read(retained.messages, plan)
        sources = recovery.replayed(
            filters,
            whole=retained.whole,
            vanished=replay.vanished,
            claims_vanished=claims_vanished,
            sources_read=replay.sources_read(live.sources.topics),
        )
        if not recovery.reloaded_since_replay_began:
            live.retained_were_read(replay.things_told_by(sources))
        await live.commit_patiently()
        if not recovery.reloaded_since_replay_began:
            live.readiness.reread.set()
        return retained

    async def _fetch_retained(self, plan: ReplayPlan, filters: list[str]) -> Retained:
        topics = self._topics
        wanted = [*filters, f"{topics.claims}#"]
        if plan.first:
            wanted += [f"{topics.incident}+", topics.all_bookmarks]
        async with self._reader() as reader:
            retained = await read_retained(reader, topics, fewest(wanted))
        bookmarks = [it for topic, it in retained.messages.items() if topics.is_bookmark(topic)]
        self._recovery.fetched_retained(plan, retained.messages.get(DROPPED, b""), bookmarks)
        return retained

    async def _apply_retained(self, replay: Replay, retained: dict[str, bytes]) -> None:
        live, waiting = self._live, deque(retained.items())
        async with live.lock:
            replay.begin(retained, live.sources.filters)
        while waiting:
            async with live.lock:
                if self._recovery.reloaded_since_replay_began:
                    replay.abandon()
                    return  # Things have new numbers, and the reload brings a replay of its own.
                deadline = time.monotonic() + _BATCH_SECONDS
                while waiting and time.monotonic() < deadline:
                    self._apply_if_missed(replay, *waiting.popleft())
            await asyncio.sleep(0)

    def _apply_if_missed(self, replay: Replay, topic: str, payload: bytes) -> None:
        now = time.time()
        if reading := self._live.sources.read(topic, payload, now):
            if missed := replay.sift(topic, payload, reading):
                self._live.apply(missed.reading, topic, "replayed", missed.sent)
            replay.tally(reading)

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
        async with self._dialer.dial_as_daemon(name, mqtt5=self._connection.mqtt5) as connection:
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
