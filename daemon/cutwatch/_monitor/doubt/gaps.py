"""Gaps: signs that events were missed.

A *loss* is a moment at which some may have been. It leaves in doubt what has not been reported
since, and is over when nothing is. A *silence* is a feed that should speak and does not. It stands
against every answer, for as long as it lasts.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from math import inf, nextafter
from typing import Any, NamedTuple

from cutwatch._base.wording import duration, printable
from cutwatch._config.settings import Config
from cutwatch._monitor.entries import Entries, timestamp
from cutwatch._monitor.reports.state import Origin, Reports, Subject
from cutwatch._sources.events import Reading
from cutwatch._sources.native import NAME as NATIVE
from cutwatch_core._internal import Inventory, Selection

from .evidence import Evidence, Since

_MOST_LOSSES = 20
_MOST_UNREPORTED = 50_000  # Past this, going through them for each answer would be too slow.
_REPEAT = "have the publishers repeat their state, or check the network and run `cutwatch confirm`"
_FIRST_ROUND = "polling had not begun, and its first round is not over"
_NEXT_ROUND = "the topology changed, and the next round of polling is not over"


class Gap(NamedTuple):
    since: float
    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"events may be missing: at {timestamp(self.since)} {self.cause}"

    def advice(self) -> str:
        return f"{self}; {self.remedy}"


class GapKind(StrEnum):
    """What makes up for a loss. Each asks for all that those before it do."""

    DROP_COUNT = "drop count"
    """The messages may have been another client's, so a brisk report that holds outweighs it."""
    MENDABLE = "mendable"
    """A retained message counts as a new report."""
    PLAIN = "plain"
    """Only a new report counts."""
    LASTING = "lasting"
    """What was lost is something that no report tells, such as a claim."""


_MENDED_BY_RETAINED = (GapKind.DROP_COUNT, GapKind.MENDABLE)


@dataclass(slots=True)
class Loss:
    since: float
    cause: str
    kind: GapKind = GapKind.PLAIN
    seconds: float = inf
    """How long it counts. Only the wait for a poller's round has a limit of its own."""

    covered_links: int = field(default=0, init=False)
    covered_nodes: int = field(default=0, init=False)
    """How many, from the first on, are known to have been reported since."""
    unreported: Selection | None = field(default=None, init=False)
    """As it was last worked out. It only shrinks."""

    @property
    def evidence(self) -> Since:
        return Since(nextafter(self.since, inf), self.kind == GapKind.DROP_COUNT)

    def as_gap(self) -> Gap:
        awaits_a_round = self.seconds < inf
        return Gap(self.since, self.cause, "wait for it to end" if awaits_a_round else _REPEAT)

    def record(self) -> dict[str, Any]:
        record = {"since": self.since, "cause": self.cause, "kind": self.kind}
        return record if self.seconds == inf else record | {"seconds": self.seconds}


class Gaps:
    def __init__(
        self,
        inventory: Inventory,
        reports: Reports,
        config: Config,
        source_ages: Mapping[str, float | None],
        edition: str,
        now: float,
    ) -> None:
        """`source_ages` has each configured source, with the age that the user set, if any.

        `edition` differs whenever the topology's files do.
        """
        self.evidence = Evidence(inventory, reports, config.doubt.brisk_seconds)
        self._graph = inventory.graph
        self._reports = reports
        self._longest_seconds = config.mqtt.gap_warning_seconds
        self._ages = {name: age for name, age in source_ages.items() if age}
        self._last_message = dict.fromkeys(self._ages, now)
        self._expects_poller = config.has_poller
        self._polled_seconds: float | None = None
        """How long a poller's reports hold, once one has been heard."""
        self._configured_seconds = config.poll.valid_seconds
        self._edition = edition
        self._started = now
        self._losses: list[Loss] = []
        self._unsaved = False
        self.latest_loss: float | None = None
        self.standing: tuple[Gap, ...] = ()
        """As of the last `review`. It is replaced, never changed, so it needs no lock."""
        self.sweeping: tuple[Gap, ...] = ()
        """Those of them that stand against every answer."""
        self.version = 0
        """It changes whenever the things that a loss leaves in doubt may have."""
        self.due = 0.0

    @property
    def any_source_must_speak(self) -> bool:
        return bool(self._ages)

    def open(self, loss: Loss) -> None:
        others = [it for it in self._losses if it.cause != loss.cause]
        if loss.kind == GapKind.DROP_COUNT:
            others = [it for it in others if it.kind != GapKind.DROP_COUNT]
        if len(others) >= _MOST_LOSSES:
            # The oldest is forgotten, so the next must ask for all that it did.
            oldest, heir = others[:2]
            kind = max(oldest.kind, heir.kind, key=list(GapKind).index)
            others[:2] = [Loss(heir.since, heir.cause, kind)]
        self._set_losses([*others, loss])

    def before_hearing(self, reading: Reading, origin: Origin) -> None:
        """Note a message, before its events are applied."""
        if origin.sent > self._last_message.get(reading.source, inf):
            self._last_message[reading.source] = origin.sent
            self.due = 0
        if not self._polled_seconds and self._expects_poller and reading.source == NATIVE:
            self._look_for_poller(reading, origin)
        if reading.missed:
            self.open(Loss(origin.since, reading.missed))
        if self._losses:
            self._evidence_came()

    def _look_for_poller(self, reading: Reading, origin: Origin) -> None:
        """A poller's first message covers a few devices. The rest are in doubt for one round."""
        timed = (terms for *_, terms in reading.events if terms.valid_seconds and terms.reporter)
        if terms := next(timed, None):
            self._polled_seconds = terms.valid_seconds
            self._await_a_round(_FIRST_ROUND, origin.since)

    def _await_a_round(self, cause: str, now: float) -> None:
        """Doubt what has no report that could still hold, for as long as one would."""
        if self._expects_poller and (seconds := self._polled_seconds):
            self.open(Loss(now - seconds, cause, seconds=2 * seconds))

    def retained_were_read(self, things: Iterable[Subject]) -> None:
        """Note things whose retained messages would tell of any change that was lost."""
        if self._losses and all(loss.kind in _MENDED_BY_RETAINED for loss in self._losses):
            made = max(loss.evidence.time for loss in self._losses)
            for kind, key in things:
                number: Any = key
                part = self._reports.part.get(kind)
                said = part.statements.get(number, {}) if part else {}
                # What is polled must not pass for freshly read.
                if part and not any(word.seconds for word in said.values()):
                    part.heard[number] = max(made, part.heard.get(number, 0))
                    part.unsaved.add(number)
            self._evidence_came()

    def confirm(self) -> None:
        for part in self._reports.parts:
            part.forget_untimed_hearings()
        self._set_losses([])

    def shift(self, seconds: float) -> None:
        """Follow a step of the clock."""
        self._started += seconds
        self._last_message = {name: last + seconds for name, last in self._last_message.items()}
        for loss in self._losses:
            loss.since += seconds
        self._set_losses(self._losses)

    def review(self, now: float) -> None:
        losses = [it for it in self._losses if now < self._end_of(it) and self._is_open(it, now)]
        if len(losses) < len(self._losses):
            self._set_losses(losses)
        silences = self._silences(now)
        self.standing = (*(loss.as_gap() for loss in losses), *silences)
        self.sweeping = (*(it.as_gap() for it in losses if self._is_sweeping(it)), *silences)
        times = [last + self._ages[name] for name, last in self._last_message.items()]
        times += map(self._end_of, losses)
        self.due = min([time for time in times if time > now], default=inf)

    def unreported(self, now: float) -> list[tuple[Gap, Selection]]:
        """Give each loss that is not sweeping, with what it leaves in doubt."""
        found = []
        for loss in self._losses:
            if not self._is_sweeping(loss):
                everything = range(self._graph.link_count), range(self._graph.node_count)
                links, nodes = loss.unreported or everything
                loss.unreported = self.evidence.unreported(links, nodes, loss.evidence, now)
                found.append((loss.as_gap(), loss.unreported))
        return found

    def leaves_in_doubt(self, things: Selection, now: float) -> bool:
        return any(
            any(self.evidence.unreported(*things, loss.evidence, now)) for loss in self._losses
        )

    def _is_open(self, loss: Loss, now: float) -> bool:
        """Say whether anything is unreported, going on from where that was last asked."""
        evidence, since, graph = self.evidence, loss.evidence, self._graph
        while loss.covered_links < graph.link_count:
            if not evidence.covers_link(loss.covered_links, since, now):
                return True
            loss.covered_links += 1
        while loss.covered_nodes < graph.node_count:
            if not evidence.covers_node(loss.covered_nodes, since, now):
                return True
            loss.covered_nodes += 1
        return loss.kind == GapKind.LASTING

    def _is_sweeping(self, loss: Loss) -> bool:
        heard = [len(part.heard) for part in self._reports.parts]
        nothing_is_heard = not any(heard)
        too_many = self._graph.link_count - max(heard) > _MOST_UNREPORTED
        return loss.kind == GapKind.LASTING or nothing_is_heard or too_many

    def _end_of(self, loss: Loss) -> float:
        return loss.since + min(loss.seconds, self._longest_seconds)

    def _silences(self, now: float) -> list[Gap]:
        silences = []
        for name, last in self._last_message.items():
            if last + self._ages[name] <= now:
                source = f"the source {printable(name)}"
                cause = f"{source} fell silent, for more than {duration(self._ages[name])}"
                silences.append(Gap(last, cause, f"get {source} to speak again"))
        if self._expects_poller and not self._polled_seconds:
            cause = "the daemon started with a [poll] section, and no poller has reported yet"
            remedy = "start `cutwatch poll`, or take that section out of the daemon's file"
            silences.append(Gap(self._started, cause, remedy))
        return silences

    def _set_losses(self, losses: list[Loss]) -> None:
        if self._losses and not losses:
            for part in self._reports.physical:
                part.forget_untimed_hearings()
        self._losses = losses
        self.latest_loss = max([loss.since for loss in losses], default=None)
        self._unsaved = True
        self._evidence_came()

    def _evidence_came(self) -> None:
        self.version += 1
        self.due = 0

    def unsaved(self, heartbeat: bool) -> Entries:
        """When each source last spoke is saved only with the heartbeat."""
        unsaved, self._unsaved = self._unsaved, False
        return self.entries() if unsaved or (heartbeat and self._ages) else {}

    def entries(self) -> Entries:
        record = {
            "losses": [loss.record() for loss in self._losses],
            "polled_seconds": self._polled_seconds,
            "edition": self._edition,
            "last_message": dict(self._last_message),
        }
        return {("monitor", "gaps"): record}

    def restore(self, entries: Entries, now: float) -> None:
        record: dict[str, Any] = entries.get(("monitor", "gaps"), {})
        self._set_losses([Loss(**loss) for loss in record.get("losses", ())])
        self._polled_seconds = record.get("polled_seconds")
        if self._polled_seconds and record.get("edition", self._edition) != self._edition:
            # The interval may have been raised since.
            self._polled_seconds = max(self._polled_seconds, self._configured_seconds)
            self._await_a_round(_NEXT_ROUND, now)
        for source, last in record.get("last_message", {}).items():
            if source in self._last_message:
                self._last_message[source] = min(last, self._last_message[source])
