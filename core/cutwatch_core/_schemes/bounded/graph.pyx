# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The bounded H, as `IntervalLine` sees it: each vertex is named by its first position."""

cimport cython

from ..._kernels.ints cimport checked
from .blocks cimport Line, add_vertex, release_line, vertex_at
from .edges cimport add_edge, mark_neighbours, remove_edge
from .records cimport Arc, Block, Vertex, Work
from .summaries cimport count_components
from .unions cimport leader_of


@cython.final
cdef class Bounded:
    cdef Line line
    cdef Work work
    cdef int size
    cdef Vertex* focus  # the vertex whose edges were last changed
    cdef bint changed
    cdef readonly int count

    def __cinit__(self, list starts not None, int size, edges):
        self.size = size
        for start, end in zip(starts, [*starts[1:], size]):
            add_vertex(&self.work, &self.line, checked(start, size), end)
        for one, other in sorted({(min(edge), max(edge)) for edge in edges}):
            add_edge(&self.work, self._at(one), self._at(other))
        self.count = count_components(&self.work, &self.line)

    def __dealloc__(self):
        release_line(&self.work, &self.line)

    @property
    def steps(self):
        return self.work.steps

    def interval(self, position):
        return self._at(position).start

    def end(self, vertex):
        return self._at(vertex).end

    def neighbours(self, vertex):
        cdef list found = []
        cdef Arc* arc = self._at(vertex).arcs
        while arc != NULL:
            self.work.steps += 1
            found.append(arc.to.start)
            arc = arc.next
        return found

    def sprout(self, old, int new):
        cdef Vertex* left = self._focus_on(old)
        if not left.start < new < left.end:
            raise ValueError(f"{new} is not inside the interval at {old}")
        cdef Vertex* right = add_vertex(&self.work, &self.line, new, left.end)
        left.end = new
        right.from_focus = add_edge(&self.work, left, right)

    def share(self, old, new, neighbour, *, bint keep):
        self._focus_on(old)
        cdef Vertex* right = self._at(new)
        add_edge(&self.work, right, self._at(neighbour))
        self._touch(right)
        if not keep:
            self.delete_edge(old, neighbour)

    def delete_edge(self, one, other):
        self._focus_on(one)
        cdef Vertex* far = self._at(other)
        if far.from_focus == NULL:
            raise KeyError((one, other))
        remove_edge(&self.work, far.from_focus)
        far.from_focus = NULL

    def settle(self):
        if self.changed:
            self.count = count_components(&self.work, &self.line)
            self.changed = False

    def connected(self, one, other):
        cdef Vertex* leader = leader_of(&self.work, self._at(one).piece)
        return leader == leader_of(&self.work, self._at(other).piece)

    def copy(self):
        cdef Block* block
        cdef Vertex* vertex
        cdef list starts = []
        for block in self.line.blocks[:self.line.block_count]:
            for vertex in block.vertices[:block.size]:
                starts.append(vertex.start)
        edges = [(one, other) for one in starts for other in self.neighbours(one) if one < other]
        return Bounded(starts, self.size, edges)

    cdef Vertex* _at(self, Py_ssize_t position) except NULL:
        if self.line.vertex_count == 0:
            raise IndexError("the line is empty")
        return vertex_at(&self.work, &self.line, checked(position, self.size))

    cdef Vertex* _focus_on(self, Py_ssize_t position) except NULL:
        """Get ready to change a vertex's edges. Only the first of a run of changes visits them."""
        cdef Vertex* vertex = self._at(position)
        if vertex != self.focus:
            if self.focus != NULL:
                mark_neighbours(&self.work, self.focus, False)
            mark_neighbours(&self.work, vertex, True)
            self.focus = vertex
        self._touch(vertex)
        return vertex

    cdef void _touch(self, Vertex* vertex) noexcept:
        vertex.block.stale = True
        self.changed = True
