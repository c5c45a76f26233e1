"""Which single risks add nothing to the others?

Along a spur, each node cuts off what the link before it does, less itself. So the first link says
it all, until the spur branches. And that an endpoint's only link would cut it off is no news.
"""

import numpy as np

from cutwatch_core._risk.base.baseline import Baseline
from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.base.numbering import Mask, Numbers, as_mask


def folded(baseline: Baseline, harms: Numbers, effort: Effort) -> Mask:
    """Mark the elements that need no row of their own, given the harm of each."""
    graph, first_node = baseline.elements.graph, baseline.elements.first_node
    marked = np.zeros(len(harms), dtype=bool)
    links = np.flatnonzero(harms[:first_node] > 0)
    ends = graph.ends[links] + first_node
    gaps = harms[links, None] - harms[ends]

    behind = (gaps == 1) & (harms[ends] > 0)
    # Where both ends qualify, the link halves the network, and neither is behind it.
    behind &= ~behind[:, ::-1]
    marked[ends[behind]] = True
    if baseline.snapshot.services:
        before = links[np.nonzero(behind)[0]]
        marked[_losing_more_services(baseline, ends[behind], before, effort)] = False
    repeats_a_folded_node = (marked[ends] & (gaps == 0)).any(axis=1)
    endpoints_own = only_their_endpoint(baseline, links[:, None], harms[links], effort)
    marked[links[repeats_a_folded_node | endpoints_own]] = True
    return marked


def only_their_endpoint(baseline: Baseline, rows: Numbers, harms: Numbers, effort: Effort) -> Mask:
    """Mark the rows of links that cut off just the endpoint they lead to, and lose no service."""
    idle = ~baseline.carries & ~_service_ends(baseline, effort)
    at_one = np.any(idle[baseline.elements.graph.ends[rows]], axis=2)
    return np.asarray(np.all(at_one, axis=1) & (harms == 1))


def _service_ends(baseline: Baseline, effort: Effort) -> Mask:
    ends = (end for ends in baseline.snapshot.services.values() for end in ends)
    return as_mask(ends, baseline.elements.graph.node_count, effort)


def _losing_more_services(
    baseline: Baseline, nodes: Numbers, links: Numbers, effort: Effort
) -> list[int]:
    """List the nodes that lose a service which the link before them does not."""
    impact = baseline.impact()
    # Such a service starts at the node, or turns there from one branch into another.
    possible = _service_ends(baseline, effort) | (np.diff(baseline.elements.graph.offsets) > 2)
    asked = possible[nodes - baseline.elements.first_node]
    found = []
    for node, link in zip(nodes[asked], links[asked], strict=True):
        effort.tick()
        if not set(impact.of([node])[2]) <= set(impact.of([link])[2]):
            found.append(int(node))
    return found
