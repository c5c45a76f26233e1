from libc.stdint cimport int64_t, uint64_t

from .machine cimport popcount

cdef struct Block:
    uint64_t bits
    int64_t ones_before


cdef class Wavelet:
    cdef int levels
    cdef int zeros[32]  # by level
    cdef Py_ssize_t stride  # blocks a level
    cdef Block* blocks
    cdef object storage

    cdef void _build_level(self, int level, int* values, int* spare, int count) noexcept nogil


cdef inline int ones_before(const Block* row, int index) noexcept nogil:
    cdef const Block* block = row + (index >> 6)
    return block.ones_before + popcount(block.bits & ((1ULL << (index & 63)) - 1))
