"""H's edges, as linked lists. Arrays would have to grow, and all of them might at once."""

from libc.stdlib cimport free

from .records cimport Arc, Vertex, Work, zeroed


cdef inline Arc* add_edge(Work* work, Vertex* one, Vertex* other) except NULL:
    """Give the new arc from one to the other."""
    cdef Arc* arcs = <Arc*>zeroed(2 * sizeof(Arc))
    work.steps += 1
    _attach(&arcs[0], &arcs[1], one, other)
    _attach(&arcs[1], &arcs[0], other, one)
    return arcs


cdef inline void remove_edge(Work* work, Arc* arc) noexcept:
    work.steps += 1
    _detach(arc)
    _detach(arc.reverse)
    free(arc if arc < arc.reverse else arc.reverse)  # the two were allocated as one


cdef inline void mark_neighbours(Work* work, Vertex* vertex, bint in_focus) noexcept:
    """Set or clear `from_focus`, by which any edge of one vertex is found in constant time."""
    cdef Arc* arc = vertex.arcs
    while arc != NULL:
        work.steps += 1
        arc.to.from_focus = arc if in_focus else NULL
        arc = arc.next


cdef inline void _attach(Arc* arc, Arc* reverse, Vertex* start, Vertex* to) noexcept:
    arc.to = to
    arc.reverse = reverse
    arc.next = start.arcs
    if start.arcs != NULL:
        start.arcs.previous = arc
    start.arcs = arc


cdef inline void _detach(Arc* arc) noexcept:
    if arc.previous == NULL:
        arc.reverse.to.arcs = arc.next
    else:
        arc.previous.next = arc.next
    if arc.next != NULL:
        arc.next.previous = arc.previous
