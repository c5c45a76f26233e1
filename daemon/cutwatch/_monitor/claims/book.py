"""The claims that stand, by time and by place. `granting.progress` says when one ends."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Mapping
from math import inf
from operator import attrgetter
from typing import Any

from cutwatch._config.settings import ClaimConfig
from cutwatch._monitor.deadlines import Deadlines
from cutwatch._monitor.entries import Entries
from cutwatch._monitor.reports.state import Thing
from cutwatch._wire.claims import EndedClaim, Ending
from cutwatch_core._internal import Inventory

from .claim import NOTICE_SECONDS, Claim
from .ended import EndedClaims
from .equipment import EquipmentFinder

MOST_CLAIMS = 5000

_BEGINS = attrgetter("begins")


class Claims:
    def __init__(
        self, inventory: Inventory, equipment: EquipmentFinder, settings: ClaimConfig
    ) -> None:
        self._inventory = inventory
        self.equipment = equipment
        self.settle_seconds = settings.settle_seconds
        self.by_key: dict[tuple[str, str], Claim] = {}
        self.ended = EndedClaims(settings.history)
        self._scheduled: list[Claim] = []  # in the order in which they begin
        self._longest = 0.0
        self.in_force: dict[Claim, None] = {}
        self._in_force_at: dict[int, set[Claim]] = {}  # by node: on it, or on one of its links
        self.counted: dict[Claim, None] = {}
        """Those that a plain probe counts: in force, or about to be."""
        self.deadlines = Deadlines[Claim]()
        self.version = 0
        """It changes whenever a claim comes, goes, or moves to another state."""
        self.to_follow: set[Claim] = set()
        """Those in force near which something has changed, for the reader to empty."""
        self.turned: list[Claim] = []
        """Those that came into force, fell overdue or ended, for the reader to empty."""
        self._unsaved: set[tuple[str, str]] = set()

    def add(self, claim: Claim, now: float) -> None:
        """Add a claim whose things are known, in place of any with its id."""
        self.remove(claim.key)
        self.by_key[claim.key] = claim
        insort(self._scheduled, claim, key=_BEGINS)
        self._longest = max(self._longest, claim.ends - claim.begins)
        self._unsaved.add(claim.key)
        self._advance(claim, now)

    def adopt(self, record: Mapping[str, Any], now: float) -> None:
        """Add a claim from the journal or from another daemon, whose topology may have differed."""
        claim = Claim.from_record(record)
        things, lost = self.equipment.find(claim.fail, claim.held)
        claim.detached = claim.detached or lost
        if claim.held:
            claim.seen_down = self.equipment.renamed(claim.seen_down, claim.held)
            claim.found_down = self.equipment.renamed(claim.found_down, claim.held)
        claim.held = self.equipment.describe(things)
        claim.hold(things, self._inventory)
        self.add(claim, now)

    def remove(self, key: tuple[str, str]) -> Claim | None:
        if claim := self.by_key.pop(key, None):
            if claim in self.in_force:
                del self.in_force[claim]
                for node in self._places(claim):
                    self._in_force_at[node].remove(claim)
                self.to_follow.discard(claim)
                self.turned.append(claim)
            else:
                self._scheduled.remove(claim)
            self.counted.pop(claim, None)
            self.deadlines.set(claim, inf)
            self._unsaved.add(key)
            self.version += 1
        return claim

    def end(self, claim: Claim, because: Ending, now: float, by: str | None = None) -> EndedClaim:
        self.remove(claim.key)
        for other in self.near(claim) if claim.began is not None else ():
            if other.shares_things_with(claim.things):
                other.shared_until = now  # A restart of ours may be told only later.
                self._unsaved.add(other.key)
        return self.ended.add(claim, because, by, now)

    def note_progress(self, claim: Claim, now: float) -> None:
        """Note that a claim's own fields have changed."""
        self.version += 1
        self._unsaved.add(claim.key)
        self._schedule(claim, now)

    def shift(self, seconds: float, now: float) -> None:
        """Follow a step of the clock."""
        for claim in self.by_key.values():
            claim.stepped += seconds
            if claim.back_since is not None:
                claim.back_since += seconds
            claim.shared_until += seconds
            if claim.began is not None:
                claim.began += seconds
            self._longest = max(self._longest, claim.ends - claim.begins)
        self._scheduled.sort(key=_BEGINS)
        self._unsaved.update(self.by_key)
        for claim in self.by_key.values():
            self._advance(claim, now)

    def stands(self, claim: Claim) -> bool:
        return self.by_key.get(claim.key) is claim

    def in_order(self) -> list[Claim]:
        """Give those in force, then the rest as they begin."""
        return [*self.in_force, *self._scheduled]

    def overlapping(self, start: float, end: float, now: float) -> list[Claim]:
        """Give the claims that hold at some time in a window. An overdue one holds for ever."""
        first = bisect_left(self._scheduled, start - self._longest, key=_BEGINS)
        last = bisect_left(self._scheduled, end, first, key=_BEGINS)
        found = [claim for claim in self.in_force if claim.ends > start or claim.ends <= now]
        return found + [claim for claim in self._scheduled[first:last] if claim.ends > start]

    def holding(self, thing: Thing) -> set[Claim]:
        """Give the claims in force on a link or node."""
        kind, number = thing
        assert isinstance(number, int)
        if kind == "node":
            return {it for it in self._in_force_at.get(number, ()) if number in it.things.nodes}
        end = self._inventory.graph.ends_of(number)[0]
        return {it for it in self._in_force_at.get(end, ()) if number in it.things.links}

    def at(self, nodes: Iterable[int]) -> set[Claim]:
        """Give the claims in force on these nodes, or on one of their links."""
        return set().union(*(self._in_force_at[it] for it in self._in_force_at.keys() & nodes))

    def near(self, claim: Claim) -> set[Claim]:
        return self.at(self._places(claim))

    def note_changes_at(self, nodes: Iterable[int]) -> None:
        self.to_follow |= self.at(nodes)

    def review(self, now: float) -> None:
        for claim in self.deadlines.take_due(now):
            self._advance(claim, now)

    def _places(self, claim: Claim) -> set[int]:
        link_ends = map(self._inventory.graph.ends_of, claim.things.links)
        return set(claim.things.nodes).union(*link_ends)

    def _advance(self, claim: Claim, now: float) -> None:
        if claim.began is None and now >= claim.begins:
            claim.began = claim.begins
            self._unsaved.add(claim.key)
        if claim.began is not None or now >= claim.begins - NOTICE_SECONDS:
            self.counted[claim] = None
        if claim.began is not None:
            if claim not in self.in_force:
                self._scheduled.remove(claim)
                self.in_force[claim] = None
                for node in self._places(claim):
                    self._in_force_at.setdefault(node, set()).add(claim)
            self.to_follow.add(claim)
            self.turned.append(claim)
        self._schedule(claim, now)
        self.version += 1

    def _schedule(self, claim: Claim, now: float) -> None:
        times = [claim.begins - NOTICE_SECONDS, claim.begins, claim.ends]
        if claim.back_since is not None:
            times.append(claim.back_since + self.settle_seconds)
        self.deadlines.set(claim, min([time for time in times if time > now], default=inf))

    def unsaved(self) -> Entries:
        keys, self._unsaved = self._unsaved, set()
        return self._records(keys) | self.ended.unsaved()

    def entries(self) -> Entries:
        return self._records(self.by_key) | self.ended.entries()

    def _records(self, keys: Iterable[tuple[str, str]]) -> Entries:
        claims = {"\n".join(key): self.by_key.get(key) for key in keys}
        return {("claim", name): claim and claim.record() for name, claim in claims.items()}

    def restore(self, entries: Entries, now: float) -> None:
        self.ended.restore(entries)
        for (kind, _), record in entries.items():
            if kind == "claim":
                self.adopt(record, now)
