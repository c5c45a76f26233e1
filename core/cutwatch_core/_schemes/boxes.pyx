# cython: language_level=3, boundscheck=False, wraparound=False
"""Is there a point in this box? It stands in for the paper's range trees.

The points are sorted by x, so the box's columns are a range of them, and a wavelet matrix of their
y values cuts that range into O(log n) pieces that lie wholly inside the box. For r points on an
n by n grid, a question takes O(log n) time and the index O(n + r) words.

Where points can be deleted, each level of the matrix has a bit for each point that is left. Above
every 64 bits sits one that says whether any of them is set, and so on up. A question or a deletion
then takes O(log n log₆₄ r) time, and log₆₄ r is at most 6.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from .._kernels.graph cimport address
from .._kernels.ints cimport checked, last_at_most
from .._kernels.wavelet cimport Wavelet, ones_before

from collections import deque

import numpy as np

cdef enum:
    TIERS = 6

cdef uint64_t ALL = ~(<uint64_t>0)

cdef struct Span:  # from `start` up to `end`
    int64_t start
    int64_t end


def pair_up(
    const int[::1] offsets, const int[::1] places, const int[:, ::1] pairs, Py_ssize_t count
):
    points = np.empty(count, dtype=np.int64)
    cdef int64_t* point = <int64_t*>address(points)
    cdef Py_ssize_t made = 0
    cdef Py_ssize_t row
    cdef int u, v, i, j
    for row in range(pairs.shape[0]):
        u = checked(pairs[row, 0], offsets.shape[0] - 1)
        v = checked(pairs[row, 1], offsets.shape[0] - 1)
        for i in range(offsets[u], offsets[u + 1]):
            for j in range(i + 1 if u == v else offsets[v], offsets[v + 1]):
                if made < count:
                    point[made] = packed(places[i], places[j])
                made += 1
    if made != count:
        raise ValueError(f"there are {made} points, not {count}")
    return points


cdef inline int64_t packed(int64_t one, int64_t other) noexcept:
    return min(one, other) << 32 | max(one, other)


@cython.final
cdef class Boxes:
    cdef readonly int size
    cdef readonly int point_count
    cdef Wavelet wavelet
    cdef const int64_t* first  # by x: the first point in that column or a later one
    cdef const int64_t* point  # sorted; this and `left` are NULL unless points can be deleted
    cdef uint64_t* left  # by level, then by tier
    cdef Py_ssize_t tier_start[TIERS + 1]
    cdef object deleted  # a deque, which never stops to move its items as it grows
    cdef list storage

    def __cinit__(self, int size, points, bint deletable):
        points = np.ascontiguousarray(points, dtype=np.int64)
        points.sort()
        ys = points.astype(np.int32)
        if len(points):
            for coordinate in (points[0] >> 32, points[len(points) - 1] >> 32, ys.min(), ys.max()):
                checked(coordinate, size)
        self.size = size
        self.point_count = len(points)
        self.wavelet = Wavelet(ys, size)
        columns = np.searchsorted(points, np.arange(size + 1) << 32).astype(np.int64, copy=False)
        self.first = <int64_t*>address(columns)
        self.deleted = deque()
        self.storage = [columns]
        if deletable:
            self._allow_deletions(points)

    cdef int _allow_deletions(self, points) except -1:
        cdef Py_ssize_t words = self.point_count
        cdef int tier
        for tier in range(TIERS):
            words = words // 64 + 1
            self.tier_start[tier + 1] = self.tier_start[tier] + words
        left = np.full((self.wavelet.levels + 1, self.tier_start[TIERS]), ALL, dtype=np.uint64)
        self.storage += [points, left]
        self.point = <int64_t*>address(points)
        self.left = <uint64_t*>address(left)
        return 0

    def joins(self, int a, int b, int c, int d):
        if c < a:
            a, b, c, d = c, d, a, b
        checked(a, self.size)
        checked(b, self.size + 1)
        return self._holds(self.wavelet.levels, 0, Span(self.first[a], self.first[b]), Span(c, d))

    cdef bint _holds(self, int level, int64_t lowest, Span points, Span ys) noexcept:
        """Search points whose y values lie among the 2**level that start at `lowest`."""
        cdef int64_t beyond = lowest + (1LL << level)
        if points.start >= points.end or beyond <= ys.start or ys.end <= lowest:
            return False
        if ys.start <= lowest and beyond <= ys.end:
            return self.left == NULL or self._any_left(level, points.start, points.end - 1)
        level -= 1
        cdef Span ones = Span(self._ones(level, points.start), self._ones(level, points.end))
        cdef Span low = Span(points.start - ones.start, points.end - ones.end)
        cdef int zeros = self.wavelet.zeros[level]
        cdef Span high = Span(zeros + ones.start, zeros + ones.end)
        if self._holds(level, lowest, low, ys):
            return True
        return self._holds(level, lowest + (1LL << level), high, ys)

    cdef inline int _ones(self, int level, int64_t index) noexcept:
        return ones_before(self.wavelet.blocks + level * self.wavelet.stride, <int>index)

    cdef inline uint64_t* _tier(self, int level, int tier) noexcept:
        return self.left + level * self.tier_start[TIERS] + self.tier_start[tier]

    cdef bint _any_left(self, int level, int64_t first, int64_t last) noexcept:
        cdef const uint64_t* words
        cdef uint64_t head, tail
        cdef int tier = 0
        # The words at both ends are read here, and the whole words between them one tier up.
        while first <= last:
            words = self._tier(level, tier)
            head = words[first >> 6] & (ALL << (first & 63))
            tail = ALL >> (63 - (last & 63))
            if first >> 6 == last >> 6:
                return head & tail != 0
            if head or words[last >> 6] & tail:
                return True
            first = (first >> 6) + 1
            last = (last >> 6) - 1
            tier += 1
        return False

    def delete(self, int one, int other):
        if self.left == NULL:
            raise TypeError("these points cannot be deleted")
        cdef int64_t point = packed(one, other)
        cdef int index = last_at_most(self.point, self.point_count, point)
        if not self.point_count or self.point[index] != point:
            raise KeyError((one, other))
        if self._any_left(self.wavelet.levels, index, index):
            self.deleted.append(index)
            self._set(index, False)

    @property
    def deletions(self):
        return len(self.deleted)

    def roll_back(self, Py_ssize_t deletions):
        while len(self.deleted) > deletions:
            self._set(self.deleted.pop(), True)

    cdef void _set(self, int index, bint present) noexcept:
        """Follow a point down the matrix, and set its bit at each level."""
        cdef int64_t point = self.point[index]
        cdef int level, ones
        self._set_at(self.wavelet.levels, index, present)
        for level in range(self.wavelet.levels - 1, -1, -1):
            ones = self._ones(level, index)
            index = self.wavelet.zeros[level] + ones if point >> level & 1 else index - ones
            self._set_at(level, index, present)

    cdef void _set_at(self, int level, int index, bint present) noexcept:
        cdef uint64_t* word
        cdef uint64_t bit
        cdef int tier
        for tier in range(TIERS):
            word = self._tier(level, tier) + (index >> 6)
            bit = 1ULL << (index & 63)
            word[0] = word[0] | bit if present else word[0] & ~bit
            if word[0] and not present:
                return
            index >>= 6
