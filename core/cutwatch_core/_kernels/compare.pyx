# cython: language_level=3, boundscheck=False, wraparound=False
"""Summaries of splits, in time that depends on their intervals and not on the network."""

from libc.stdint cimport int64_t

from .forest cimport tree_at
from .ints cimport Ints, fill, last_at_most, release
from .pieces cimport UNTOUCHED, Pieces


def describe(Pieces pieces not None, const int64_t[::1] marks not None):
    cdef Ints facts  # three a piece
    cdef int64_t* fact
    cdef int interval, start, end, piece
    cdef int64_t mark
    facts.size = facts.capacity = 0
    try:
        fill(&facts, 3 * pieces.piece_count, 0)
        for interval in range(pieces.starts.size):
            if pieces.owners.items[interval] < 0:
                continue
            start = pieces.starts.items[interval]
            end = pieces.interval_end(interval)
            fact = facts.items + 3 * pieces.owners.items[interval]
            fact[0] = start
            fact[1] += end - start
            if len(marks):
                mark = marks[last_at_most(&marks[0], len(marks), end - 1)]
                fact[2] |= start <= mark < end
        return [
            (
                pieces.forest.node_at[facts.items[3 * piece]],
                facts.items[3 * piece + 1],
                facts.items[3 * piece + 2] != 0,
            )
            for piece in range(pieces.piece_count)
        ]
    finally:
        release(&facts)


def touched_trees(Pieces pieces not None):
    cdef set trees = set()
    cdef int64_t tree_end = 0
    cdef int interval, tree
    for interval in range(pieces.starts.size):
        if pieces.owners.items[interval] != UNTOUCHED and pieces.starts.items[interval] >= tree_end:
            tree = tree_at(pieces.forest, pieces.starts.items[interval])
            tree_end = pieces.forest.tree_start[tree + 1]
            trees.add(tree)
    return trees


def overlap(Pieces before not None, Pieces after not None):
    cdef dict spans = {}
    cdef list current = None
    cdef int old = 0
    cdef int new = 0
    cdef int start = 0
    cdef int end, was, now
    cdef int last_was = 0
    cdef int last_now = 0
    if before.forest is not after.forest:
        raise ValueError("the splits are of different epochs")
    # `start` lies in interval `old` of one split and interval `new` of the other.
    while start < before.forest.graph.node_count:
        end = min(before.interval_end(old), after.interval_end(new))
        if before.owners.items[old] != UNTOUCHED or after.owners.items[new] != UNTOUCHED:
            was = before.component_at(start)
            now = after.component_at(start)
            if current is None or was != last_was or now != last_now:
                current = spans.setdefault((was, now), [])
                last_was = was
                last_now = now
            current.append((start, end))
        old += before.interval_end(old) == end
        new += after.interval_end(new) == end
        start = end
    return spans


def first_listed(Pieces pieces not None, set components not None):
    cdef int lowest = pieces.forest.graph.node_count
    cdef int interval, position, piece
    for tree in components:
        if 0 <= tree < pieces.forest.tree_count:
            lowest = min(lowest, pieces.forest.node_at[pieces.forest.tree_start[tree]])
    for interval in range(pieces.starts.size):
        piece = pieces.owners.items[interval]
        if piece >= 0 and pieces.forest.tree_count + piece in components:
            for position in range(pieces.starts.items[interval], pieces.interval_end(interval)):
                lowest = min(lowest, pieces.forest.node_at[position])
    return pieces.component(lowest)
