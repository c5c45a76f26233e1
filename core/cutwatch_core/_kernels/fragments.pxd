from libc.stdint cimport int64_t

from .forest cimport Forest
from .ints cimport Ints


cdef int join_by_points(
    Forest forest, const Ints* starts, const Ints* owners, Ints* failed_points, int64_t* leader
) except -1 nogil


cdef inline int find(int64_t* leader, int fragment) noexcept nogil:
    while leader[fragment] != fragment:
        leader[fragment] = leader[leader[fragment]]
        fragment = leader[fragment]
    return fragment


cdef inline void unite(int64_t* leader, int one, int other) noexcept nogil:
    """Join two sets of fragments. The earliest fragment leads."""
    one = find(leader, one)
    other = find(leader, other)
    leader[max(one, other)] = min(one, other)
