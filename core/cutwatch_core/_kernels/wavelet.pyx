# cython: language_level=3, boundscheck=False, wraparound=False
"""A wavelet matrix: counts the values in any range of a list that lie between two bounds.

Level L holds bit L of each value. Going from the top level down, the values with a zero there
move, in order, ahead of those with a one. So a range of one level is two ranges of the next,
and `ones_before` finds them in constant time. It takes two bits a value for each level.
"""

from libc.string cimport memcpy

from .graph cimport address
from .machine cimport give_way

import numpy as np


cdef class Wavelet:
    def __cinit__(self, values, int limit):
        cdef int count = len(values)
        cdef int level
        self.levels = max(1, (<object>limit).bit_length())
        self.stride = count // 64 + 1
        self.storage = np.empty((self.levels, self.stride, 2), dtype=np.uint64)
        self.blocks = <Block*>address(self.storage)
        order = np.array(values, dtype=np.int32)
        spare = np.empty(count + 1, dtype=np.int32)
        cdef int* ordered = <int*>address(order)
        cdef int* spared = <int*>address(spare)
        with nogil:
            for level in range(self.levels - 1, -1, -1):
                self._build_level(level, ordered, spared, count)

    cdef void _build_level(self, int level, int* values, int* spare, int count) noexcept nogil:
        cdef Block* row = self.blocks + level * self.stride
        cdef int zeros = 0
        cdef int ones = 0
        cdef int block, index, value, bit
        cdef uint64_t bits
        # values[:zeros] and spare[:ones] hold what has been read. Writing to both spares a branch.
        for block in range(self.stride):
            row[block].ones_before = ones
            give_way(block)
            bits = 0
            for index in range(64 * block, min(64 * block + 64, count)):
                value = values[index]
                bit = (value >> level) & 1
                bits |= <uint64_t>bit << (index & 63)
                values[zeros] = value
                spare[ones] = value
                zeros += 1 - bit
                ones += bit
            row[block].bits = bits
        memcpy(values + zeros, spare, ones * sizeof(int))
        self.zeros[level] = zeros
