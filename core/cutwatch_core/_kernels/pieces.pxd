cimport cython
from libc.stdint cimport int64_t

from .forest cimport Forest
from .ints cimport Ints

cdef enum:  # the owner of an interval, if it is no fragment or piece
    FAILED = -1
    UNTOUCHED = -2

cdef struct Changes:
    Ints failed_links
    Ints failed_nodes
    Ints restored_links
    Ints restored_nodes


@cython.final
cdef class Pieces:
    cdef readonly Forest forest
    cdef readonly int count
    cdef readonly int piece_count
    cdef Ints starts  # of the intervals, which cover the line
    cdef Ints owners  # by interval

    cdef int solve(self, Changes* changes) except -1 nogil
    cdef int component_at(self, int position) noexcept nogil
    cdef int interval_end(self, int interval) noexcept nogil
    cpdef int component(self, node) except -2


cdef void start_changes(Changes* changes) noexcept nogil
cdef void release_changes(Changes* changes) noexcept nogil
cdef Pieces solved(Forest forest, Changes* changes)
