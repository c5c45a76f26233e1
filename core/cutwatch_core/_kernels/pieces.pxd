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
    cdef Changes changes  # the links are in order, as are the singles
    cdef Ints singles  # the positions of the endpoints that have changed, or whose links have
    cdef Ints flipped_singles  # of those, the ones that have failed or come back

    cdef int solve(self, Changes* changes) except -1 nogil
    cdef int component_at(self, int position) noexcept nogil
    cdef int interval_end(self, int interval) noexcept nogil
    cdef bint works(self, int link) noexcept nogil
    cdef int footing_by(self, int arc) noexcept nogil
    cdef int add_footing(self, Ints* components, int node) except -1 nogil
    cdef bint hangs_on(self, int node, const Ints* components) noexcept nogil
    cdef bint is_loose(self, int node) noexcept nogil
    cdef int joins(self, int one, int other) except -1 nogil
    cpdef int component(self, node) except -2


cdef void start_changes(Changes* changes) noexcept nogil
cdef void release_changes(Changes* changes) noexcept nogil
cdef Pieces solved(Forest forest, Changes* changes)
