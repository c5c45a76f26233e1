"""The monitor: the reports, the engine, what is uncertain, and the incidents that follow."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from cutwatch._base.wording import counted, printable
from cutwatch._config.settings import Config
from cutwatch._sources.events import Reading
from cutwatch_core._internal import Assessor, Doubts, Rebuilt, Selection, Snapshot

from . import probes
from .doubt.blind_periods import BlindPeriods
from .doubt.claims import Claim
from .doubt.gaps import Gap
from .doubt.uncertainty import Uncertainty
from .entries import Entries
from .incidents.outages import Outages
from .probes import Probe, Question
from .reports import records as report_records
from .reports.intake import EventIntake
from .reports.state import Origin, Reports, Thing

_CLOCK_STEP_SECONDS = 60
_HEARTBEAT_SECONDS = 60
_NO_DOUBTS = Doubts()


class Monitor:
    """One thread at a time may use it. Only what `start_rebuild` returns may run beside that."""

    def __init__(
        self,
        snapshot: Snapshot,
        config: Config,
        now: float,
        source_ages: Mapping[str, float | None] = MappingProxyType({}),
    ) -> None:
        """`source_ages` has each configured source, with the age that the user set, if any."""
        self._intact = snapshot
        self._dispute_seconds = config.doubt.dispute_seconds
        self.inventory = inventory = snapshot.inventory
        self.vantage = snapshot.vantage
        self.services = snapshot.services
        self.reports = Reports(inventory)
        self._intake = EventIntake(self.reports, config.doubt)
        self.assessor = Assessor(snapshot)
        self.uncertainty = Uncertainty(inventory, self.reports, config, source_ages, now)
        self.claims = self.uncertainty.claims
        self.outages = Outages(
            snapshot, self.reports, self.claims, self.assessor.intact, config.incidents
        )
        self.lost, self.incidents = self.outages.lost, self.outages.incidents
        self.news = self.outages.news
        self.blind = BlindPeriods()
        self.not_ready: str | None = None
        """Why the daemon cannot see at present, for the history. Its owner sets it."""
        self.failed_links: set[int] = set()
        self.failed_nodes: set[int] = set()
        self.sequence = 0
        self.epoch = 0
        self.epoch_began = now
        self._near: set[int] = set()  # nodes at which reports changed since the last settling
        self._clock = self._saved_clock = now
        self._saved_sequence = 0
        self._settled: tuple[int, str | None] | None = None

    def apply(self, reading: Reading, now: float, sent: float | None = None) -> list[str]:
        """Apply a message's events. Each is "applied", "unchanged" or "stale".

        For a message that may have waited, `sent` is the earliest time at which it was sent.
        """
        self._follow_clock(now)
        source, gaps = reading.source, self.uncertainty.gaps
        origin = Origin(now, source, sent=now if sent is None else min(sent, now))
        results = self._intake.apply(reading.events, origin)
        self.sequence += (applied := results.count("applied"))
        self.outages.heard(reading.events, results, origin, any_applied=bool(applied))
        gaps.heard(source, self._intake.ages, origin.sent)
        if reading.missed:
            gaps.open(reading.missed, now, source)
        self.uncertainty.due = 0
        return results

    @property
    def due(self) -> float:
        """When time alone next changes something, which should then be settled and saved."""
        heartbeat = self._saved_clock + _HEARTBEAT_SECONDS
        return min(self.uncertainty.due, self.incidents.due, heartbeat)

    @property
    def revision(self) -> int:
        """It changes whenever a doubt, a claim or a gap does."""
        return self.uncertainty.revision

    @property
    def claims_version(self) -> int:
        """It changes whenever a claim comes, goes, or moves to another state."""
        return self.claims.version

    @property
    def gaps(self) -> tuple[Gap, ...]:
        return self.uncertainty.gaps.standing

    @property
    def has_news(self) -> bool:
        return bool(self.news)

    def reported(self, thing: Thing) -> tuple[bool, bool]:
        """Say whether a thing is reported down, and whether any report of it had a time."""
        return self.reports.of(thing)

    def weight(self, now: float) -> int:
        """Bound the work of the next `settle`, in roughly microseconds."""
        reports, groups = self.reports, self.inventory.groups
        pending = len(reports.links.touched) + len(reports.nodes.touched) + len(self._near)
        for name in reports.groups.touched:
            pending += len(groups[name].links) + len(groups[name].nodes)
        if pending:
            pending += self.assessor.engine.changes + len(self.failed_nodes) * 10
        return pending + self.uncertainty.weight(now) if now >= self.uncertainty.due else pending

    def weight_of(self, probe: Probe, question: Question, now: float) -> int:
        """Bound the work of a probe likewise."""
        fail, restore, pairs = question
        degree = self.inventory.graph.degree
        size = len(fail.links) + len(restore.links) + len(pairs) + self.assessor.engine.changes
        size += sum(map(degree, fail.nodes | restore.nodes))
        doubts = self._doubts_for(probe)
        indexing = self.assessor.doubt_weight(doubts, intact=probe.base == "intact")
        return self.weight(now) + 2 * size + indexing

    def question(self, probe: Probe) -> Question:
        return probes.resolve(self.inventory, self.reports, probe)

    def probe(
        self, probe: Probe, question: Question, now: float, doubts: Doubts | None = None
    ) -> dict[str, Any]:
        """Give the reply. `doubts` stand in for those of the moment."""
        self._catch_up(now)
        fail, restore, pairs = question
        intact, keep = probe.base == "intact", probe.keep
        verdict = self.assessor.assess(fail, pairs, restore=restore, intact=intact, keep=keep)
        doubts = self._doubts_for(probe) if doubts is None else doubts
        matter, gaps = _NO_DOUBTS, self.uncertainty.gap_advice
        if verdict.safe and doubts:
            matter = self.assessor.depends_on(
                fail, pairs, doubts, restore=restore, intact=intact, keep=keep
            )
        if gaps and (intact or probe.trust or probe.allow_stale):
            gaps = ()
        reply = probes.reply(self.inventory, probe, verdict, matter, gaps)
        reply["sequence"], reply["epoch"] = self.sequence, self.epoch
        return reply

    def _doubts_for(self, probe: Probe) -> Doubts:
        if probe.base == "live":
            return self.uncertainty.doubts(probe.trust)
        return _NO_DOUBTS if probe.trust else self.inventory.doubts

    def settle(self, now: float, *, resuming: bool = False) -> None:
        """Bring all that follows from the reports up to date. Do this before reading any of it."""
        self._catch_up(now)
        uncertainty, near = self.uncertainty, self._near
        if near:
            self._near = set()
        self.outages.update(self.assessor.current(), self.failed_links, near, now, resuming)
        if near or uncertainty.fell or self._settled != (uncertainty.revision, self.not_ready):
            if self.claims.in_force:
                blind = resuming or bool(self.not_ready)
                self.claims.follow(self._is_out, uncertainty.fell, now, blind)
                uncertainty.review(now)
            uncertainty.fell.clear()
            standing = {gap.cause: gap.since for gap in uncertainty.gaps.standing}
            self.blind.update(standing | ({self.not_ready: now} if self.not_ready else {}), now)
            self._settled = None if resuming else (uncertainty.revision, self.not_ready)
        self.outages.describe(now)

    def _is_out(self, thing: Thing, claim: Claim) -> bool:
        """A router that reloads may be seen only as the ports of its neighbours going down."""
        kind, number = thing
        assert isinstance(number, int)
        if kind == "node":
            arcs = self.inventory.graph.arcs_of(number) if number in self.vantage else []
            cut = bool(arcs) and all(link in self.failed_links for _, link in arcs)
            return cut or self.lost.region_of(number) is not None
        ends = claim.things.nodes.intersection(self.inventory.graph.ends_of(number))
        return number in self.failed_links or any(map(self.lost.region_of, ends))

    def snapshot(self, trust: bool = False) -> Snapshot:
        """Give the network as it was last settled. With `trust`, only claims are in doubt."""
        self._update_engine()
        failed = Selection(frozenset(self.failed_links), frozenset(self.failed_nodes))
        gaps = () if trust else self.uncertainty.gap_advice
        return replace(
            self._intact, failed=failed, doubts=self.uncertainty.doubts(trust), gaps=gaps
        )

    def start_rebuild(self) -> Callable[[], Rebuilt]:
        self._update_engine()
        return self.assessor.start_rebuild()

    def adopt(self, rebuilt: Rebuilt, now: float) -> None:
        """Begin the next epoch. The changes that arrived since `start_rebuild` are kept."""
        self.settle(now)
        self.assessor.adopt(rebuilt)
        self.lost.reach = self.assessor.current()
        self.epoch += 1
        self.epoch_began = now

    def unsaved(self, now: float, *, stopping: bool = False) -> Entries:
        """Give the entries that have changed since this was last called."""
        self.settle(now)
        things = [thing for part in self.reports.parts for thing in part.take_unsaved()]
        entries = report_records.records(self.inventory, self.reports, things)
        entries |= self.outages.unsaved() | self.uncertainty.unsaved(now) | self.blind.unsaved()
        beat = stopping or not 0 <= now - self._saved_clock < _HEARTBEAT_SECONDS
        if entries or beat or self.sequence != self._saved_sequence:
            self._saved_sequence, self._saved_clock = self.sequence, now
            entries |= self._counters(now)
        return entries

    def entries(self, now: float) -> Entries:
        """Give all that a successor needs."""
        self.settle(now)
        things = [thing for part in self.reports.parts for thing in part.things()]
        entries = report_records.records(self.inventory, self.reports, things)
        entries |= self.outages.entries() | self.uncertainty.entries(now) | self.blind.entries()
        return entries | self._counters(now)

    def restore(self, entries: Entries, now: float) -> list[tuple[str, str]]:
        """Take over recorded state. Return the `down` reports that had to be dropped."""
        counters = entries.get(("monitor", "counters"), {})
        self.sequence = counters.get("sequence", 0)
        self.incidents.last_id = counters.get("incident", 0)
        self._clock = counters.get("clock", now)
        self.blind.restore(entries)
        if self._clock < now:
            self.blind.add(self._clock, now, "the daemon was not running")
        dropped = report_records.restore(self.inventory, self.reports, entries)
        self.uncertainty.restore(entries, now)
        if dropped:
            kind, name = dropped[0]
            others = f" and {counted(len(dropped) - 1, 'other')}" * (len(dropped) > 1)
            cause = f"the topology lost {kind} {printable(name)}{others} while reported down"
            self.uncertainty.gaps.open(cause, now)
        ongoing = self.outages.restore(entries, now)
        self.settle(now, resuming=True)
        self.outages.close_dropped(ongoing, set(dropped), now)
        return dropped

    def take_over(self, old: "Monitor", now: float) -> list[tuple[str, str]]:
        """Take over from the monitor of the topology before a reload, as `restore` does."""
        entries = old.entries(now)
        self.epoch = old.epoch + 1
        self.news = self.outages.news = old.news
        self.not_ready = old.not_ready
        self.uncertainty.revision = old.revision + 1
        return self.restore(entries, now)

    def _counters(self, now: float) -> Entries:
        counters = {"sequence": self.sequence, "incident": self.incidents.last_id, "clock": now}
        return {("monitor", "counters"): counters}

    def _follow_clock(self, now: float) -> None:
        if now < self._clock - _CLOCK_STEP_SECONDS:
            # Times that the old clock let in would make every new report stale.
            for part in self.reports.parts:
                part.forget_times_after(now)
            self.uncertainty.clock_stepped_back(now, self._dispute_seconds)
        self._clock = now

    def _catch_up(self, now: float) -> None:
        """Bring up to date what a probe needs."""
        self._follow_clock(now)
        self._update_engine()
        if now >= self.uncertainty.due:
            self.uncertainty.review(now)

    def _update_engine(self) -> None:
        """Pass the net effect of the new reports to the engine."""
        reports, engine = self.reports, self.assessor.engine
        links, nodes, groups = reports.links.touched, reports.nodes.touched, reports.groups.touched
        if not (links or nodes or groups):
            return
        for part in reports.part.values():
            part.unsaved |= part.touched
            part.touched = set()
        members = self.inventory.select(groups=groups)
        links |= members.links
        nodes |= members.nodes
        failed_links, failed_nodes = reports.failed_among(links, nodes)
        flipped_links = failed_links ^ (links & self.failed_links)
        flipped_nodes = failed_nodes ^ (nodes & self.failed_nodes)
        self.failed_links ^= flipped_links
        self.failed_nodes ^= flipped_nodes
        for link in flipped_links:
            engine.set_link(link, link in failed_links)
        for node in flipped_nodes:
            engine.set_node(node, node in failed_nodes)
        if self.claims.in_force:
            self.claims.stir(nodes.union(*map(self.inventory.graph.ends_of, links)))
        self._near.update(nodes, *map(self.inventory.graph.ends_of, flipped_links | members.links))
