"""One claim."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self, cast

from cutwatch._base.wording import printable
from cutwatch._monitor.entries import timestamp
from cutwatch._monitor.reports.state import Thing, doubting, each_thing, kind_and_name
from cutwatch._wire.basics import Names
from cutwatch._wire.claims import (
    ClaimAnswer,
    ClaimDetails,
    ClaimRecord,
    ClaimState,
    Equipment,
    KnownHarm,
    SharedClaim,
    ShownClaim,
)
from cutwatch._wire.incidents import ClaimOnIncident
from cutwatch_core._internal import Doubt, Doubts, Inventory, Selection

NOTICE_SECONDS = 900
"""How long before its start a claim counts against a plain probe."""


@dataclass(eq=False)
class Claim:
    # What was asked for, and answered
    id: str
    fail: Names
    start: float
    end: float
    owner: str = ""
    why: str = ""
    keep: float = 0
    load_limit: float | None = None
    """In place of the daemon's own."""
    force: bool = False
    until_back: bool = False
    """Whether it is for a command, and so ends when its things have been down and are back."""
    revision: list[int | None] | None = None
    harm: KnownHarm | None = None
    answer: ClaimAnswer | None = None
    token: str | None = None
    """The name of the token that it was granted to."""
    granter: str = ""
    """The daemon that granted it, if that is another."""
    held: Equipment | None = None

    # How it has gone since
    stepped: float = 0
    """By how much the clock has stepped since it was granted."""
    began: float | None = None
    commands: list[str] = field(default_factory=list)
    """Those that are running under it."""
    when_back: bool = False
    """Whether it was released on the condition that its things are back."""
    seen_down: list[list[str]] = field(default_factory=list)
    found_down: list[list[str]] = field(default_factory=list)
    """Its things, and their links, that were down already. They may only seem to come back."""
    shared_until: float = 0
    """What fell up to this time may have been other work: another claim's, or its own earlier."""
    back_since: float | None = None
    overdue: bool = False
    detached: str | None = None
    """Why it cannot be told which equipment it holds, as a clause."""

    # What that means in this topology
    things: Selection = field(default_factory=Selection)
    doubts: Doubts = field(default_factory=Doubts)
    awaited: frozenset[Thing] = frozenset()
    """Its things that have not been seen down yet."""

    @property
    def key(self) -> tuple[str, str]:
        return self.granter, self.id

    @property
    def granted_at(self) -> str:
        """A timestamp, which sorts as text. It is empty if that is not known."""
        return self.answer["time"] if self.answer else ""

    @property
    def begins(self) -> float:
        """When the first of the two clocks reaches its start."""
        return self.start + min(self.stepped, 0)

    @property
    def ends(self) -> float:
        """When both clocks have reached its end."""
        return self.end + max(self.stepped, 0)

    def state(self, now: float) -> ClaimState:
        if self.began is None and now < self.begins:
            return "scheduled"
        return "active" if now < self.ends else "overdue"

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        return cls(**{key: record[key] for key in ClaimRecord.__annotations__ if key in record})

    def record(self) -> ClaimRecord:
        return cast(ClaimRecord, {key: getattr(self, key) for key in ClaimRecord.__annotations__})

    def shared(self) -> SharedClaim:
        marks = self.held["links"] if self.held else {}
        ids = [link for link in self.fail.get("links", ()) if isinstance(link, str)]
        return {
            **self.record(),
            "link_ends": {link: marks[link]["ends"] for link in ids if link in marks},
            "missing": [self.detached] if self.detached else [],
        }

    def describe(self, now: float) -> ShownClaim:
        return {"id": self.id, **self.details(now)}

    def details(self, now: float) -> ClaimDetails:
        return {
            "state": self.state(now),
            "fail": self.fail,
            "start": timestamp(self.start),
            "end": timestamp(self.end),
            "owner": self.owner,
            "why": self.why,
            "keep": self.keep,
            "force": self.force,
            "until_back": self.until_back,
            "seen_down": bool(self.seen_down) and not self.awaited,
            "revision": self.revision,
            "granted_by": self.granter or None,
            "running": bool(self.commands),
            "when_back": self.when_back,
            "detached": bool(self.detached),
        }

    def shares_things_with(self, things: Selection) -> bool:
        return bool(things.links & self.things.links or things.nodes & self.things.nodes)

    def in_brief(self) -> ClaimOnIncident:
        return {"id": self.id, "owner": self.owner, "why": self.why}

    def detachment(self) -> str:
        return (
            f"the claim {printable(self.id)} is detached: {self.detached}, so its work could be "
            "anywhere; release it, and claim again what is still to be done"
        )

    def hold(self, things: Selection, inventory: Inventory) -> None:
        self.things = things
        seen = set(map(tuple, self.seen_down))
        self.awaited = frozenset(
            thing
            for thing in each_thing(things)
            if not (seen and kind_and_name(inventory, thing) in seen)
        )
        why = f" ({printable(self.why)})" if self.why else ""
        holder = printable(self.owner) or "somebody"
        times = f"from {timestamp(self.start)[:19]}Z to {timestamp(self.end)[:19]}Z"
        doubt = Doubt(
            "claimed",
            f"{holder} holds the claim {printable(self.id)}{why}, {times}",
            "wait until that work is done, or have the claim released",
        )
        self.doubts = doubting(things.links, things.nodes, doubt)
