# cython: language_level=3, boundscheck=False, wraparound=False
"""Which trees of a forest are reachable, and which would take their place if they shrank."""

cimport cython

from ..._kernels.forest cimport DANGLING, LEFT_OUT, tree_at
from ..._kernels.fragments cimport find, unite
from ..._kernels.graph cimport address
from ..._kernels.ints cimport checked

import numpy as np


@cython.final
cdef class ForestReachability:
    def __cinit__(self, Forest forest not None, vantage=(), ForestReachability before=None):
        cdef int n = forest.graph.node_count
        if before is not None and before.forest.graph is not forest.graph:
            raise ValueError("the two forests are of different graphs")
        self.forest = forest
        counts = np.zeros(n + 1, dtype=np.int32)
        watched = np.zeros(forest.tree_count, dtype=np.uint8)
        reachable = np.zeros(forest.tree_count, dtype=np.uint8)
        rivals = np.full(forest.tree_count, NO_RIVAL, dtype=np.int32)
        self.storage = counts, watched, reachable, rivals
        self.vantages_before = <int*>address(counts)
        self.watched = <uint8_t*>address(watched)
        self.reachable = <uint8_t*>address(reachable)
        self.rival = <int*>address(rivals)
        for node in vantage:
            self.vantages_before[forest.position[checked(node, n)] + 1] = 1

        islands = np.empty(forest.tree_count, dtype=np.int64)
        cdef int64_t* island = <int64_t*>address(islands)
        with nogil:
            self._find_islands(island)
        # Trees are in order of their lowest node, so a stable sort breaks ties as `claim` does.
        sizes = np.diff(forest.tree_starts[: forest.component_count + 1])
        ranking = np.argsort((islands[: forest.component_count] << 32) - sizes, kind="stable")
        cdef const int64_t* ranked = <int64_t*>address(ranking)
        with nogil:
            self._mark(island, ranked)
            if before is not None:
                self._narrow_to(before)

    cdef void _find_islands(self, int64_t* island) noexcept nogil:
        """Join the trees, among them the failed nodes, by the links that the forest leaves out."""
        cdef const int* end = self.forest.graph.end
        cdef int tree, link, role, one, other
        for tree in range(self.forest.tree_count):
            island[tree] = tree
        for link in range(self.forest.graph.link_count):
            role = self.forest.role[link].ancestor
            if role == DANGLING or role == LEFT_OUT:
                one = tree_at(self.forest, self.forest.position[end[2 * link]])
                other = tree_at(self.forest, self.forest.position[end[2 * link + 1]])
                unite(island, one, other)
        for tree in range(self.forest.tree_count):
            island[tree] = find(island, tree)

    cdef void _mark(self, const int64_t* island, const int64_t* ranked) noexcept nogil:
        cdef const int64_t* start = self.forest.tree_start
        cdef int position, tree, rank, vantages
        cdef bint largest
        for position in range(self.forest.graph.node_count):
            self.vantages_before[position + 1] += self.vantages_before[position]
        for tree in range(self.forest.tree_count):
            if vantages_in(self, start[tree], start[tree + 1]):
                self.watched[island[tree]] = True
        for rank in range(self.forest.component_count):
            tree = ranked[rank]
            largest = rank == 0 or island[ranked[rank - 1]] != island[tree]
            if not largest:
                self.rival[ranked[rank - 1]] = tree
            self.watched[tree] = self.watched[island[tree]]
            if self.watched[tree]:
                vantages = vantages_in(self, start[tree], start[tree + 1])
                self.reachable[tree] = vantages > 0
                self.anchors += vantages
            else:
                self.reachable[tree] = largest
                self.anchors += start[tree + 1] - start[tree]

    cdef void _narrow_to(self, ForestReachability before) noexcept nogil:
        cdef int tree, root, earlier
        for tree in range(self.forest.component_count):
            root = self.forest.node_at[self.forest.tree_start[tree]]
            earlier = tree_at(before.forest, before.forest.position[root])
            self.reachable[tree] &= before.reachable[earlier]
