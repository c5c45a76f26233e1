cdef struct Arc:
    int node
    int link


cdef class Graph:
    cdef readonly int node_count
    cdef readonly int link_count
    cdef readonly object ends
    cdef readonly object offsets
    cdef readonly object arcs
    cdef const int* end  # the ends of a link are end[2 * link] and end[2 * link + 1]
    cdef int* first  # the arcs of a node are arc[first[node]:first[node + 1]]
    cdef Arc* arc

    cdef void _index(self) noexcept nogil


cdef void* address(object array) except? NULL
