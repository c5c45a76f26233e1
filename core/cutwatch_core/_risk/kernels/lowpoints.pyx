# cython: language_level=3, boundscheck=False, wraparound=False
"""The harm of losing each link and each node alone, in one pass from the leaves to the roots.

A subtree's *low point* is the earliest position that a link outside the forest joins it to. If
that is no earlier than its parent, the subtree falls away with the parent. If it lies inside
the subtree, the link to the parent is a bridge.
"""

from libc.stdint cimport int64_t

from ..._kernels.forest cimport TREE, Forest, Place
from ..._kernels.machine cimport give_way
from ..._kernels.graph cimport address
from .forest_reachability cimport HARMLESS, ForestReachability, claim, claim_of_tree, vantages_in

import numpy as np

cdef struct Subtree:
    int low
    int lowest_node
    int uplink_harm

cdef struct Tree:
    int root  # a position
    int root_node
    int size
    int vantages
    bint watched
    bint reachable
    int64_t rival_claim

cdef struct Tally:  # of the pieces that a failure leaves of one tree
    int pieces
    int nodes
    int vantages
    int unseen_nodes  # in pieces with no vantage node
    int64_t best_claim


cdef inline void add_piece(Tally* tally, int size, int vantages, int lowest_node) noexcept nogil:
    tally.pieces += size > 0
    tally.nodes += size
    tally.vantages += vantages
    tally.unseen_nodes += 0 if vantages else size
    tally.best_claim = max(tally.best_claim, claim(size, lowest_node))


cdef inline int harm_of(Tally* tally, const Tree* tree, int nodes, int vantages) noexcept nogil:
    """Judge what fell away from the root, given how many nodes and vantage nodes still live."""
    cdef int cut_off
    add_piece(tally, nodes - tally.nodes, vantages - tally.vantages, tree.root_node)
    if not tree.reachable:
        cut_off = 0
    elif tree.watched:
        cut_off = tally.unseen_nodes
    elif tree.rival_claim > tally.best_claim:
        cut_off = nodes
    else:
        cut_off = nodes - (tally.best_claim >> 32)
    return cut_off if cut_off or tally.pieces > 1 else HARMLESS


cdef inline int visit(
    ForestReachability reach, const Tree* tree, Subtree* below, int position
) noexcept nogil:
    """Sum up a subtree from its children's, and give the harm of losing the node at its top."""
    cdef const Place* place = reach.forest.place
    cdef int end = place[position].end
    cdef Subtree here = Subtree(position, reach.forest.node_at[position], HARMLESS)
    cdef Tally without_node = Tally(0, 0, 0, 0, 0)
    cdef Tally without_uplink = Tally(0, 0, 0, 0, 0)
    cdef int child = position + 1
    cdef int point, after, vantages
    for point in range(place[position].first_point, place[position + 1].first_point):
        here.low = min(here.low, reach.forest.ancestor[point])
    while child < end:
        after = place[child].end
        here.low = min(here.low, below[child].low)
        here.lowest_node = min(here.lowest_node, below[child].lowest_node)
        if below[child].low >= position:
            vantages = vantages_in(reach, child, after)
            add_piece(&without_node, after - child, vantages, below[child].lowest_node)
        child = after
    if here.low == position and position != tree.root:
        vantages = vantages_in(reach, position, end)
        add_piece(&without_uplink, end - position, vantages, here.lowest_node)
        here.uplink_harm = harm_of(&without_uplink, tree, tree.size, tree.vantages)
    below[position] = here
    vantages = tree.vantages - vantages_in(reach, position, position + 1)
    return harm_of(&without_node, tree, tree.size - 1, vantages)


cdef void sweep_tree(
    ForestReachability reach, int number, Subtree* below, int* node_harm
) noexcept nogil:
    cdef int root = reach.forest.tree_start[number]
    cdef int end = reach.forest.tree_start[number + 1]
    cdef int position
    cdef Tree tree
    tree.root = root
    tree.root_node = reach.forest.node_at[root]
    tree.size = end - root
    tree.vantages = vantages_in(reach, root, end)
    tree.watched = reach.watched[number]
    tree.reachable = reach.reachable[number]
    tree.rival_claim = claim_of_tree(reach.forest, reach.rival[number])
    for position in range(end - 1, root - 1, -1):
        give_way(position)
        node_harm[reach.forest.node_at[position]] = visit(reach, &tree, below, position)


def lone_harms(ForestReachability reach not None):
    cdef Forest forest = reach.forest
    cdef int link_count = forest.graph.link_count
    cdef int tree, link
    harms = np.full(link_count + forest.graph.node_count, HARMLESS, dtype=np.int32)
    subtrees = np.empty((forest.graph.node_count, 3), dtype=np.int32)
    cdef int* harm = <int*>address(harms)
    cdef Subtree* below = <Subtree*>address(subtrees)
    with nogil:
        for tree in range(forest.component_count):
            sweep_tree(reach, tree, below, harm + link_count)
        for link in range(link_count):
            if forest.role[link].ancestor == TREE:
                harm[link] = below[forest.role[link].descendant].uplink_harm
    return harms
