"""Section 5.2: labels for any k-vertex witness, from a linear layout with j holes and cutwidth w.

The holes and the failed nodes break the line into intervals, each of them a path. A link between
two intervals passes over one of those breaks, so the decoder needs only the links over the holes,
which every label of the island carries, and those over each failed node, which its label adds.

A label takes O((j + 1) w log n) bits, and never holds a link twice. Decoding takes
O((k + j) w log n) time. Its numbers are:

    island, position in it, the other links over that position, holes, the links over the holes
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise

import numpy as np

from cutwatch_core._inventory import Node
from cutwatch_core._network import Network, inventory_of
from cutwatch_core._schemes import warn_of_endpoints
from cutwatch_core._schemes.bundles import Bundles
from cutwatch_core._schemes.layout import NodeLayout, lay_out
from cutwatch_core._schemes.space import MAX_BYTES, require_space

from ._format import OVERHEAD, Kind, Reader, header, pack, pack_rising, sealed

Span = tuple[int, int]
"""A link, as the positions of its ends, the lower first."""

_BYTES_A_LINK = 3  # roughly


def mark(network: Network, *, max_bytes: int = MAX_BYTES) -> dict[Node, bytes]:
    """Give each node a label, with which `is_cut` decides for any set of failed nodes.

    Labels that would together take more than `max_bytes` are refused with a ValueError.
    """
    inventory = inventory_of(network)
    warn_of_endpoints(inventory, "labels take")
    layout = lay_out(Bundles(inventory.graph).graph)
    islands = list(_islands(layout))
    what = f"the labels, for a layout of cutwidth {layout.width:,} with {layout.holes:,} holes,"
    needed = sum(island.bytes_needed() for island in islands)
    require_space(needed, max_bytes, what, "Mark a smaller part of the network")

    start = header(Kind.ANY_FAILURES, inventory, layout.position)
    labels = [sealed(start + body) for island in islands for body in island.bodies()]
    return {name: labels[at] for name, at in zip(network.nodes, layout.position, strict=True)}


def decode(u: Reader, v: Reader, failed: list[Reader]) -> bool:
    """The paper's k-Vertex-Witness-Decoder."""
    (island, at_u), (other_island, at_v) = u.numbers(2), v.numbers(2)
    if island != other_island:
        return True
    _read_links(u)
    starts, links = set(u.rising()), _read_links(u)
    gone = set()
    for label in failed:
        its_island, position = label.numbers(2)
        if its_island == island:
            gone.add(position)
            starts |= {position, position + 1}
            links += _read_links(label)

    breaks = sorted(starts)
    above = list(range(len(breaks) + 1))  # H, as a union-find of the intervals

    def find(position: int) -> int:
        interval = bisect_right(breaks, position)
        while above[interval] != interval:
            above[interval] = above[above[interval]]
            interval = above[interval]
        return interval

    for low, high in links:
        # The printed decoder lets paths run through the failed nodes.
        if low not in gone and high not in gone:
            above[find(high)] = find(low)
    return at_u in gone or at_v in gone or find(at_u) != find(at_v)


class _Island:
    """One island's part of a layout. A hole is named by the position after it."""

    def __init__(self, number: int, size: int, holes: list[int], links: list[Span]) -> None:
        self._number = number
        self._size = size
        self._local: list[Span] = []
        over_holes: list[Span] = []
        for low, high in links:
            within_path = bisect_right(holes, low) == bisect_right(holes, high)
            (self._local if within_path else over_holes).append((low, high))
        self._shared = pack_rising(holes) + _pack_links(over_holes)

    def bytes_needed(self) -> int:
        copies = sum(high - low - 1 for low, high in self._local)
        return self._size * (OVERHEAD + len(self._shared)) + copies * _BYTES_A_LINK

    def bodies(self) -> Iterator[bytes]:
        opening, closing = defaultdict(list), defaultdict(list)
        for link in self._local:
            opening[link[0] + 1].append(link)
            closing[link[1]].append(link)
        # A link that ends at a node is no use once that node has failed, so it is left out.
        overhead: dict[Span, None] = {}  # in order of the lower end
        for position in range(self._size):
            for link in closing.get(position, ()):
                del overhead[link]
            overhead.update(dict.fromkeys(opening.get(position, ())))
            yield pack([self._number, position]) + _pack_links(overhead) + self._shared


def _islands(layout: NodeLayout) -> Iterator[_Island]:
    off_line = layout.spans[layout.spans[:, 1] - layout.spans[:, 0] > 1]
    links = off_line[np.lexsort(off_line.T[::-1])]
    bounds = [*layout.island_starts.tolist(), len(layout.position)]
    first_link = np.searchsorted(links[:, 0], bounds)
    first_path = np.searchsorted(layout.starts, bounds)
    for number, (start, end) in enumerate(pairwise(bounds)):
        holes = layout.starts[first_path[number] + 1 : first_path[number + 1]] - start
        spans = links[first_link[number] : first_link[number + 1]] - start
        yield _Island(number, end - start, holes.tolist(), [(a, b) for a, b in spans.tolist()])


def _pack_links(links: Collection[Span]) -> bytes:
    return pack_rising([low for low, _ in links]) + pack([high - low for low, high in links])


def _read_links(label: Reader) -> list[Span]:
    lows = label.rising()
    return [(low, low + length) for low, length in zip(lows, label.numbers(len(lows)), strict=True)]
