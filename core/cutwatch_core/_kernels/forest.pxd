cimport cython
from libc.stdint cimport int64_t

from .endpoints cimport Endpoints
from .graph cimport Graph
from .ints cimport last_at_most
from .wavelet cimport Wavelet

cdef enum:  # the role of a link that is not a point
    TREE = -1
    LOOP = -2
    DANGLING = -3  # one of its ends was left out, or is an endpoint
    LEFT_OUT = -4

cdef struct Place:
    int end  # the subtree is the positions from this one up to `end`
    int first_point

cdef struct Role:
    int descendant
    int ancestor  # or, below zero, the role

cdef struct Visit:
    int position
    int next_arc
    int last_arc


@cython.final
cdef class Forest:
    cdef readonly Graph graph
    cdef readonly int present  # the nodes that were left out lie at this position and after
    cdef readonly int first_endpoint  # and after those, the endpoints
    cdef readonly int loose_count
    cdef readonly int tree_count  # counting each of either as a tree
    cdef readonly int component_count
    cdef readonly object positions
    cdef readonly object line
    cdef readonly object tree_starts
    cdef int* position  # by node
    cdef int* node_at  # by position
    cdef int64_t* tree_start
    cdef Place* place  # by position
    cdef Role* role  # by link
    cdef int* ancestor  # by point; the points are in order of descendant
    cdef int point_count
    cdef Wavelet wavelet
    cdef Endpoints endpoints  # None if there are none
    cdef object storage

    cdef void _clear(self) noexcept nogil
    cdef void _lay_out(self, Visit* stack) noexcept nogil
    cdef void _set_endpoints_aside(self) noexcept nogil
    cdef void _finish(self) noexcept nogil
    cdef bint is_loose(self, int node) noexcept nogil
    cdef void _grow_tree(self, int root, Visit* stack) noexcept nogil
    cdef Visit _enter(self, int node, int by_link) noexcept nogil


cdef inline int tree_at(Forest forest, int position) noexcept nogil:
    if position >= forest.present:
        return forest.component_count + position - forest.present
    return last_at_most(forest.tree_start, forest.component_count, position)
