"""Saying that an answer rests on something that the topology leaves open."""

from collections.abc import Sequence
from itertools import chain, islice

from cutwatch_core._internal import Doubts, Effort, Inventory, Snapshot, risk

from .question import Json

_MOST_LISTED = 100


def listed(inventory: Inventory, doubts: Doubts) -> list[Json]:
    rows = chain(
        (
            ("node", inventory.name(node), it)
            for node, it in {**doubts.paths, **doubts.nodes}.items()
        ),
        (("link", inventory.link_id(link), it) for link, it in doubts.links.items()),
    )
    return [
        {"kind": kind, "name": name, **doubt._asdict()}
        for kind, name, doubt in islice(rows, _MOST_LISTED)
    ]


def of_pairs(
    snapshot: Snapshot,
    pairs: Sequence[tuple[int, int]],
    effort: Effort,
    found: Sequence[risk.paths.Redundancy] | None = None,
) -> list[list[Json]]:
    """For each pair, list the doubts without which it would have fewer separate paths."""
    return [
        listed(snapshot.inventory, doubts)
        for doubts in risk.doubting.behind_paths(snapshot, pairs, effort, found)
    ]


def merged(lists: Sequence[list[Json]]) -> list[Json]:
    rows = {(row["kind"], row["name"]): row for rows in lists for row in rows}
    return list(rows.values())[:_MOST_LISTED]
