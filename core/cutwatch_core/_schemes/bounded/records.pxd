"""The records that the parts of the bounded H share."""

from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, realloc

cdef struct Vertex:
    int start  # it is the interval [start, end) of the line
    int end
    Arc* arcs
    Block* block
    Vertex* piece  # the vertex that stands for its piece
    Vertex* leader  # in the union-find, with `followers`, if `round` is the present one
    int followers
    int64_t round
    Arc* from_focus  # the arc that leads here from the vertex in focus, or NULL

cdef struct Arc:  # one direction of an edge
    Vertex* to
    Arc* reverse
    Arc* next  # of the same vertex
    Arc* previous
    Arc* next_crossing  # while a summary is made: the next that leads to the same block

cdef struct Join:  # an edge of a summary's forest, between two pieces
    Vertex* near
    Vertex* far

cdef struct Block:
    Vertex** vertices  # in the order of the line
    int size
    bint stale  # its summary is out of date
    int64_t summarised  # the round in which that was made
    int piece_count
    Join* joins
    int join_count
    Arc* crossings  # while another block's summary is made: the arcs from there to here

cdef struct Work:
    int64_t steps  # one for each vertex, arc, join or block that a loop visits
    int64_t round  # of the union-find


cdef inline void* zeroed(size_t size) except NULL:
    cdef void* memory = calloc(1, size)
    if memory == NULL:
        raise MemoryError()
    return memory


cdef inline void* resized(void* memory, size_t size) except NULL:
    memory = realloc(memory, max(size, 1))
    if memory == NULL:
        raise MemoryError()
    return memory
