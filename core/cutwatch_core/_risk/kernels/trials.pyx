# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Random failures, put to the oracle.

An element that fails with chance q has the *hazard* -ln(1 - q). Lay the hazards end to end, and
the distance from any element to the next that fails is exponential. So a trial costs as much as
its failures, however many elements stay up.
"""

cimport cython
from libc.math cimport expm1, log1p
from libc.stdint cimport int64_t, uint64_t

from ..._kernels.forest cimport Forest
from ..._kernels.graph cimport address
from ..._kernels.ints cimport checked
from ..._kernels.pieces cimport Changes, Pieces, release_changes, start_changes
from .elements cimport Elements, in_range

import numpy as np


cdef inline uint64_t scramble(uint64_t word) noexcept nogil:
    """The output function of the SplitMix64 generator."""
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9ULL
    word = (word ^ word >> 27) * 0x94D049BB133111EBULL
    return word ^ word >> 31


cdef inline double uniform(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    return (scramble(state[0]) >> 11) / 9007199254740992.0


cdef inline int first_above(const double* sums, int start, int last, double point) noexcept nogil:
    cdef int middle
    while start < last:
        middle = start + (last - start) // 2
        if sums[middle] > point:
            last = middle
        else:
            start = middle + 1
    return start


@cython.final
cdef class Trials:
    cdef Forest forest
    cdef Elements elements
    cdef object storage
    cdef int position[2]
    cdef int path_count
    cdef const int* first  # the elements of path p, or after the paths the rest, start at first[p]
    cdef const int* element
    cdef const double* hazard_sum  # from the start of its path, up to and with an element

    def __cinit__(
        self, Forest forest not None, Elements elements not None, pair, hazards, paths, rest
    ):
        if elements.graph is not forest.graph:
            raise ValueError("the forest and the elements are of different graphs")
        self.forest = forest
        self.elements = elements
        self.position = [forest.position[checked(node, forest.graph.node_count)] for node in pair]
        self.path_count = len(paths)
        parts = [in_range(part, elements.count) for part in (*paths, rest)]
        starts = np.cumsum([0, *map(len, parts)], dtype=np.int32)
        chosen = np.concatenate(parts)
        sums = np.concatenate([np.cumsum(hazards[part], dtype=np.float64) for part in parts])
        self.storage = starts, chosen, sums
        self.first = <int*>address(starts)
        self.element = <int*>address(chosen)
        self.hazard_sum = <double*>address(sums)

    def separations(self, uint64_t seed, int64_t start, int64_t stop):
        cdef Pieces pieces = Pieces(self.forest)
        cdef Changes changes
        cdef int64_t trial
        cdef int64_t separated = 0
        cdef uint64_t state
        cdef int path, one
        start_changes(&changes)
        try:
            with nogil:
                for trial in range(start, stop):
                    # A trial has its own stream, so it is the same on any number of threads.
                    state = scramble(scramble(seed + 1) + trial)
                    changes.failed_links.size = changes.failed_nodes.size = 0
                    for path in range(self.path_count + 1):
                        self._draw(path, &state, &changes)
                    pieces.solve(&changes)
                    one = pieces.component_at(self.position[0])
                    separated += one < 0 or one != pieces.component_at(self.position[1])
        finally:
            release_changes(&changes)
        return separated

    cdef int _draw(self, int path, uint64_t* state, Changes* changes) except -1 nogil:
        cdef int index = self.first[path]
        cdef int last = self.first[path + 1] - 1
        if last < index:
            return 0
        cdef double total = self.hazard_sum[last]
        cdef bint forced = path < self.path_count
        # A path must break, so its first failure is drawn from the part of the law that lies on it.
        cdef double point = -log1p(uniform(state) * (expm1(-total) if forced else -1))
        while forced or point < total:
            forced = False
            index = first_above(self.hazard_sum, index, last, point)
            self.elements.fail(changes, self.element[index])
            point = self.hazard_sum[index] - log1p(-uniform(state))
        return 0
