"""What a settled monitor shows of its doubts and gaps."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from weakref import WeakKeyDictionary

import numpy as np

from cutwatch._monitor.doubt.reported import each_doubt, in_words
from cutwatch._monitor.entries import timestamp
from cutwatch._monitor.granting.risks import AT_ONCE
from cutwatch._monitor.monitor import Sizes
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.reports.state import Thing, named
from cutwatch._wire.basics import paging
from cutwatch._wire.doubts import DoubtsPage
from cutwatch_core._internal import Doubt, Doubts

WHYS = (
    *("claimed", "expired", "unknown", "unconfirmed", "disputed", "flapping", "topology"),
    "no_transit",
)

_counts: WeakKeyDictionary[Doubts, Counter[str]] = WeakKeyDictionary()


def standing_doubts(picture: Picture) -> Iterator[tuple[Thing, Doubt]]:
    """Go through the doubts on what has not failed."""
    failed = {"node": picture.failed_nodes, "link": picture.failed_links}
    doubts = each_doubt(picture.doubts())
    return ((thing, doubt) for thing, doubt in doubts if thing[1] not in failed[thing[0]])


def doubt_counts(picture: Picture) -> dict[str, int]:
    """Count the doubts by their `why`."""
    doubts = picture.doubts()
    if doubts not in _counts:
        _counts[doubts] = Counter(doubt.why for _, doubt in each_doubt(doubts))
    counts = {why: _counts[doubts][why] for why in WHYS}
    for link in doubts.links.keys() & picture.failed_links:
        counts[doubts.links[link].why] -= 1
    for node in (doubts.nodes.keys() & picture.failed_nodes) | (
        doubts.paths.keys() & picture.failed_nodes
    ):
        counts[(doubts.nodes.get(node) or doubts.paths[node]).why] -= 1
    return counts


def doubts(picture: Picture, offset: int, limit: int) -> DoubtsPage:
    """Give a page of the doubts, with the gaps and the signs that the topology is out of date."""
    inventory, total = picture.inventory, sum(doubt_counts(picture).values())
    drift = picture.drift
    behind = picture.heard_from_behind
    return {
        "doubts": [
            {**named(inventory, thing), **in_words(doubt)}
            for thing, doubt in islice(standing_doubts(picture), offset, offset + limit)
        ],
        **paging(total, offset, limit),
        "gaps": [
            {"since": timestamp(gap.since), "cause": gap.cause, "remedy": gap.remedy}
            for gap in picture.gaps
        ],
        "drift": [
            {**named(inventory, it), "seen": seen, "reporter": who or None}
            for it, (seen, who) in islice(drift.items(), limit)
        ],
        "heard_from_behind": [
            {"name": inventory.name(node), "at": timestamp(time)}
            for node, time in islice(behind.items(), limit)
        ],
        "silent": [
            {"name": inventory.name(node), "since": timestamp(since)}
            for node, since in islice(picture.silent().items(), limit)
        ],
        "routing_unreported": _routing_unreported(picture),
    }


def _routing_unreported(picture: Picture) -> int:
    inventory, routing = picture.inventory, picture.reports.routing_links
    reported = routing.known()
    if not (reported or inventory.link_routing or inventory.link_area or inventory.node_asn):
        return 0
    expected = np.ones(inventory.graph.link_count, dtype=bool)
    if (is_endpoint := inventory.endpoint_mask) is not None:
        expected &= ~is_endpoint[inventory.graph.ends].reshape(-1, 2).any(axis=1)
    expected[[link for link, it in inventory.link_routing.items() if it == "none"]] = False
    expected[list(reported)] = False
    return int(expected.sum())


def estimated_microseconds(sizes: Sizes) -> int:
    """Bound the work of these views."""
    failures = sizes.failures if sizes.claims else 0
    return (
        sizes.doubts // 2
        + (100 + sizes.gate_microseconds) * min(sizes.claims, AT_ONCE)
        + 3 * failures
    )
