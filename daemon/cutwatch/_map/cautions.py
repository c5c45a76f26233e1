"""What an answer cannot rely on, for the page: doubts, gaps, claims, and an old topology."""

from collections import Counter
from collections.abc import Callable, Iterator
from heapq import nsmallest
from itertools import islice
from typing import Any

from cutwatch._monitor.doubt.claims import Claim
from cutwatch._monitor.doubt.reported import each_doubt
from cutwatch._monitor.monitor import Monitor
from cutwatch._monitor.reports.state import Thing, name_of
from cutwatch._monitor.views import doubts as doubt_views
from cutwatch_core._internal import Doubt, Doubts, Inventory

from .bounds import MOST_LISTED, MOST_NAMED
from .scenes import Scene

Json = dict[str, Any]


class Cautions:
    """One thread at a time may use it. Doubts are sorted by cause only when one of them changes."""

    def __init__(self) -> None:
        self._doubts = Doubts()
        self._by_cause: dict[Doubt, list[Thing]] = {}

    def read(self, monitor: Monitor, scene: Scene, now: float) -> tuple[Json, Json]:
        """Give the lists, and the marks on a scene."""
        doubts, doubted = self._doubted(monitor, scene)
        claims, claimed = _claimed(monitor, scene, now)
        signs = doubt_views.doubts(monitor, 0, MOST_LISTED)
        drift, behind = monitor.uncertainty.reported.drift, monitor.outages.heard_from_behind
        odd = dict.fromkeys([*drift, *(("node", node) for node in behind)], 0)
        lists = {
            **doubts,
            "claims": claims,
            "gaps": signs["gaps"][:MOST_LISTED],
            "drift": signs["drift"],
            "heard_from_behind": signs["heard_from_behind"],
            "odd_count": len(drift) + len(behind),
        }
        marks = {"doubted": doubted, "claimed": claimed, "odd": _places(scene, odd.get, bool(odd))}
        return lists, marks

    def _doubted(self, monitor: Monitor, scene: Scene) -> tuple[Json, list[Json]]:
        """Claims have a list of their own, and what has failed is in no doubt."""
        doubts = monitor.uncertainty.reported.gathered()
        if doubts is not self._doubts:
            self._doubts, self._by_cause = doubts, {}
            for thing, doubt in each_doubt(doubts):
                self._by_cause.setdefault(doubt, []).append(thing)
        failed: set[Thing] = set()
        if doubts:
            failed.update(("node", node) for node in monitor.failed_nodes)
            failed.update(("link", link) for link in monitor.failed_links)
        counts = Counter({doubt: len(things) for doubt, things in self._by_cause.items()})
        counts.subtract(filter(None, (doubt_on(doubts, thing) for thing in failed)))
        counts = +counts
        rows = {doubt: row for row, (doubt, _) in enumerate(counts.most_common(MOST_LISTED))}

        def row_of(thing: Thing) -> int | None:
            doubt = doubt_on(doubts, thing)
            return rows.get(doubt, MOST_LISTED) if doubt and thing not in failed else None

        listed = [
            doubt._asdict()
            | {"count": counts[doubt]}
            | _named(monitor.inventory, (it for it in self._by_cause[doubt] if it not in failed))
            for doubt in rows
        ]
        found = {"doubts": listed, "doubt_causes": len(counts), "doubted_count": counts.total()}
        return found, _places(scene, row_of, bool(counts))


def doubt_on(doubts: Doubts, thing: Thing) -> Doubt | None:
    number: Any = thing[1]
    if thing[0] == "link":
        return doubts.links.get(number)
    return doubts.nodes.get(number) or doubts.paths.get(number)


def brief_claim(monitor: Monitor, claim: Claim, now: float) -> Json:
    told = claim.describe(now)
    asked = [name for names in claim.fail.values() for name in names]
    return {
        **{key: told[key] for key in ("id", "state", "start", "end", "owner", "why", "force")},
        "key": "\n".join(claim.key),
        "risk": doubt_views.claims_at_risk(monitor, now).get(claim),
        "names": [it if isinstance(it, str) else " to ".join(it) for it in asked[:MOST_NAMED]],
        "count": len(asked),
        **_named(monitor.inventory, _things_of(claim)),
    }


def _claimed(monitor: Monitor, scene: Scene, now: float) -> tuple[list[Json], list[Json]]:
    """List those in trouble first. Only those that a what-if counts are drawn."""
    risks = doubt_views.claims_at_risk(monitor, now)
    first = nsmallest(
        MOST_LISTED,
        monitor.claims.by_key.values(),
        key=lambda claim: (claim not in risks, now < claim.end, claim.start),
    )
    rows = {claim: row for row, claim in enumerate(first)}
    held = {
        thing: rows.get(claim, MOST_LISTED)
        for claim in monitor.claims.counted
        for thing in _things_of(claim)
    }
    return [brief_claim(monitor, it, now) for it in first], _places(scene, held.get, bool(held))


def _things_of(claim: Claim) -> Iterator[Thing]:
    yield from (("node", node) for node in claim.things.nodes)
    yield from (("link", link) for link in claim.things.links)


def _named(inventory: Inventory, things: Iterator[Thing]) -> Json:
    first = islice(things, MOST_NAMED)
    return {"things": [{"kind": it[0], "name": name_of(inventory, it)} for it in first]}


def _places(scene: Scene, row_of: Callable[[Thing], int | None], any_at_all: bool) -> list[Json]:
    """Give the nodes and links of a scene that belong to each row of a list."""
    rows: dict[int, Json] = {}
    for kind, numbers in (("node", scene.nodes), ("link", scene.links)) * any_at_all:
        for place, number in enumerate(numbers):
            if (row := row_of((kind, number))) is not None:
                if row not in rows:
                    rows[row] = {"row": row, "nodes": [], "links": []}
                rows[row][f"{kind}s"].append(place)
    return list(rows.values())
