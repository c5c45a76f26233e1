"""Claims on the broker. A daemon keeps those that it granted retained, and counts the others'."""

import asyncio
from typing import Any, NoReturn

from pydantic_core import to_json

from cutwatch._base.errors import InputError, Refusal
from cutwatch._base.log import log
from cutwatch._base.messages import MOST_BYTES, parse_json
from cutwatch._base.wording import printable
from cutwatch._live.live import Live
from cutwatch._monitor.claims.claim import Claim
from cutwatch._monitor.doubt.gaps import GapKind

from .client.answers import Declined
from .client.connection import Connection
from .recovery.machine import Recovery, ReplayPlan
from .topics import Topics

_TOO_LARGE = b'"too large for this broker"'  # A replica cannot read it, and so has a gap.


class SharedClaims:
    def __init__(
        self, live: Live, recovery: Recovery, topics: Topics, connection: Connection
    ) -> None:
        self._live = live
        self._recovery = recovery
        self._topics = topics
        self._connection = connection
        self._published: dict[str, bytes] = {}
        self._left_over: list[str] = []  # ours on the broker, which may have ended meanwhile
        self._seen: set[Claim] = set()
        self._unreadable: set[tuple[str, str]] = set()
        self._newer: set[tuple[str, str]] | None = None
        self._version = (-1, 0)  # of the claims that the broker has
        self._progress = asyncio.Event()
        self._refusals: dict[str, str] = {}

    def begin_replay(self) -> None:
        """What is heard from now on is newer than the retained messages."""
        self._newer = set()

    async def hear(self, topic: str, payload: bytes) -> None:
        if (key := self._topics.claim_at(topic)) and key[0] != self._topics.client_id:
            if self._newer is not None:
                self._newer.add(key)
            await self._mirror(*key, payload)

    async def read(self, retained: dict[str, bytes], plan: ReplayPlan) -> bool:
        """Count what the broker retains, and say whether it lacks a claim that was counted."""
        live, me, newer = self._live, self._topics.client_id, self._newer
        assert newer is not None
        found = {key: topic for topic in retained if (key := self._topics.claim_at(topic))}
        held = {claim.key for claim in await live.claims()}
        # A daemon whose client id has changed moves its claims to the new one.
        former = self._recovery.facts.get("granted_as") if live.config.grants_claims else None
        own = [key for key in found if key[0] == me or (key[0] == former and ("", key[1]) in held)]
        others = found.keys() - own
        ended = [key for key in (held | self._unreadable) - others - newer if key[0]]
        for key in [*ended, *others]:
            if key not in newer:
                await self._mirror(*key, retained[found[key]] if key in others else b"")
        for key in own:
            if plan.take_back_claims and ("", key[1]) not in held:
                await self._mirror("", key[1], retained[found[key]])
        if plan.first:
            self._published = {found[key]: retained[found[key]] for key in own}
            self._left_over = list(self._published)
        self._newer = None
        return bool(ended)

    async def _mirror(self, granter: str, claim_id: str, payload: bytes) -> None:
        try:
            record: Any = parse_json(payload) if payload else None
            await self._live.mirror_claim(granter, claim_id, record)
            self._unreadable.discard((granter, claim_id))
        except (InputError, ValueError):
            if granter:
                self._unreadable.add((granter, claim_id))
            self._doubt(granter, claim_id)

    def _doubt(self, granter: str, claim_id: str) -> None:
        name = printable(f"{granter}/{claim_id}"[:200])
        cause = f"the claim {name} is unreadable. Clear it under {self._topics.claims}"
        if all(gap.cause != cause for gap in self._live.monitor.gaps):
            self._live.note_gap(cause, GapKind.LASTING)

    def doubt_the_unreadable(self) -> None:
        """Their gap must not end while they stand."""
        if self._unreadable:
            self._doubt(*min(self._unreadable))

    async def keep_published(self) -> NoReturn:
        """Keep the broker's copy of our claims up to date."""
        live = self._live
        while True:
            change = live.next_change()
            version = live.generation, live.monitor.claims_version
            if version == self._version:
                await change.wait()
            else:
                await self._publish(self._changes(await live.claims()))
                self._recovery.published_claims(self._topics.client_id)
                self._version = version
                self._progress.set()
                self._progress = asyncio.Event()

    async def wait_until_published(self, claim_id: str) -> None:
        version = self._live.generation, self._live.monitor.claims_version
        self._live.announce()
        while self._version < version:
            await self._progress.wait()
        if why := self._refusals.get(self._topics.claim(claim_id)):
            remedy = f"Let the daemon write {self._topics.claims}#."
            raise Refusal("not_ready", f"the broker refused the claim: {why}. {remedy}")

    def _changes(self, claims: list[Claim]) -> dict[str, bytes]:
        """A claim that is moved, or reloaded, is a new object. So the rest need no second look."""
        old, self._seen = self._seen, set(claims)
        topic = self._topics.claim
        changes = {topic(it.id): self._payload(it) for it in self._seen - old if not it.granter}
        gone = [*self._left_over, *(topic(it.id) for it in old - self._seen if not it.granter)]
        self._left_over = []
        # Cleared last, so that a replica never counts too few.
        return changes | {it: b"" for it in gone if it not in changes}

    def _payload(self, claim: Claim) -> bytes:
        """Where the list of its equipment does not fit, a replica goes by the names alone."""
        topic, record = self._topics.claim(claim.id), claim.shared()
        for payload in (to_json(record), to_json(record | {"held": None})):
            if len(payload) <= MOST_BYTES and self._connection.stated.fits(topic, payload):
                return payload
        return _TOO_LARGE

    async def _publish(self, changes: dict[str, bytes]) -> None:
        for topic, payload in changes.items():
            self._refusals.pop(topic, None)
            if payload != self._published.pop(topic, b""):
                try:
                    await self._connection.deliver(topic, payload, retain=True)
                except Declined as error:
                    log.error(f"the broker refused {topic} ({error}), so replicas lack that claim")
                    if payload:
                        self._refusals[topic] = str(error)
                    continue
            if payload:
                self._published[topic] = payload
