"""Which two links split a component, although neither does alone?

Such pairs fall into *rings*: sets of links of which any two will do. They are found by sorting
random labels, in O(n + m log m) time, and the oracle confirms each ring, so the answer is exact.
"""

from dataclasses import dataclass
from itertools import count

import numpy as np

from .baseline import HARMLESS, Baseline, Numbers, batches
from .effort import Effort
from .kernels.rings import cycle_labels, is_ring, worst_pairs


@dataclass(frozen=True)
class Rings:
    links: Numbers
    """Ring r is `links[starts[r]:starts[r + 1]]`, in order round it."""
    starts: Numbers
    worst_pairs: Numbers
    """A row a ring: the two links that cut off most."""
    harms: Numbers
    """How many nodes those two cut off."""

    @property
    def pair_count(self) -> int:
        sizes = np.diff(self.starts).astype(np.int64)
        return int((sizes * (sizes - 1) // 2).sum())

    def links_of(self, ring: int) -> Numbers:
        return self.links[self.starts[ring] : self.starts[ring + 1]]


def find_rings(baseline: Baseline, harms: Numbers, effort: Effort, label_bits: int = 64) -> Rings:
    """Find every ring, given the harm of each link alone."""
    # Chance can give two rings one label, but never one ring two. So all is well if each checks.
    for seed in count():
        links, starts = _alike(baseline, harms, seed, label_bits)
        if _all_rings(baseline, links, starts, effort):
            break
    return Rings(links, starts, *worst_pairs(baseline.reach, links, starts))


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
    return links[shared].astype(np.int32), np.flatnonzero(np.append(first[:-1][shared], True))


def _all_rings(baseline: Baseline, links: Numbers, starts: Numbers, effort: Effort) -> bool:
    def confirm(rings: Numbers) -> bool:
        bounds = starts[rings[0] : rings[-1] + 2]
        return bool(
            is_ring(baseline.forest, links[bounds[0] : bounds[-1]], bounds - bounds[0]).all()
        )

    rings = np.arange(len(starts) - 1)
    return not len(rings) or all(effort.map("Pairs of links", confirm, batches(rings)))
