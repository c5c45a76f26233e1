"""Keeping the single risks, each service's paths and the load up to date in the daemon."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from cutwatch._base.errors import Refusal
from cutwatch._base.log import log
from cutwatch._live.live import Live
from cutwatch._wire.analyses import LoadReply, ServicesReply, SingleRisksReply
from cutwatch_core._internal import Effort, Snapshot

from .background import Background
from .load import load_if_known
from .paths import Services
from .risks import DEFAULT_LIMIT, Report, single_reply

T = TypeVar("T")

MOST_RUNNING = 3
"""Analyses that were asked for, beside the three that are kept up."""

_LOAD_LASTS_SECONDS = 15.0  # Reports of load count as no change.
_GATHER_SECONDS = 0.05
_LEAST_REST_SECONDS = 1.0
# After a round that took t of a core, rest for this many t: less if somebody is waiting.
_RESTS = 19
_RESTS_IF_AWAITED = 2


class Version(NamedTuple):
    generation: int
    sequence: int


@dataclass(frozen=True)
class Versioned(Generic[T]):
    version: Version
    value: T


class Singles(NamedTuple):
    answer: SingleRisksReply
    folded: SingleRisksReply
    """The same without its folded rows."""
    worst_by_kind: dict[str, int]


class Latest(NamedTuple):
    """Each is None until its first round has ended."""

    singles: Versioned[Singles] | None
    services: Versioned[ServicesReply] | None
    load: Versioned[LoadReply | None] | None
    """Its value is None where the traffic is not known, or the network is too large."""


class KeptAnswer(Generic[T]):
    """One answer, which is worked out afresh after changes. Any number of them make one round."""

    def __init__(
        self,
        live: Live,
        background: Background,
        work: Callable[[Snapshot, Effort], T],
        lasts_seconds: float | None = None,
    ) -> None:
        """With `lasts_seconds`, it is worked out again after so long, even with no change."""
        self._lasts_seconds = lasts_seconds
        self.latest: Versioned[T] | None = None
        self._live = live
        self._background = background
        self._work = work
        self._tried: Version | None = None
        self._awaited = asyncio.Event()
        self._round_ended = asyncio.Event()

    async def current(self) -> Versioned[T]:
        """Wait for an answer that has seen every event so far."""
        async with self._live.lock:
            wanted = self._version()
        while self._tried is None or self._tried < wanted:
            self._awaited.set()
            await self._round_ended.wait()
        if self.latest is None:
            raise Refusal("not_ready", "the analysis failed. The daemon's log says why.")
        return self.latest

    async def run(self) -> None:
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(self._lasts_seconds):
                    while self._tried == self._version():
                        await self._live.next_change().wait()
            # One failure is often a burst of events, and the probes about it are close behind.
            await self._rest_unless_awaited(_GATHER_SECONDS)
            cost = await self._round()
            await asyncio.sleep(_RESTS_IF_AWAITED * cost)
            rest = max(_LEAST_REST_SECONDS, _RESTS * cost)
            await self._rest_unless_awaited(rest - _RESTS_IF_AWAITED * cost)

    def _version(self) -> Version:
        return Version(self._live.generation, self._live.monitor.sequence)

    async def _rest_unless_awaited(self, seconds: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._awaited.wait()

    async def _round(self) -> float:
        """Work the answer out, and say how much of a core's time that took."""
        snapshot, version = await self._live.read(lambda it: (it.snapshot(), self._version()))

        def timed(effort: Effort) -> tuple[Versioned[T], float]:
            began = time.thread_time()
            return Versioned(version, self._work(snapshot, effort)), time.thread_time() - began

        try:
            self.latest, cost = await self._background.run(timed)
        except Exception:
            # Events and probes can do without it, and no figure is better than an old one.
            log.exception("an analysis failed, and is tried again after the next change")
            self.latest, cost = None, 0
        self._tried = version
        self._awaited.clear()
        self._round_ended.set()
        self._round_ended = asyncio.Event()
        return cost


class RiskWatch:
    """The answers are kept apart, so that many services do not hold the risks back."""

    def __init__(self, live: Live) -> None:
        self.background = Background(MOST_RUNNING + 3)
        self.singles = KeptAnswer(live, self.background, _singles)
        self.services = KeptAnswer(live, self.background, Services().answer)
        self.load = KeptAnswer(live, self.background, load_if_known, _LOAD_LASTS_SECONDS)

    @property
    def latest(self) -> Latest:
        return Latest(self.singles.latest, self.services.latest, self.load.latest)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(self.singles.run())
            group.create_task(self.services.run())
            group.create_task(self.load.run())


def _singles(snapshot: Snapshot, effort: Effort) -> Singles:
    report = Report(snapshot, effort)
    doubts = report.doubts()
    whole = single_reply(report.single(DEFAULT_LIMIT), doubts)
    folded = single_reply(report.single(DEFAULT_LIMIT, fold=True), doubts)
    return Singles(whole, folded, report.worst_by_kind())
