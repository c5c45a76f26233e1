"""The chance that a pair, or each service, is connected."""

from typing import Annotated

from pydantic import Field

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import check_count
from cutwatch._wire.analyses import AvailabilityReply, PairAvailability
from cutwatch_core._internal import Effort, Snapshot, risk

from . import doubts
from .question import Count, Pair, Question, physical_only, two_nodes

MOST_TRIALS = 10**18

Chance = Annotated[float, Field(ge=0, le=1)]


class Availability(Question[AvailabilityReply]):
    route = "/api/v1/availability"

    pairs: tuple[Pair, ...] = ()
    link_availability: Chance | None = None
    node_availability: Chance | None = None
    group_availability: Chance | None = None
    trials: Annotated[Count, Field(le=MOST_TRIALS)] = 100_000
    seed: Annotated[int, Field(ge=0, lt=1 << 63)] = 0

    def _answer(self, snapshot: Snapshot, effort: Effort) -> AvailabilityReply:
        subjects = self._subjects(snapshot, effort)
        given = self.link_availability, self.node_availability, self.group_availability
        model = risk.availability.Model(
            snapshot, risk.availability.Defaults(*(1 if it is None else it for it in given)), effort
        )
        if given == (None, None, None) and not model.anything_can_fail:
            raise Refusal(
                "bad_request",
                "the topology gives no availability below 1, so nothing would ever fail. "
                "Give one for its links, such as --link-availability 0.999.",
            )
        rows: list[PairAvailability] = []
        for service, ends in subjects:
            found = model.estimate(ends, self.trials, self.seed)
            rows.append(
                {
                    "service": service,
                    "between": [snapshot.inventory.name(end) for end in ends],
                    "availability": found.availability,
                    "low": found.low,
                    "high": found.high,
                    "unavailability": found.unavailability,
                    "trials": found.trials,
                    "truncated": found.truncated,
                }
            )
        worst = max(rows, key=lambda row: row["unavailability"])
        truncated = any(row["truncated"] for row in rows)
        doubted = doubts.merged(doubts.of_pairs(snapshot, [ends for _, ends in subjects], effort))
        return {
            **worst,
            "truncated": truncated,
            "seed": self.seed,
            "pairs": rows,
            "doubts": doubted,
            **physical_only(snapshot, "this counts"),
        }

    def _subjects(
        self, snapshot: Snapshot, effort: Effort
    ) -> list[tuple[str | None, tuple[int, int]]]:
        check_count(len(self.pairs), "pairs")
        if self.pairs:
            return effort.each("Pairs", lambda pair: (None, two_nodes(snapshot, pair)), self.pairs)
        if not (services := snapshot.services):
            message = "no service is configured. Name two nodes with --between U V."
            raise Refusal("bad_request", message)
        return list(services.items())
