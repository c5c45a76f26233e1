# cython: language_level=3, boundscheck=False, wraparound=False
"""A shortcut to the `Verdict` on a failure, without the GIL, where there are no endpoints."""

cimport cython
from libc.stdint cimport INT32_MAX, int64_t, uint8_t

from ..._kernels.forest cimport Forest, tree_at
from ..._kernels.graph cimport address
from ..._kernels.ints cimport Ints, checked, fill, push, release, sort_unique
from ..._kernels.pieces cimport Changes, Pieces, release_changes
from .elements cimport Elements, in_range
from .forest_reachability cimport HARMLESS, ForestReachability, claim, claim_of_tree, vantages_in

import numpy as np


@cython.final
cdef class Impact:
    cdef ForestReachability reach
    cdef Forest forest
    cdef Elements elements
    cdef Pieces pieces
    cdef Changes changes
    cdef object pairs
    cdef const int* end  # the nodes of a pair are end[2 * pair] and end[2 * pair + 1]
    cdef Ints joined  # the pairs that are connected before any failure
    cdef Ints parted  # those of them that the failure in hand separates
    # By piece. The pieces of one tree are numbered in a row.
    cdef Ints tree
    cdef Ints size
    cdef Ints vantages
    cdef Ints lost

    def __cinit__(self, ForestReachability reach not None, Elements elements not None, pairs=()):
        cdef int pair, one, other
        cdef Forest forest = reach.forest
        if elements.graph is not forest.graph:
            raise ValueError("the forest and the elements are of different graphs")
        self.reach = reach
        self.forest = forest
        self.elements = elements
        self.pieces = Pieces(forest)
        self.pairs = in_range(pairs, forest.graph.node_count).reshape(-1, 2)
        self.end = <int*>address(self.pairs)
        for pair in range(len(self.pairs)):
            one = forest.position[self.end[2 * pair]]
            other = forest.position[self.end[2 * pair + 1]]
            if one < forest.present and tree_at(forest, one) == tree_at(forest, other):
                push(&self.joined, pair)

    def __dealloc__(self):
        release_changes(&self.changes)
        release(&self.joined)
        release(&self.parted)
        release(&self.tree)
        release(&self.size)
        release(&self.vantages)
        release(&self.lost)

    def of(self, together, int most_nodes=0):
        chosen = in_range(together, self.elements.count)
        cdef const int* element = <int*>address(chosen)
        cdef int count = chosen.size
        cdef int harm, index
        with nogil:
            self._fail(element, count)
            harm = self._harm()
            self._part(True)
        parted = [self.parted.items[index] for index in range(self.parted.size)]
        return harm, self._lost_nodes(most_nodes), parted

    def each(self, alone, bint ends_count=False):
        chosen = in_range(alone, self.elements.count)
        harms = np.empty(chosen.size, dtype=np.int32)
        partings = np.empty(chosen.size, dtype=bool)
        cdef const int* element = <int*>address(chosen)
        cdef int* harm = <int*>address(harms)
        cdef uint8_t* parts = <uint8_t*>address(partings)
        cdef int count = chosen.size
        cdef int index
        with nogil:
            for index in range(count):
                self._fail(element + index, 1)
                harm[index] = self._harm()
                parts[index] = self._part(ends_count) > 0
        return harms, partings

    def is_safe(self, together):
        chosen = in_range(together, self.elements.count)
        cdef const int* element = <int*>address(chosen)
        cdef int count = chosen.size
        cdef bint harmful
        with nogil:
            self._fail(element, count)
            harmful = self._harm() != HARMLESS or self._part(True) or self._takes_everything()
        if harmful:
            return False
        return True if self._touches_only_reachable() else None

    def lost_last(self, node):
        cdef int position = self.forest.position[checked(node, self.forest.graph.node_count)]
        if not self.lost.size:
            return False
        cdef int piece = self.pieces.component_at(position) - self.forest.tree_count
        return piece >= 0 and self.lost.items[piece] != 0

    cdef int _fail(self, const int* element, int count) except -1 nogil:
        cdef int index
        self.changes.failed_links.size = self.changes.failed_nodes.size = 0
        for index in range(count):
            self.elements.fail(&self.changes, element[index])
        self.pieces.solve(&self.changes)
        return self._measure_pieces()

    cdef int _measure_pieces(self) except -1 nogil:
        cdef int interval, piece, start, end
        fill(&self.tree, self.pieces.piece_count, 0)
        fill(&self.size, self.pieces.piece_count, 0)
        fill(&self.vantages, self.pieces.piece_count, 0)
        fill(&self.lost, self.pieces.piece_count, False)
        for interval in range(self.pieces.starts.size):
            piece = self.pieces.owners.items[interval]
            if piece < 0:
                continue
            start = self.pieces.starts.items[interval]
            end = self.pieces.interval_end(interval)
            if self.size.items[piece] == 0:
                self.tree.items[piece] = tree_at(self.forest, start)
            self.size.items[piece] += end - start
            self.vantages.items[piece] += vantages_in(self.reach, start, end)
        return 0

    cdef int _harm(self) noexcept nogil:
        """Mark the pieces that are cut off, and count their nodes."""
        cdef int cut_off = 0
        cdef int first = 0
        cdef int piece
        cdef bint splits = False
        for piece in range(1, self.tree.size + 1):
            if piece == self.tree.size or self.tree.items[piece] != self.tree.items[first]:
                splits |= piece - first > 1
                cut_off += self._cut_off(first, piece)
                first = piece
        return cut_off if cut_off or splits else HARMLESS

    cdef int _cut_off(self, int first, int last) noexcept nogil:
        """Judge the pieces of one tree."""
        cdef int tree = self.tree.items[first]
        cdef int cut_off = 0
        cdef int piece
        if not self.reach.reachable[tree]:
            return 0
        cdef bint watched = self.reach.watched[tree]
        cdef int winner = -1 if watched else self._winner(first, last)
        for piece in range(first, last):
            if self.vantages.items[piece] == 0 and piece != winner:
                self.lost.items[piece] = True
                cut_off += self.size.items[piece]
        return cut_off

    cdef int _winner(self, int first, int last) noexcept nogil:
        """Find the island's largest component. It is -1 if it is no piece of this tree."""
        cdef int rival = self.reach.rival[self.tree.items[first]]
        cdef int best = first
        cdef int piece
        for piece in range(first + 1, last):
            if self._beats(piece, best):
                best = piece
        # Rivals come largest first, and none has grown. After the last comes one of no size.
        while claim_of_tree(self.forest, rival) >> 32 >= self.size.items[best]:
            if self.pieces.component_at(self.forest.tree_start[rival]) == rival:
                return -1 if claim_of_tree(self.forest, rival) > self._claim(best) else best
            for piece in range(self.tree.size):
                if self.tree.items[piece] == rival and self._beats(piece, best):
                    return -1
            rival = self.reach.rival[rival]
        return best

    cdef bint _beats(self, int piece, int other) noexcept nogil:
        if self.size.items[piece] != self.size.items[other]:
            return self.size.items[piece] > self.size.items[other]
        return self._claim(piece) > self._claim(other)

    cdef int64_t _claim(self, int piece) noexcept nogil:
        """Work out a piece's claim. That takes a look at all its nodes, so it is kept for ties."""
        cdef int lowest = INT32_MAX
        cdef int interval, position
        for interval in range(self.pieces.starts.size):
            if self.pieces.owners.items[interval] == piece:
                position = self.pieces.starts.items[interval]
                for position in range(position, self.pieces.interval_end(interval)):
                    lowest = min(lowest, self.forest.node_at[position])
        return claim(self.size.items[piece], lowest)

    cdef bint _takes_everything(self) noexcept nogil:
        """Something is reachable for just as long as an anchor is left."""
        cdef Ints* failed = &self.changes.failed_nodes
        cdef int anchors_lost = 0
        cdef int index, position
        sort_unique(failed)
        for index in range(failed.size):
            position = self.forest.position[failed.items[index]]
            if position >= self.forest.present:
                continue
            if self.reach.watched[tree_at(self.forest, position)]:
                anchors_lost += vantages_in(self.reach, position, position + 1)
            else:
                anchors_lost += 1
        return 0 < anchors_lost == self.reach.anchors

    cdef bint _touches_only_reachable(self) noexcept nogil:
        cdef const int* ends
        cdef int index
        for index in range(self.changes.failed_nodes.size):
            if not self._was_reachable(self.changes.failed_nodes.items[index]):
                return False
        for index in range(self.changes.failed_links.size):
            ends = self.forest.graph.end + 2 * self.changes.failed_links.items[index]
            if not (self._was_reachable(ends[0]) and self._was_reachable(ends[1])):
                return False
        return True

    cdef bint _was_reachable(self, int node) noexcept nogil:
        return self.reach.reachable[tree_at(self.forest, self.forest.position[node])]

    cdef int _part(self, bint ends_count) except -1 nogil:
        cdef int index, pair, one, other
        cdef bint apart
        self.parted.size = 0
        for index in range(self.joined.size):
            pair = self.joined.items[index]
            one = self.pieces.component_at(self.forest.position[self.end[2 * pair]])
            other = self.pieces.component_at(self.forest.position[self.end[2 * pair + 1]])
            if one < 0 or other < 0:
                apart = ends_count
            else:
                apart = one != other
            if apart:
                push(&self.parted, pair)
        return self.parted.size

    cdef list _lost_nodes(self, int most):
        cdef list nodes = []
        cdef int interval, piece, start, end, position
        for interval in range(self.pieces.starts.size if most else 0):
            piece = self.pieces.owners.items[interval]
            if piece >= 0 and self.lost.items[piece]:
                start = self.pieces.starts.items[interval]
                end = min(self.pieces.interval_end(interval), start + most - len(nodes))
                for position in range(start, end):
                    nodes.append(self.forest.node_at[position])
        return nodes
