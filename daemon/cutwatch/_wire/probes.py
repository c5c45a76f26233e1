"""Probes, and their replies."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from .basics import Named, Names, ProbeId
from .load import ProbeLoad

Gate = Literal["path", "route", "load"]


class ProbeMessage(TypedDict, total=False):
    id: ProbeId
    base: Literal["live", "intact"]
    limit: int
    fail: Names
    restore: Names
    pairs: list[list[str]]
    allow_stale: bool
    trust: bool
    keep: float
    reported_after: float | str
    load_limit: float


class DoubtReliedOn(Named):
    why: str


class PairAnswer(TypedDict):
    between: list[str]
    connected: bool


class Harm(TypedDict):
    cut_off_count: int
    cut_off: list[str]
    truncated: bool
    services_lost: list[str]


class Judgement(Harm):
    id: ProbeId
    safe: bool
    verdict: Literal["safe", "unsure", "unsafe"]
    reasons: list[str]
    doubts: list[DoubtReliedOn]
    cut: bool
    pairs: list[PairAnswer]
    components: int
    unrouted_count: int
    """How many pairs of nodes would lose their route."""
    unrouted: list[list[str]]
    """Up to 100 of them."""
    checked: list[Gate]
    """The gates that judged it."""
    load: NotRequired[ProbeLoad]
    """Only where the traffic is known."""


class ProbeReply(Judgement):
    sequence: int
    epoch: int
    notes: list[str]
    """What it touches that is not judged."""
    time: str
    evidence_seconds: float | None
    """The age of the oldest timed report that still holds."""
    confirmed: bool
    """Whether anything would notice if the publishers fell silent."""
    warnings: list[str]


class ViewReply(ProbeReply):
    live: bool
    """Always false: it comes from `cutwatch view`."""
