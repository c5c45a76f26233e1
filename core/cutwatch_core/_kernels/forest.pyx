# cython: language_level=3, boundscheck=False, wraparound=False
"""One epoch's index: a depth-first forest, laid on a line in preorder.

Every subtree is an interval of the line, and every link outside the forest joins a node to one
of its ancestors. Such a link is stored as the point (descendant, ancestor), so "how many links
join these two intervals?" is a count of the points in a box.

Building takes O(n + m log n) time, nearly all of it the one search, and O(n + m) words.
"""

cimport cython

from .endpoints cimport APART, GONE, TRANSIT
from .graph cimport Arc, address
from .ints cimport checked
from .machine cimport give_way

import numpy as np

cdef enum:  # positions that are not yet known
    UNSEEN = -1
    ABSENT = -2
    ENDPOINT = -3


@cython.final
cdef class Forest:
    def __cinit__(self, Graph graph not None, without_links=(), without_nodes=(), endpoints=None):
        cdef int n = graph.node_count
        self.graph = graph
        self.positions = np.empty(n, dtype=np.int32)
        self.line = np.empty(n, dtype=np.int32)
        places = np.empty((n + 1, 2), dtype=np.int32)
        roles = np.empty((graph.link_count, 2), dtype=np.int32)
        ancestors = np.empty(graph.link_count, dtype=np.int32)
        starts = np.empty(n + 1, dtype=np.int64)
        visits = np.empty((n, 3), dtype=np.int32)
        self.storage = places, roles, ancestors
        self.position = <int*>address(self.positions)
        self.node_at = <int*>address(self.line)
        self.place = <Place*>address(places)
        self.role = <Role*>address(roles)
        self.ancestor = <int*>address(ancestors)
        self.tree_start = <int64_t*>address(starts)
        cdef Visit* stack = <Visit*>address(visits)

        with nogil:
            self._clear()
        for link in without_links:
            self.role[checked(link, graph.link_count)].ancestor = LEFT_OUT
        for node in without_nodes:
            self.position[checked(node, n)] = ABSENT
        if endpoints is not None:
            self.endpoints = Endpoints(graph, endpoints)
        with nogil:
            if self.endpoints is not None:
                self._set_endpoints_aside()
            self._lay_out(stack)
        if endpoints is not None:
            self.endpoints.lay_out(self.position, self.node_at, self.first_endpoint)
        with nogil:
            self._finish()
        self.tree_starts = starts[: self.tree_count + 1].copy()
        self.tree_start = <int64_t*>address(self.tree_starts)
        self.wavelet = Wavelet(ancestors[: self.point_count], n)
        for array in (self.positions, self.line, self.tree_starts):
            array.flags.writeable = False

    cdef void _clear(self) noexcept nogil:
        cdef int node, link
        for node in range(self.graph.node_count):
            give_way(node)
            self.position[node] = UNSEEN
        for link in range(self.graph.link_count):
            give_way(link)
            self.role[link] = Role(DANGLING, DANGLING)

    cdef void _lay_out(self, Visit* stack) noexcept nogil:
        cdef int n = self.graph.node_count
        cdef int node, position
        for node in range(n):
            if self.position[node] == UNSEEN:
                self.tree_start[self.tree_count] = self.present
                self.tree_count += 1
                self._grow_tree(node, stack)
        self.component_count = self.tree_count

        position = self.present
        for node in range(n if self.present < n else 0):
            if self.position[node] == ABSENT:
                self.position[node] = position
                self.node_at[position] = node
                position += 1
        self.first_endpoint = position

    cdef void _set_endpoints_aside(self) noexcept nogil:
        """Keep them out of the trees. One that lacks a link is like no other."""
        cdef unsigned char* kind = self.endpoints.kind
        cdef int side, node
        for side in range(2 * self.graph.link_count):
            if self.role[side >> 1].ancestor == LEFT_OUT and kind[self.graph.end[side]] != TRANSIT:
                kind[self.graph.end[side]] = APART
        for node in range(self.graph.node_count):
            if kind[node] != TRANSIT:
                if self.position[node] == ABSENT:
                    kind[node] = GONE
                self.position[node] = ENDPOINT

    cdef void _finish(self) noexcept nogil:
        """Make a tree of each node that is in none."""
        cdef int n = self.graph.node_count
        cdef int position
        for position in range(self.present, n):
            give_way(position)
            self.place[position] = Place(position + 1, self.point_count)
            self.tree_start[self.tree_count] = position
            self.tree_count += 1
            if position >= self.first_endpoint:
                self.loose_count += self.is_loose(self.node_at[position])
        self.place[n] = Place(n, self.point_count)
        self.tree_start[self.tree_count] = n

    cdef bint is_loose(self, int node) noexcept nogil:
        """Tell whether an endpoint is live in this epoch, and hangs on no tree."""
        cdef int index
        cdef Arc arc
        for index in range(self.graph.first[node], self.graph.first[node + 1]):
            arc = self.graph.arc[index]
            if self.position[arc.node] < self.present and self.role[arc.link].ancestor != LEFT_OUT:
                return False
        return self.endpoints.kind[node] != GONE

    cdef void _grow_tree(self, int root, Visit* stack) noexcept nogil:
        cdef const Arc* arcs = self.graph.arc
        cdef Visit* top = stack
        cdef Arc arc
        top[0] = self._enter(root, -1)
        # The stack is the path from the root to the node in hand.
        while top >= stack:
            if top.next_arc == top.last_arc:
                self.place[top.position].end = self.present
                top -= 1
                continue
            arc = arcs[top.next_arc]
            top.next_arc += 1
            if self.position[arc.node] == UNSEEN and self.role[arc.link].ancestor != LEFT_OUT:
                top += 1
                top[0] = self._enter(arc.node, arc.link)

    cdef inline Visit _enter(self, int node, int by_link) noexcept nogil:
        """Give a node the next position, and record its links to the nodes before it."""
        cdef Visit visit = Visit(self.present, self.graph.first[node], self.graph.first[node + 1])
        cdef int index, above
        cdef Arc arc
        give_way(self.present)
        self.present += 1
        self.position[node] = visit.position
        self.node_at[visit.position] = node
        self.place[visit.position].first_point = self.point_count
        # In a depth-first search, each neighbour that already has a position is an ancestor.
        for index in range(visit.next_arc, visit.last_arc):
            arc = self.graph.arc[index]
            above = self.position[arc.node]
            if above < 0 or self.role[arc.link].ancestor == LEFT_OUT:
                continue
            if arc.link == by_link:
                above = TREE
            elif arc.node == node:
                above = LOOP
            else:
                self.ancestor[self.point_count] = above
                self.point_count += 1
            self.role[arc.link] = Role(visit.position, above)
        return visit

    def tree_of(self, node):
        return tree_at(self, self.position[checked(node, self.graph.node_count)])
