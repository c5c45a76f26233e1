cimport cython
from libc.stdint cimport uint8_t

from .graph cimport Graph
from .ints cimport Ints

cdef enum:  # the kind of a node
    TRANSIT = 0
    ALIKE = 1  # an endpoint that shares a class with those that have the same neighbours
    APART = 2  # an endpoint in a class of its own
    GONE = 3  # likewise, and the forest leaves it out


@cython.final
cdef class Endpoints:
    cdef Graph graph
    cdef uint8_t* kind  # by node
    cdef int first  # the position of the first endpoint; the rest follow, class by class
    cdef int class_count
    cdef int* class_start  # by class: a position
    cdef int* first_beside  # by position: its classes are beside[first_beside[p]:first_beside[p + 1]]
    cdef int* beside
    cdef object storage

    cdef int lay_out(self, int* position, int* node_at, int first) except -1
    cdef void _refine(self, int* label, int* stamp, int* child) noexcept nogil
    cdef void _place(self, int* label, int* class_of, int* position, int* node_at) noexcept nogil
    cdef void _index(self, const int* position, const int* node_at) noexcept nogil
    cdef int add_classes(self, Ints* classes, int start, int end) except -1 nogil
    cdef int add_runs(self, Ints* runs, Ints* classes, const Ints* singles) except -1 nogil
