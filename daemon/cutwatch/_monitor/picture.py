"""The picture: all that a monitor knows, as views and checks read it."""

from collections.abc import Mapping, Set
from dataclasses import replace
from typing import cast

from cutwatch._config.settings import Config
from cutwatch._wire.probes import ProbeReply
from cutwatch_core._internal import Assessor, Doubts, Reach, Selection, Snapshot

from . import probes
from .doubt.blind_periods import BlindPeriods
from .doubt.gaps import Gap
from .doubt.uncertainty import Uncertainty
from .incidents.outages import Outages
from .probes import Probe, Question
from .reports.state import Reports, Thing

_NO_DOUBTS = Doubts()


class Picture:
    """Only its monitor changes it. Others get it from `Monitor.settle`, and read it at once."""

    def __init__(
        self,
        snapshot: Snapshot,
        config: Config,
        source_ages: Mapping[str, float | None],
        now: float,
    ) -> None:
        self._intact = snapshot
        self.inventory = inventory = snapshot.inventory
        self.vantage = snapshot.vantage
        self.services = snapshot.services
        self.reports = Reports(inventory)
        self.assessor = Assessor(snapshot)
        self.uncertainty = Uncertainty(inventory, self.reports, config, source_ages, now)
        self.claims = self.uncertainty.claims
        self.outages = Outages(
            snapshot, self.reports, self.claims, self.assessor.intact, config.incidents
        )
        self.lost = self.outages.lost
        self.incidents = self.outages.incidents
        self.blind = BlindPeriods()
        self.failed_links: set[int] = set()
        self.failed_nodes: set[int] = set()
        self.sequence = 0
        self.epoch = 0

    @property
    def reach(self) -> Reach:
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
        return self.lost.broken_services

    def doubts(self) -> Doubts:
        """Give all that a plain probe counts."""
        return self.uncertainty.doubts()

    def doubts_but_claims(self) -> Doubts:
        return self.uncertainty.reported.gathered()

    def snapshot(self, trust: bool = False) -> Snapshot:
        """Give the network as it is, for an analysis. With `trust`, only claims are in doubt."""
        failed = Selection(frozenset(self.failed_links), frozenset(self.failed_nodes))
        gaps = () if trust else self.uncertainty.gap_advice
        doubts = self.uncertainty.doubts(trust)
        return replace(self._intact, failed=failed, doubts=doubts, gaps=gaps)

    def doubts_for(self, probe: Probe) -> Doubts:
        if probe.base == "live":
            return self.uncertainty.doubts(probe.trust)
        return _NO_DOUBTS if probe.trust else self.inventory.doubts

    def answer(self, probe: Probe, question: Question, doubts: Doubts) -> ProbeReply:
        fail, restore, pairs = question
        intact, keep = probe.base == "intact", probe.keep
        verdict = self.assessor.assess(fail, pairs, restore=restore, intact=intact, keep=keep)
        matter, gaps = _NO_DOUBTS, self.uncertainty.gap_advice
        if verdict.safe and doubts:
            matter = self.assessor.depends_on(
                fail, pairs, doubts, restore=restore, intact=intact, keep=keep
            )
        if gaps and (intact or probe.trust or probe.allow_stale):
            gaps = ()
        reply = cast(ProbeReply, probes.reply(self.inventory, probe, verdict, matter, gaps))
        reply["sequence"] = self.sequence
        reply["epoch"] = self.epoch
        return reply
