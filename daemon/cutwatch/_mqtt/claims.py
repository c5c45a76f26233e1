"""Claims on the broker. A daemon keeps those that it granted retained, and counts the others'."""

from typing import Any

from pydantic_core import to_json

from .._base.errors import InputError
from .._base.log import log
from .._base.messages import parse_json
from .._base.wording import printable
from .._live.live import Live
from .connection import Connection, Refused
from .topics import Topics

_TOO_LARGE = b'"too large for this broker"'


class SharedClaims:
    def __init__(self, live: Live, topics: Topics, connection: Connection) -> None:
        self._live = live
        self._topics = topics
        self._connection = connection
        self._published: dict[str, bytes] = {}
        self.heard: set[tuple[str, str]] = set()
        """Those with live messages, which are newer than those of a replay that is under way."""

    async def hear(self, topic: str, payload: bytes) -> None:
        if (key := self._topics.claim_at(topic)) and key[0] != self._topics.client_id:
            self.heard.add(key)
            await self._mirror(*key, payload)

    async def read(self, retained: dict[str, bytes], first: bool, take_back: bool) -> bool:
        """Count what the broker retains, and say whether it lacks a claim that was counted.

        With `take_back` the journal may lack claims that this daemon granted, so those count too.
        """
        live, topics = self._live, self._topics
        found = {key: topic for topic in retained if (key := topics.claim_at(topic))}
        held = await live.read(lambda monitor: set(monitor.claims.by_key))
        ended = [key for key in held - found.keys() if key[0] and key not in self.heard]
        for key in ended:
            await live.mirror_claim(*key, None)
        for (granter, claim_id), topic in found.items():
            if granter != topics.client_id:
                if (granter, claim_id) not in self.heard:
                    await self._mirror(granter, claim_id, retained[topic])
            elif take_back and ("", claim_id) not in held:
                await self._mirror("", claim_id, retained[topic])
        if first:
            own = [topic for key, topic in found.items() if key[0] == topics.client_id]
            self._published = {topic: retained[topic] for topic in own}
        return bool(ended)

    async def _mirror(self, granter: str, claim_id: str, payload: bytes) -> None:
        try:
            record: Any = parse_json(payload) if payload else None
            await self._live.mirror_claim(granter, claim_id, record)
        except (InputError, ValueError):
            self._live.note_gap(
                f"the claim {printable(claim_id[:100])} on the broker is unreadable"
            )

    async def publish(self) -> bool:
        """Bring the broker's copy of our claims up to date, and say whether it was not."""
        wanted = {}
        for claim_id, record in (await self._live.granted_claims()).items():
            topic, payload = self._topics.claim(claim_id), to_json(record)
            wanted[topic] = payload if self._connection.fits(topic, payload) else _TOO_LARGE
        old, self._published = self._published, wanted
        changes = dict.fromkeys(old.keys() - wanted.keys(), b"")
        changes |= {topic: it for topic, it in wanted.items() if it != old.get(topic)}
        for topic, payload in changes.items():
            try:
                await self._connection.deliver(topic, payload, retain=True)
            except Refused as error:
                log.error(f"the broker refused {topic} ({error}), so no replica counts that claim")
                break
        return bool(changes)
