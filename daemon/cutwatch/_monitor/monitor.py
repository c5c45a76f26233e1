"""The monitor: every change to the reports, the engine, the doubts and the incidents."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from itertools import islice
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutwatch._base.errors import Refusal
from cutwatch._base.wording import counted, printable
from cutwatch._config.settings import Config
from cutwatch._sources.events import Reading
from cutwatch._wire.claims import EndedClaim
from cutwatch._wire.incidents import IncidentReply
from cutwatch._wire.probes import ProbeReply
from cutwatch_core._internal import Doubts, Rebuilt, Selection, Snapshot, quote, suggest

from . import probes
from .claims.claim import Claim
from .claims.equipment import EquipmentFinder
from .doubt.gaps import Gap, Loss
from .entries import Entries
from .granting.decision import Caller, ClaimRequest, Decision, decide, read_shared
from .granting.progress import Progress
from .incidents.records import describe_incident
from .picture import Picture
from .probes import NumberedProbe, Probe
from .reports import records as report_records
from .reports.intake import EventIntake
from .reports.state import Origin, Subject

_CLOCK_STEP_SECONDS = 60
_HEARTBEAT_SECONDS = 60
_NO_DOUBTS = Doubts()


class Sizes(NamedTuple):
    """What the cost of a view follows."""

    open_incidents: int
    closed_incidents: int
    doubts: int
    claims: int
    failures: int
    statements: int
    epoch_changes: int
    gate_microseconds: int
    """What the gates after the first add to a probe."""


class Amendment(NamedTuple):
    """A change to the claim with one id."""

    before: Claim | None
    after: Claim | None
    ended: EndedClaim | None = None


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
        equipment: EquipmentFinder | None = None,
    ) -> None:
        """`source_ages` has each configured source, with the age that the user set, if any."""
        equipment = equipment or EquipmentFinder(snapshot.inventory, {}, "")
        self.inventory = snapshot.inventory
        self.vantage = snapshot.vantage
        self._picture = picture = Picture(snapshot, config, source_ages, equipment, now)
        self._reports = picture.reports
        self._assessor = picture.assessor
        self._uncertainty = picture.uncertainty
        self._loads = picture.loads
        self._claims = picture.claims
        self._outages = picture.outages
        self._intake = EventIntake(snapshot.inventory, picture.reports, config.doubt)
        self._not_ready: str | None = None
        self._epoch_began = now
        self._near: set[int] = set()  # nodes at which reports changed since the last settling
        self._clock = self._saved_clock = now
        self._saved_sequence = 0
        self._settled: Hashable = None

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
        claims = self.claims_version, picture.claim_risks.revision
        return *counts, *claims, self._uncertainty.revision, self.confirmed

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
            gate_microseconds=self._assessor.estimated_microseconds_for(_NO_DOUBTS)
            + self._load_microseconds(),
        )

    def _load_microseconds(self, failing: int = 0) -> int:
        return self._loads.estimated_microseconds(self._uncertainty.last_count + failing)

    # Reports, and signs that some were missed

    def apply(self, reading: Reading, now: float, sent: float | None = None) -> list[str]:
        """Apply a message's events. Each is "applied", "unchanged" or "stale".

        For a message that may have waited, `sent` is the earliest time at which it was sent.
        """
        self._follow_clock(now)
        origin = Origin(now, reading.source, sent=now if sent is None else min(sent, now))
        uncertainty = self._uncertainty
        uncertainty.before_hearing(reading, origin)
        results = self._intake.apply(reading.events, origin, uncertainty.gaps.latest_loss)
        if reading.loads:
            self._update_engine()  # So that it is known which failures came before them.
            self._loads.hear(reading.loads, origin.sent, now)
        applied = results.count("applied")
        self._picture.sequence += applied
        self._outages.heard(reading.events, results, origin, any_applied=bool(applied))
        return results

    def reported(self, thing: Subject) -> tuple[bool, bool]:
        """Say whether a thing is reported down, and whether any report of it had a time."""
        return self._reports.of(thing)

    def open_gap(self, loss: Loss) -> None:
        self._uncertainty.open_gap(loss)

    def retained_were_read(self, things: Iterable[Subject]) -> None:
        """Note things whose retained messages would tell of any change that was lost."""
        self._uncertainty.retained_were_read(things)

    def confirm(self, now: float) -> None:
        """Take an operator's word that the picture is right."""
        self._uncertainty.confirm(now)

    def clock_stepped(self, seconds: float, now: float) -> None:
        """Keep every age as it was, though the clock has been set by this much, to `now`."""
        self._clock += seconds
        self._saved_clock += seconds
        self._epoch_began += seconds
        for part in self._reports.parts:
            part.shift(seconds)
            # Times that the old clock let in would make every new report stale.
            part.forget_times_after(now)
        self._claims.shift(seconds, now)
        self._uncertainty.shift(seconds)
        self._loads.shift(seconds)

    def set_not_ready(self, why: str | None) -> None:
        """Say why the daemon cannot see at present, or with None that it can."""
        self._not_ready = why

    # Claims

    def grant(self, request: ClaimRequest, caller: Caller, now: float) -> Decision:
        """Check and reserve in one step. A claim is granted if it is safe or forced."""
        decision = decide(self.settle(now), request, caller, now)
        if decision.claim and decision.claim is not decision.replaced:
            self._claims.add(decision.claim, now)
        return decision

    def release(self, claim_id: str, caller: Caller, now: float, *, when_back: bool) -> Amendment:
        """End a claim now, or have it end once its things are back."""
        claim = self._own_claim(claim_id, caller)
        if when_back and claim.detached:
            advice = "Check its things yourself, and release it outright."
            raise Refusal("conflict", f"the claim is detached: {claim.detached}. {advice}")
        if not when_back or claim.began is None:
            return Amendment(claim, None, self._claims.end(claim, "released", now, caller.token))
        back_since = claim.back_since if claim.when_back else None
        self._claims.add(after := replace(claim, when_back=True, back_since=back_since), now)
        return Amendment(claim, after)

    def finish_command(self, claim_id: str, command: str, caller: Caller, now: float) -> Amendment:
        claim = self._own_claim(claim_id, caller)
        after = replace(claim, commands=[it for it in claim.commands if it != command])
        self._claims.add(after, now)
        return Amendment(claim, after)

    def put_back(self, change: Amendment, now: float) -> None:
        """Undo a change that could not be made safe."""
        if change.after:
            self._claims.remove(change.after.key)
        if change.before:
            self._claims.adopt(change.before.record(), now)
        if change.ended:
            self._claims.ended.take_back(change.ended)

    def mirror(self, granter: str, claim_id: str, record: Any, now: float) -> None:
        """Count a claim from the broker, or with None stop. With no `granter`, it is our own."""
        if record is None:
            self._claims.remove((granter, claim_id))
        else:
            self._claims.adopt(read_shared(self._claims, granter, claim_id, record), now)

    def take_ended_claims(self) -> list[EndedClaim]:
        """Give the claims that have ended since they were last taken."""
        news = self._claims.ended.news
        return [news.popleft() for _ in range(len(news))]

    def _own_claim(self, claim_id: str, caller: Caller) -> Claim:
        if claim := self._claims.by_key.get(("", claim_id)):
            caller.check_owns(claim)
            return claim
        for granter, other_id in self._claims.by_key:
            if other_id == claim_id:
                whose = f"the claim {quote(claim_id)} was granted by the daemon {quote(granter)}"
                advice = "Release it there, or clear its retained message on the broker."
                raise Refusal("not_found", f"{whose}. {advice}")
        ours = [claim.id for claim in self._claims.by_key.values() if not claim.granter]
        hint = suggest(claim_id, ours) or " It may be over."
        raise Refusal("not_found", f"no claim {quote(claim_id)}.{hint}")

    # Reading

    def question(self, probe: Probe) -> NumberedProbe:
        return probes.resolve(self.inventory, self._reports, probe)

    def probe(self, probe: Probe, question: NumberedProbe, now: float) -> ProbeReply:
        self._catch_up(now)
        reply, _ = self._picture.answer(probe, question, self._picture.caution_for(probe, now), now)
        return reply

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
        pending += len(reports.routing_links.touched)
        for name in reports.groups.touched:
            pending += len(groups[name].links) + len(groups[name].nodes)
        if pending:
            pending += self._assessor.engine.changes + len(self._picture.failed_nodes) * 10
        if now >= self._uncertainty.due:
            pending += self._uncertainty.estimated_microseconds(now)
        return pending

    def probe_microseconds(self, probe: Probe, question: NumberedProbe, now: float) -> int:
        """Bound the work of a probe likewise."""
        fail, restore, pairs = question
        size = len(fail.links) + len(restore.links) + len(pairs) + self._assessor.engine.changes
        size += sum(map(self.inventory.graph.degree, fail.nodes | restore.nodes))
        microseconds = self.settling_microseconds(now) + 2 * size
        if self._loads.is_in_use:
            microseconds += self._load_microseconds(fail.size)
        if probe.reported_after is not None or self._uncertainty.gaps.latest_loss:
            # The evidence has to be gone through, and the doubts that it leaves indexed.
            return microseconds + 10 * self.inventory.graph.link_count
        doubts = self._picture.caution_for(probe, now).doubts
        indexing = self._assessor.estimated_microseconds_for(doubts, intact=probe.base == "intact")
        return microseconds + indexing

    def settle(self, now: float, *, resuming: bool = False) -> Picture:
        """Bring all that follows from the reports up to date, and give it to be read."""
        self._catch_up(now)
        picture, uncertainty, boots = self._picture, self._uncertainty, self._reports.boots
        near, self._near = self._near, set()
        self._outages.update(self._assessor.current(), picture.failed_links, near, now, resuming)
        if near or uncertainty.went_down or boots or self._settled != self._doubts_version():
            if self._claims.in_force:
                blind = resuming or bool(self._not_ready)
                Progress(picture, uncertainty.went_down, now).follow(blind=blind)
                uncertainty.review(now)
            uncertainty.went_down.clear()
            boots.clear()
            standing = {gap.cause: gap.since for gap in picture.gaps}
            if self._not_ready:
                standing[self._not_ready] = now
            picture.blind.update(standing, now)
            silent = picture.silent().items()
            picture.silences.update({self.inventory.name(it): since for it, since in silent}, now)
            self._settled = None if resuming else self._doubts_version()
        self._outages.describe(now)
        return picture

    def _doubts_version(self) -> Hashable:
        return self._uncertainty.revision, self._uncertainty.gaps.version, self._not_ready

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
        """Give the entries that have changed since this was last called.

        A report that only repeats the last is no change, until the daemon stops.
        """
        picture = self.settle(now)
        heartbeat = stopping or not 0 <= now - self._saved_clock < _HEARTBEAT_SECONDS
        entries: Entries = {}
        for part in self._reports.parts:
            if stopping:
                part.unsaved.update(part.statements)
            entries |= report_records.records(self.inventory, part, part.take_unsaved())
        entries |= self._outages.unsaved() | self._uncertainty.unsaved(now, heartbeat)
        entries |= self._claims.unsaved() | picture.blind.unsaved() | picture.silences.unsaved()
        entries |= self._loads.unsaved()
        if entries or heartbeat or picture.sequence != self._saved_sequence:
            self._saved_sequence, self._saved_clock = picture.sequence, now
            entries |= self._counters(now)
        return entries

    def entries(self, now: float) -> Entries:
        """Give all that a successor needs."""
        picture = self.settle(now)
        entries: Entries = {}
        for part in self._reports.parts:
            entries |= report_records.records(self.inventory, part, part.known())
        entries |= self._outages.entries() | self._uncertainty.entries(now)
        entries |= self._claims.entries() | picture.blind.entries() | picture.silences.entries()
        return entries | self._loads.entries() | self._counters(now)

    def restore(self, entries: Entries, now: float, stepped: float = 0) -> list[tuple[str, str]]:
        """Take over recorded state. Return the `down` reports that had to be dropped.

        The clock is known to have `stepped` by so much since the entries were made.
        """
        picture, counters = self._picture, entries.get(("monitor", "counters"), {})
        picture.sequence = counters.get("sequence", 0)
        picture.incidents.last_id = counters.get("incident", 0)
        self._clock = then = counters.get("clock", now)
        picture.blind.restore(entries)
        picture.silences.restore(entries)
        if then + stepped < now:
            picture.blind.add(then + stepped, now, "the daemon was not running")
        dropped = report_records.restore(self.inventory, self._reports, entries)
        self._uncertainty.restore(entries, now)
        self._claims.restore(entries, then)
        self._loads.restore(entries)
        if stepped:
            self.clock_stepped(stepped, now)
        self._follow_clock(now)
        if dropped:
            kind, name = dropped[0]
            others = f" and {counted(len(dropped) - 1, 'other')}" if len(dropped) > 1 else ""
            cause = f"the topology lost {kind} {printable(name)}{others} while reported down"
            self.open_gap(Loss(now, cause))
        ongoing = self._outages.restore(entries, now)
        self.settle(now, resuming=True)
        self._outages.close_dropped(ongoing, set(dropped), now)
        return dropped

    def take_over(self, old: "Monitor", now: float) -> list[tuple[str, str]]:
        """Take over from the monitor of the topology before a reload, as `restore` does."""
        entries = old.entries(now)
        self._picture.epoch = old.epoch + 1
        self._outages.news = old._outages.news
        self._claims.ended.news = old._claims.ended.news
        self._not_ready = old._not_ready
        self._uncertainty.revision = old._uncertainty.revision + 1
        dropped = self.restore(entries, now)
        self._loads.take_over(old._loads)
        return dropped

    def _counters(self, now: float) -> Entries:
        counters = {
            "sequence": self._picture.sequence,
            "incident": self._picture.incidents.last_id,
            "clock": now,
        }
        return {("monitor", "counters"): counters}

    def _follow_clock(self, now: float) -> None:
        """Notice a step back that nobody told of, as across a reboot. Its size is not certain."""
        if now < self._clock - _CLOCK_STEP_SECONDS:
            self.clock_stepped(now - self._clock, now)
            self._uncertainty.reported.lapse_all(now)
        self._clock = now

    def _catch_up(self, now: float) -> None:
        """Bring up to date what a probe needs."""
        self._follow_clock(now)
        self._picture.now = now
        self._update_engine()
        if now >= self._uncertainty.due:
            self._uncertainty.review(now)

    def _update_engine(self) -> None:
        """Pass the net effect of the new reports to the engine."""
        reports, engine = self._reports, self._assessor.engine
        links, nodes, groups = reports.links.touched, reports.nodes.touched, reports.groups.touched
        routing = reports.routing_links.touched
        if not (links or nodes or groups or routing or reports.routing_nodes.touched):
            return
        for part in reports.parts:
            part.unsaved |= part.touched
            part.touched = set()
        members = self.inventory.select(groups=groups)
        links |= members.links | routing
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
        if self._loads.is_in_use:
            flipped = Selection(frozenset(flipped_links), frozenset(flipped_nodes))
            self._loads.note_flips(flipped, self._clock)
        if self._claims.in_force:
            self._claims.note_changes_at(nodes.union(*map(self.inventory.graph.ends_of, links)))
        # A link that stays failed may now have failed in another layer.
        relayered = (links & reports.routing_links.down.keys()) | routing
        changed = flipped_links | members.links | (relayered & failed_links)
        self._near.update(nodes, *map(self.inventory.graph.ends_of, changed))
