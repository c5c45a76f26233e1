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
    """One word, such as `expired` or `claimed`."""


class PairAnswer(TypedDict):
    between: list[str]
    connected: bool


class Harm(TypedDict):
    cut_off_count: int
    cut_off: list[str]
    """The nodes that would be cut off, up to the probe's `limit`."""
    truncated: bool
    """Whether that list is short."""
    services_lost: list[str]


class Judgement(Harm):
    id: ProbeId
    safe: bool
    """Whether the verdict is `safe`."""
    verdict: Literal["safe", "unsure", "unsafe"]
    reasons: list[str]
    """In words, why it is not safe, and what would clear each doubt."""
    doubts: list[DoubtReliedOn]
    """Those that make it unsure, up to 1,000."""
    cut: bool
    """Whether any of the `pairs` would be separated."""
    pairs: list[PairAnswer]
    components: int
    """How many there would be."""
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
    """How many events had changed something when it was judged."""
    epoch: int
    """How many times the index had been rebuilt."""
    notes: list[str]
    """What it touches that is not judged, such as live ports with no known neighbour."""
    time: str
    """When it was judged."""
    evidence_seconds: float | None
    """The age of the oldest timed report that still holds."""
    confirmed: bool
    """Whether anything would notice if the publishers fell silent."""
    warnings: list[str]
    """Why the answer may be out of date, or what was skipped as the topology was read."""


class ViewReply(ProbeReply):
    live: bool
    """Always false: it comes from `cutwatch view`."""
