# cython: language_level=3, boundscheck=False, wraparound=False
"""An epoch's endpoints, in classes that have the same neighbours.

Each class is a slice at the end of the line. What is true of one member is true of the others,
so a rack on one pair of switches costs one test. A member that has changed since the epoch began,
or whose links have, is a *single*. The singles cut a class into *runs* that are still alike.
"""

cimport cython

from .graph cimport address
from .ints cimport first_at_least, push, sort_unique
from .machine cimport give_way

import numpy as np


@cython.final
cdef class Endpoints:
    def __cinit__(self, Graph graph not None, kinds):
        self.graph = graph
        kinds = np.array(kinds, dtype=np.uint8)
        if kinds.shape != (graph.node_count,):
            raise ValueError("these are the endpoints of another graph")
        starts = np.zeros(graph.node_count + 2, dtype=np.int32)
        firsts = np.zeros(graph.node_count + 1, dtype=np.int32)
        beside = np.empty(2 * graph.link_count, dtype=np.int32)
        self.storage = kinds, starts, firsts, beside
        self.kind = <uint8_t*>address(kinds)
        self.class_start = <int*>address(starts)
        self.first_beside = <int*>address(firsts)
        self.beside = <int*>address(beside)

    cdef int lay_out(self, int* position, int* node_at, int first) except -1:
        """Give the endpoints the positions from `first` on. Every other node has its own."""
        cdef Py_ssize_t most = 2 * self.graph.link_count + 1
        labels = np.zeros(self.graph.node_count, dtype=np.int32)
        spare = np.zeros((3, most), dtype=np.int32)
        cdef int* label = <int*>address(labels)
        cdef int* by_label = <int*>address(spare)
        self.first = first
        with nogil:
            self._refine(label, by_label, by_label + most)
            self._place(label, by_label + 2 * most, position, node_at)
            self._index(position, node_at)
        return 0

    cdef void _refine(self, int* label, int* stamp, int* child) noexcept nogil:
        cdef int last = 0
        cdef int node, arc, other
        # Two endpoints share a label if they have the same links to the nodes before `node`.
        for node in range(self.graph.node_count):
            give_way(node)
            for arc in range(self.graph.first[node], self.graph.first[node + 1]):
                other = self.graph.arc[arc].node
                if self.kind[other] != ALIKE:
                    continue
                if stamp[label[other]] != node + 1:
                    stamp[label[other]] = node + 1
                    last += 1
                    child[label[other]] = last
                label[other] = child[label[other]]

    cdef void _place(self, int* label, int* class_of, int* position, int* node_at) noexcept nogil:
        cdef int* start = self.class_start
        cdef int node, number
        # Classes are counted from 1 here, and start[number + 1] holds the size of each.
        for node in range(self.graph.node_count):
            if self.kind[node] == TRANSIT:
                continue
            number = class_of[label[node]] if self.kind[node] == ALIKE else 0
            if number == 0:
                self.class_count += 1
                number = self.class_count
            if self.kind[node] == ALIKE:
                class_of[label[node]] = number
            label[node] = number
            start[number + 1] += 1
        start[0] = start[1] = self.first
        for number in range(1, self.class_count + 1):
            start[number + 1] += start[number]
        # Each start walks to its class's end, which leaves them counted from 0.
        for node in range(self.graph.node_count):
            if self.kind[node] != TRANSIT:
                position[node] = start[label[node]]
                node_at[position[node]] = node
                start[label[node]] += 1

    cdef void _index(self, const int* position, const int* node_at) noexcept nogil:
        cdef int number, node, arc, at
        for number in range(self.class_count):
            node = node_at[self.class_start[number]]
            for arc in range(self.graph.first[node], self.graph.first[node + 1]):
                self.first_beside[position[self.graph.arc[arc].node]] += 1
        for at in range(self.graph.node_count):
            self.first_beside[at + 1] += self.first_beside[at]
        for number in range(self.class_count - 1, -1, -1):
            give_way(number)
            node = node_at[self.class_start[number]]
            for arc in range(self.graph.first[node], self.graph.first[node + 1]):
                at = position[self.graph.arc[arc].node]
                self.first_beside[at] -= 1
                self.beside[self.first_beside[at]] = number

    cdef int add_classes(self, Ints* classes, int start, int end) except -1 nogil:
        """Add the classes that have a link, working or not, to a slice of the line."""
        cdef int index
        for index in range(self.first_beside[start], self.first_beside[end]):
            push(classes, self.beside[index])
        return 0

    cdef int add_runs(self, Ints* runs, Ints* classes, const Ints* singles) except -1 nogil:
        """Add the runs of some classes as `start << 32 | end`, and sort. The singles are sorted."""
        cdef long long start, end, single
        cdef int index, cut
        sort_unique(classes)
        for index in range(classes.size):
            start = self.class_start[classes.items[index]]
            end = self.class_start[classes.items[index] + 1]
            cut = first_at_least(singles, start)
            while cut < singles.size and singles.items[cut] < end:
                single = singles.items[cut]
                if start < single:
                    push(runs, start << 32 | single)
                start = single + 1
                push(runs, single << 32 | start)
                cut += 1
            if start < end:
                push(runs, start << 32 | end)
        sort_unique(runs)
        return 0
