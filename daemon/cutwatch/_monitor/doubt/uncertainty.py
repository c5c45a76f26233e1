"""All that an answer cannot rely on: doubts, claims and gaps, in one place."""

from collections.abc import Iterable, Mapping
from typing import Any

from cutwatch._config.settings import Config
from cutwatch._monitor.entries import Entries
from cutwatch._monitor.reports.state import Origin, Reports, Thing, find, name_of
from cutwatch._sources.events import Reading
from cutwatch_core._internal import Doubts, Inventory

from .claims import Claim, Claims
from .flapping import Flapping
from .gaps import Gaps
from .reported import ReportDoubts, merged

_NO_DOUBTS = Doubts()


class Uncertainty:
    """Change it only through its methods. Call `review` before reading it, if `due` has passed."""

    def __init__(
        self,
        inventory: Inventory,
        reports: Reports,
        config: Config,
        source_ages: Mapping[str, float | None],
        now: float,
    ) -> None:
        self._inventory = inventory
        self._reports = reports
        self._require_reports = config.doubt.require_reports
        settings = config.incidents
        self.flapping = Flapping(settings.flap_threshold, settings.flap_half_life_seconds, now)
        self.reported = ReportDoubts(inventory, reports, self._require_reports)
        self.gaps = Gaps(source_ages, config.mqtt.gap_warning_seconds, now)
        self.claims = Claims(inventory, config.claims.settle_seconds)
        self.went_down: list[Thing] = []
        """What went down while a claim was in force, for the reader to empty."""
        self._due = 0.0
        self.revision = 0
        """It changes whenever a doubt, a claim or a gap does."""
        self.gap_advice: tuple[str, ...] = ()
        """Each gap in words, with what would clear it."""
        self.last_count = 0
        """How many doubts there were when they were last gathered. It needs no lock."""
        self._claims_version = 0
        self._doubts: dict[bool, Doubts] = {}

    @property
    def confirmed(self) -> bool:
        """Whether anything would notice if the network's publishers fell silent."""
        return self._require_reports or self.gaps.any_polled

    @property
    def due(self) -> float:
        return self._due

    def heard(self, reading: Reading, ages: Mapping[str, float], origin: Origin) -> None:
        """Note a message whose events have been applied to the reports."""
        self.gaps.heard(reading.source, ages, origin.sent)
        if reading.missed:
            self.gaps.open(reading.missed, origin.since, reading.source)
        self._due = 0

    def open_gap(self, cause: str, now: float, mendable: bool = False) -> None:
        self.gaps.open(cause, now, mendable=mendable)
        self._due = 0

    def retained_were_read(self, sources: Iterable[str]) -> None:
        self.gaps.retold(sources)
        self._due = 0

    def add_claim(self, claim: Claim, now: float) -> None:
        self.claims.add(claim, now)
        self._due = 0

    def remove_claim(self, key: tuple[str, str]) -> Claim | None:
        self._due = 0
        return self.claims.remove(key)

    def review(self, now: float) -> None:
        flapping, gaps, claims = self.flapping, self.gaps, self.claims
        claims.review(now)
        for part in self._reports.parts:
            if part.went_down:
                flapping.count_falls(part.kind, part.went_down, now)
                if claims.in_force:
                    self.went_down += [(part.kind, key) for key in part.went_down]
                part.went_down.clear()
        flapping.review(now)
        if self.reported.review(flapping.flagged, now) or claims.version != self._claims_version:
            self._claims_version = claims.version
            self._doubts = {}
            self.revision += 1
        if now >= gaps.due:
            before = gaps.standing
            gaps.review(now)
            if gaps.standing != before:
                self.gap_advice = tuple([gap.advice() for gap in gaps.standing])
                self.revision += 1
        self._due = min(flapping.due, gaps.due, claims.deadlines.next, self.reported.deadlines.next)

    def estimated_microseconds(self, now: float) -> int:
        """Bound the work of the next `review`."""
        restated = sum([len(part.restated) for part in self._reports.parts])
        return 3 * (restated + self.reported.deadlines.count_due(now)) + self.last_count // 8

    def doubts(self, trust: bool = False) -> Doubts:
        """Give those that a plain probe counts. With `trust`, only claims are doubts."""
        if trust not in self._doubts:
            self._doubts[trust] = doubts = self.doubts_beside(self.claims.counted, trust)
            self.last_count = self.last_count if trust else len(doubts)
        return self._doubts[trust]

    def doubts_beside(self, claims: Iterable[Claim], trust: bool) -> Doubts:
        """Give the doubts with these claims in place of the usual ones."""
        others = _NO_DOUBTS if trust else self.reported.gathered()
        claimed = [claim.doubts for claim in claims]
        return merged([others, *claimed]) if claimed else others

    def clock_stepped_back(self, now: float, dispute_seconds: float) -> None:
        self.reported.clock_stepped_back(now, dispute_seconds)
        self.gaps.clock_stepped_back(now)
        self._due = 0

    def confirm(self, now: float) -> None:
        """Take an operator's word that the picture is right."""
        self.gaps.confirm(now)
        self.reported.confirm(now)
        self._due = 0

    def unsaved(self, now: float) -> Entries:
        flags, self.flapping.unsaved = self.flapping.unsaved, set()
        return self._flags(flags, now) | self.gaps.unsaved() | self.claims.unsaved()

    def entries(self, now: float) -> Entries:
        return self._flags(self.flapping.flagged, now) | self.gaps.entries() | self.claims.entries()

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
        self.gaps.restore(entries)
        for (entry, name), value in entries.items():
            if entry == "claim":
                self.adopt_claim(value, now)
            elif entry == "flapping":
                kind, _, name = name.partition(" ")
                if (key := find(self._inventory, kind, name)) is not None:
                    self.flapping.flag((kind, key), value[0], value[1], now)
        self._due = 0

    def adopt_claim(self, record: Mapping[str, Any], now: float) -> None:
        """Take over a claim from the journal or from another daemon."""
        known = self.claims.by_key.get((record.get("granter", ""), record["id"]))
        told = known.missing if known else record.get("missing", ())
        claim = self.claims.adopt(record, now)
        if claim in self.claims.counted and set(claim.missing).difference(told):
            cause = f"a claim named {claim.missing[0]}, which is not in the topology"
            self.gaps.open(cause, now)
        self._due = 0
