# cython: language_level=3, boundscheck=False, wraparound=False
"""An immutable multigraph as adjacency arrays."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer

from .ints cimport checked

import numpy as np


cdef void* address(object array) except? NULL:
    """Point at the items of an array, which the caller must keep alive."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    PyBuffer_Release(&view)
    return view.buf


cdef class Graph:
    def __cinit__(self, int node_count, ends):
        self.ends = np.array(ends, dtype=np.int32, order="C").reshape(-1, 2)
        if len(self.ends):
            checked(self.ends.min(), node_count)
            checked(self.ends.max(), node_count)
        self.node_count = node_count
        self.link_count = len(self.ends)
        self.offsets = np.zeros(node_count + 1, dtype=np.int32)
        self.arcs = np.empty((2 * self.link_count, 2), dtype=np.int32)
        self.end = <int*>address(self.ends)
        self.first = <int*>address(self.offsets)
        self.arc = <Arc*>address(self.arcs)
        with nogil:
            self._index()
        for array in (self.ends, self.offsets, self.arcs):
            array.flags.writeable = False

    def __reduce__(self):
        return Graph, (self.node_count, self.ends)

    cdef void _index(self) noexcept nogil:
        cdef int node, side
        for side in range(2 * self.link_count):
            self.first[self.end[side]] += 1
        for node in range(self.node_count):
            self.first[node + 1] += self.first[node]
        # first[node] walks from the end of the node's arcs back to their start.
        for side in range(2 * self.link_count - 1, -1, -1):
            node = self.end[side]
            self.first[node] -= 1
            self.arc[self.first[node]] = Arc(self.end[side ^ 1], side >> 1)

    def ends_of(self, link):
        cdef int side = 2 * checked(link, self.link_count)
        return self.end[side], self.end[side + 1]

    def degree(self, node):
        cdef int at = checked(node, self.node_count)
        return self.first[at + 1] - self.first[at]

    def arcs_of(self, node):
        cdef int at = checked(node, self.node_count)
        cdef int index
        return [
            (self.arc[index].node, self.arc[index].link)
            for index in range(self.first[at], self.first[at + 1])
        ]

    def links_between(self, one, other):
        cdef int a = checked(one, self.node_count)
        cdef int b = checked(other, self.node_count)
        cdef int index
        cdef int previous = -1
        cdef list links = []
        if self.first[a + 1] - self.first[a] > self.first[b + 1] - self.first[b]:
            a, b = b, a
        for index in range(self.first[a], self.first[a + 1]):
            # A loop has two arcs in a row.
            if self.arc[index].node == b and self.arc[index].link != previous:
                previous = self.arc[index].link
                links.append(previous)
        return links
