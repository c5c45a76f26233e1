"""A sweep that leaves out nearly all the endpoints, of which a fabric mostly consists.

The *core* is the largest component of the transit nodes. Suppose that it stays whole and reachable
without one node and any one more element. Then that pair can harm only the endpoints which hang on
the node, and just those that hang on one other. So the sweep is of the core alone, and a table.
"""

import numpy as np

from cutwatch_core._kernels.forest import Forest
from cutwatch_core._kernels.graph import Graph
from cutwatch_core._risk.kernels.forest_reachability import ForestReachability
from cutwatch_core._risk.kernels.lowpoints import lone_harms

from .lanes import Lanes
from .numbering import HARMLESS, Mask, Numbers

_LEAST_NODES = 3  # so that no pair takes the whole core


class SturdyCore:
    """`harms` are those of each link and node alone."""

    def __init__(self, network: Lanes, harms: Numbers) -> None:
        graph, now = network.graph, network.now
        self._first_node, self._element_count = graph.link_count, len(harms)
        inside = _core(network)
        links = np.flatnonzero(now.live & inside[graph.ends].all(axis=1))
        nodes = np.flatnonzero(inside)
        self._number = np.cumsum(inside) - 1
        self._core = Graph(len(nodes), self._number[graph.ends[links]])
        self._harmless = harms[np.concatenate([links, nodes + graph.link_count])] == HARMLESS
        """By link, and then by node, of the core."""
        self._plain = inside & ~network.vantage & ~_homes_of_odd_endpoints(network, inside)
        self._homes, self._last_resorts = _last_resorts(network)

    def harms_beside(self, element: int) -> Numbers | None:
        """Give a harmless element's harm with each harmless link and node, if this way can tell."""
        node = element - self._first_node
        if not (0 <= node < len(self._plain) and self._plain[node]):
            return None
        rest = Forest(self._core, (), [int(self._number[node])])
        splits = lone_harms(ForestReachability(rest)) != HARMLESS
        if (splits & self._harmless).any():
            return None
        start, stop = np.searchsorted(self._homes, [node, node + 1])
        partners, counts = np.unique(self._last_resorts[start:stop], return_counts=True)
        harms = np.full(self._element_count, HARMLESS, dtype=np.int32)
        harms[partners] = counts
        return harms


def _core(network: Lanes) -> Mask:
    """Mark the core's nodes, or none if losing two of them could change what counts as reached."""
    now = network.now
    transit = now.alive & ~network.is_endpoint
    largest = np.bincount(now.component[transit], minlength=1).argmax()
    inside: Mask = transit & (now.component == largest)
    rivals = transit & ~inside & ~network.watched & np.isin(network.island, network.island[inside])
    if inside.sum() < _LEAST_NODES or rivals.any() or not now.reached[inside].all():
        return np.zeros_like(inside)
    return inside


def _homes_of_odd_endpoints(network: Lanes, inside: Mask) -> Mask:
    """Mark where an endpoint hangs that is a vantage node, or is not reached by the core alone."""
    ends, now = network.graph.ends, network.now
    from_the_core = now.lanes & inside[ends]
    odd = network.vantage | network.stops_of(now.live[:, None] & ~from_the_core)
    return network.stops_of(now.uplinks & odd[ends])


def _last_resorts(network: Lanes) -> tuple[Numbers, Numbers]:
    """List each home of each endpoint that has two, in order, beside what it then depends on.

    That is the other home, and in a row of its own the link to there, if there is only one.
    """
    graph = network.graph
    links, sides = np.nonzero(network.now.uplinks)
    keys = graph.ends[links, sides].astype(np.int64) << 32 | graph.ends[links, 1 - sides]
    keys, firsts, link_counts = np.unique(keys, return_index=True, return_counts=True)
    endpoints = keys >> 32
    twos = np.flatnonzero(np.bincount(endpoints)[endpoints] == 2).reshape(-1, 2)
    these, others = twos.ravel(), twos[:, ::-1].ravel()
    home = keys & 0xFFFFFFFF
    single = link_counts[others] == 1
    homes = np.concatenate([home[these], home[these[single]]])
    resorts = np.concatenate([home[others] + graph.link_count, links[firsts[others[single]]]])
    order = np.argsort(homes, kind="stable")
    return homes[order], resorts[order]
