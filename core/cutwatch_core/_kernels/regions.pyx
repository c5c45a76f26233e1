# cython: language_level=3, boundscheck=False, wraparound=False
"""The connected sets of lost nodes. An update floods only those that it touches."""

from libc.stdint cimport int64_t, uint8_t

from .graph cimport Arc, Graph
from .ints cimport checked

import numpy as np

cdef enum:
    REACHABLE = 0
    JUST_LOST = -1


cdef class Regions:
    cdef Graph graph
    cdef int64_t[::1] label  # by node; a region's label is never used again
    cdef uint8_t[::1] marked
    cdef int[::1] queue
    cdef object queue_array
    cdef int64_t last_label

    def __cinit__(self, Graph graph not None, marked):
        self.graph = graph
        self.label = np.zeros(graph.node_count, dtype=np.int64)
        self.marked = np.zeros(graph.node_count, dtype=np.uint8)
        self.queue = self.queue_array = np.empty(graph.node_count, dtype=np.int32)
        for node in marked:
            self.marked[checked(node, graph.node_count)] = True

    def of(self, node):
        return self.label[checked(node, self.graph.node_count)]

    def flip(self, const int[::1] nodes not None):
        cdef int64_t last_old = self.last_label
        cdef set dissolved = set()
        cdef list formed = []
        cdef int index, node, arc
        for index in range(len(nodes)):
            node = checked(nodes[index], self.graph.node_count)
            if self.label[node] == REACHABLE:
                self.label[node] = JUST_LOST
            else:
                dissolved.add(self.label[node])
                self.label[node] = REACHABLE
        # Whatever is left of a region that changed is next to a node that flipped.
        for index in range(len(nodes)):
            node = nodes[index]
            if self.label[node] == JUST_LOST:
                formed.append(self._flood(node, dissolved))
            elif self.label[node] == REACHABLE:
                for arc in range(self.graph.first[node], self.graph.first[node + 1]):
                    if REACHABLE < self.label[self.graph.arc[arc].node] <= last_old:
                        formed.append(self._flood(self.graph.arc[arc].node, dissolved))
        return dissolved, formed

    cdef tuple _flood(self, int seed, set dissolved):
        cdef set absorbed = set()
        cdef list border = []
        cdef list marked = []
        cdef int head = 0
        cdef int size = 1
        cdef int node, index
        cdef Arc arc
        cdef int64_t met = self.label[seed]
        self.last_label += 1
        absorbed.add(met)
        self.label[seed] = self.last_label
        self.queue[0] = seed
        # queue[:size] has the new label, and so have the lost neighbours of queue[:head].
        while head < size:
            node = self.queue[head]
            head += 1
            if self.marked[node]:
                marked.append(node)
            for index in range(self.graph.first[node], self.graph.first[node + 1]):
                arc = self.graph.arc[index]
                if self.label[arc.node] == REACHABLE:
                    border.append((node, arc.link))
                elif self.label[arc.node] != self.last_label:
                    if self.label[arc.node] != met:
                        met = self.label[arc.node]
                        absorbed.add(met)
                    self.label[arc.node] = self.last_label
                    self.queue[size] = arc.node
                    size += 1
        absorbed.discard(JUST_LOST)
        dissolved |= absorbed
        return self.last_label, self.queue_array[:size].copy(), border, marked, absorbed
