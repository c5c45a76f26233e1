"""Following what a claim's things do, and ending the claim on that evidence.

A thing is *seen down* if it is reported down, if all its links have failed, or if it has restarted.
It is *back* if it is up and reachable. What was down before the claim began need not come back.

| the claim | ends |
|---|---|
| for a command | once that is over, and its things were seen down, are back and have settled |
| released `when_back` | once its things are back and have settled |
| any other | on time, if its things were seen down and are back; if forced, if they are up |

A claim that is detached, or is past its time for any other reason, stands until it is released.
"""

from collections.abc import Iterable

from cutwatch._monitor.claims.claim import Claim
from cutwatch._monitor.doubt.reported import doubt_on
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.reports.state import Thing, each_thing, kind_and_name
from cutwatch._wire.claims import Ending

from .checks import failed_among


class Progress:
    """One look at the claims in force."""

    def __init__(self, picture: Picture, went_down: Iterable[Thing], now: float) -> None:
        """What `went_down` since the last look may be up again already."""
        self._picture = picture
        self._claims = picture.claims
        self._graph = picture.inventory.graph
        self._now = now
        self._went_down = set(went_down)
        groups = [key for _, key in self._went_down if isinstance(key, str)]
        self._went_down.update(each_thing(picture.inventory.select(groups=groups)))
        self._boots = dict(picture.reports.boots)

    def follow(self, *, blind: bool) -> None:
        """While the daemon is `blind`, none ends or falls overdue: the news may be on its way."""
        claims = self._claims
        claims.note_changes_at(self._boots)
        # A doubt may have come or gone, wherever that was.
        claims.to_follow.update(it for it in claims.in_force if _waits_to_settle(it))
        ours = [claim for claim in claims.to_follow if not claim.granter]
        claims.to_follow = set(ours) if blind else set()
        for claim in ours:
            before = _progress_of(claim)
            self._note_what_was_down(claim)
            ending = self._look_at(claim)
            if ending and not blind:
                claims.end(claim, ending, self._now)
                continue
            if not blind:
                claim.overdue = self._now >= claim.ends
            if before != _progress_of(claim):
                claims.note_progress(claim, self._now)

    def _note_what_was_down(self, claim: Claim) -> None:
        picture, began = self._picture, claim.began or 0
        failed = each_thing(failed_among(picture, claim.things))
        dead = (it for it in failed if (picture.reports.down_since(it) or 0) < began)
        names = {kind_and_name(picture.inventory, it) for it in dead}
        new = names.difference(map(tuple, claim.found_down))
        claim.found_down = [*claim.found_down, *map(list, sorted(new))]

    def _look_at(self, claim: Claim) -> Ending | None:
        assert claim.began is not None
        now, things = self._now, list(each_thing(claim.things))
        down = {
            it: since for it in things if (since := self._seen_down_since(it, claim)) is not None
        }
        dipped = {it: now for it in things if it not in down and self._has_dipped(it, claim)}
        self._count_as_seen(claim, down | dipped)

        dead = {thing for thing, since in down.items() if since < claim.began}
        any_out = any(it in down or self._is_unreachable(it) for it in things if it not in dead)
        nothing_came_back = len(dead) == len(things)
        if claim.when_back:
            is_back = not any_out
        else:
            is_back = not (any_out or claim.awaited or nothing_came_back)
        if is_back and _waits_to_settle(claim):
            is_back = not self._is_in_doubt(claim, dead)
        if not is_back or claim.commands:
            claim.back_since = None
        elif dipped or claim.back_since is None:
            claim.back_since = now

        if claim.commands or claim.detached:
            return None
        if claim.when_back or (claim.until_back and not nothing_came_back):
            since = claim.back_since
            has_settled = since is not None and now >= since + self._claims.settle_seconds
            return "back" if has_settled else None
        is_done = is_back or nothing_came_back or (claim.force and not any_out)
        return "time" if is_done and now >= claim.ends and not claim.overdue else None

    def _count_as_seen(self, claim: Claim, falls: dict[Thing, float]) -> None:
        """Where two claims hold one thing, a fall may be either's work, and counts for neither."""
        seen = []
        for thing in claim.awaited & falls.keys():
            if self._holders(thing) - {claim}:
                claim.shared_until = max(claim.shared_until, falls[thing])
            elif falls[thing] > claim.shared_until:
                seen.append(thing)
        if seen:
            claim.awaited = claim.awaited.difference(seen)
            names = [list(kind_and_name(self._picture.inventory, thing)) for thing in seen]
            claim.seen_down = [*claim.seen_down, *names]

    def _holders(self, thing: Thing) -> set[Claim]:
        """Give the claims whose work could look like the fall of a thing."""
        claims, number = self._claims, int(thing[1])
        if thing[0] == "link":
            ends = self._graph.ends_of(number)
            return claims.holding(thing).union(*(claims.holding(("node", it)) for it in ends))
        if number in self._picture.failed_nodes:
            return claims.holding(thing)
        arcs = self._graph.arcs_of(number)
        around = [claims.holding(("link", k)) | claims.holding(("node", far)) for far, k in arcs]
        return claims.holding(thing).union(*around if all(around) else ())

    def _seen_down_since(self, thing: Thing, claim: Claim) -> float | None:
        reports, number = self._picture.reports, int(thing[1])
        if (since := reports.down_since(thing)) is not None:
            return since
        if thing[0] == "link":
            claimed_ends = claim.things.nodes.intersection(self._graph.ends_of(number))
            times = [self._seen_down_since(("node", end), claim) for end in claimed_ends]
            return min((time for time in times if time is not None), default=None)
        # A router that reloads may be seen only as the ports of its neighbours going down.
        links = [link for _, link in self._graph.arcs_of(number)]
        if links and self._picture.failed_links.issuperset(links):
            return max(reports.down_since(("link", link)) or 0 for link in links)
        return None

    def _has_dipped(self, thing: Thing, claim: Claim) -> bool:
        """Say whether a thing that is up has been down since the last look."""
        if thing in self._went_down:
            return True
        number = int(thing[1])
        if thing[0] == "link":
            claimed_ends = claim.things.nodes.intersection(self._graph.ends_of(number))
            return any(self._has_dipped(("node", end), claim) for end in claimed_ends)
        # Each round tells of the same start, which is news only while it is awaited.
        booted = self._boots.get(number, 0)
        if thing in claim.awaited and booted > max(claim.began or 0, claim.shared_until):
            return True
        links = {link for _, link in self._graph.arcs_of(number)} if self._went_down else set()
        fallen = {link for link in links if ("link", link) in self._went_down}
        return bool(fallen) and self._picture.failed_links.issuperset(links - fallen)

    def _is_unreachable(self, thing: Thing) -> bool:
        return thing[0] == "node" and self._picture.lost.region_of(int(thing[1])) is not None

    def _is_in_doubt(self, claim: Claim, dead: set[Thing]) -> bool:
        """The topology's doubts are left out, since no report ends those."""
        doubts = self._picture.doubts_but_claims()
        for thing in each_thing(claim.things):
            doubt = doubt_on(doubts, thing)
            if doubt and doubt.why != "topology" and thing not in dead:
                return True
        return self._picture.uncertainty.gaps.leaves_in_doubt(claim.things, self._now)


def _progress_of(claim: Claim) -> object:
    counts = len(claim.awaited), len(claim.found_down)
    return counts, claim.shared_until, claim.back_since, claim.overdue


def _waits_to_settle(claim: Claim) -> bool:
    return claim.when_back or (claim.until_back and not claim.awaited)
