"""Keeping the daemon connected to its broker."""

import asyncio
import random
import secrets
import time

from cutwatch._base.log import Throttle, log
from cutwatch._base.wording import counted
from cutwatch._live.live import Live
from cutwatch._monitor.doubt.gaps import GapKind
from cutwatch._monitor.reports.state import Subject

from .abilities import check_rights, check_stated, find_quirks
from .announcer import OFFLINE, Announcer
from .client.answers import BrokerError
from .client.dialer import Dialer
from .recovery.facts import Quirks
from .recovery.memory import BrokerMemory
from .retained import read_retained
from .session import Session
from .together import together
from .topics import Topics

_FIRST_WAIT_SECONDS = 0.1
_LONGEST_WAIT_SECONDS = 5


class _LiveDaemon:
    """The running daemon, as recovery sees it."""

    def __init__(self, live: Live) -> None:
        self._live = live
        self._complaints = Throttle(burst=5, per_second=1 / 60)

    def reported(self, thing: Subject) -> tuple[bool, bool]:
        return self._live.monitor.reported(thing)

    def note_gap(self, cause: str, kind: GapKind = GapKind.PLAIN) -> None:
        self._live.note_gap(cause, kind)

    def note_drops(self, count: int, *, perhaps_ours: bool) -> None:
        self._live.counters.broker_dropped += count
        if not perhaps_ours and self._complaints.allows():
            dropped = f"the broker dropped {counted(count, 'message')} for another client"
            log.warning(dropped, **self._complaints.held_back())


class Reconnecting:
    def __init__(self, live: Live, dialer: Dialer, memory: BrokerMemory) -> None:
        self._live = live
        self._dialer = dialer
        self._memory = memory
        self._topics = Topics(live.config)
        self._announcer = Announcer(live, self._topics)
        self._trouble = ""
        live.on_rejected = self._announcer.rejected

    async def run(self) -> None:
        """Without a broker, the announcer still logs the incidents."""
        connect = [self._keep_trying()] if self._live.config.mqtt.enabled else []
        await together(self._announcer.run(), *connect)

    async def _keep_trying(self) -> None:
        daemon, sequence = _LiveDaemon(self._live), self._live.monitor.sequence
        self._memory.recovery.started(daemon, secrets.token_hex(8), sequence)
        complaints = Throttle(burst=1, per_second=1 / 60)
        wait: float = _FIRST_WAIT_SECONDS
        last_logged = None
        while True:
            began = time.monotonic()
            try:
                await self._connect()
            except BrokerError as error:
                trouble = f"{self._trouble} the broker at {self._live.config.mqtt.address}: {error}"
                self._live.readiness.away(trouble)
                if complaints.allows() or trouble != last_logged:
                    log.warning(f"{trouble}. Trying again.")
                    last_logged = trouble
            if time.monotonic() - began > _LONGEST_WAIT_SECONDS:
                wait = _FIRST_WAIT_SECONDS
            await asyncio.sleep(wait * random.uniform(0.8, 1.2))
            wait = min(2 * wait, _LONGEST_WAIT_SECONDS)

    async def _connect(self) -> None:
        live, dialer, memory, topics = self._live, self._dialer, self._memory, self._topics
        recovery = memory.recovery
        spoke = recovery.facts.get("mqtt5", False)
        self._trouble = "cannot connect to"
        # The session's queue and bookmark are examined first, as the daemon left them.
        async with dialer.dial_as_daemon(topics.reader_id, spoke_mqtt5=spoke) as reader:
            self._trouble = "cannot use"
            check_stated(reader.stated)
            retained = await read_retained(reader, topics, [topics.bookmark])
            quirks = Quirks()
            if not retained.from_mosquitto:
                quirks = await find_quirks(dialer, topics, reader.mqtt5)
            topics.refused_characters = quirks.refused_characters
            await check_rights(reader, live.config, topics)
            if recovery.wants_sentinel:
                token = secrets.token_hex(8)
                await reader.deliver(topics.sync, token.encode())
                recovery.placed_sentinel(token)
        await live.commit_patiently()
        bookmark, mqtt5 = retained.messages.get(topics.bookmark, b""), reader.mqtt5
        will, name = (topics.status, OFFLINE), topics.client_id
        async with dialer.dial_as_daemon(
            name, persistent=True, will=will, mqtt5=mqtt5
        ) as connection:
            self._trouble = "lost"
            resumed = connection.resumed
            recovery.connected(resumed=resumed, mqtt5=mqtt5, quirks=quirks, bookmark=bookmark)
            if not resumed:
                memory.forget_deliveries()
            await Session(live, dialer, memory, topics, self._announcer, connection, quirks).run()
