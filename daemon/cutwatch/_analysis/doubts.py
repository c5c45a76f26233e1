"""Saying that an answer rests on something that the topology leaves open."""

from collections.abc import Sequence
from itertools import islice

from cutwatch._wire.basics import ThingKind
from cutwatch._wire.doubts import StandingDoubt
from cutwatch_core._internal import Doubt, Doubts, Effort, Inventory, Snapshot, risk

_MOST_LISTED = 100


def listed(inventory: Inventory, doubts: Doubts) -> list[StandingDoubt]:
    nodes = islice({**doubts.paths, **doubts.nodes}.items(), _MOST_LISTED)
    rows = [_row("node", inventory.name(node), doubt) for node, doubt in nodes]
    links = islice(doubts.links.items(), _MOST_LISTED - len(rows))
    return rows + [_row("link", inventory.link_id(link), doubt) for link, doubt in links]


def _row(kind: ThingKind, name: str, doubt: Doubt) -> StandingDoubt:
    why, detail, remedy = doubt
    return {"kind": kind, "name": name, "why": why, "detail": detail, "remedy": remedy}


def of_pairs(
    snapshot: Snapshot,
    pairs: Sequence[tuple[int, int]],
    effort: Effort,
    found: Sequence[risk.paths.Redundancy] | None = None,
) -> list[list[StandingDoubt]]:
    """For each pair, list the doubts without which it would have fewer separate paths."""
    return [
        listed(snapshot.inventory, doubts)
        for doubts in risk.doubting.behind_paths(snapshot, pairs, effort, found)
    ]


def merged(lists: Sequence[list[StandingDoubt]]) -> list[StandingDoubt]:
    rows = {(row["kind"], row["name"]): row for rows in lists for row in rows}
    return list(rows.values())[:_MOST_LISTED]
