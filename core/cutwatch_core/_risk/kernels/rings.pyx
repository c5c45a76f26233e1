# cython: language_level=3, boundscheck=False, wraparound=False
"""Rings: the sets of links of which any two split a component, although no one does.

Give each link outside the forest a random label, and each link of the forest the exclusive or of
the labels of the links that bypass it. Two links then have the same label if every cycle has both
or neither, and otherwise only by a coincidence, which the oracle catches.

A ring's links in the forest lie on one path from the root, and it has at most one other link.
So the subtrees below its links are nested, with an empty one for that last link, and what two
of them cut out is the difference of their subtrees.
"""

from libc.stdint cimport int64_t, uint64_t

from ..._kernels.forest cimport TREE, Forest, Role, tree_at
from ..._kernels.graph cimport address
from ..._kernels.ints cimport push
from ..._kernels.pieces cimport Changes, Pieces, release_changes, start_changes
from .elements cimport in_range
from .forest_reachability cimport NO_RIVAL, ForestReachability, claim, claim_of_tree, vantages_in

import numpy as np

cdef struct Ring:
    const int* link  # from the root downwards
    int length
    int tree
    int nodes  # in the tree
    int vantages

cdef struct Span:
    int start
    int end

cdef struct Pair:
    int upper
    int lower
    int cut_off


def cycle_labels(Forest forest not None, noise):
    labels = np.array(noise, dtype=np.uint64).reshape(forest.graph.link_count)
    depths = np.full(forest.graph.link_count, forest.graph.node_count, dtype=np.int32)
    sums = np.zeros(forest.graph.node_count, dtype=np.uint64)
    cdef uint64_t* label = <uint64_t*>address(labels)
    cdef int* depth = <int*>address(depths)
    cdef uint64_t* leaving = <uint64_t*>address(sums)  # by position: of links out of the subtree
    cdef int link, position, child
    cdef Role role
    with nogil:
        for link in range(forest.graph.link_count):
            role = forest.role[link]
            if role.ancestor >= 0:
                leaving[role.descendant] ^= label[link]
                leaving[role.ancestor] ^= label[link]
            else:
                label[link] = 0
        for position in range(forest.present - 1, -1, -1):
            child = position + 1
            while child < forest.place[position].end:
                leaving[position] ^= leaving[child]
                child = forest.place[child].end
        for link in range(forest.graph.link_count):
            if forest.role[link].ancestor == TREE:
                depth[link] = forest.role[link].descendant
                label[link] = leaving[depth[link]]
            elif forest.role[link].ancestor < 0:
                depth[link] = -1
    return labels, depths


def is_ring(Forest forest not None, links, starts):
    members = in_range(links, forest.graph.link_count)
    bounds = in_range(starts, members.size + 1)
    verdicts = np.empty(max(bounds.size - 1, 0), dtype=bool)
    cdef const int* link = <int*>address(members)
    cdef const int* start = <int*>address(bounds)
    cdef char* verdict = <char*>address(verdicts)
    cdef int count = verdicts.size
    cdef Pieces pieces = Pieces(forest)
    cdef Changes changes
    cdef int ring, index, gained
    start_changes(&changes)
    try:
        with nogil:
            for ring in range(count):
                changes.failed_links.size = 0
                for index in range(start[ring], start[ring + 1]):
                    push(&changes.failed_links, link[index])
                pieces.solve(&changes)
                # k links, none a bridge, leave k pieces of one only if they join them in a cycle.
                gained = pieces.count - forest.component_count
                verdict[ring] = gained + 1 == start[ring + 1] - start[ring]
    finally:
        release_changes(&changes)
    return verdicts


def relay_links(ForestReachability reach not None):
    links = np.empty(reach.forest.graph.node_count, dtype=np.int32)
    cdef int* link = <int*>address(links)
    cdef int node
    with nogil:
        for node in range(reach.forest.graph.node_count):
            link[node] = relay_link(reach, node)
    return links


cdef inline int relay_link(ForestReachability reach, int node) noexcept nogil:
    cdef int position = reach.forest.position[node]
    cdef int live = 0
    cdef int last = -1
    cdef int index, link, role
    for index in range(reach.forest.graph.first[node], reach.forest.graph.first[node + 1]):
        link = reach.forest.graph.arc[index].link
        role = reach.forest.role[link].ancestor
        if role == TREE or role >= 0:
            live += 1
            last = link
    if live != 2 or vantages_in(reach, position, position + 1):
        return -1
    return -1 if is_contested(reach, tree_at(reach.forest, position)) else last


cdef inline bint is_contested(ForestReachability reach, int tree) noexcept nogil:
    """Tell whether a rival could take over from a tree that lost two nodes and fell in half."""
    cdef int rival = reach.rival[tree]
    if rival == NO_RIVAL or reach.watched[tree] or not reach.reachable[tree]:
        return False
    cdef int size = claim_of_tree(reach.forest, tree) >> 32
    return 2 * (claim_of_tree(reach.forest, rival) >> 32) >= size - 2


def worst_pairs(ForestReachability reach not None, links, starts):
    members = in_range(links, reach.forest.graph.link_count)
    bounds = in_range(starts, members.size + 1)
    pairs = np.empty((max(bounds.size - 1, 0), 3), dtype=np.int32)
    cdef const int* link = <int*>address(members)
    cdef const int* start = <int*>address(bounds)
    cdef Pair* pair = <Pair*>address(pairs)
    cdef int count = len(pairs)
    cdef int ring
    with nogil:
        for ring in range(count):
            pair[ring] = worst_pair(reach, link + start[ring], start[ring + 1] - start[ring])
    return pairs[:, :2], pairs[:, 2]


cdef Pair worst_pair(ForestReachability reach, const int* link, int length) noexcept nogil:
    cdef int tree = tree_at(reach.forest, reach.forest.role[link[0]].descendant)
    cdef int root = reach.forest.tree_start[tree]
    cdef int end = reach.forest.tree_start[tree + 1]
    cdef Ring ring = Ring(link, length, tree, end - root, vantages_in(reach, root, end))
    cdef Pair worst = Pair(0, 1, 0)
    if reach.reachable[tree] and reach.watched[tree]:
        find_unseen_stretch(reach, &ring, &worst)
    elif reach.reachable[tree]:
        find_even_halves(reach, &ring, &worst)
    return Pair(link[worst.upper], link[worst.lower], worst.cut_off)


cdef inline Span below(Forest forest, const Ring* ring, int index) noexcept nogil:
    cdef Role role = forest.role[ring.link[index]]
    if role.ancestor != TREE:
        return Span(role.descendant, role.descendant)
    return Span(role.descendant, forest.place[role.descendant].end)


cdef inline int nodes_between(Forest forest, const Ring* ring, int upper, int lower) noexcept nogil:
    cdef Span outer = below(forest, ring, upper)
    cdef Span inner = below(forest, ring, lower)
    return (outer.end - outer.start) - (inner.end - inner.start)


cdef inline void keep_worst(Pair* worst, int upper, int lower, int cut_off) noexcept nogil:
    if cut_off > worst.cut_off:
        worst[0] = Pair(upper, lower, cut_off)


cdef void find_unseen_stretch(
    ForestReachability reach, const Ring* ring, Pair* worst
) noexcept nogil:
    """Find the most nodes that two links cut out with no vantage node among them."""
    cdef int above_all = -1  # the last link that has every vantage node below it
    cdef int upper = 0
    cdef int previous = -1
    cdef int lower, vantages, inside
    cdef Span span
    # No vantage node lies between links `upper` and `lower`.
    for lower in range(ring.length):
        span = below(reach.forest, ring, lower)
        vantages = vantages_in(reach, span.start, span.end)
        if vantages != previous:
            upper = lower
        previous = vantages
        keep_worst(worst, upper, lower, nodes_between(reach.forest, ring, upper, lower))
        if vantages == ring.vantages:
            above_all = lower
        elif vantages == 0 and above_all >= 0:
            inside = nodes_between(reach.forest, ring, above_all, lower)
            keep_worst(worst, above_all, lower, ring.nodes - inside)


cdef void find_even_halves(ForestReachability reach, const Ring* ring, Pair* worst) noexcept nogil:
    """Find the two links that leave the larger side smallest."""
    cdef int lower = 1
    cdef int upper, choice
    # `lower` is the first link that cuts out half of the nodes with `upper`, or else the last.
    for upper in range(ring.length - 1):
        lower = max(lower, upper + 1)
        while lower + 1 < ring.length:
            if 2 * nodes_between(reach.forest, ring, upper, lower) >= ring.nodes:
                break
            lower += 1
        for choice in range(max(lower - 1, upper + 1), lower + 1):
            keep_worst(worst, upper, choice, lost_by_size(reach, ring, upper, choice))
        if worst.cut_off == ring.nodes:
            return


cdef int lost_by_size(
    ForestReachability reach, const Ring* ring, int upper, int lower
) noexcept nogil:
    cdef int inside = nodes_between(reach.forest, ring, upper, lower)
    cdef int outside = ring.nodes - inside
    cdef int64_t rival = claim_of_tree(reach.forest, reach.rival[ring.tree])
    cdef int root_node = reach.forest.node_at[reach.forest.tree_start[ring.tree]]
    cdef Span outer = below(reach.forest, ring, upper)
    cdef Span inner = below(reach.forest, ring, lower)
    cdef bint stays = (
        claim(outside, root_node) > rival
        or inside > rival >> 32
        or inside == rival >> 32 and (
            outbids(reach.forest, Span(outer.start, inner.start), inside, rival)
            or outbids(reach.forest, Span(inner.end, outer.end), inside, rival)
        )
    )
    return min(inside, outside) if stays else ring.nodes


cdef bint outbids(Forest forest, Span span, int size, int64_t rival) noexcept nogil:
    """Tell whether a span has a node that wins a tie for a piece of this size."""
    cdef int position
    for position in range(span.start, span.end):
        if claim(size, forest.node_at[position]) > rival:
            return True
    return False
