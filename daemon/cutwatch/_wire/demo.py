"""The lines that `cutwatch demo --json` prints."""

from typing_extensions import TypedDict

from .probes import ProbeReply


class Opening(TypedDict):
    title: str
    credit: str
    nodes: int
    links: int
    vantage: list[str]
    url: str
    broker: str
    commands: list[str]


class Change(TypedDict):
    events: list[dict[str, str]]
    """Each is a subject and its state: {"node": "Oslo", "state": "down"}."""
    cut_off_count: int
    cut_off: list[str]
    back_count: int
    back: list[str]
    services_lost: list[str]
    services_back: list[str]


class Remark(TypedDict, total=False):
    """A step of the tour: what it is about, or a question and the daemon's answer."""

    remark: str
    asked: str
    reply: ProbeReply
    url: str
    granted: bool
