# cython: language_level=3, boundscheck=False, wraparound=False
"""One numbering for all that can fail: the links, then the nodes, then the groups."""

cimport cython

from ..._kernels.graph cimport address
from ..._kernels.ints cimport checked, push

import numpy as np


cdef object in_range(object numbers, int count):
    """Let numbers in from Python, as an array."""
    array = np.ascontiguousarray(numbers, dtype=np.int32)
    if array.size:
        checked(array.min(), count)
        checked(array.max(), count)
    return array


@cython.final
cdef class Elements:
    def __cinit__(self, Graph graph not None, sizes=(), members=()):
        self.graph = graph
        self.first_node = graph.link_count
        self.first_group = graph.link_count + graph.node_count
        self.count = self.first_group + len(sizes)
        self.members = in_range(members, self.first_group)
        self.offsets = np.zeros(len(sizes) + 1, dtype=np.int64)
        np.cumsum(in_range(sizes, len(self.members) + 1), out=self.offsets[1:])
        if self.offsets[len(sizes)] != len(self.members):
            raise ValueError("the sizes do not add up to the members")
        self.first = <int64_t*>address(self.offsets)
        self.member = <int*>address(self.members)

    cdef int fail(self, Changes* changes, int element) except -1 nogil:
        cdef int group = element - self.first_group
        cdef int64_t index
        if element < self.first_node:
            return push(&changes.failed_links, element)
        if group < 0:
            return push(&changes.failed_nodes, element - self.first_node)
        for index in range(self.first[group], self.first[group + 1]):
            self.fail(changes, self.member[index])
        return 0

    def members_of(self, element):
        cdef int group = checked(element, self.count) - self.first_group
        if group < 0:
            return np.array([element], dtype=np.int32)
        return self.members[self.first[group] : self.first[group + 1]]

    def groups_with(self, marked):
        hits = np.flatnonzero(marked[self.members])
        groups = np.zeros(self.count - self.first_group, dtype=bool)
        groups[np.searchsorted(self.offsets, hits, side="right") - 1] = True
        return groups
