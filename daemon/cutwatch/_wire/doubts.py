"""Doubts and gaps."""

from typing import NotRequired

from typing_extensions import TypedDict

from .basics import Named, Paged, ProbeId, Warned


class DoubtInWords(TypedDict):
    why: str
    detail: str
    remedy: str


class StandingDoubt(Named, DoubtInWords):
    pass


class StandingGap(TypedDict):
    since: str
    cause: str
    remedy: str


class Drift(Named):
    seen: str
    """The neighbour that was seen in place of the topology's."""
    reporter: str | None


class HeardFromBehind(TypedDict):
    name: str
    at: str


class SilentNode(TypedDict):
    name: str
    since: str


class DoubtsPage(Paged):
    doubts: list[StandingDoubt]
    gaps: list[StandingGap]
    drift: list[Drift]
    heard_from_behind: list[HeardFromBehind]
    """The nodes that spoke though they seem unreachable, a sign that the topology is old."""
    silent: list[SilentNode]
    """The nodes that have stopped answering, though they seem reachable."""
    routing_unreported: int
    """On a routed network, the links between transit nodes whose routing nobody reports."""


class DoubtsReply(DoubtsPage, Warned):
    pass


class ConfirmReply(DoubtsPage):
    """What still stands after `confirm`."""

    id: NotRequired[ProbeId]
    confirmed: bool
