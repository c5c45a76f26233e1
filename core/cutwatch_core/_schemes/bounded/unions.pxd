"""A union-find on H's vertices, which starts afresh in constant time."""

from .records cimport Vertex, Work


cdef inline void start_round(Work* work) noexcept:
    """Put every vertex in a set of its own."""
    work.round += 1


cdef inline Vertex* leader_of(Work* work, Vertex* vertex) noexcept:
    """Sets are united by size, so even a single call takes O(log h) steps."""
    work.steps += 1
    if vertex.round != work.round:
        vertex.round = work.round
        vertex.leader = vertex
        vertex.followers = 0
    while vertex.leader != vertex:
        work.steps += 1
        vertex.leader = vertex.leader.leader
        vertex = vertex.leader
    return vertex


cdef inline bint unite(Work* work, Vertex* one, Vertex* other) noexcept:
    """Unite the sets of two vertices, and tell whether they were apart."""
    one = leader_of(work, one)
    other = leader_of(work, other)
    if one == other:
        return False
    if one.followers < other.followers:
        one, other = other, one
    other.leader = one
    one.followers += other.followers + 1
    return True
