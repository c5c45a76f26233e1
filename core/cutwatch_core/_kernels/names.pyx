# cython: language_level=3, boundscheck=False, wraparound=False
"""Numbers for names: a hash table with linear probing.

It is a quarter of the size of a dict of integers, and its slots can be prefetched. On a large
network, waiting for memory is most of what a look-up costs.
"""

from .graph cimport address
from .machine cimport prefetch

import numpy as np

cdef enum:
    LOOK_AHEAD = 8


cdef class Names:
    def __cinit__(self, names=()):
        self.items = []
        self.table = np.zeros(0, dtype=np.uint64)
        self._resize(4)
        self.add_all(list(names))

    def __reduce__(self):
        return Names, (self.items,)

    def __len__(self):
        return len(self.items)

    cdef int _resize(self, int bits) except -1:
        cdef Slot* old = self.slots
        cdef Py_ssize_t index
        cdef uint32_t at
        table = np.zeros(1 << bits, dtype=np.uint64)
        self.slots = <Slot*>address(table)
        self.shift = 32 - bits
        self.mask = (1 << bits) - 1
        for index in range(len(self.table)):
            if old[index].number:
                at = old[index].tag >> self.shift
                while self.slots[at].number:
                    at = (at + 1) & self.mask
                self.slots[at] = old[index]
        self.table = table
        return 0

    cdef Slot* _slot(self, object name, uint32_t tag) except NULL:
        """Find the slot that holds a name, or the empty one where it belongs."""
        cdef uint32_t at = tag >> self.shift
        while self.slots[at].number:
            if self.slots[at].tag == tag:
                held = self.items[self.slots[at].number - 1]
                if held is name or held == name:
                    break
            at = (at + 1) & self.mask
        return &self.slots[at]

    cdef int _add(self, object name, uint32_t tag) except -1:
        cdef Slot* slot = self._slot(name, tag)
        if slot.number:
            return slot.number - 1
        self.items.append(name)
        slot[0] = Slot(tag, len(self.items))
        if 2 * len(self.items) > self.mask:
            self._resize(33 - self.shift)
        return len(self.items) - 1

    def find(self, name):
        return self._slot(name, tag_of(name)).number - 1

    def add(self, name):
        return self._add(name, tag_of(name))

    def add_all(self, list names not None):
        cdef Py_ssize_t index
        cdef Py_ssize_t count = len(names)
        numbers = np.empty(count, dtype=np.int32)
        cdef int* number = <int*>address(numbers)
        for index in range(count):
            if index + LOOK_AHEAD < count:
                prefetch(&self.slots[tag_of(names[index + LOOK_AHEAD]) >> self.shift])
            number[index] = self._add(names[index], tag_of(names[index]))
        return numbers
