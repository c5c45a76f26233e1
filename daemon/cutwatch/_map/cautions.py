"""What an answer cannot rely on, for the page: doubts, gaps, claims, and an old topology."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from heapq import nsmallest
from itertools import islice

from cutwatch._monitor.claims.claim import Claim
from cutwatch._monitor.doubt.reported import doubt_on, each_doubt, in_words
from cutwatch._monitor.entries import timestamp
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.reports.state import Thing, each_thing, named
from cutwatch._monitor.views import claims as claim_views
from cutwatch._monitor.views import doubts as doubt_views
from cutwatch._wire.basics import Named, by_kind
from cutwatch._wire.map import (
    BriefClaim,
    CautionLists,
    CautionMarks,
    DoubtList,
    RowMarks,
    SharedDoubt,
)
from cutwatch_core._internal import Doubt, Doubts, Inventory

from .bounds import MOST_LISTED, MOST_NAMED
from .scenes import Scene


class Cautions:
    """One thread at a time may use it. Doubts are sorted by cause only when one of them changes."""

    def __init__(self) -> None:
        self._doubts = Doubts()
        self._by_cause: dict[Doubt, list[Thing]] = {}

    def read(self, picture: Picture, scene: Scene, now: float) -> tuple[CautionLists, CautionMarks]:
        """Give the lists, and the marks on a scene."""
        doubts, doubted = self._doubted(picture, scene)
        claims, claimed = _claimed(picture, scene, now)
        signs = doubt_views.doubts(picture, 0, MOST_LISTED)
        drift, behind = picture.drift, picture.heard_from_behind
        lists: CautionLists = {
            **doubts,
            "claims": claims,
            "gaps": signs["gaps"][:MOST_LISTED],
            "drift": signs["drift"],
            "heard_from_behind": signs["heard_from_behind"],
            "odd_count": len(drift) + len(behind),
            "silent": signs["silent"],
        }
        marks: CautionMarks = {
            "doubted": doubted,
            "claimed": claimed,
            "odd": _places_of(scene, [*drift, *(("node", node) for node in behind)]),
            "silent": _places_of(scene, (("node", node) for node in picture.silent())),
            "routing_down": _places_of(scene, _routing_down(picture)),
        }
        return lists, marks

    def _doubted(self, picture: Picture, scene: Scene) -> tuple[DoubtList, list[RowMarks]]:
        """Claims have a list of their own, and what has failed is in no doubt."""
        doubts = picture.doubts_but_claims()
        if doubts is not self._doubts:
            self._doubts, self._by_cause = doubts, {}
            for thing, doubt in each_doubt(doubts):
                self._by_cause.setdefault(doubt, []).append(thing)
        failed: set[Thing] = set()
        if doubts:
            failed.update(("node", node) for node in picture.failed_nodes)
            failed.update(("link", link) for link in picture.failed_links)
        counts = Counter({doubt: len(things) for doubt, things in self._by_cause.items()})
        counts.subtract(filter(None, (doubt_on(doubts, thing) for thing in failed)))
        counts = +counts
        rows = {doubt: row for row, (doubt, _) in enumerate(counts.most_common(MOST_LISTED))}

        def row_of(thing: Thing) -> int | None:
            doubt = doubt_on(doubts, thing)
            return rows.get(doubt, MOST_LISTED) if doubt and thing not in failed else None

        listed: list[SharedDoubt] = []
        for doubt in rows:
            things = (it for it in self._by_cause[doubt] if it not in failed)
            first = _first_few(picture.inventory, things)
            listed.append({**in_words(doubt), "count": counts[doubt], "things": first})
        found: DoubtList = {
            "doubts": listed,
            "doubt_causes": len(counts),
            "doubted_count": counts.total(),
        }
        return found, _places(scene, row_of, bool(counts))


def brief_claim(picture: Picture, claim: Claim, now: float) -> BriefClaim:
    asked = [name for _, names in by_kind(claim.fail) for name in names]
    return {
        "id": claim.id,
        "state": claim.state(now),
        "start": timestamp(claim.start),
        "end": timestamp(claim.end),
        "owner": claim.owner,
        "why": claim.why,
        "force": claim.force,
        "key": "\n".join(claim.key),
        "risk": picture.claim_risks.found.get(claim),
        "when_back": claim.when_back,
        "detached": claim.detached,
        "names": [it if isinstance(it, str) else " to ".join(it) for it in asked[:MOST_NAMED]],
        "count": len(asked),
        "things": _first_few(picture.inventory, each_thing(claim.things)),
    }


def _claimed(picture: Picture, scene: Scene, now: float) -> tuple[list[BriefClaim], list[RowMarks]]:
    """List those in trouble first. Only those that a what-if counts are drawn."""
    risks = claim_views.at_risk(picture, now)
    first = nsmallest(
        MOST_LISTED,
        picture.claims.by_key.values(),
        key=lambda claim: (claim not in risks, now < claim.ends, claim.start),
    )
    rows = {claim: row for row, claim in enumerate(first)}
    held = {
        thing: rows.get(claim, MOST_LISTED)
        for claim in picture.claims.counted
        for thing in each_thing(claim.things)
    }
    return [brief_claim(picture, it, now) for it in first], _places(scene, held.get, bool(held))


def _first_few(inventory: Inventory, things: Iterator[Thing]) -> list[Named]:
    return [named(inventory, thing) for thing in islice(things, MOST_NAMED)]


def _routing_down(picture: Picture) -> Iterator[Thing]:
    reports = picture.reports
    yield from (("node", node) for node in picture.no_transit())
    yield from (("link", it) for it in reports.routing_links.down if it not in reports.links.down)


def _places_of(scene: Scene, things: Iterable[Thing]) -> list[RowMarks]:
    rows = dict.fromkeys(things, 0)
    return _places(scene, rows.get, bool(rows))


def _places(
    scene: Scene, row_of: Callable[[Thing], int | None], any_at_all: bool
) -> list[RowMarks]:
    """Give the nodes and links of a scene that belong to each row of a list."""
    if not any_at_all:
        return []
    rows: dict[int, RowMarks] = {}

    def marks_of(row: int) -> RowMarks:
        return rows.setdefault(row, {"row": row, "nodes": [], "links": []})

    for place, node in enumerate(scene.nodes):
        if (row := row_of(("node", node))) is not None:
            marks_of(row)["nodes"].append(place)
    for place, link in enumerate(scene.links):
        if (row := row_of(("link", link))) is not None:
            marks_of(row)["links"].append(place)
    return list(rows.values())
