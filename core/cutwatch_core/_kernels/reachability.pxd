from libc.stdint cimport int64_t, uint8_t

from .forest cimport Forest
from .ints cimport Ints
from .pieces cimport Pieces

cdef enum:  # what is fixed about a node; _islands.py has the same
    WATCHED = 1
    VANTAGE = 2
    ALONE = 4

cdef struct Numbers:
    const int64_t* items
    int size


cdef class EpochReachabilityKernel:
    cdef readonly Forest forest
    cdef bint all_watched
    cdef const uint8_t* flags  # by node
    cdef const uint8_t* reachable  # by tree
    cdef Numbers island  # by tree
    cdef Numbers ranked
    cdef Numbers first_rank
    cdef Numbers marks
    cdef Numbers lookouts
    cdef Numbers roots
    cdef Numbers service_ends
    cdef Numbers service_nodes
    cdef list storage

    cdef Numbers _hold(self, array) except *


cdef class ReachabilityKernel:
    cdef readonly EpochReachabilityKernel epoch_reach
    cdef readonly Pieces pieces
    cdef Ints size  # by piece
    cdef Ints reachable  # by piece
    cdef Ints touched  # the trees, in order
    cdef Ints exceptions  # 2 * tree + reachable, in order, for untouched trees unlike the epoch's


cdef bint reaches(ReachabilityKernel reach, int component) noexcept
cdef int size_of(ReachabilityKernel reach, int component) noexcept
