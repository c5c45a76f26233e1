"""Which two links split a component, although neither does alone?

Such pairs fall into *rings*: sets of links of which any two will do. They are found by sorting
random labels, in O(n + m log m) time, and the oracle confirms each ring, so the answer is exact.

A *relay* is a node that only joins two links of a ring. It splits the network with any other
link or relay of that ring that it does not touch, and never does more harm than its links would.

Those rings are of links between transit nodes. A harmful pair of endpoints' links is a ring of two.
"""

from dataclasses import dataclass
from itertools import count

import numpy as np

from cutwatch_core._risk.base.baseline import Baseline
from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.base.numbering import HARMLESS, Numbers, batches
from cutwatch_core._risk.kernels.rings import cycle_labels, is_ring, relay_links


@dataclass(frozen=True)
class Rings:
    links: Numbers
    """Ring r is `links[starts[r]:starts[r + 1]]`, in order round it."""
    starts: Numbers
    worst_pairs: Numbers
    """A row a ring: the two links that cut off most."""
    harms: Numbers
    """How many nodes those two cut off."""
    relays: Numbers
    """Those of ring r are `relays[relay_starts[r]:relay_starts[r + 1]]`, as elements."""
    relay_starts: Numbers
    relay_pair_counts: Numbers
    """For each ring, how many pairs of its links and relays have a relay and split the network."""

    @property
    def pair_count(self) -> int:
        sizes = np.diff(self.starts).astype(np.int64)
        return int((sizes * (sizes - 1) // 2).sum())

    def links_of(self, ring: int) -> Numbers:
        return self.links[self.starts[ring] : self.starts[ring + 1]]

    def relays_of(self, ring: int) -> Numbers:
        return self.relays[self.relay_starts[ring] : self.relay_starts[ring + 1]]


def find_rings(baseline: Baseline, harms: Numbers, effort: Effort, label_bits: int = 64) -> Rings:
    """Find every ring, given the harm of each link alone."""
    links, starts = transit_rings(baseline, harms, effort, label_bits)
    pairs, pair_harms = baseline.worst_pairs(links, starts)
    more, more_harms = baseline.pairs_off_the_rings(harms)
    starts = np.append(starts, len(links) + 2 * np.arange(1, len(more) + 1))
    links = np.append(links, more)
    pairs = np.concatenate([pairs, more])
    pair_harms = np.append(pair_harms, more_harms)
    return Rings(links, starts, pairs, pair_harms, *_relays(baseline, links, starts))


def transit_rings(
    baseline: Baseline, harms: Numbers, effort: Effort, label_bits: int = 64
) -> tuple[Numbers, Numbers]:
    """Give `links` and `starts`, as `Rings` has them, of the rings among the transit nodes."""
    # Chance can give two rings one label, but never one ring two. So all is well if each checks.
    for seed in count():
        links, starts = _alike(baseline, harms, seed, label_bits)
        if _all_rings(baseline, links, starts, effort):
            break
    return links, starts


def _alike(baseline: Baseline, harms: Numbers, seed: int, bits: int) -> tuple[Numbers, Numbers]:
    """Gather the links that are no bridge, and share their label with another."""
    link_count = baseline.elements.first_node
    noise = np.random.default_rng(seed).integers(1 << bits, size=link_count, dtype=np.uint64)
    labels, depths = cycle_labels(baseline.forest, noise)
    links = np.flatnonzero((depths >= 0) & (harms[:link_count] == HARMLESS))
    links = links[np.lexsort((depths[links], labels[links]))]
    first = np.ones(len(links) + 1, dtype=bool)
    first[1:-1] = labels[links[1:]] != labels[links[:-1]]
    shared = ~(first[:-1] & first[1:])
    starts_a_ring = first[:-1][shared]
    starts = np.flatnonzero(np.append(starts_a_ring, True))
    return links[shared].astype(np.int32), starts


def _all_rings(baseline: Baseline, links: Numbers, starts: Numbers, effort: Effort) -> bool:
    def confirm(rings: Numbers) -> bool:
        bounds = starts[rings[0] : rings[-1] + 2]
        their_links = links[bounds[0] : bounds[-1]]
        return bool(is_ring(baseline.forest, their_links, bounds - bounds[0]).all())

    rings = np.arange(len(starts) - 1)
    return not len(rings) or all(effort.map("Pairs of links", confirm, batches(rings)))


def _relays(
    baseline: Baseline, links: Numbers, starts: Numbers
) -> tuple[Numbers, Numbers, Numbers]:
    """Give the relays in order of ring, where each ring's start, and how many pairs they make."""
    graph, sizes = baseline.elements.graph, np.diff(starts)
    # One more place, for the -1 of a node that is no relay.
    ring_of_link = np.full(graph.link_count + 1, -1, dtype=np.int32)
    ring_of_link[links] = np.repeat(np.arange(len(sizes)), sizes)
    ring_of_node = ring_of_link[relay_links(baseline.reach)]
    ring_of_node[baseline.nodes_off_the_rings()] = -1
    relays = np.flatnonzero(ring_of_node >= 0)
    relays = relays[np.argsort(ring_of_node[relays], kind="stable")]
    relay_starts = np.searchsorted(ring_of_node[relays], np.arange(len(starts)))

    counts = np.diff(relay_starts)
    between_relays = links[(ring_of_node[graph.ends[links]] >= 0).all(axis=1)]
    neighbours = np.diff(np.searchsorted(ring_of_link[between_relays], np.arange(len(starts))))
    # Two relays that are a whole ring are neighbours twice over.
    apart = np.maximum(counts * (counts - 1) // 2 - neighbours, 0)
    with_a_link = counts * (sizes - 2)
    return relays + baseline.elements.first_node, relay_starts, with_a_link + apart
