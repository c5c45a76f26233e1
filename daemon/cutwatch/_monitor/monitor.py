"""The monitor: every change to the reports, the engine, the doubts and the incidents."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import islice
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutwatch._base.errors import Refusal
from cutwatch._base.wording import counted, printable
from cutwatch._config.settings import Config
from cutwatch._sources.events import Reading
from cutwatch._wire.incidents import IncidentReply
from cutwatch._wire.probes import ProbeReply
from cutwatch_core._internal import Rebuilt, Snapshot, quote, suggest

from . import probes
from .doubt.claims import Claim
from .doubt.gaps import Gap
from .entries import Entries
from .granting.decision import ClaimRequest, Decision, decide, read_shared
from .incidents.records import describe_incident
from .picture import Picture
from .probes import Probe, Question
from .reports import records as report_records
from .reports.intake import EventIntake
from .reports.state import Origin, Thing

_CLOCK_STEP_SECONDS = 60
_HEARTBEAT_SECONDS = 60


class Sizes(NamedTuple):
    """What the cost of a view follows."""

    open_incidents: int
    closed_incidents: int
    doubts: int
    claims: int
    failures: int
    statements: int
    epoch_changes: int


class Monitor:
    """The only thing that changes a `Picture`. Each method leaves it consistent.

    One thread at a time may call its methods. Its properties need no lock, and what
    `start_rebuild` returns may run beside anything.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        config: Config,
        now: float,
        source_ages: Mapping[str, float | None] = MappingProxyType({}),
    ) -> None:
        """`source_ages` has each configured source, with the age that the user set, if any."""
        self.inventory = snapshot.inventory
        self.vantage = snapshot.vantage
        self._dispute_seconds = config.doubt.dispute_seconds
        self._picture = picture = Picture(snapshot, config, source_ages, now)
        self._reports = picture.reports
        self._assessor = picture.assessor
        self._uncertainty = picture.uncertainty
        self._claims = picture.claims
        self._outages = picture.outages
        self._intake = EventIntake(picture.reports, config.doubt)
        self._not_ready: str | None = None
        self._epoch_began = now
        self._near: set[int] = set()  # nodes at which reports changed since the last settling
        self._clock = self._saved_clock = now
        self._saved_sequence = 0
        self._settled: tuple[int, str | None] | None = None

    # What can be read without the lock

    @property
    def sequence(self) -> int:
        return self._picture.sequence

    @property
    def epoch(self) -> int:
        return self._picture.epoch

    @property
    def epoch_began(self) -> float:
        return self._epoch_began

    @property
    def due(self) -> float:
        """When time alone next changes something, which should then be settled and saved."""
        heartbeat = self._saved_clock + _HEARTBEAT_SECONDS
        return min(self._uncertainty.due, self._picture.incidents.due, heartbeat)

    @property
    def version(self) -> Hashable:
        """It changes whenever the settled picture may look different."""
        picture = self._picture
        counts = picture.sequence, len(picture.incidents.open), len(picture.heard_from_behind)
        return *counts, self._uncertainty.revision, self.claims_version, self.confirmed

    @property
    def claims_version(self) -> int:
        """It changes whenever a claim comes, goes, or moves to another state."""
        return self._claims.version

    @property
    def gaps(self) -> tuple[Gap, ...]:
        return self._picture.gaps

    @property
    def confirmed(self) -> bool:
        """Whether anything would notice if the network's publishers fell silent."""
        return self._uncertainty.confirmed

    @property
    def has_news(self) -> bool:
        return bool(self._outages.news)

    @property
    def unwatched(self) -> NDArray[np.intp]:
        """The nodes that no vantage node sees even in the intact network."""
        return self._assessor.unwatched()

    @property
    def sizes(self) -> Sizes:
        picture = self._picture
        return Sizes(
            open_incidents=len(picture.incidents.open),
            closed_incidents=len(picture.incidents.closed),
            doubts=self._uncertainty.last_count,
            claims=len(self._claims.by_key),
            failures=len(picture.failed_links) + len(picture.failed_nodes),
            statements=len(self._reports.links.statements),
            epoch_changes=self._assessor.engine.changes,
        )

    # Reports, and signs that some were missed

    def apply(self, reading: Reading, now: float, sent: float | None = None) -> list[str]:
        """Apply a message's events. Each is "applied", "unchanged" or "stale".

        For a message that may have waited, `sent` is the earliest time at which it was sent.
        """
        self._follow_clock(now)
        origin = Origin(now, reading.source, sent=now if sent is None else min(sent, now))
        results = self._intake.apply(reading.events, origin)
        applied = results.count("applied")
        self._picture.sequence += applied
        self._outages.heard(reading.events, results, origin, any_applied=bool(applied))
        self._uncertainty.heard(reading, self._intake.ages, origin)
        return results

    def reported(self, thing: Thing) -> tuple[bool, bool]:
        """Say whether a thing is reported down, and whether any report of it had a time."""
        return self._reports.of(thing)

    def open_gap(self, cause: str, now: float, mendable: bool = False) -> None:
        self._uncertainty.open_gap(cause, now, mendable)

    def retained_were_read(self, sources: Iterable[str]) -> None:
        self._uncertainty.retained_were_read(sources)

    def confirm(self, now: float) -> None:
        """Take an operator's word that the picture is right."""
        self._uncertainty.confirm(now)

    def set_not_ready(self, why: str | None) -> None:
        """Say why the daemon cannot see at present, or with None that it can."""
        self._not_ready = why

    # Claims

    def grant(self, request: ClaimRequest, now: float) -> Decision:
        """Check and reserve in one step. A claim is granted if it is safe or forced."""
        decision = decide(self.settle(now), request, now)
        if decision.claim and decision.claim is not decision.replaced:
            self._uncertainty.add_claim(decision.claim, now)
        return decision

    def release(self, claim_id: str) -> Claim:
        if claim := self._uncertainty.remove_claim(("", claim_id)):
            return claim
        ours = [claim.id for claim in self._claims.by_key.values() if not claim.granter]
        hint = suggest(claim_id, ours) or " It may be over."
        raise Refusal("not_found", f"no claim {quote(claim_id)}.{hint}")

    def put_back(self, claim_id: str, claim: Claim | None, now: float) -> None:
        """Undo a grant or a release: `claim` is what held the id before."""
        self._uncertainty.remove_claim(("", claim_id))
        if claim:
            self._uncertainty.adopt_claim(claim.record(), now)

    def mirror(self, granter: str, claim_id: str, record: Any, now: float) -> None:
        """Count a claim from the broker, or with None stop. With no `granter`, it is our own."""
        if record is None:
            self._uncertainty.remove_claim((granter, claim_id))
        else:
            self._uncertainty.adopt_claim(read_shared(self._claims, granter, claim_id, record), now)

    # Reading

    def question(self, probe: Probe) -> Question:
        return probes.resolve(self.inventory, self._reports, probe)

    def probe(self, probe: Probe, question: Question, now: float) -> ProbeReply:
        self._catch_up(now)
        return self._picture.answer(probe, question, self._picture.doubts_for(probe))

    def take_news(self, most: int) -> list[IncidentReply]:
        """Give settled incidents that have changed since they were last taken."""
        news = self._outages.news
        return [describe_incident(news.pop(number)) for number in list(islice(news, most))]

    def renew_news(self) -> list[int]:
        """Make every open incident news again, and give their ids."""
        self._outages.news.update(self._picture.incidents.open)
        return list(self._picture.incidents.open)

    def settling_microseconds(self, now: float) -> int:
        """Bound the work of the next `settle`, roughly."""
        reports, groups = self._reports, self.inventory.groups
        pending = len(reports.links.touched) + len(reports.nodes.touched) + len(self._near)
        for name in reports.groups.touched:
            pending += len(groups[name].links) + len(groups[name].nodes)
        if pending:
            pending += self._assessor.engine.changes + len(self._picture.failed_nodes) * 10
        if now >= self._uncertainty.due:
            pending += self._uncertainty.estimated_microseconds(now)
        return pending

    def probe_microseconds(self, probe: Probe, question: Question, now: float) -> int:
        """Bound the work of a probe likewise."""
        fail, restore, pairs = question
        size = len(fail.links) + len(restore.links) + len(pairs) + self._assessor.engine.changes
        size += sum(map(self.inventory.graph.degree, fail.nodes | restore.nodes))
        doubts = self._picture.doubts_for(probe)
        indexing = self._assessor.doubt_weight(doubts, intact=probe.base == "intact")
        return self.settling_microseconds(now) + 2 * size + indexing

    def settle(self, now: float, *, resuming: bool = False) -> Picture:
        """Bring all that follows from the reports up to date, and give it to be read."""
        self._catch_up(now)
        uncertainty, near = self._uncertainty, self._near
        if near:
            self._near = set()
        self._outages.update(
            self._assessor.current(), self._picture.failed_links, near, now, resuming
        )
        if (
            near
            or uncertainty.went_down
            or self._settled != (uncertainty.revision, self._not_ready)
        ):
            if self._claims.in_force:
                blind = resuming or bool(self._not_ready)
                self._claims.follow(self._is_out, uncertainty.went_down, now, blind)
                uncertainty.review(now)
            uncertainty.went_down.clear()
            standing = {gap.cause: gap.since for gap in uncertainty.gaps.standing}
            self._picture.blind.update(
                standing | ({self._not_ready: now} if self._not_ready else {}), now
            )
            self._settled = None if resuming else (uncertainty.revision, self._not_ready)
        self._outages.describe(now)
        return self._picture

    def _is_out(self, thing: Thing, claim: Claim) -> bool:
        """A router that reloads may be seen only as the ports of its neighbours going down."""
        kind, number = thing
        assert isinstance(number, int)
        if kind == "node":
            arcs = self.inventory.graph.arcs_of(number) if number in self.vantage else []
            cut = bool(arcs) and all(link in self._picture.failed_links for _, link in arcs)
            return cut or self._picture.lost.region_of(number) is not None
        ends = claim.things.nodes.intersection(self.inventory.graph.ends_of(number))
        return number in self._picture.failed_links or any(map(self._picture.lost.region_of, ends))

    # Epochs

    def start_rebuild(self) -> Callable[[], Rebuilt]:
        self._update_engine()
        return self._assessor.start_rebuild()

    def adopt(self, rebuilt: Rebuilt, now: float) -> None:
        """Begin the next epoch. The changes that arrived since `start_rebuild` are kept."""
        self.settle(now)
        self._assessor.adopt(rebuilt)
        self._picture.lost.reach = self._assessor.current()
        self._picture.epoch += 1
        self._epoch_began = now

    # The journal, and reloads

    def unsaved(self, now: float, *, stopping: bool = False) -> Entries:
        """Give the entries that have changed since this was last called."""
        self.settle(now)
        things = [thing for part in self._reports.parts for thing in part.take_unsaved()]
        entries = report_records.records(self.inventory, self._reports, things)
        entries |= (
            self._outages.unsaved() | self._uncertainty.unsaved(now) | self._picture.blind.unsaved()
        )
        beat = stopping or not 0 <= now - self._saved_clock < _HEARTBEAT_SECONDS
        if entries or beat or self._picture.sequence != self._saved_sequence:
            self._saved_sequence, self._saved_clock = self._picture.sequence, now
            entries |= self._counters(now)
        return entries

    def entries(self, now: float) -> Entries:
        """Give all that a successor needs."""
        self.settle(now)
        things = [thing for part in self._reports.parts for thing in part.things()]
        entries = report_records.records(self.inventory, self._reports, things)
        entries |= (
            self._outages.entries() | self._uncertainty.entries(now) | self._picture.blind.entries()
        )
        return entries | self._counters(now)

    def restore(self, entries: Entries, now: float) -> list[tuple[str, str]]:
        """Take over recorded state. Return the `down` reports that had to be dropped."""
        counters = entries.get(("monitor", "counters"), {})
        self._picture.sequence = counters.get("sequence", 0)
        self._picture.incidents.last_id = counters.get("incident", 0)
        self._clock = counters.get("clock", now)
        self._picture.blind.restore(entries)
        if self._clock < now:
            self._picture.blind.add(self._clock, now, "the daemon was not running")
        dropped = report_records.restore(self.inventory, self._reports, entries)
        self._uncertainty.restore(entries, now)
        if dropped:
            kind, name = dropped[0]
            others = f" and {counted(len(dropped) - 1, 'other')}" if len(dropped) > 1 else ""
            cause = f"the topology lost {kind} {printable(name)}{others} while reported down"
            self.open_gap(cause, now)
        ongoing = self._outages.restore(entries, now)
        self.settle(now, resuming=True)
        self._outages.close_dropped(ongoing, set(dropped), now)
        return dropped

    def take_over(self, old: "Monitor", now: float) -> list[tuple[str, str]]:
        """Take over from the monitor of the topology before a reload, as `restore` does."""
        entries = old.entries(now)
        self._picture.epoch = old.epoch + 1
        self._outages.news = old._outages.news
        self._not_ready = old._not_ready
        self._uncertainty.revision = old._uncertainty.revision + 1
        return self.restore(entries, now)

    def _counters(self, now: float) -> Entries:
        counters = {
            "sequence": self._picture.sequence,
            "incident": self._picture.incidents.last_id,
            "clock": now,
        }
        return {("monitor", "counters"): counters}

    def _follow_clock(self, now: float) -> None:
        if now < self._clock - _CLOCK_STEP_SECONDS:
            # Times that the old clock let in would make every new report stale.
            for part in self._reports.parts:
                part.forget_times_after(now)
            self._uncertainty.clock_stepped_back(now, self._dispute_seconds)
        self._clock = now

    def _catch_up(self, now: float) -> None:
        """Bring up to date what a probe needs."""
        self._follow_clock(now)
        self._update_engine()
        if now >= self._uncertainty.due:
            self._uncertainty.review(now)

    def _update_engine(self) -> None:
        """Pass the net effect of the new reports to the engine."""
        reports, engine = self._reports, self._assessor.engine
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
        flipped_links = failed_links ^ (links & self._picture.failed_links)
        flipped_nodes = failed_nodes ^ (nodes & self._picture.failed_nodes)
        self._picture.failed_links ^= flipped_links
        self._picture.failed_nodes ^= flipped_nodes
        for link in flipped_links:
            engine.set_link(link, link in failed_links)
        for node in flipped_nodes:
            engine.set_node(node, node in failed_nodes)
        if self._claims.in_force:
            self._claims.note_changes_at(nodes.union(*map(self.inventory.graph.ends_of, links)))
        self._near.update(nodes, *map(self.inventory.graph.ends_of, flipped_links | members.links))
