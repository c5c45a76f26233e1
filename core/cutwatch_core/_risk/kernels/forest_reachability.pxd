cimport cython
from libc.stdint cimport INT32_MAX, int64_t, uint8_t

from ..._kernels.forest cimport Forest

cdef enum:
    HARMLESS = -1  # any other harm is how many nodes are cut off, and may be 0 for a split
    NO_RIVAL = -1


@cython.final
cdef class ForestReachability:
    cdef readonly Forest forest
    cdef int* vantages_before  # by position
    cdef uint8_t* watched  # by tree: whether its island has a vantage node, live or not
    cdef uint8_t* reachable  # by tree
    cdef int* rival  # by tree: the next largest in its island
    cdef int anchors  # the live nodes that are vantage nodes, or in an island that has none
    cdef object storage

    cdef void _find_islands(self, int64_t* island) noexcept nogil
    cdef void _mark(self, const int64_t* island, const int64_t* ranked) noexcept nogil
    cdef void _narrow_to(self, ForestReachability before) noexcept nogil


cdef inline int vantages_in(ForestReachability reach, int start, int end) noexcept nogil:
    return reach.vantages_before[end] - reach.vantages_before[start]


cdef inline int64_t claim(int size, int lowest_node) noexcept nogil:
    """Where no vantage node decides, the component with the greatest claim is the reachable one."""
    return <int64_t>size << 32 | (INT32_MAX - lowest_node)


cdef inline int64_t claim_of_tree(Forest forest, int tree) noexcept nogil:
    if tree == NO_RIVAL:
        return 0
    cdef int root = forest.tree_start[tree]
    return claim(forest.tree_start[tree + 1] - root, forest.node_at[root])
