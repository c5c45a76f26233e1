"""All that an answer cannot rely on: doubts, claims and gaps, in one place."""

from collections.abc import Collection, Iterable, Mapping
from math import inf
from typing import Any, NamedTuple

from cutwatch._config.settings import Config
from cutwatch._monitor.claims.book import Claims
from cutwatch._monitor.claims.claim import Claim
from cutwatch._monitor.entries import Entries
from cutwatch._monitor.reports.state import Origin, Reports, Subject, Thing, doubting, find, name_of
from cutwatch._sources.events import Reading
from cutwatch_core._internal import Doubt, Doubts, Inventory, Selection

from .flapping import Flapping
from .gaps import Gaps, Loss
from .reported import ReportDoubts, merged

_NO_DOUBTS = Doubts()
_NOTHING = Selection()
STALE = Doubt("stale", "its last report is older than the question", "wait for the next round")


class Allowance(NamedTuple):
    """What the asker sets aside."""

    trust: bool = False
    """It sets aside all but claims."""
    allow_stale: bool = False
    """It sets aside gaps."""


class ClaimedLimit(NamedTuple):
    limit: float
    claim_id: str


class Caution(NamedTuple):
    """What one answer cannot rely on."""

    doubts: Doubts = _NO_DOUBTS
    obstacles: tuple[str, ...] = ()
    """In words, what stands against it whatever it relies on."""
    unreported: Selection = _NOTHING
    """What a gap leaves in doubt. Those of them that have failed may be up again."""
    claimed: tuple[Selection, ...] = ()
    """The things of each claim. Those that are down may be up again."""
    strictest: ClaimedLimit | None = None
    """The lowest load limit among them."""
    in_parts: bool = False
    """Whether the question is of work, whose things may go down and come back one at a time."""


class Uncertainty:
    """Change it only through its methods. Call `review` before reading it, if `due` has passed."""

    def __init__(
        self,
        inventory: Inventory,
        reports: Reports,
        claims: Claims,
        config: Config,
        source_ages: Mapping[str, float | None],
        edition: str,
        now: float,
    ) -> None:
        self._inventory = inventory
        self._reports = reports
        self._claims = claims
        self._require_reports = config.doubt.require_reports
        self._load_limit = config.load.limit
        settings = config.incidents
        self.flapping = Flapping(settings.flap_threshold, settings.flap_half_life_seconds, now)
        self.reported = ReportDoubts(inventory, reports, self._require_reports)
        self.gaps = Gaps(inventory, reports, config, source_ages, edition, now)
        self.went_down: list[Thing] = []
        """What went down while a claim was in force, for the reader to empty."""
        self.revision = 0
        """It changes whenever a doubt, a claim or a gap does."""
        self.last_count = 0
        """How many doubts there were when they were last gathered. It needs no lock."""
        self._due = 0.0
        self._claims_version = self._gaps_version = 0
        self._cautions: dict[Allowance, Caution] = {}

    @property
    def confirmed(self) -> bool:
        """Whether anything would notice if the network's publishers fell silent."""
        return self._require_reports or self.gaps.any_source_must_speak or bool(self.reported.timed)

    @property
    def due(self) -> float:
        return self._due if self._claims.version == self._claims_version else 0

    def evidence_seconds(self, now: float) -> float | None:
        """Give the age of the oldest timed report that still holds."""
        made = self.reported.made.earliest()
        return None if made == inf else round(max(0, now - made), 3)

    def before_hearing(self, reading: Reading, origin: Origin) -> None:
        self.gaps.before_hearing(reading, origin)
        self._due = 0

    def open_gap(self, loss: Loss) -> None:
        self.gaps.open(loss)
        self._due = 0

    def retained_were_read(self, things: Iterable[Subject]) -> None:
        self.gaps.retained_were_read(things)
        self._due = 0

    def confirm(self, now: float) -> None:
        """Take an operator's word that the picture is right."""
        self.gaps.confirm()
        self.reported.confirm(now)
        self._due = 0

    def shift(self, seconds: float) -> None:
        """Follow a step of the clock."""
        self.gaps.shift(seconds)
        self.flapping.shift(seconds)
        self._due = 0

    def review(self, now: float) -> None:
        flapping, gaps, claims = self.flapping, self.gaps, self._claims
        claims.review(now)
        self._count_falls(now)
        flapping.review(now)
        changed = self.reported.review(flapping.flagged, now)
        if claims.version != self._claims_version:
            self._claims_version, changed = claims.version, True
        if now >= gaps.due:
            before = gaps.standing, gaps.sweeping
            gaps.review(now)
            changed |= before != (gaps.standing, gaps.sweeping)
        if changed:
            self.revision += 1
        if changed or gaps.version != self._gaps_version:
            self._gaps_version = gaps.version
            self._cautions = {}
        self._due = min(flapping.due, gaps.due, claims.deadlines.next, self.reported.deadlines.next)

    def _count_falls(self, now: float) -> None:
        reports = self._reports
        reports.routing_nodes.went_down.clear()  # Such a node is still up.
        if routing := reports.routing_links.went_down:
            # A link's routing goes down with its cable, and that is one fall.
            cables = set(reports.links.went_down)
            routing[:] = [it for it in routing if it not in cables and it not in reports.links.down]
        for part in reports.parts:
            if part.went_down:
                self.flapping.count_falls(part.kind, part.went_down, now)
                if self._claims.in_force:
                    self.went_down += [(part.kind, key) for key in part.went_down]
                part.went_down.clear()

    def estimated_microseconds(self, now: float) -> int:
        """Bound the work of the next `review`."""
        restated = sum([len(part.restated) for part in self._reports.parts])
        lapsed = self.reported.deadlines.count_due(now)
        evidence = len(self._reports.links.heard) if self.gaps.latest_loss else 0
        return 3 * (restated + lapsed) + evidence + self.last_count // 8

    def caution(self, allowance: Allowance, now: float) -> Caution:
        """Give what a plain probe cannot rely on. It is the same object until that changes."""
        if allowance not in self._cautions:
            self._cautions[allowance] = self.caution_beside(self._claims.counted, allowance, now)
            if not allowance.trust:
                self.last_count = len(self._cautions[allowance].doubts)
        return self._cautions[allowance]

    def caution_beside(
        self, claims: Collection[Claim], allowance: Allowance, now: float
    ) -> Caution:
        """Give that with these claims in place of the usual ones."""
        parts: list[Doubts] = []
        obstacles: list[str] = []
        unreported, claimed = _NOTHING, []
        if not allowance.trust:
            if not allowance.allow_stale:
                obstacles += [gap.advice() for gap in self.gaps.sweeping]
                for gap, things in self.gaps.unreported(now):
                    detail = f"{gap}, and nobody has reported it since"
                    parts.append(doubting(*things, Doubt("gap", detail, gap.remedy)))
                    links, nodes = unreported
                    unreported = Selection(links | things.links, nodes | things.nodes)
            parts.append(self.reported.gathered())
        for claim in claims:
            parts.append(claim.doubts)
            claimed.append(claim.things)
            if claim.detached:
                obstacles.append(claim.detachment())
        doubts = parts[0] if len(parts) == 1 else merged(parts)
        return Caution(doubts, tuple(obstacles), unreported, tuple(claimed), self.strictest(claims))

    def strictest(self, claims: Iterable[Claim]) -> ClaimedLimit | None:
        limits = ((it.load_limit or self._load_limit, it.id) for it in claims)
        return min((ClaimedLimit(limit, name) for limit, name in limits if limit), default=None)

    def with_stale(self, doubts: Doubts, reported_after: float, now: float) -> Doubts:
        """Add what is reported briskly, but has not been since a time."""
        stale = self.gaps.evidence.stale(reported_after, now)
        return merged([doubting(*stale, STALE), doubts]) if any(stale) else doubts

    def unsaved(self, now: float, heartbeat: bool) -> Entries:
        flags, self.flapping.unsaved = self.flapping.unsaved, set()
        return self._flags(flags, now) | self.gaps.unsaved(heartbeat)

    def entries(self, now: float) -> Entries:
        return self._flags(self.flapping.flagged, now) | self.gaps.entries()

    def _flags(self, things: Iterable[Thing], now: float) -> Entries:
        flapping = self.flapping
        return {
            ("flapping", f"{thing[0]} {name_of(self._inventory, thing)}"): (
                [flapping.score(thing, now), now] if thing in flapping.flagged else None
            )
            for thing in things
        }

    def restore(self, entries: Entries, now: float) -> None:
        kind: Any
        self.gaps.restore(entries, now)
        for (entry, name), value in entries.items():
            if entry == "flapping":
                kind, _, name = name.partition(" ")
                if (key := find(self._inventory, kind, name)) is not None:
                    self.flapping.flag((kind, key), value[0], value[1], now)
        self._due = 0
