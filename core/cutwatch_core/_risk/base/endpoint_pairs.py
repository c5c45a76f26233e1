"""Pairs of links in a network with endpoints."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from cutwatch_core._risk.kernels.elements import Elements
from cutwatch_core._risk.kernels.impact import Impact

from .baseline import Baseline
from .effort import Effort
from .lanes import Lanes, Way
from .numbering import HARMLESS, Mask, Numbers


def worst_with_endpoints(
    baseline: Baseline, network: Lanes, links: Numbers, starts: Numbers
) -> tuple[Numbers, Numbers]:
    """Give the two links of each ring of transit nodes that cut off most, and how many that is."""
    reached, ends, effort = network.now.reached, baseline.forest.graph.ends, network.effort
    transit = Impact(baseline.reach, Elements(baseline.forest.graph))
    probing = baseline.probing()

    def worst(bounds: tuple[int, int]) -> tuple[int, ...]:
        ring = links[slice(*bounds)]
        first = ring[:2].tolist()
        if not reached[ends[ring[0], 0]]:
            return *first, 0
        pairs = list(_widest_stretches(baseline, transit, ring, effort)) if len(ring) > 2 else []
        rows = [(*pair, probing.of(pair)[0]) for pair in pairs or [first]]
        return max(rows, key=lambda row: row[2])

    rows = effort.each("Worst pairs", worst, list(pairwise(starts.tolist())))
    found = np.array(rows, dtype=np.int32).reshape(-1, 3)
    return found[:, :2], found[:, 2]


def _widest_stretches(
    baseline: Baseline, transit: Impact, ring: Numbers, effort: Effort
) -> Iterator[list[int]]:
    """Yield each two links that cut off a stretch of the ring which no other two extend.

    An endpoint is lost with the stretch that holds all its links, so the worst is among these.
    """
    forest, links, count = baseline.forest, ring.tolist(), len(ring)
    # The links lead down from the root, and after the last the ring is back above the first.
    positions = forest.positions[forest.graph.ends[ring]]
    after = forest.line[np.append(positions[:-1].max(axis=1), positions[0].min())].tolist()

    def cut_off(first: int, last: int) -> bool:
        effort.tick()
        transit.of([links[first], links[last % count]])
        return transit.lost_last(after[first])

    last = 0
    for first in range(count):
        known = last = max(last, first)
        while last + 1 < first + count and cut_off(first, last + 1):
            last += 1
        if last > known:
            yield [links[first], links[last % count]]


def attachment_pairs(baseline: Baseline, network: Lanes, harms: Numbers) -> tuple[Numbers, Numbers]:
    """Give the pairs of endpoints' links that do harm although neither does alone, and the harm."""
    now, ends, effort = network.now, network.graph.ends, network.effort
    stops, watching = ends[:, ::-1], network.vantage[ends]

    cutting = _twos(now.lanes & now.reached[ends] & ~network.carries[stops], stops)
    loosening = _twos(now.uplinks & ~watching, ends)
    others = [
        _twos(now.uplinks & watching, ends),
        _twos(now.uplinks & watching, now.component[stops]),
        np.array(list(_between_services(network)), dtype=np.int32).reshape(-1, 2),
    ]
    pairs = np.sort(np.concatenate([cutting, loosening, *others]), axis=1)
    # A pair that is there twice counts as the first.
    firsts = np.unique(pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1], return_index=True)[1]
    firsts = firsts[(harms[pairs[firsts]] == HARMLESS).all(axis=1)]
    pairs = pairs[firsts]

    # A cutting pair cuts off its one endpoint, a loosening one none, and the others need a probe.
    found = np.where(firsts < len(cutting), 1, 0).astype(np.int32)
    asked = firsts >= len(cutting) + len(loosening)
    probing = baseline.probing()
    found[asked] = effort.each("Endpoints", lambda pair: probing.of(pair)[0], pairs[asked].tolist())
    return pairs[found != HARMLESS], found[found != HARMLESS]


def _twos(lanes: Mask, keys: Numbers) -> Numbers:
    """Pair the links of some lanes, where just two of those have one key."""
    links, keys = np.nonzero(lanes)[0], keys[lanes]
    two = np.bincount(keys)[keys] == 2
    paired: Numbers = links[two][np.argsort(keys[two], kind="stable")]
    return paired.reshape(-1, 2)


def _between_services(network: Lanes) -> Iterator[tuple[int, ...]]:
    for ends in network.snapshot.services.values():
        routes = network.now.routes(*ends)
        if len(routes) == 1:
            yield from ((way[0][1], way[1][1]) for way in routes[0] if len(way) == 2)
        elif len(routes) == 2:
            one, other = (_sole_links(route) for route in routes)
            yield from product(one, other)


def _sole_links(route: list[Way]) -> list[int]:
    """List the links whose loss alone breaks a route."""
    return [way[0][1] for way in route if len(way) == 1]
