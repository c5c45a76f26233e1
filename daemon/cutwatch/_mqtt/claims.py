"""Claims on the broker. A daemon keeps those that it granted retained, and counts the others'."""

from typing import Any, NoReturn

from pydantic_core import to_json

from .._base.errors import InputError
from .._base.log import log
from .._base.messages import parse_json
from .._base.wording import printable
from .._live.live import Live
from .._monitor.claims import Claim
from .._monitor.monitor import Monitor
from .connection import Connection, Refused
from .topics import Topics

_TOO_LARGE = b'"too large for this broker"'  # A replica cannot read it, and so has a gap.


class SharedClaims:
    def __init__(self, live: Live, topics: Topics, connection: Connection) -> None:
        self._live = live
        self._topics = topics
        self._connection = connection
        self._published: dict[str, bytes] = {}
        self._left_over: list[str] = []  # ours on the broker, which may have ended meanwhile
        self._seen: set[Claim] = set()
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
            self._left_over = own
        return bool(ended)

    async def _mirror(self, granter: str, claim_id: str, payload: bytes) -> None:
        try:
            record: Any = parse_json(payload) if payload else None
            await self._live.mirror_claim(granter, claim_id, record)
        except (InputError, ValueError):
            self._live.note_gap(
                f"the claim {printable(claim_id[:100])} on the broker is unreadable"
            )

    async def keep_published(self) -> NoReturn:
        """Keep the broker's copy of our claims up to date."""
        live, published = self._live, None
        while True:
            change = live.next_change()
            if published == (published := (live.generation, live.monitor.claims.version)):
                await change.wait()
            else:
                await self._publish(await live.read(self._changes))

    def _changes(self, monitor: Monitor) -> dict[str, bytes]:
        """A claim that is moved, or reloaded, is a new object. So the rest need no second look."""
        old, self._seen = self._seen, set(monitor.claims.by_key.values())
        topic = self._topics.claim
        changes, self._left_over = dict.fromkeys(self._left_over, b""), []
        changes |= {topic(it.id): b"" for it in old - self._seen if not it.granter}
        return changes | {
            topic(it.id): to_json(it.record()) for it in self._seen - old if not it.granter
        }

    async def _publish(self, changes: dict[str, bytes]) -> None:
        for topic, payload in changes.items():
            if not self._connection.fits(topic, payload):
                payload = _TOO_LARGE
            if payload != self._published.pop(topic, b""):
                try:
                    await self._connection.deliver(topic, payload, retain=True)
                except Refused as error:
                    log.error(f"the broker refused {topic} ({error}), so replicas lack that claim")
            if payload:
                self._published[topic] = payload
