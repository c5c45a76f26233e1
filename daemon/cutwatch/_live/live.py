"""The running daemon's state, and the one way in to it for MQTT, HTTP and the metrics.

The monitor is guarded by a lock. Light work runs on the event loop. Heavy work runs in a thread
with the lock held, so an answer may wait but is never stale, and the loop stays free.
"""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal, Protocol, TypeVar

from cutwatch._base.errors import Refusal
from cutwatch._base.log import Throttle, log
from cutwatch._config.settings import Config
from cutwatch._config.tokens import Tokens
from cutwatch._monitor.claims.claim import Claim
from cutwatch._monitor.doubt.gaps import GapKind, Loss
from cutwatch._monitor.entries import Entries
from cutwatch._monitor.monitor import Monitor
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.probes import id_of, read_probe, refusal
from cutwatch._monitor.reports.state import Subject
from cutwatch._monitor.views import doubts as doubt_views
from cutwatch._monitor.views import network as views
from cutwatch._sources import Sources
from cutwatch._sources.events import Reading
from cutwatch._wire.basics import Refused
from cutwatch._wire.claims import EndedClaim
from cutwatch._wire.doubts import DoubtsPage
from cutwatch._wire.incidents import IncidentReply
from cutwatch._wire.probes import ProbeReply
from cutwatch._wire.status import Status
from cutwatch_core._internal import Snapshot

from .clock import Clock
from .counters import Counters
from .journal import Journal, JournalError
from .readiness import Readiness
from .rivals import Rivals

T = TypeVar("T")
Heard = Literal["live", "retained", "replayed"]
"""How a message came. "retained" is live too, but the broker has kept it, or may have."""

_RETRY_SECONDS = 1
_HEAVY_MICROSECONDS = 10_000


class TransportMemory(Protocol):
    """What a transport remembers. It is journalled in the same commit as the reports."""

    def applied(self, reading: Reading, retained_topic: str | None) -> None: ...
    def reloaded(self) -> None: ...
    def unsaved(self, *, only_if_urgent: bool) -> Entries:
        """What came of messages that changed nothing is not urgent."""

    def entries(self) -> Entries: ...


class Live:
    def __init__(
        self,
        config: Config,
        monitor: Monitor,
        sources: Sources,
        journal: Journal,
        memory: TransportMemory,
        clock: Clock,
    ) -> None:
        self.clock = clock
        self.config = config
        self.monitor = monitor
        """Call its methods only with `lock` held. A reload replaces it."""
        self.sources = sources
        self._memory = memory
        self.lock = asyncio.Lock()
        self.counters = Counters()
        self.generation = 0
        """Counts the reloads. Numbers of nodes and links hold within one generation."""
        self.readiness = Readiness(config.mqtt.enabled, self.announce)
        self.reload_error: str | None = None
        self.tokens = Tokens({})
        self.rivals = Rivals()
        self.on_rejected: Callable[[str, Exception], None] = lambda topic, error: None
        self._journal = journal
        self._committing = asyncio.Lock()
        self._uncommitted: Entries = {}
        self._uncommitted_clock = False
        self._rewrite = True
        self._changed = asyncio.Event()
        self._complaints = Throttle(burst=20, per_second=0.5)
        self._gap_complaints = Throttle(burst=5, per_second=1 / 60)
        self._for_the_monitor: deque[Callable[[Monitor], None]] = deque()
        self._stopping = False

    @property
    def not_ready(self) -> str | None:
        """Why live answers are refused, or None if they are not."""
        return self.readiness.not_ready

    @property
    def connected(self) -> bool:
        return self.readiness.queue is not None

    @property
    def journal_error(self) -> str | None:
        return self.readiness.journal_error

    def require_ready(self) -> None:
        if why := self.not_ready:
            raise Refusal("not_ready", f"the daemon is not ready: {why.rstrip('.')}.")

    async def hear_all(self) -> None:
        """Wait for the events that came over MQTT before now, so that HTTP cannot overtake them."""
        await self.readiness.hear_all()

    def warnings(self) -> list[str]:
        """Say why the answers may differ from those of a daemon that heard every event."""
        return [*self.readiness.warnings(), *map(str, self.monitor.gaps)]

    def status_warnings(self) -> list[str]:
        """Give those, and what else an operator should know."""
        refused = [f"the last reload was refused: {self.reload_error}"] if self.reload_error else []
        return [*self.warnings(), *refused, *self.rivals.warnings()]

    def note_gap(self, cause: str, kind: GapKind = GapKind.PLAIN) -> None:
        """Record a sign that events were missed. It needs no lock, and the next read sees it."""
        if queue := self.readiness.queue:
            queue.overtaken()  # What waits at the broker may be older than what was lost.
        noted = time.monotonic()

        def tell(monitor: Monitor) -> None:
            monitor.open_gap(Loss(self.clock.now() - (time.monotonic() - noted), cause, kind))

        self._for_the_monitor.append(tell)
        if self._gap_complaints.allows():
            log.error(f"events may be missing: {cause}", **self._gap_complaints.held_back())
        self.announce()

    def retained_were_read(self, things: list[Subject]) -> None:
        """Record things whose retained messages would tell of any change that was lost."""
        self._for_the_monitor.append(lambda monitor: monitor.retained_were_read(things))
        self.announce()

    async def confirm(self) -> None:
        """Take an operator's word that the picture is right. Commit it afterwards."""
        statements = self.monitor.sizes.statements
        await self.change(lambda monitor: monitor.confirm(self.clock.now()), statements)
        log.info("an operator has confirmed the picture")

    async def mirror_claim(self, granter: str, claim_id: str, record: Any) -> None:
        """Count another daemon's claim, or with None stop. A bad record raises InputError."""
        await self.change(lambda it: it.mirror(granter, claim_id, record, self.clock.now()))
        self.announce()

    def _tell_monitor(self) -> None:
        """Pass on what was noted without the lock. Call it with the lock held."""
        monitor = self.monitor
        if step := self.clock.follow_step():
            log.warning("the clock has stepped", seconds=round(step, 3))
            monitor.clock_stepped(step, self.clock.now())
            self._uncommitted_clock = True
        monitor.set_not_ready(self.not_ready)
        while self._for_the_monitor:
            self._for_the_monitor.popleft()(monitor)

    def announce(self) -> None:
        """Say that the state or the readiness may have changed."""
        self._changed.set()
        self._changed = asyncio.Event()

    def next_change(self) -> asyncio.Event:
        """Give an event that the next change sets. Take it before reading, so none is missed."""
        return self._changed

    async def read(self, view: Callable[[Picture], T], microseconds: int = 0) -> T:
        """Call a function on the settled picture. If it is slow, say roughly how slow."""
        return await self._holding_the_lock(
            lambda it: view(it.settle(self.clock.now())), microseconds
        )

    async def change(self, change: Callable[[Monitor], T], microseconds: int = 0) -> T:
        """Call a method of the settled monitor. This is for `_live` alone: others `read`."""

        def on_the_settled(monitor: Monitor) -> T:
            monitor.settle(self.clock.now())
            return change(monitor)

        return await self._holding_the_lock(on_the_settled, microseconds)

    async def _holding_the_lock(self, work: Callable[[Monitor], T], microseconds: int) -> T:
        async with self.lock:
            self._tell_monitor()
            microseconds += self.monitor.settling_microseconds(self.clock.now())
            return await _run(lambda: work(self.monitor), microseconds)

    async def claims(self) -> list[Claim]:
        return await self.read(lambda picture: list(picture.claims.by_key.values()))

    async def doubts(self, offset: int, limit: int) -> DoubtsPage:
        count = self.monitor.sizes.doubts
        return await self.read(lambda picture: doubt_views.doubts(picture, offset, limit), count)

    async def take_news(self, most: int) -> list[IncidentReply]:
        return await self.change(lambda monitor: monitor.take_news(most))

    async def renew_news(self) -> list[int]:
        return await self.change(Monitor.renew_news)

    async def rebuild_epoch(self) -> None:
        """Build the next epoch in a thread, while events go on being applied."""
        owner, build = await self.change(lambda monitor: (monitor, monitor.start_rebuild()))
        rebuilt = await asyncio.to_thread(build)

        def adopt(monitor: Monitor) -> None:
            if monitor is owner:  # After a reload, this epoch is of no use.
                monitor.adopt(rebuilt, self.clock.now())

        await self.change(adopt, owner.sizes.epoch_changes)

    async def snapshot(self, trust: bool = False) -> tuple[Snapshot, int]:
        """Give the network as it is now, and its `sequence`."""
        return await self.read(lambda picture: (picture.snapshot(trust), picture.sequence))

    async def status(self) -> Status:
        totals = await self.read(views.totals, self.monitor.sizes.doubts // 2)
        return {
            "online": True,
            "ready": not self.not_ready,
            "broker_connected": self.connected,
            "other_granters": self.rivals.names,
            **totals,
            "warnings": self.status_warnings(),
        }

    def apply(
        self,
        reading: Reading,
        topic: str,
        heard: Heard = "live",
        sent: float | None = None,
    ) -> list[str]:
        """Apply a message's events. Hold `lock` from reading the message until this returns.

        For a message that may have waited, `sent` is the earliest time at which it was sent.
        """
        self._tell_monitor()
        now = self.clock.now()
        results = self.monitor.apply(reading, now, sent)
        self.counters.heard(reading, results, now)
        if heard != "replayed":
            self._memory.applied(reading, topic if heard == "retained" else None)
        for error in reading.rejected:
            self.reject(topic, error)
        return results

    def reject(self, topic: str, error: Exception) -> None:
        if self._complaints.allows():
            held_back = self._complaints.held_back()
            log.warning("rejected", topic=topic[:200], error=str(error), **held_back)
        self.on_rejected(topic, error)

    async def probe(
        self, document: Any, *, out_of_band: bool = False
    ) -> ProbeReply | Refused | None:
        """Give the reply or the refusal, or None if it must be asked again after a reload.

        `out_of_band` means that it did not queue with the events.
        """
        began = time.perf_counter()
        try:
            reply = await self._answer(document, out_of_band)
        except Refusal as error:
            return self.refuse(document, error)
        if reply:
            self.counters.probes[reply["verdict"]] += 1
            self.counters.probe_seconds.observe(time.perf_counter() - began)
        return reply

    def refuse(self, document: Any, error: Refusal) -> Refused:
        self.counters.probes["refused"] += 1
        return refusal(id_of(document), error)

    async def _answer(self, document: Any, out_of_band: bool) -> ProbeReply | None:
        probe = read_probe(document)
        must_be_fresh = probe.base == "live" and not probe.allow_stale
        if must_be_fresh and out_of_band:
            await self.hear_all()
        async with self.lock:
            if must_be_fresh:
                self.require_ready()
                if not self.readiness.reread.is_set():
                    return None
            self._tell_monitor()
            monitor, now = self.monitor, self.clock.now()
            question = monitor.question(probe)
            microseconds = monitor.probe_microseconds(probe, question, now)
            reply = await _run(lambda: monitor.probe(probe, question, now), microseconds)
            if probe.base == "live":
                reply["warnings"][:0] = self.warnings()
        return reply

    async def replace_monitor(
        self, config: Config, sources: Sources, make: Callable[[Monitor], Monitor]
    ) -> None:
        """Put a new monitor, made from the old one, in its place. No event falls between them."""

        async def swap() -> None:
            async with self._committing, self.lock:
                self._tell_monitor()
                self.monitor = await asyncio.to_thread(make, self.monitor)
                sources.take_over(self.sources)
                self.config, self.sources = config, sources
                self.generation += 1
                self._rewrite = True
                self._memory.reloaded()
                self.readiness.reloaded()
            self.announce()

        await asyncio.shield(swap())

    async def commit(self, *, stopping: bool = False) -> None:
        """Put all that has been applied on disk, or raise JournalError."""
        self._stopping |= stopping
        await asyncio.shield(self._commit())

    async def commit_or_refuse(self) -> None:
        try:
            await self.commit()
        except JournalError as error:
            raise Refusal("not_ready", str(error)) from None

    async def commit_patiently(self) -> None:
        """Commit, however long the disk takes to have room."""
        while True:
            try:
                return await self.commit()
            except JournalError:
                await asyncio.sleep(_RETRY_SECONDS)

    async def _commit(self) -> None:
        async with self._committing:
            rewrite, queue = self._rewrite, self.readiness.queue
            await self._gather_unsaved()
            ended = self.monitor.take_ended_claims()
            if not self._uncommitted:
                return
            self.announce()
            tell_broker = queue.bookmark(self._uncommitted) if queue else None
            try:
                await asyncio.to_thread(self._journal.write, self._uncommitted, replace=rewrite)
            except JournalError as error:
                if not self.journal_error:
                    log.error(f"{error} No event is acknowledged until it can be written.")
                self.readiness.journal_error = str(error)
                raise
            if tell_broker:
                tell_broker()
            if self.journal_error:
                log.info("the journal can be written again")
                self.readiness.journal_error = None
                self.announce()
            self._uncommitted, self._rewrite = {}, False
            for claim in ended:
                _log_ended(claim)

    async def _gather_unsaved(self) -> None:
        def of_the_monitor() -> Entries:
            changes = self.monitor.unsaved(now, stopping=self._stopping)
            return self.monitor.entries(now) if self._rewrite else changes

        async with self.lock:
            self._tell_monitor()
            now = self.clock.now()
            microseconds = self.monitor.settling_microseconds(now)
            changes = await _run(
                of_the_monitor, _HEAVY_MICROSECONDS if self._rewrite else microseconds
            )
            # In one step, or the sign of a gap could be saved as dealt with, without the gap.
            while self._for_the_monitor:
                self._tell_monitor()
                changes |= self.monitor.unsaved(self.clock.now())
            self._uncommitted |= self._memory.unsaved(only_if_urgent=not changes)
            if self._rewrite:
                self._uncommitted = self._memory.entries()
            if self._rewrite or self._uncommitted_clock:
                self._uncommitted |= self.clock.entries()
                self._uncommitted_clock = False
            self._uncommitted |= changes

    async def close(self) -> None:
        async with self._committing:
            self._journal.close()


def _log_ended(claim: EndedClaim) -> None:
    by = {"by": claim["ended_by"]} if claim["ended_by"] else {}
    because = claim["ended_because"]
    log.info(
        "released" if because == "released" else "claim ended",
        id=claim["id"],
        owner=claim["owner"],
        because=because,
        **by,
    )


async def _run(work: Callable[[], T], microseconds: int) -> T:
    if microseconds < _HEAVY_MICROSECONDS:
        return work()
    running = asyncio.get_running_loop().run_in_executor(None, work)
    try:
        return await asyncio.shield(running)
    finally:
        # A thread cannot be cancelled, and the caller must hold the lock until it ends.
        while not running.done():
            with suppress(asyncio.CancelledError):
                await asyncio.wait([running])
