# cython: language_level=3, boundscheck=False, wraparound=False
"""A run of deletions, played backwards. Links then only join components, so a union-find will do."""

from .graph cimport address
from .ints cimport checked
from .machine cimport prefetch

import numpy as np

cdef enum:
    LOOK_AHEAD = 8


def counts_after_each(joined, stops, int label_count, int last_count):
    joined = np.ascontiguousarray(joined, dtype=np.int32).reshape(-1, 2)
    stops = np.ascontiguousarray(stops, dtype=np.int32)
    leaders = np.full(label_count, -1, dtype=np.int32)
    counts = np.empty(len(stops), dtype=np.int32)
    cdef const int* label = <int*>address(joined)
    cdef const int* stop = <int*>address(stops)
    cdef int* leader = <int*>address(leaders)  # or, for a leader, minus the size of its set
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
            one = checked(label[2 * link], label_count)
            other = checked(label[2 * link + 1], label_count)
            last_count -= unite(leader, one, other)
        count[step] = last_count
    return counts.tolist()


cdef inline int find(int* leader, int label) noexcept:
    while leader[label] >= 0:
        if leader[leader[label]] >= 0:
            leader[label] = leader[leader[label]]
        label = leader[label]
    return label


cdef inline bint unite(int* leader, int one, int other) noexcept:
    """Unite the sets of two labels, and tell whether they were apart."""
    one = find(leader, one)
    other = find(leader, other)
    if one == other:
        return False
    if leader[one] > leader[other]:
        one, other = other, one
    leader[one] += leader[other]
    leader[other] = one
    return True
