# cython: language_level=3, boundscheck=False, wraparound=False
"""Which components of a split are reachable. It costs nothing for the trees that are untouched."""

from libc.limits cimport INT_MAX

from .forest cimport tree_at
from .graph cimport Arc, Graph, address
from .ints cimport checked, contains, fill, last_at_most, push, release, sort_unique
from .pieces cimport UNTOUCHED

import numpy as np


cdef class EpochReachabilityKernel:
    def __init__(
        self, Forest forest not None, *, all_watched, flags, reachable, island, ranked, first_rank,
        marks, lookouts, roots, service_ends, service_nodes,
    ):
        self.forest = forest
        self.all_watched = all_watched
        self.storage = [flags, reachable]
        self.flags = <uint8_t*>address(flags)
        self.reachable = <uint8_t*>address(reachable)
        self.island = self._hold(island)
        self.ranked = self._hold(ranked)
        self.first_rank = self._hold(first_rank)
        self.marks = self._hold(marks)
        self.lookouts = self._hold(lookouts)
        self.roots = self._hold(roots)
        self.service_ends = self._hold(service_ends)
        self.service_nodes = self._hold(service_nodes)

    cdef Numbers _hold(self, array) except *:
        array = np.ascontiguousarray(array, dtype=np.int64)
        self.storage.append(array)
        return Numbers(<int64_t*>address(array), array.size)


cdef class ReachabilityKernel:
    def __cinit__(self, EpochReachabilityKernel epoch_reach not None, Pieces pieces not None):
        cdef Ints contenders
        if pieces.forest is not epoch_reach.forest:
            raise ValueError("the split is of another epoch")
        self.epoch_reach = epoch_reach
        self.pieces = pieces
        contenders.size = contenders.capacity = 0
        try:
            survey(self, &contenders)
            if contenders.size:
                choose_largest(self, &contenders)
        finally:
            release(&contenders)
        look_from_endpoints(self)
        sort_unique(&self.exceptions)

    def __dealloc__(self):
        release(&self.size)
        release(&self.reachable)
        release(&self.touched)
        release(&self.exceptions)

    def reaches(self, int component):
        if component >= self.pieces.forest.tree_count + self.pieces.piece_count:
            raise IndexError(f"no component {component}")
        return reaches(self, component)

    def has(self, node):
        return reaches(self, self.pieces.component(node))

    def size_at(self, node):
        return size_of(self, self.pieces.component(node))

    def lost_among(self, links, nodes):
        cdef Graph graph = self.pieces.forest.graph
        cdef list lost = []
        cdef int side, end
        for node in nodes:
            if not has(self, checked(node, graph.node_count)):
                lost.append(node)
        for link in links:
            side = 2 * checked(link, graph.link_count)
            for end in range(side, side + 2):
                if not has(self, graph.end[end]):
                    lost.append(graph.end[end])
        return lost

    def is_empty(self):
        cdef Numbers roots = self.epoch_reach.roots
        cdef int index
        for index in range(self.reachable.size):
            if self.reachable.items[index]:
                return False
        for index in range(self.exceptions.size):
            if self.exceptions.items[index] & 1:
                return False
        for index in range(roots.size):
            if has(self, roots.items[index]):
                return False
        return True

    def piece_sizes(self):
        return [self.size.items[piece] for piece in range(self.size.size)]

    def touched_trees(self):
        return [self.touched.items[index] for index in range(self.touched.size)]

    def trees_with_pieces(self):
        return {
            tree_at(self.pieces.forest, self.pieces.starts.items[interval])
            for interval in range(self.pieces.starts.size)
            if self.pieces.owners.items[interval] >= 0
        }


cdef inline bint has(ReachabilityKernel reach, int node) noexcept:
    return reaches(reach, reach.pieces.component_at(reach.pieces.forest.position[node]))


cdef bint reaches(ReachabilityKernel reach, int component) noexcept:
    cdef Forest forest = reach.pieces.forest
    if component >= forest.tree_count:
        return reach.reachable.items[component - forest.tree_count]
    if component < 0:
        return False
    if component >= forest.component_count:
        return reaches_endpoint(reach, forest.node_at[forest.tree_start[component]])
    cdef bint usual = reach.epoch_reach.reachable[component]
    return usual != contains(&reach.exceptions, 2 * component + (not usual))


cdef bint reaches_endpoint(ReachabilityKernel reach, int node) noexcept:
    cdef const uint8_t* flags = reach.epoch_reach.flags
    cdef Forest forest = reach.pieces.forest
    cdef int index
    cdef Arc arc
    if flags[node] & (VANTAGE | ALONE):
        return True
    for index in range(forest.graph.first[node], forest.graph.first[node + 1]):
        arc = forest.graph.arc[index]
        if forest.position[arc.node] >= forest.first_endpoint:
            if not flags[arc.node] & VANTAGE:
                continue
        elif flags[node] & WATCHED and not flags[arc.node] & WATCHED:
            continue
        if has(reach, arc.node) and reach.pieces.works(arc.link):
            return True
    return False


cdef int size_of(ReachabilityKernel reach, int component) noexcept:
    cdef Forest forest = reach.pieces.forest
    if component >= forest.tree_count:
        return reach.size.items[component - forest.tree_count]
    return 0 if component < 0 else forest.tree_start[component + 1] - forest.tree_start[component]


cdef int survey(ReachabilityKernel reach, Ints* contenders) except -1:
    """Measure the pieces, and find those with a vantage node.

    For each island with none, note `island << 32`, and that plus 1 + piece for each of its pieces.
    """
    cdef EpochReachabilityKernel epoch = reach.epoch_reach
    cdef Pieces pieces = reach.pieces
    cdef Forest forest = pieces.forest
    cdef int64_t island = -1
    cdef int64_t tree_end = 0
    cdef int64_t mark
    cdef int interval, start, end, piece, tree
    fill(&reach.size, pieces.piece_count, 0)
    fill(&reach.reachable, pieces.piece_count, 0)
    for interval in range(pieces.starts.size):
        piece = pieces.owners.items[interval]
        if piece == UNTOUCHED:
            continue
        start = pieces.starts.items[interval]
        if start >= tree_end:
            tree = tree_at(forest, start)
            tree_end = forest.tree_start[tree + 1]
            push(&reach.touched, tree)
            island = -1
            if not epoch.all_watched and not epoch.flags[forest.node_at[start]] & WATCHED:
                island = epoch.island.items[tree]
                push(contenders, island << 32)
        if piece < 0:
            continue
        if island >= 0 and reach.size.items[piece] == 0:
            push(contenders, (island << 32) + 1 + piece)
        end = pieces.interval_end(interval)
        reach.size.items[piece] += end - start
        if epoch.marks.size:
            mark = epoch.marks.items[last_at_most(epoch.marks.items, epoch.marks.size, end - 1)]
            reach.reachable.items[piece] |= start <= mark < end
    return 0


cdef int choose_largest(ReachabilityKernel reach, Ints* contenders) except -1:
    """In each island with no vantage node, reach the largest component."""
    cdef Ints lowest
    cdef int first = 0
    cdef int last
    lowest.size = lowest.capacity = 0
    sort_unique(contenders)
    try:
        while first < contenders.size:
            last = first + 1
            while last < contenders.size and <int>contenders.items[last]:
                last += 1
            choose_in_island(reach, contenders.items + first, last - first, &lowest)
            first = last
    finally:
        release(&lowest)
    return 0


cdef int choose_in_island(
    ReachabilityKernel reach, const int64_t* entries, int count, Ints* lowest
) except -1:
    cdef int first_piece = reach.pieces.forest.tree_count
    cdef int tree = largest_untouched(reach, entries[0] >> 32)
    cdef int best = tree
    cdef int most = size_of(reach, tree)
    cdef int index, component, size
    for index in range(1, count):
        most = max(most, reach.size.items[<int>entries[index] - 1])
    if size_of(reach, tree) < most:
        best = -1
    for index in range(1, count):
        component = first_piece + <int>entries[index] - 1
        if reach.size.items[component - first_piece] < most:
            continue
        if best < 0 or lowest_node(reach, component, lowest) < lowest_node(reach, best, lowest):
            best = component
    if best >= first_piece:
        reach.reachable.items[best - first_piece] = True
    if tree >= 0 and reach.epoch_reach.reachable[tree] != (best == tree):
        push(&reach.exceptions, 2 * tree + (best == tree))
    return 0


cdef int largest_untouched(ReachabilityKernel reach, int island) noexcept:
    cdef EpochReachabilityKernel epoch = reach.epoch_reach
    cdef int rank
    for rank in range(epoch.first_rank.items[island], epoch.first_rank.items[island + 1]):
        if not contains(&reach.touched, epoch.ranked.items[rank]):
            return epoch.ranked.items[rank]
    return -1


cdef int lowest_node(ReachabilityKernel reach, int component, Ints* lowest) except -1:
    """Give a component's lowest node. The first tie finds that of every piece that could tie."""
    cdef Pieces pieces = reach.pieces
    cdef Forest forest = pieces.forest
    cdef int interval, piece, position
    if component < forest.tree_count:
        return forest.node_at[forest.tree_start[component]]
    if lowest.size == 0:
        fill(lowest, pieces.piece_count, INT_MAX)
        for interval in range(pieces.starts.size):
            piece = pieces.owners.items[interval]
            if piece < 0 or 2 * reach.size.items[piece] > forest.first_endpoint:
                continue
            for position in range(pieces.starts.items[interval], pieces.interval_end(interval)):
                lowest.items[piece] = min(lowest.items[piece], forest.node_at[position])
    return lowest.items[component - forest.tree_count]


cdef int look_from_endpoints(ReachabilityKernel reach) except -1:
    """Reach the components on which a live vantage node hangs."""
    cdef Numbers lookouts = reach.epoch_reach.lookouts
    cdef Forest forest = reach.pieces.forest
    cdef Ints seen
    cdef int index, component
    seen.size = seen.capacity = 0
    try:
        for index in range(lookouts.size):
            if reach.pieces.component_at(forest.position[lookouts.items[index]]) >= 0:
                reach.pieces.add_footing(&seen, lookouts.items[index])
        for index in range(seen.size):
            component = seen.items[index]
            if component >= forest.tree_count:
                reach.reachable.items[component - forest.tree_count] = True
            elif not reach.epoch_reach.reachable[component]:
                push(&reach.exceptions, 2 * component + 1)
    finally:
        release(&seen)
    return 0
