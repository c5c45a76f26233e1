"""The picture: all that a monitor knows, as views and checks read it."""

from collections.abc import Mapping, Set
from dataclasses import replace
from math import inf

from cutwatch._base.wording import listing, printable
from cutwatch._config.settings import Config
from cutwatch._names.ports import link_and_end
from cutwatch._wire.probes import ProbeReply
from cutwatch_core._internal import (
    Assessor,
    Doubts,
    LoadVerdict,
    Reachability,
    Selection,
    Snapshot,
    Traffic,
    union,
)

from . import probes
from .claims.book import Claims
from .claims.equipment import EquipmentFinder
from .claims.risks import ClaimRisks
from .doubt.gaps import Gap
from .doubt.uncertainty import STALE, Allowance, Caution, ClaimedLimit, Uncertainty
from .entries import timestamp
from .incidents.outages import Outages
from .load_replies import NO_LOAD, judge_load, load_reasons, load_reply
from .periods import Periods
from .probes import NumberedProbe, Probe
from .reports.loads import LoadReports
from .reports.state import Reports, Thing, doubting
from .unjudged import Unjudged

_NO_DOUBTS = Doubts()
_NOT_FRESH = (
    "this does not wait for the poller's next round, as its rounds are too far apart. To wait, set "
    "doubt.brisk_seconds to two and a half times poll.interval_seconds."
)


class Picture:
    """Only its monitor changes it. Others get it from `Monitor.settle`, and read it at once."""

    def __init__(
        self,
        snapshot: Snapshot,
        config: Config,
        source_ages: Mapping[str, float | None],
        equipment: EquipmentFinder,
        now: float,
    ) -> None:
        self._intact = snapshot
        self.inventory = inventory = snapshot.inventory
        self.vantage = snapshot.vantage
        self.services = snapshot.services
        self.reports = Reports(inventory)
        self.loads = LoadReports(inventory, snapshot.traffic, config.load.window_seconds)
        self._brisk_seconds = config.doubt.brisk_seconds
        self._polls_slowly = config.has_poller and config.poll.valid_seconds > self._brisk_seconds
        self.load_limit = snapshot.load_limit
        self.assessor = Assessor(snapshot)
        self._unjudged = Unjudged(inventory, self.assessor.islands)
        self.claims = Claims(inventory, equipment, config.claims)
        self.claim_risks = ClaimRisks()
        self.uncertainty = Uncertainty(
            inventory, self.reports, self.claims, config, source_ages, equipment.edition, now
        )
        self.outages = Outages(
            snapshot, self.reports, self.claims, self.assessor.intact, config.incidents
        )
        self.lost = self.outages.lost
        self.incidents = self.outages.incidents
        self.blind = Periods("blind")
        self.silences = Periods("silent")
        self.failed_links: set[int] = set()
        self.failed_nodes: set[int] = set()
        self._unrouted_services: set[str] = set()
        self._unrouted_in: Reachability | None = None
        self.sequence = 0
        self.epoch = 0
        self.now = now
        """When it was last brought up to date."""

    @property
    def reach(self) -> Reachability:
        return self.lost.reach

    @property
    def gaps(self) -> tuple[Gap, ...]:
        return self.uncertainty.gaps.standing

    @property
    def drift(self) -> Mapping[Thing, tuple[str, str]]:
        """The neighbour that was seen in place of the right one, and who saw it."""
        return self.uncertainty.reported.drift

    @property
    def heard_from_behind(self) -> Mapping[int, float]:
        return self.outages.heard_from_behind

    @property
    def broken_services(self) -> Set[str]:
        """Those with no path, and those that have lost their route."""
        if not (self.assessor.route_gate and self.services):
            return self.lost.broken_services
        if self._unrouted_in is not self.reach:
            self._unrouted_services = set(self.assessor.unrouted_services())
            self._unrouted_in = self.reach
        return self.lost.broken_services | self._unrouted_services

    def silent(self) -> dict[int, float]:
        """Give the nodes that stopped answering though they seem reachable, and when they did."""
        stopped = self.uncertainty.reported.stopped_answering
        return {node: since for node, since in stopped.items() if not self.lost.region_of(node)}

    def no_transit(self) -> list[int]:
        """Give the nodes that are up, but whose routing is down."""
        return [node for node in self.reports.routing_nodes.down if node not in self.failed_nodes]

    def doubts(self) -> Doubts:
        """Give those that stand for all to see. What a gap leaves open is not among them."""
        return self.uncertainty.caution(Allowance(allow_stale=True), self.now).doubts

    def doubts_but_claims(self) -> Doubts:
        return self.uncertainty.reported.gathered()

    def snapshot(self, trust: bool = False) -> Snapshot:
        """Give the network as it is, for an analysis. With `trust`, only claims are in doubt."""
        failed = Selection(frozenset(self.failed_links), frozenset(self.failed_nodes))
        caution = self.uncertainty.caution(Allowance(trust), self.now)
        obstacles = caution.obstacles
        if any(self._perhaps_up(caution)):
            obstacles = self._with_every_gap(obstacles)
        return replace(
            self._intact,
            failed=failed,
            doubts=caution.doubts,
            may_return=self._may_return(caution),
            gaps=obstacles,
            traffic=self.traffic(),
            claimed_limit=caution.strictest.limit if caution.strictest else None,
        )

    def traffic(self) -> Traffic:
        return self.loads.traffic(self.failed_links, self.failed_nodes, self.now)

    def assess_load(
        self, probe: Probe, question: NumberedProbe, caution: Caution, stale: Set[int] = frozenset()
    ) -> LoadVerdict | None:
        """Give None if nothing is known of the traffic. `stale` ports count as expired."""
        if not (self.loads.is_in_use and (traffic := self.traffic())):
            return None
        stricter = self.stricter_limit(probe, caution)
        return self.assessor.assess_load(
            question.fail,
            traffic.without(stale) if stale else traffic,
            stricter.limit if stricter else probe.load_limit or self.load_limit,
            restore=question.restore,
            intact=probe.base == "intact",
            doubts=caution.doubts,
            others=self._may_return(caution),
            in_parts=caution.in_parts,
        )

    def stricter_limit(self, probe: Probe, caution: Caution) -> ClaimedLimit | None:
        """Give the load limit of a claim, if that holds in place of the question's own."""
        claimed, own = caution.strictest, probe.load_limit or self.load_limit or inf
        return claimed if claimed and claimed.limit < own else None

    def caution_for(self, probe: Probe, now: float) -> Caution:
        if probe.base == "live":
            return self.uncertainty.caution(probe.allowance(), now)
        return Caution(_NO_DOUBTS if probe.trust else self.inventory.doubts)

    def answer(
        self, probe: Probe, question: NumberedProbe, caution: Caution, now: float
    ) -> tuple[ProbeReply, LoadVerdict | None]:
        fail, restore, pairs = question
        intact, keep = probe.base == "intact", probe.keep
        verdict = self.assessor.assess(fail, pairs, restore=restore, intact=intact, keep=keep)
        matter, obstacles = _NO_DOUBTS, caution.obstacles
        if verdict.safe and caution.doubts:
            matter = self.assessor.depends_on(
                fail, pairs, caution.doubts, restore=restore, intact=intact, keep=keep
            )
            if not matter and self._turns_on_a_gap(question, keep, caution):
                obstacles = self._with_every_gap(obstacles)
        load = self.assess_load(probe, question, caution)
        fits = load is None or load.verdict == "safe"
        # Last, so that nobody waits for a fresh report only to be refused for another reason.
        wants_fresh = probe.reported_after is not None and not (intact or probe.trust)
        if wants_fresh and verdict.safe and fits and not (matter or obstacles):
            matter = self._stale_and_needed(probe, question, caution, load, now)
        if load and load.doubts:
            matter |= load.doubts
        reply: ProbeReply = {
            **probes.reply(self.inventory, probe, verdict, matter, obstacles),
            "notes": self._unjudged.notes(fail) + self._never_routed(pairs, restore, intact),
            "sequence": self.sequence,
            "epoch": self.epoch,
            "time": timestamp(now),
            "evidence_seconds": None if intact else self.uncertainty.evidence_seconds(now),
            "confirmed": self.uncertainty.confirmed,
            "warnings": list(self.inventory.caveats),
        }
        if wants_fresh and self._polls_slowly:
            reply["warnings"].append(_NOT_FRESH)
        if load:
            reply["load"] = load_reply(self.inventory, load)
            judge_load(reply, self.inventory, load)
            if load.over and (stricter := self.stricter_limit(probe, caution)):
                name = printable(stricter.claim_id)
                reply["reasons"].append(f"the load limit is that of the claim {name}")
            if reply["safe"] and load.limit and not caution.in_parts:
                reply["notes"] += self._notes_on_parts(probe, question, caution)
        elif probe.load_limit or self.load_limit:
            reply["warnings"].append(NO_LOAD)
        return reply, load

    def _notes_on_parts(self, probe: Probe, question: NumberedProbe, caution: Caution) -> list[str]:
        """Tell if what fits with all of it down may not on the way there, or back."""
        if question.fail.size < 2:
            return []
        load = self.assess_load(probe, question, caution._replace(in_parts=True))
        if not (load and any(load.part)):
            return []
        why = load_reasons(self.inventory, load)[0]
        return [f"This holds with all of it down. A claim would be refused: {why}."]

    def _stale_and_needed(
        self,
        probe: Probe,
        question: NumberedProbe,
        caution: Caution,
        load: LoadVerdict | None,
        now: float,
    ) -> Doubts:
        """Give what must be reported again, for an answer that is otherwise safe."""
        (fail, restore, pairs), since = question, probe.reported_after or 0
        doubts = self.uncertainty.with_stale(caution.doubts, since, now)
        matter = self.assessor.depends_on(fail, pairs, doubts, restore=restore, keep=probe.keep)
        if matter or not (load and load.limit):
            return matter
        ports = self.loads.stale(since, self._brisk_seconds)
        fresh = self.assess_load(probe, question, caution._replace(doubts=doubts), ports)
        if not fresh or fresh.verdict == "safe":
            return matter
        missed = {port for it in fresh.missing if it.what == "expired" for port in it.numbers}
        links = {link_and_end(port)[0] for port in ports & missed or ports}
        return doubting(sorted(links), (), STALE) | fresh.doubts

    def _never_routed(
        self, pairs: list[tuple[int, int]], restore: Selection, intact: bool
    ) -> list[str]:
        """A route that is missing already cannot be lost, but must not pass for one that stays."""
        if not (pairs and (unrouted := self.assessor.unrouted_among(pairs, restore, intact))):
            return []
        names = listing([" and ".join(map(self.inventory.name, pair)) for pair in unrouted], most=5)
        return [f"there is no route even now between {names}"]

    def _turns_on_a_gap(self, question: NumberedProbe, keep: float, caution: Caution) -> bool:
        """Say whether the answer could differ if what has failed, and is unreported, were up."""
        fail, restore, pairs = question
        if not (pairs or any(fail)):
            return any(caution.unreported)  # It asks about nothing, so about the whole picture.
        perhaps_up = self._perhaps_up(caution)
        if not any(perhaps_up):
            return False
        back = union([restore, perhaps_up])
        if not self.assessor.assess(fail, pairs, restore=back, keep=keep).safe:
            return True
        return bool(self.assessor.depends_on(fail, pairs, caution.doubts, restore=back, keep=keep))

    def _perhaps_up(self, caution: Caution) -> Selection:
        links, nodes = caution.unreported
        return Selection(links & self.failed_links, nodes & self.failed_nodes)

    def _may_return(self, caution: Caution) -> tuple[Selection, ...]:
        perhaps_up = self._perhaps_up(caution)
        return (*caution.claimed, perhaps_up) if any(perhaps_up) else caution.claimed

    def _with_every_gap(self, obstacles: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*obstacles, *(gap.advice() for gap in self.gaps)]))
