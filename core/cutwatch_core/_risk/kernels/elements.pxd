cimport cython
from libc.stdint cimport int64_t

from ..._kernels.graph cimport Graph
from ..._kernels.pieces cimport Changes


@cython.final
cdef class Elements:
    cdef readonly Graph graph
    cdef readonly int first_node
    cdef readonly int first_group
    cdef readonly int count
    cdef readonly object offsets
    cdef readonly object members
    cdef const int64_t* first  # the members of group g are member[first[g]:first[g + 1]]
    cdef const int* member

    cdef int fail(self, Changes* changes, int element) except -1 nogil


cdef object in_range(object numbers, int count)
