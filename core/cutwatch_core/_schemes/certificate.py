"""Nagamochi and Ibaraki's sparse certificate, for section 3's witness."""

import numpy as np

from .bundles import Bundles, Mask


def forests(bundles: Bundles, count: int) -> Mask:
    """Choose the first `count` forests, each a spanning forest of what the earlier ones left.

    They hold at most count·(n - 1) links, and of every cut either all or at least `count`. One
    scan finds them in O(n + m) time: it always takes next the node with the most links to those
    already taken, and a node's i-th such link goes to the i-th forest.
    """
    graph = bundles.graph
    chosen = np.zeros(graph.link_count, dtype=np.bool_)
    attached = [0] * graph.node_count
    taken = bytearray(graph.node_count)
    # waiting[i] holds the nodes that have had i links attached. The last list has the next node.
    waiting = [list(range(graph.node_count))]
    while waiting:
        if not waiting[-1]:
            waiting.pop()
            continue
        node = waiting[-1].pop()
        if taken[node]:
            continue
        taken[node] = True
        for other, bundle in graph.arcs_of(node):
            # Past `count`, the order no longer matters to the forests that are kept.
            if not taken[other] and attached[other] < count:
                chosen[bundle] = True
                attached[other] = min(count, attached[other] + bundles.size[bundle])
                while len(waiting) <= attached[other]:
                    waiting.append([])
                waiting[attached[other]].append(other)
    return chosen
