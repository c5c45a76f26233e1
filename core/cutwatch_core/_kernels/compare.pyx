# cython: language_level=3, boundscheck=False, wraparound=False
"""How two splits differ, in time that depends on their intervals and not on the network.

Each component before is matched with at most one after: the largest that it shares nodes with.
Between matched nodes nothing has changed. The rest have *moved*, and only the endpoints and the
services at those need a look.
"""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .forest cimport Forest
from .graph cimport address
from .ints cimport Ints, contains, fill, last_at_most, push, release, reserve, sort_unique
from .pieces cimport FAILED, UNTOUCHED, Pieces
from .reachability cimport VANTAGE, Numbers, ReachabilityKernel, reaches, size_of

import numpy as np

cdef struct Side:
    int component
    int slot  # a small number for the component: its piece, or one after the pieces

cdef struct Overlap:  # three items of an Ints
    int start
    int end
    Side was
    Side now

cdef struct Work:
    Ints overlaps
    Ints best_now  # by slot before: weight << 32 | slot after
    Ints best_was
    Ints divided
    Ints classes
    Ints singles
    Ints runs
    Ints footing


@cython.final
@cython.no_gc
cdef class Difference:
    cdef readonly int cut_off_count
    cdef readonly int divided
    cdef ReachabilityKernel before
    cdef ReachabilityKernel after
    # Slices of the line, as start << 32 | end.
    cdef Ints moved
    cdef Ints lost
    cdef Ints flips

    def __cinit__(self, ReachabilityKernel before not None, ReachabilityKernel after not None):
        cdef Work work
        cdef Ints* lists = <Ints*>&work
        cdef size_t index
        if before.pieces.forest is not after.pieces.forest:
            raise ValueError("the splits are of different epochs")
        self.before = before
        self.after = after
        for index in range(sizeof(Work) // sizeof(Ints)):
            lists[index].size = lists[index].capacity = 0
        try:
            self._match(&work)
            self._compare_overlaps(&work)
            self._compare_untouched(&work)
            if before.pieces.forest.endpoints is not None:
                self._compare_endpoints(&work)
            sort_unique(&work.divided)
            self.divided = work.divided.size
        finally:
            for index in range(sizeof(Work) // sizeof(Ints)):
                release(&lists[index])

    def __dealloc__(self):
        release(&self.moved)
        release(&self.lost)
        release(&self.flips)

    def cut_off(self, Py_ssize_t limit):
        cdef const int* node_at = self.before.pieces.forest.node_at
        cdef list nodes = []
        cdef int index, position
        for index in range(self.lost.size):
            for position in range(self.lost.items[index] >> 32, <int>self.lost.items[index]):
                if len(nodes) >= limit:
                    return nodes
                nodes.append(node_at[position])
        return nodes

    def flipped(self):
        cdef const int* node_at = self.before.pieces.forest.node_at
        cdef int count = 0
        cdef int index, start, size
        for index in range(self.flips.size):
            count += <int>self.flips.items[index] - (self.flips.items[index] >> 32)
        nodes = np.empty(count, dtype=np.int32)
        cdef int* into = <int*>address(nodes)
        for index in range(self.flips.size):
            start = self.flips.items[index] >> 32
            size = <int>self.flips.items[index] - start
            memcpy(into, node_at + start, size * sizeof(int))
            into += size
        return nodes

    def services(self):
        cdef Numbers ends = self.before.epoch_reach.service_ends
        cdef const int64_t* nodes
        cdef int64_t span
        cdef int index, at
        cdef list changed = []
        for index in range(self.moved.size if ends.size else 0):
            span = self.moved.items[index]
            at = last_at_most(ends.items, ends.size, (span >> 32 << 32) - 1)
            at += ends.items[at] >> 32 < span >> 32
            while at < ends.size and ends.items[at] >> 32 < <int>span:
                nodes = self.before.epoch_reach.service_nodes.items + 2 * <int>ends.items[at]
                if self.before.pieces.joins(nodes[0], nodes[1]) != self.after.pieces.joins(
                    nodes[0], nodes[1]
                ):
                    changed.append(<int>ends.items[at])
                at += 1
        return sorted(set(changed)) if len(changed) > 1 else changed

    cdef int _match(self, Work* work) except -1:
        """Cut the touched trees wherever either split does, and find each component's best match."""
        cdef Pieces before = self.before.pieces
        cdef Pieces after = self.after.pieces
        cdef Side was_tree = Side(FAILED, before.piece_count - 1)
        cdef Side now_tree = Side(FAILED, after.piece_count - 1)
        cdef int old = 0
        cdef int new = 0
        cdef int start = 0
        cdef int end, old_end, new_end
        cdef Overlap* overlap
        reserve(&work.overlaps, 3 * (before.starts.size + after.starts.size))
        fill(&work.best_now, before.piece_count + self.after.touched.size, -1)
        fill(&work.best_was, after.piece_count + self.before.touched.size, -1)
        # `start` lies in interval `old` of one split and interval `new` of the other.
        while start < before.forest.graph.node_count:
            old_end = before.interval_end(old)
            new_end = after.interval_end(new)
            end = min(old_end, new_end)
            if before.owners.items[old] != UNTOUCHED or after.owners.items[new] != UNTOUCHED:
                overlap = <Overlap*>(work.overlaps.items + work.overlaps.size)
                work.overlaps.size += 3
                overlap.start = start
                overlap.end = end
                overlap.was = side_of(before, old, start, &was_tree)
                overlap.now = side_of(after, new, start, &now_tree)
                if overlap.was.slot >= 0 and overlap.now.slot >= 0:
                    self._propose(work, overlap.was, overlap.now)
            old += old_end == end
            new += new_end == end
            start = end
        return 0

    cdef inline void _propose(self, Work* work, Side was, Side now) noexcept:
        cdef int64_t weight = min(
            size_of(self.before, was.component), size_of(self.after, now.component)
        )
        cdef int64_t* best = work.best_now.items + was.slot
        best[0] = max(best[0], weight << 32 | now.slot)
        best = work.best_was.items + now.slot
        best[0] = max(best[0], weight << 32 | was.slot)

    cdef int _compare_overlaps(self, Work* work) except -1:
        cdef Overlap overlap
        cdef int index
        for index in range(work.overlaps.size // 3):
            overlap = (<Overlap*>work.overlaps.items)[index]
            if overlap.was.slot < 0 or overlap.now.slot < 0:
                if overlap.was.slot != overlap.now.slot:
                    push(&self.moved, <int64_t>overlap.start << 32 | overlap.end)
            elif (
                <int>work.best_now.items[overlap.was.slot] != overlap.now.slot
                or <int>work.best_was.items[overlap.now.slot] != overlap.was.slot
            ):
                push(&self.moved, <int64_t>overlap.start << 32 | overlap.end)
                push(&work.divided, overlap.was.component)
            self._note(overlap.start, overlap.end, overlap.was.component, overlap.now.component)
        return 0

    cdef int _compare_untouched(self, Work* work) except -1:
        """Find the trees that neither split touches, and only one reaches."""
        cdef const int64_t* tree_start = self.before.pieces.forest.tree_start
        cdef Ints* trees = &work.footing
        cdef int index, tree
        for index in range(self.before.exceptions.size):
            push(trees, self.before.exceptions.items[index] >> 1)
        for index in range(self.after.exceptions.size):
            push(trees, self.after.exceptions.items[index] >> 1)
        sort_unique(trees)
        for index in range(trees.size):
            tree = trees.items[index]
            if not contains(&self.before.touched, tree) and not contains(&self.after.touched, tree):
                self._note(tree_start[tree], tree_start[tree + 1], tree, tree)
        return 0

    cdef inline int _note(self, int64_t start, int end, int was, int now) except -1:
        cdef bint reached = reaches(self.before, was)
        if reached != reaches(self.after, now):
            push(&self.flips, start << 32 | end)
            if reached and now >= 0:
                push(&self.lost, start << 32 | end)
                self.cut_off_count += end - start
        return 0

    cdef int _compare_endpoints(self, Work* work) except -1:
        cdef Pieces before = self.before.pieces
        cdef Pieces after = self.after.pieces
        cdef dict parted = None
        cdef int index, start, end, node, was, now, at
        self._find_runs(work)
        for index in range(work.runs.size):
            start = work.runs.items[index] >> 32
            end = <int>work.runs.items[index]
            node = before.forest.node_at[start]
            was = before.component_at(start)
            now = after.component_at(start)
            push(&self.moved, work.runs.items[index])
            self._note(start, end, was, now)
            if was >= 0 and now >= 0 and after.is_loose(node):
                work.footing.size = 0
                before.add_footing(&work.footing, node)
                sort_unique(&work.footing)
                parted = parted or {}
                for at in range(work.footing.size):
                    was = work.footing.items[at]
                    parted[was] = parted.get(was, 0) + end - start
        if parted:
            self._divide(work, parted)
        return 0

    cdef int _find_runs(self, Work* work) except -1:
        """Find the endpoints that have changed, or are beside what has."""
        cdef Pieces before = self.before.pieces
        cdef Pieces after = self.after.pieces
        cdef Forest forest = before.forest
        cdef int64_t span, single
        cdef int index
        for index in range(self.moved.size):
            span = self.moved.items[index]
            forest.endpoints.add_classes(&work.classes, span >> 32, <int>span)
        for index in range(self.flips.size):
            span = self.flips.items[index]
            forest.endpoints.add_classes(&work.classes, span >> 32, <int>span)
        for index in range(before.singles.size):
            push(&work.singles, before.singles.items[index])
        for index in range(after.singles.size):
            push(&work.singles, after.singles.items[index])
        sort_unique(&work.singles)
        for index in range(work.singles.size):
            single = work.singles.items[index]
            if has_changed(before, after, single):
                push(&work.runs, single << 32 | single + 1)
                if self.before.epoch_reach.flags[forest.node_at[single]] & VANTAGE:
                    forest.endpoints.add_classes(&work.classes, single, single + 1)
        return forest.endpoints.add_runs(&work.runs, &work.classes, &work.singles)

    cdef int _divide(self, Work* work, dict parted) except -1:
        """An endpoint that now hangs on nothing is one part of each component that it left."""
        cdef dict failed = {}
        cdef Overlap overlap
        cdef int index
        for index in range(work.overlaps.size // 3):
            overlap = (<Overlap*>work.overlaps.items)[index]
            if overlap.now.slot < 0 <= overlap.was.slot:
                was = overlap.was.component
                failed[was] = failed.get(was, 0) + overlap.end - overlap.start
        for was, count in parted.items():
            if count > 1 or failed.get(was, 0) < size_of(self.before, was):
                push(&work.divided, was)
        return 0


cdef inline Side side_of(Pieces pieces, int interval, int position, Side* last_tree) noexcept:
    cdef int owner = pieces.owners.items[interval]
    if owner >= 0:
        return Side(pieces.forest.tree_count + owner, owner)
    if owner == FAILED or position >= pieces.forest.present:
        return Side(FAILED, -1)
    if last_tree.component < 0 or position >= pieces.forest.tree_start[last_tree.component + 1]:
        last_tree[0] = Side(pieces.component_at(position), last_tree.slot + 1)
    return last_tree[0]


cdef bint has_changed(Pieces before, Pieces after, int position) noexcept:
    """Tell whether an endpoint, or a link of it, works in only one of two splits."""
    cdef Forest forest = before.forest
    cdef int node = forest.node_at[position]
    cdef int arc
    if before.component_at(position) != after.component_at(position):
        return True
    for arc in range(forest.graph.first[node], forest.graph.first[node + 1]):
        if before.works(forest.graph.arc[arc].link) != after.works(forest.graph.arc[arc].link):
            return True
    return False
