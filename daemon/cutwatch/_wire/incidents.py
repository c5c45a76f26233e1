"""Incidents, and the history."""

from typing import Literal

from typing_extensions import TypedDict

from .basics import Failed, Named, Paged, ThingKind, Warned
from .claims import EndedClaim


class CommonCause(Named):
    inferred: bool
    """Whether nobody reported it."""


class IncidentFacts(TypedDict):
    causes: list[Failed]
    cause_count: int
    common_cause: CommonCause | None
    lost_count: int
    lost: list[str]
    truncated: bool
    services_lost: list[str]


class ClaimOnIncident(TypedDict):
    id: str
    owner: str
    why: str


class IncidentReply(IncidentFacts):
    id: int
    opened: str
    recovered: str | None
    closed: str | None
    merged_into: int | None
    planned: bool
    dropped: bool
    """Whether it ended because what it had lost was taken out of the topology."""
    claims: list[ClaimOnIncident]
    """Those that were in force on or beside what it had lost."""


class IncidentsPage(Paged):
    incidents: list[IncidentReply]


class IncidentsReply(IncidentsPage, Warned):
    pass


class PastIncident(IncidentReply):
    """An incident at its worst, whether or not it is over."""

    seconds: float


class TimelineStep(TypedDict):
    time: str
    kind: ThingKind | None
    """None where no one report accounts for the change."""
    name: str | None
    source: str | None
    reporter: str | None
    cut_off_count: int
    cut_off: list[str]
    brought_back_count: int
    brought_back: list[str]
    state: Literal["up", "down"] | None
    layer: Literal["physical", "routing"]
    still_down: bool
    """For an `up`: whether another port, or another layer, holds the thing down."""


BlindPeriod = TypedDict(
    "BlindPeriod", {"from": str, "to": str | None, "seconds": float, "cause": str}
)


SilentPeriod = TypedDict(
    "SilentPeriod", {"from": str, "to": str | None, "seconds": float, "node": str}
)
"""A node stopped answering, though it seemed reachable."""


class History(TypedDict):
    incidents: list[PastIncident]
    total: int
    blind: list[BlindPeriod]
    silent: list[SilentPeriod]


class HistoryReply(History, Warned):
    pass


class IncidentTimeline(PastIncident):
    split_from: int | None
    """The incident that it broke away from, whose timeline tells how it began."""
    split_at: str | None
    timeline: list[TimelineStep]
    steps_left_out: int
    ended_claims: list[EndedClaim]
    """Those of its `claims` that are over, as far as they are on record."""
    blind: list[BlindPeriod]
    silent: list[SilentPeriod]


class TimelineReply(IncidentTimeline, Warned):
    pass
