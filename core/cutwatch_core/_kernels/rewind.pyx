# cython: language_level=3, boundscheck=False, wraparound=False
"""A run of deletions, played backwards. Links then only join components, so a union-find will do."""

from libc.stdint cimport int64_t

from .fragments cimport find, unite
from .graph cimport address
from .ints cimport checked
from .machine cimport prefetch

import numpy as np

cdef enum:
    LOOK_AHEAD = 8


def counts_after_each(joined, stops, int label_count, int last_count):
    joined = np.ascontiguousarray(joined, dtype=np.int32).reshape(-1, 2)
    stops = np.ascontiguousarray(stops, dtype=np.int32)
    leaders = np.arange(label_count, dtype=np.int64)
    counts = np.empty(len(stops), dtype=np.int32)
    cdef const int* label = <int*>address(joined)
    cdef const int* stop = <int*>address(stops)
    cdef int64_t* leader = <int64_t*>address(leaders)
    cdef int* count = <int*>address(counts)
    cdef int link = len(joined)
    cdef int step, one, other
    # The links from `link` on are back, and leave `last_count` components.
    for step in range(len(stops) - 1, -1, -1):
        while link > max(stop[step], 0):
            link -= 1
            if link >= LOOK_AHEAD:
                prefetch(&leader[label[2 * (link - LOOK_AHEAD)]])
                prefetch(&leader[label[2 * (link - LOOK_AHEAD) + 1]])
            one = find(leader, checked(label[2 * link], label_count))
            other = find(leader, checked(label[2 * link + 1], label_count))
            if one != other:
                unite(leader, one, other)
                last_count -= 1
        count[step] = last_count
    return counts.tolist()
