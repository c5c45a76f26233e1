"""Keeping the daemon connected to its broker."""

import asyncio
import random
import time

from cutwatch._base.log import Throttle, log
from cutwatch._live.live import Live

from .abilities import Quirks, check_rights, check_stated, find_quirks
from .announcer import OFFLINE, Announcer
from .client.connection import BrokerError
from .client.dialer import Dialer
from .losses import Losses
from .recovery.memory import BrokerMemory
from .retained import read_retained
from .session import Session
from .together import together
from .topics import Topics

_FIRST_WAIT_SECONDS = 0.1
_LONGEST_WAIT_SECONDS = 5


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
        complaints = Throttle(burst=1, per_second=1 / 60)
        wait: float = _FIRST_WAIT_SECONDS
        said = None
        while True:
            began = time.monotonic()
            try:
                await self._connect()
            except BrokerError as error:
                trouble = f"{self._trouble} the broker at {self._live.config.mqtt.address}: {error}"
                self._live.readiness.away(trouble)
                if complaints.allows() or trouble != said:
                    log.warning(f"{trouble}. Trying again.")
                    said = trouble
            if time.monotonic() - began > _LONGEST_WAIT_SECONDS:
                wait = _FIRST_WAIT_SECONDS
            await asyncio.sleep(wait * random.uniform(0.8, 1.2))
            wait = min(2 * wait, _LONGEST_WAIT_SECONDS)

    async def _connect(self) -> None:
        live, dialer, memory, topics = self._live, self._dialer, self._memory, self._topics
        losses, spoke = Losses(live, memory, topics), memory.facts.get("mqtt5", False)
        self._trouble = "cannot connect to"
        # The session's queue and bookmark are examined first, as the daemon left them.
        async with dialer.dial(topics.reader_id, spoke_mqtt5=spoke) as reader:
            self._trouble = "cannot use"
            check_stated(reader)
            retained = await read_retained(reader, topics, [topics.bookmark])
            quirks = Quirks()
            if not retained.from_mosquitto:
                quirks = await find_quirks(dialer, topics, reader.mqtt5)
            topics.refused_characters = quirks.refused_characters
            await check_rights(reader, live.config, topics)
            await losses.place_sentinel(reader)
        await live.commit_patiently()
        will, name = (topics.status, OFFLINE), topics.client_id
        async with dialer.dial(name, persistent=True, will=will, mqtt5=reader.mqtt5) as connection:
            self._trouble = "lost"
            losses.check_session(connection, retained.messages)
            parts = self._announcer, connection, losses, quirks
            await Session(live, dialer, memory, topics, *parts).run()
