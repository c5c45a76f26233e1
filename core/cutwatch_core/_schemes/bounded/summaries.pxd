"""H's components, from a summary of each block.

The edges between two blocks are in the summaries of both, and only the later one counts. So a
change to such an edge needs only one of the two to be summarised afresh.
"""

from .blocks cimport Line
from .records cimport Arc, Block, Join, Vertex, Work, resized
from .unions cimport leader_of, start_round, unite


cdef inline int count_components(Work* work, Line* line) except -1:
    """Renew the stale summaries. Afterwards, connected pieces have one leader."""
    cdef Block* block
    cdef Join join
    cdef int count = 0
    for block in line.blocks[:line.block_count]:
        work.steps += 1
        if block.stale:
            _summarise(work, line, block)
        count += block.piece_count
    start_round(work)
    for block in line.blocks[:line.block_count]:
        work.steps += 1 + block.join_count
        for join in block.joins[:block.join_count]:
            if join.far.block.summarised < block.summarised:
                count -= unite(work, join.near, join.far)
    return count


cdef inline int _summarise(Work* work, Line* line, Block* block) except -1:
    cdef Block* other
    cdef int crossing_count = _find_pieces(work, block)
    block.joins = <Join*>resized(block.joins, crossing_count * sizeof(Join))
    block.join_count = 0
    for other in line.blocks[:line.block_count]:
        work.steps += 1
        _keep_a_forest(work, block, other.crossings)
        other.crossings = NULL
    block.summarised = work.round
    block.stale = False
    return 0


cdef inline int _find_pieces(Work* work, Block* block) noexcept:
    """Follow the edges inside a block. File each other arc under its far block, and count those."""
    cdef Vertex* vertex
    cdef Arc* arc
    cdef int crossing_count = 0
    start_round(work)
    block.piece_count = block.size
    for vertex in block.vertices[:block.size]:
        arc = vertex.arcs
        while arc != NULL:
            work.steps += 1
            if arc.to.block == block:
                block.piece_count -= unite(work, vertex, arc.to)
            else:
                arc.next_crossing = arc.to.block.crossings
                arc.to.block.crossings = arc
                crossing_count += 1
            arc = arc.next
    for vertex in block.vertices[:block.size]:
        vertex.piece = leader_of(work, vertex)
    return crossing_count


cdef inline void _keep_a_forest(Work* work, Block* block, Arc* arc) noexcept:
    """Of the arcs to one other block, keep those that join two pieces for the first time."""
    cdef Join join
    start_round(work)
    while arc != NULL:
        work.steps += 1
        # A stale block's pieces mean nothing, and its own summary is about to replace this one.
        if not arc.to.block.stale:
            join = Join(arc.reverse.to.piece, arc.to.piece)
            if unite(work, join.near, join.far):
                block.joins[block.join_count] = join
                block.join_count += 1
        arc = arc.next_crossing
