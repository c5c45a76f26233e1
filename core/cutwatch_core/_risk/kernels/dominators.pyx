# cython: language_level=3, boundscheck=False, wraparound=False
"""Who is reached only through whom, where links can be one-way: the dominator tree.

This is the Semi-NCA algorithm (Georgiadis, Tarjan and Werneck, "Finding dominators in practice",
2006). Nodes are *ranked* in the order of a depth-first search. Rank 0 stands above all the roots.
"""

cimport cython
from libc.stdint cimport uint8_t

from ..._kernels.graph cimport Arc, Graph, address
from ..._kernels.machine cimport give_way

import numpy as np

cdef struct Ranked:
    int node
    int next_arc
    int above  # the parent in the search, and in the end the immediate dominator
    int semi  # the lowest rank from which a path leads here over higher ranks alone
    int shortcut  # an ancestor in the search
    int lowest  # the lowest `semi` from here up to, but without, the shortcut
    int size  # of the subtree of the dominator tree
    int counted  # how many of those nodes count
    int start  # of that subtree, in preorder
    int next_start  # for its next child


@cython.final
cdef class DominatorSearch:
    cdef Graph graph
    cdef const uint8_t* lane
    cdef const uint8_t* root
    cdef int* rank  # by node; 0 if it is not reached
    cdef int* stack
    cdef Ranked* at  # by rank
    cdef int count

    cdef inline bint _leads(self, int start, int link) noexcept nogil:
        return self.lane[2 * link + (self.graph.end[2 * link] != start)]

    cdef inline int _enter(self, int node, int parent) noexcept nogil:
        cdef int rank = self.count
        give_way(rank)
        self.count += 1
        self.rank[node] = rank
        self.at[rank] = Ranked(node, self.graph.first[node], parent, rank, parent, rank, 1, 0, 0, 0)
        return rank

    cdef void _explore(self, int root) noexcept nogil:
        cdef int rank = self._enter(root, 0)
        cdef Ranked* here
        cdef Arc arc
        while rank:
            here = &self.at[rank]
            if here.next_arc == self.graph.first[here.node + 1]:
                rank = here.above
                continue
            arc = self.graph.arc[here.next_arc]
            here.next_arc += 1
            if not self.rank[arc.node] and self._leads(here.node, arc.link):
                rank = self._enter(arc.node, rank)

    cdef int _lowest_above(self, int rank, int done) noexcept nogil:
        """Give the lowest `semi` of a rank and its ancestors after `done`, and shorten the way."""
        cdef Ranked* at = self.at
        cdef int depth = 0
        cdef int below
        while at[rank].shortcut > done:
            self.stack[depth] = rank
            depth += 1
            rank = at[rank].shortcut
        while depth:
            depth -= 1
            below = self.stack[depth]
            at[below].lowest = min(at[below].lowest, at[rank].lowest)
            at[below].shortcut = at[rank].shortcut
            rank = below
        return at[rank].lowest

    cdef void _find_dominators(self) noexcept nogil:
        cdef Ranked* here
        cdef int rank, index, other
        cdef Arc arc
        for rank in range(self.count - 1, 0, -1):
            give_way(rank)
            here = &self.at[rank]
            if self.root[here.node]:
                here.semi = 0
            for index in range(self.graph.first[here.node], self.graph.first[here.node + 1]):
                arc = self.graph.arc[index]
                other = self.rank[arc.node]
                if other and self._leads(arc.node, arc.link):
                    if other > rank:
                        other = self._lowest_above(other, rank)
                    here.semi = min(here.semi, other)
            here.lowest = here.semi
        # Each lower rank already has its immediate dominator.
        for rank in range(1, self.count):
            here = &self.at[rank]
            while here.above > here.semi:
                here.above = self.at[here.above].above

    cdef void _measure(self, const uint8_t* counted) noexcept nogil:
        cdef Ranked* here
        cdef int rank
        for rank in range(self.count - 1, 0, -1):
            here = &self.at[rank]
            here.counted += counted[here.node]
            self.at[here.above].size += here.size
            self.at[here.above].counted += here.counted
        for rank in range(1, self.count):
            here = &self.at[rank]
            here.start = self.at[here.above].next_start
            here.next_start = here.start + 1
            self.at[here.above].next_start += here.size

    cdef int _only_entrance(self, const Ranked* here) noexcept nogil:
        """Give the one link that leads to a node from outside its subtree, or -1."""
        cdef int found = -1
        cdef int index, other
        cdef Arc arc
        if self.root[here.node]:
            return -1
        for index in range(self.graph.first[here.node], self.graph.first[here.node + 1]):
            arc = self.graph.arc[index]
            other = self.rank[arc.node]
            if other and self._leads(arc.node, arc.link):
                if not here.start <= self.at[other].start < here.start + here.size:
                    if found >= 0:
                        return -1
                    found = arc.link
        return found


def dominated(Graph graph not None, lanes, roots, counted):
    cdef int n = graph.node_count
    lanes = np.ascontiguousarray(lanes, dtype=bool).reshape(graph.link_count, 2)
    roots = np.ascontiguousarray(roots, dtype=bool).reshape(n)
    counted = np.ascontiguousarray(counted, dtype=bool).reshape(n)
    ranks, stack = np.zeros(n, dtype=np.int32), np.empty(n, dtype=np.int32)
    ranked = np.zeros((n + 1, sizeof(Ranked)), dtype=np.uint8)
    counts = np.zeros(graph.link_count + n, dtype=np.int32)

    cdef DominatorSearch search = DominatorSearch()
    search.graph = graph
    search.lane = <uint8_t*>address(lanes)
    search.root = <uint8_t*>address(roots)
    search.rank = <int*>address(ranks)
    search.stack = <int*>address(stack)
    search.at = <Ranked*>address(ranked)
    search.count = 1
    cdef const uint8_t* counts_too = <uint8_t*>address(counted)
    cdef int* count = <int*>address(counts)
    cdef const Ranked* here
    cdef int node, rank, link
    with nogil:
        for node in range(n):
            if search.root[node] and not search.rank[node]:
                search._explore(node)
        search._find_dominators()
        search._measure(counts_too)
        for rank in range(1, search.count):
            here = &search.at[rank]
            count[graph.link_count + here.node] = here.counted - counts_too[here.node]
            link = search._only_entrance(here)
            if link >= 0:
                count[link] = here.counted
    return counts, ranks > 0
