"""H's vertices in the order of the line, in O(√h) blocks of O(√h).

A block is halved when it outgrows 2√h. Since h only grows, each half keeps at least the √h of
that moment, and no two blocks ever need to be merged.
"""

from libc.stdint cimport int64_t
from libc.stdlib cimport free

from .edges cimport remove_edge
from .records cimport Block, Vertex, Work, resized, zeroed

cdef struct Line:  # a zeroed one is empty
    Block** blocks
    int block_count
    int vertex_count


cdef inline Vertex* vertex_at(Work* work, const Line* line, int position) noexcept:
    """Find the interval that holds a position, in O(log h) steps. The line must not be empty."""
    cdef Block* block = line.blocks[_block_index(work, line, position)]
    return block.vertices[_vertex_index(work, block, position)]


cdef inline Vertex* add_vertex(Work* work, Line* line, int start, int end) except NULL:
    """Put an interval after the one that holds its start. Its block becomes stale."""
    if line.block_count == 0:
        _add_block(work, line, 0)
    cdef int index = _block_index(work, line, start)
    cdef Block* block = line.blocks[index]
    block.vertices = <Vertex**>resized(block.vertices, (block.size + 1) * sizeof(Vertex*))
    cdef Vertex* vertex = <Vertex*>zeroed(sizeof(Vertex))
    vertex.start = start
    vertex.end = end
    vertex.block = block
    vertex.piece = vertex
    cdef int gap = block.size
    while gap > 0 and block.vertices[gap - 1].start > start:
        work.steps += 1
        block.vertices[gap] = block.vertices[gap - 1]
        gap -= 1
    block.vertices[gap] = vertex
    block.size += 1
    block.stale = True
    line.vertex_count += 1
    if <int64_t>block.size * block.size > 4 * <int64_t>line.vertex_count:
        _halve(work, block, _add_block(work, line, index + 1))
    return vertex


cdef inline void release_line(Work* work, Line* line) noexcept:
    cdef Block* block
    cdef Vertex* vertex
    for block in line.blocks[:line.block_count]:
        for vertex in block.vertices[:block.size]:
            while vertex.arcs != NULL:
                remove_edge(work, vertex.arcs)
            free(vertex)
        free(block.vertices)
        free(block.joins)
        free(block)
    free(line.blocks)


cdef inline Block* _add_block(Work* work, Line* line, int index) except NULL:
    line.blocks = <Block**>resized(line.blocks, (line.block_count + 1) * sizeof(Block*))
    cdef Block* block = <Block*>zeroed(sizeof(Block))
    cdef int gap
    for gap in range(line.block_count, index, -1):
        work.steps += 1
        line.blocks[gap] = line.blocks[gap - 1]
    line.blocks[index] = block
    line.block_count += 1
    return block


cdef inline int _halve(Work* work, Block* block, Block* empty) except -1:
    cdef int staying = block.size // 2
    cdef Vertex* vertex
    empty.vertices = <Vertex**>zeroed((block.size - staying) * sizeof(Vertex*))
    for vertex in block.vertices[staying:block.size]:
        work.steps += 1
        vertex.block = empty
        empty.vertices[empty.size] = vertex
        empty.size += 1
    block.size = staying
    empty.stale = True
    return 0


cdef inline int _block_index(Work* work, const Line* line, int position) noexcept:
    cdef int low = 0
    cdef int high = line.block_count
    cdef int middle
    # The answer lies in [low, high).
    while high - low > 1:
        work.steps += 1
        middle = (low + high) >> 1
        if line.blocks[middle].vertices[0].start <= position:
            low = middle
        else:
            high = middle
    return low


cdef inline int _vertex_index(Work* work, const Block* block, int position) noexcept:
    cdef int low = 0
    cdef int high = block.size
    cdef int middle
    while high - low > 1:
        work.steps += 1
        middle = (low + high) >> 1
        if block.vertices[middle].start <= position:
            low = middle
        else:
            high = middle
    return low
