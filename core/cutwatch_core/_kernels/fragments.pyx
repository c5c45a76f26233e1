# cython: language_level=3, boundscheck=False, wraparound=False
"""The paper's auxiliary graph H: which fragments of the forest do the other links still join?

H is kept as a union-find. The points of each interval are shared out among the intervals that
hold their ancestors. A share that is larger than the number of failed links in it is a live link.
"""

from libc.stdlib cimport free, malloc

from .forest cimport tree_at
from .ints cimport fill, last_at_most, release, sort
from .machine cimport prefetch
from .wavelet cimport Block, ones_before

cdef enum:
    FEW_POINTS = 24  # reading this many is quicker than a descent
    FEW_INTERVALS = 6
    MANY_INTERVALS = 64
    POINTS_A_DESCENT = 128  # among many intervals, a descent costs as much as reading this many

cdef struct Sharing:
    const int64_t* start  # by interval
    const int64_t* owner  # by interval; below zero, it is no live fragment
    int64_t* failed  # by interval: failed links to it from the interval in hand
    int64_t* leader
    int* table  # by position: its interval; or NULL, if they are too few to pay for it
    int fragment  # the owner of the interval in hand
    const Block* blocks
    const int* zeros
    Py_ssize_t stride


cdef int join_by_points(
    Forest forest, const Ints* starts, const Ints* owners, Ints* failed_points, int64_t* leader
) except -1 nogil:
    """Unite the fragments. A failed point is `descendant << 32 | ancestor`."""
    cdef Ints failed
    cdef Sharing sharing
    cdef int interval, end, index
    cdef int first_failed = 0
    cdef int last_failed = 0
    if forest.point_count == 0:
        return 0
    failed.size = failed.capacity = 0
    fill(&failed, starts.size, 0)
    sharing = Sharing(
        starts.items, owners.items, failed.items, leader, interval_table(forest, starts), 0,
        forest.wavelet.blocks, &forest.wavelet.zeros[0], forest.wavelet.stride,
    )
    sort(failed_points)
    for interval in range(starts.size):
        prefetch(&forest.ancestor[forest.place[starts.items[interval]].first_point])

    # failed_points[first_failed:last_failed] are those of the interval in hand.
    for interval in range(starts.size):
        end = starts.items[interval + 1] if interval + 1 < starts.size else forest.graph.node_count
        first_failed = last_failed
        while last_failed < failed_points.size and failed_points.items[last_failed] >> 32 < end:
            last_failed += 1
        sharing.fragment = owners.items[interval]
        if sharing.fragment < 0 or holds_root(forest, &sharing, interval):
            continue
        for index in range(first_failed, last_failed):
            failed.items[interval_at(&sharing, <int>failed_points.items[index], interval)] += 1
        share_interval(forest, &sharing, interval, end)
        for index in range(first_failed, last_failed):
            failed.items[interval_at(&sharing, <int>failed_points.items[index], interval)] = 0
    release(&failed)
    free(sharing.table)
    return 0


cdef inline int* interval_table(Forest forest, const Ints* starts) noexcept nogil:
    """With enough intervals, one pass over the line and the points beats the descents."""
    cdef int n = forest.first_endpoint
    cdef int64_t descents = <int64_t>starts.size * POINTS_A_DESCENT
    cdef int interval, position, end
    if starts.size < MANY_INTERVALS or descents < n // 2 + forest.point_count:
        return NULL
    cdef int* table = <int*>malloc(n * sizeof(int))
    for interval in range(starts.size if table else 0):
        end = starts.items[interval + 1] if interval + 1 < starts.size else n
        for position in range(starts.items[interval], end):
            table[position] = interval
    return table


cdef inline int interval_at(const Sharing* sharing, int position, int last) noexcept nogil:
    if sharing.table:
        return sharing.table[position]
    return last_at_most(sharing.start, last + 1, position)


cdef inline bint holds_root(Forest forest, const Sharing* sharing, int interval) noexcept nogil:
    """Tell whether this is the top fragment of a tree, whose points all stay inside it."""
    cdef int root = forest.tree_start[tree_at(forest, sharing.start[interval])]
    return sharing.owner[interval_at(sharing, root, interval)] == sharing.fragment


cdef inline void share_interval(
    Forest forest, Sharing* sharing, int interval, int end
) noexcept nogil:
    cdef int start = sharing.start[interval]
    cdef int first = forest.place[start].first_point
    cdef int last = forest.place[end].first_point
    cdef int point
    if last - first > FEW_POINTS and not sharing.table:
        descend(sharing, forest.wavelet.levels, 0, first, last, 0, interval)
        return
    for point in range(first, last):
        if forest.ancestor[point] < start:
            share(sharing, interval_at(sharing, forest.ancestor[point], interval), 1)


cdef inline void share(Sharing* sharing, int interval, int points) noexcept nogil:
    if points <= sharing.failed[interval]:
        sharing.failed[interval] -= points
    elif sharing.owner[interval] >= 0:
        unite(sharing.leader, sharing.fragment, sharing.owner[interval])


cdef inline bint nothing_to_join(Sharing* sharing, int low, int high) noexcept nogil:
    cdef int own = find(sharing.leader, sharing.fragment)
    cdef int interval
    for interval in range(low, high + 1):
        if sharing.owner[interval] >= 0 and find(sharing.leader, sharing.owner[interval]) != own:
            return False
    return True


cdef void descend(
    Sharing* sharing, int level, int base, int first, int last, int low, int high
) noexcept nogil:
    """Share out points first..last of a level, whose ancestors lie in intervals low..high.

    Those ancestors are from `base` up to `base + 2 ** level`. Calls nest at most `level` deep.
    """
    cdef const Block* row
    cdef int middle, first_ones, last_ones, upper, lower
    while low < high:
        if high - low < FEW_INTERVALS and nothing_to_join(sharing, low, high):
            return
        level -= 1
        middle = base + (1 << level)
        row = sharing.blocks + level * sharing.stride
        first_ones = ones_before(row, first)
        last_ones = ones_before(row, last)
        upper = low + last_at_most(sharing.start + low, high - low + 1, middle)
        lower = upper - (sharing.start[upper] == middle)
        if first_ones == last_ones:
            first -= first_ones
            last -= last_ones
            high = lower
            continue
        if last - last_ones > first - first_ones:
            descend(sharing, level, base, first - first_ones, last - last_ones, low, lower)
        first = sharing.zeros[level] + first_ones
        last = sharing.zeros[level] + last_ones
        base = middle
        low = upper
    share(sharing, low, last - first)
