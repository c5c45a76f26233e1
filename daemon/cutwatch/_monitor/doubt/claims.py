"""Claims: work that has been announced, so that nobody else relies on what it takes down.

A claim makes its things doubtful from shortly before its start. It ends only on evidence:

- One for a command ends once all its things have been seen down, and are back and have settled.
- Any other ends on time, if its things were down and are back. A forced one need not see them down.
- Otherwise it is overdue, and counts until it is released.
"""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from math import inf
from operator import attrgetter
from typing import Any

from cutwatch._base.wording import printable
from cutwatch._monitor.entries import Entries, timestamp
from cutwatch._monitor.reports.state import Thing, each_thing, name_of
from cutwatch._wire.basics import Names, by_kind
from cutwatch._wire.claims import ClaimDetails, ClaimState, ShownClaim
from cutwatch._wire.probes import Harm
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Doubt, Doubts, Inventory, Selection, quote

from .deadlines import Deadlines
from .reported import doubting

MOST_CLAIMS = 5000
NOTICE_SECONDS = 900
"""How long before its start a claim counts against a plain probe."""

_START = attrgetter("start")
_RECORDED = (
    *("id", "fail", "start", "end", "owner", "why", "keep", "force", "until_back", "revision"),
    *("harm", "granter", "seen_down", "back_since", "overdue", "link_ends", "missing"),
)


@dataclass(eq=False)
class Claim:
    id: str
    fail: Names
    """Its links, nodes and groups, as they were named."""
    start: float
    end: float
    owner: str = ""
    why: str = ""
    keep: float = 0
    force: bool = False
    until_back: bool = False
    """Whether it is for a command, and so ends when its things are back."""
    revision: list[int | None] | None = None
    harm: Harm | None = None
    """What a forced claim was known to cost, as in a probe's reply."""
    granter: str = ""
    """The daemon that granted it, if that is another."""
    seen_down: list[list[str]] = field(default_factory=list)
    back_since: float | None = None
    overdue: bool = False
    link_ends: dict[str, list[str]] = field(default_factory=dict)
    """For each link id that it names, by which to find the link if its id changes."""
    missing: list[str] = field(default_factory=list)
    """What it names that the topology no longer has."""

    things: Selection = field(default_factory=Selection)
    doubts: Doubts = field(default_factory=Doubts)
    awaited: set[Thing] = field(default_factory=set)
    """Its things that have not been seen down yet."""

    @property
    def key(self) -> tuple[str, str]:
        return self.granter, self.id

    def state(self, now: float) -> ClaimState:
        return "scheduled" if now < self.start else "active" if now < self.end else "overdue"

    def record(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _RECORDED}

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
        }

    def resolve(self, inventory: Inventory) -> None:
        """Find its things in a topology."""
        links: set[int] = set()
        nodes: set[int] = set()
        self.missing = []
        for kind, names in by_kind(self.fail):
            for name in names:
                ends = self.link_ends.get(name) if kind == "links" and type(name) is str else None
                by_name, by_ends = _found(inventory, kind, name), _found(inventory, kind, ends)
                moved = by_name and by_ends and not by_name.links <= by_ends.links
                if not (by_name or by_ends):
                    self.missing.append(f"{kind[:-1]} {quote(name)}")
                for found in filter(None, [by_name, by_ends if moved or not by_name else None]):
                    links |= found.links
                    nodes |= found.nodes
        self.hold(Selection(frozenset(links), frozenset(nodes)), inventory)

    def hold(self, things: Selection, inventory: Inventory) -> None:
        self.things = things
        for name in self.fail.get("links", ()):
            if type(name) is str and name not in self.link_ends:
                for link in (_found(inventory, "links", name) or Selection()).links:
                    self.link_ends[name] = [*map(inventory.name, inventory.graph.ends_of(link))]
        seen = set(map(tuple, self.seen_down))
        self.awaited = {
            it
            for it in each_thing(things)
            if not (seen and (it[0], name_of(inventory, it)) in seen)
        }
        why = f" ({printable(self.why)})" if self.why else ""
        holder = printable(self.owner) or "somebody"
        times = f"from {timestamp(self.start)[:19]}Z to {timestamp(self.end)[:19]}Z"
        doubt = Doubt(
            "claimed",
            f"{holder} holds the claim {printable(self.id)}{why}, {times}",
            "wait until that work is done, or have the claim released",
        )
        self.doubts = doubting(things.links, things.nodes, doubt)


def _found(inventory: Inventory, kind: str, name: Any) -> Selection | None:
    try:
        return None if name is None else inventory.select(**{kind: [name]})
    except UnknownNameError:
        return None


class Claims:
    def __init__(self, inventory: Inventory, settle_seconds: float) -> None:
        self._inventory = inventory
        self._settle_seconds = settle_seconds
        self.by_key: dict[tuple[str, str], Claim] = {}
        self._scheduled: list[Claim] = []  # in order of start
        self._longest = 0.0
        self.in_force: dict[Claim, None] = {}
        self._in_force_at: dict[int, set[Claim]] = {}  # by node: on it, or on one of its links
        self._to_follow: set[Claim] = set()
        self.counted: dict[Claim, None] = {}
        """Those that a plain probe counts: in force, or about to be."""
        self.deadlines = Deadlines[Claim]()
        self.version = 0
        """It changes whenever a claim comes, goes, or moves to another state."""
        self.turned: list[Claim] = []
        """Those that came into force, fell overdue or ended, for the reader to empty."""
        self._unsaved: set[tuple[str, str]] = set()

    def add(self, claim: Claim, now: float) -> None:
        """Add a claim whose things are known, in place of any with its id."""
        self.remove(claim.key)
        self.by_key[claim.key] = claim
        insort(self._scheduled, claim, key=_START)
        self._longest = max(self._longest, claim.end - claim.start)
        self._unsaved.add(claim.key)
        self._advance(claim, now)

    def remove(self, key: tuple[str, str]) -> Claim | None:
        if claim := self.by_key.pop(key, None):
            if claim in self.in_force:
                del self.in_force[claim]
                for node in self._places(claim):
                    self._in_force_at[node].remove(claim)
                self._to_follow.discard(claim)
                self.turned.append(claim)
            else:
                self._scheduled.remove(claim)
            self.counted.pop(claim, None)
            self.deadlines.set(claim, inf)
            self._unsaved.add(key)
            self.version += 1
        return claim

    def adopt(self, record: Mapping[str, Any], now: float) -> Claim:
        """Add a claim from its record."""
        claim = Claim(**{key: record[key] for key in _RECORDED if key in record})
        claim.resolve(self._inventory)
        self.add(claim, now)
        return claim

    def overlapping(self, start: float, end: float, now: float) -> list[Claim]:
        """Give the claims that hold at some time in a window. An overdue one holds for ever."""
        first = bisect_left(self._scheduled, start - self._longest, key=_START)
        last = bisect_left(self._scheduled, end, first, key=_START)
        found = [claim for claim in self.in_force if claim.end > start or claim.end <= now]
        return found + [claim for claim in self._scheduled[first:last] if claim.end > start]

    def holding(self, thing: Thing, now: float) -> set[Claim]:
        """Give the active claims on a link or node."""
        kind, number = thing
        assert isinstance(number, int)
        place = number if kind == "node" else self._inventory.graph.ends_of(number)[0]
        return {
            claim
            for claim in self._in_force_at.get(place, ())
            if now < claim.end
            and number in (claim.things.nodes if kind == "node" else claim.things.links)
        }

    def _places(self, claim: Claim) -> set[int]:
        return set(claim.things.nodes).union(
            *map(self._inventory.graph.ends_of, claim.things.links)
        )

    def note_changes_at(self, nodes: Iterable[int]) -> None:
        """Note that something has changed at these nodes, for `follow` to look at."""
        for node in self._in_force_at.keys() & nodes:
            self._to_follow |= self._in_force_at[node]

    def review(self, now: float) -> None:
        for claim in self.deadlines.take_due(now):
            self._advance(claim, now)

    def _advance(self, claim: Claim, now: float) -> None:
        if now >= claim.start - NOTICE_SECONDS:
            self.counted[claim] = None
        if now >= claim.start and claim not in self.in_force:
            self._scheduled.remove(claim)
            self.in_force[claim] = None
            for node in self._places(claim):
                self._in_force_at.setdefault(node, set()).add(claim)
        if claim in self.in_force:
            self._to_follow.add(claim)
            self.turned.append(claim)
        self._schedule(claim, now)
        self.version += 1

    def _schedule(self, claim: Claim, now: float) -> None:
        times = [claim.start - NOTICE_SECONDS, claim.start, claim.end]
        if claim.until_back and claim.back_since is not None:
            times.append(claim.back_since + self._settle_seconds)
        self.deadlines.set(claim, min([time for time in times if time > now], default=inf))

    def follow(
        self,
        is_down: Callable[[Thing, Claim], bool],
        fell: Iterable[Thing],
        now: float,
        blind: bool,
    ) -> None:
        """See what the things of the claims in force have done, and end those that are over.

        While the daemon is `blind`, none ends or falls overdue: the news may be on its way.
        """
        fell = set(fell)
        members = self._inventory.select(groups=[key for _, key in fell if isinstance(key, str)])
        fell.update(each_thing(members))
        ours = [claim for claim in self._to_follow if not claim.granter]
        self._to_follow = set(ours) if blind else set()
        for claim in ours:
            before = len(claim.awaited), claim.back_since, claim.overdue
            down = {thing for thing in each_thing(claim.things) if is_down(thing, claim)}
            dipped = fell.intersection(each_thing(claim.things)) if fell else fell
            for thing in claim.awaited & (down | dipped):
                claim.awaited.remove(thing)
                claim.seen_down = [*claim.seen_down, [thing[0], name_of(self._inventory, thing)]]
            if down or claim.awaited or not claim.seen_down:
                claim.back_since = None
            elif dipped or claim.back_since is None:
                claim.back_since = now
            if not blind:
                if self._is_over(claim, bool(down), now):
                    self.remove(claim.key)
                    continue
                claim.overdue = now >= claim.end
            if before != (len(claim.awaited), claim.back_since, claim.overdue):
                self.version += 1
                self._unsaved.add(claim.key)
                self._schedule(claim, now)

    def _is_over(self, claim: Claim, any_down: bool, now: float) -> bool:
        if claim.until_back:
            return claim.back_since is not None and now >= claim.back_since + self._settle_seconds
        done = not any_down if claim.force else claim.back_since is not None
        return done and now >= claim.end and not claim.overdue

    def unsaved(self) -> Entries:
        keys, self._unsaved = self._unsaved, set()
        return self.entries(keys)

    def entries(self, keys: Iterable[tuple[str, str]] | None = None) -> Entries:
        return {
            ("claim", "\n".join(key)): (claim := self.by_key.get(key)) and claim.record()
            for key in (self.by_key if keys is None else keys)
        }
