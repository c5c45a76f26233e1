"""What the poller has to say, and the events that say it."""

import math
from typing import Literal, NamedTuple

from cutwatch._wire.events import LoadEvent, NativeEvent

State = Literal["up", "down", "unknown"]
SEVERITY = {"up": 0, "unknown": 1, "down": 2}

_A_MOMENT = 0.001


class PollFinding(NamedTuple):
    state: State
    why: str = ""
    drift: str | None = None


UP = PollFinding("up")
BACK = PollFinding("up", "a neighbour sees it again")
"""`unknown` never undoes a `down`, so an `up` that lapses at once goes before it."""


class Subject(NamedTuple):
    """A node, a node's port, or a link."""

    node: str = ""
    port: str = ""
    link: str = ""
    layer: Literal["", "routing"] = ""

    def as_event(self) -> NativeEvent:
        event: NativeEvent = {"link": self.link} if self.link else {"node": self.node}
        if self.port:
            event["port"] = self.port
        if self.layer:
            event["layer"] = self.layer
        return event


class SubjectFinding(NamedTuple):
    subject: Subject
    finding: PollFinding
    read_at: float
    """When the oldest of the readings behind it began."""
    uptime: float | None = None

    def as_event(self, reporter: str, valid_seconds: float, now: float) -> NativeEvent:
        event = self.subject.as_event()
        event["state"] = self.finding.state
        event["reporter"] = reporter
        event["valid_seconds"] = _A_MOMENT if self.finding is BACK else valid_seconds
        event["age_seconds"] = _age(self.read_at, now)
        if self.uptime is not None:
            event["uptime_seconds"] = round(self.uptime, 2)
        if self.finding.drift:
            event["drift"] = self.finding.drift
        return event


class LoadFinding(NamedTuple):
    link: str
    sender: str
    bps: float
    speed: int | None
    read_at: float

    def as_event(self, reporter: str, valid_seconds: float, now: float) -> LoadEvent:
        event: LoadEvent = {"link": self.link, "from": self.sender, "bps": math.ceil(self.bps)}
        if self.speed:
            event["speed"] = self.speed
        event["reporter"] = reporter
        event["valid_seconds"] = valid_seconds
        event["age_seconds"] = _age(self.read_at, now)
        return event


Report = SubjectFinding | LoadFinding


def _age(read_at: float, now: float) -> float:
    return math.ceil((now - read_at) * 10) / 10
