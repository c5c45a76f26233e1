"""Finding out whether another daemon on the broker grants claims.

One that does says so every few seconds. That goes under `sync/`, which every daemon may read, and
is not retained, so one that has crashed leaves nothing behind.
"""

import asyncio
from typing import NoReturn

from cutwatch._base.log import log
from cutwatch._live.live import Live
from cutwatch._live.rivals import BEAT_SECONDS

from .client.connection import Connection
from .topics import Topics

_GRANTING = b"granting"
_LEAVING = b"leaving"


class Granters:
    def __init__(self, live: Live, topics: Topics, connection: Connection) -> None:
        self._live = live
        self._topics = topics
        self._connection = connection

    @property
    def _grants(self) -> bool:
        return self._live.config.grants_claims and self._live.tokens.any_has("claims")

    async def keep_saying(self) -> NoReturn:
        while True:
            self.say()
            await asyncio.sleep(BEAT_SECONDS)

    def say(self) -> None:
        if self._grants:
            self._connection.send(self._topics.granting, _GRANTING)

    def leave(self) -> None:
        if self._grants:
            self._connection.send(self._topics.granting, _LEAVING)

    def hear(self, name: str, payload: bytes) -> None:
        if name == self._topics.client_id or not self._grants:
            return
        if payload == _LEAVING:
            self._live.rivals.left(name)
            self._live.announce()
        elif payload == _GRANTING and self._live.rivals.heard(name):
            self.say()
            for warning in self._live.rivals.warnings():
                log.error(warning)
            self._live.announce()
