# cython: language_level=3, boundscheck=False, wraparound=False
"""Disjoint paths and a smallest cut between two nodes, by augmenting paths.

A node has two *halves*: paths come in at `2 * node`, and go out at `2 * node + 1`. A link has two
*lanes*, `2 * link` from its first end and `2 * link + 1` from its second. The search for one more
path runs from both ends, so the last one, which fails, looks only at the smaller side of the cut.
Side 1 sees the mirror image of what side 0 does, with halves and lanes swapped.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t

from ..._kernels.arrays cimport as_array
from ..._kernels.graph cimport Arc, Graph, address
from ..._kernels.ints cimport Ints, checked, push, release

import numpy as np

cdef enum:
    INSIDE = -1  # a step between the halves of one node, not along a lane
    MOST_PATHS = 65535

cdef struct Search:
    int* queue  # of halves; the two sides fill one array from its two ends
    int direction
    int taken
    int size
    int64_t work
    uint32_t stamp

cdef struct Step:
    int start
    int lane
    int end


cdef inline bint has_room(int load, uint8_t capacity) noexcept nogil:
    return capacity > 1 or load < capacity


@cython.final
cdef class Flow:
    cdef Graph graph
    cdef object storage
    cdef object capacities
    cdef const uint8_t* link_capacity
    cdef const uint8_t* node_capacity
    cdef uint16_t* lane_load
    cdef uint16_t* node_load
    cdef uint32_t* stamp  # by half: the search that last came here
    cdef int* came_by  # by half: a lane, or INSIDE
    cdef int terminal[2]
    cdef Search search[2]
    cdef int exhausted  # the side whose search ran out, or -1
    cdef Step meeting
    cdef Ints used_lanes
    cdef Ints found
    cdef readonly int count

    def __cinit__(self, Graph graph not None):
        cdef int halves = 2 * graph.node_count
        self.graph = graph
        lane_loads = np.zeros(2 * graph.link_count, dtype=np.uint16)
        node_loads = np.zeros(graph.node_count, dtype=np.uint16)
        stamps = np.zeros(halves, dtype=np.uint32)
        lanes = np.zeros(halves, dtype=np.int32)
        queue = np.empty(halves, dtype=np.int32)
        self.storage = lane_loads, node_loads, stamps, lanes, queue
        self.lane_load = <uint16_t*>address(lane_loads)
        self.node_load = <uint16_t*>address(node_loads)
        self.stamp = <uint32_t*>address(stamps)
        self.came_by = <int*>address(lanes)
        self.search[0] = Search(<int*>address(queue), 1, 0, 0, 0, 0)
        self.search[1] = Search(self.search[0].queue + halves - 1, -1, 0, 0, 0, 1)
        self.exhausted = 0

    def __dealloc__(self):
        release(&self.used_lanes)
        release(&self.found)

    def start(self, source, sink, capacities):
        cdef Graph graph = self.graph
        if checked(source, graph.node_count) == checked(sink, graph.node_count):
            raise ValueError("a flow needs two different ends")
        array = np.ascontiguousarray(capacities, dtype=np.uint8)
        self.capacities = array.reshape(graph.link_count + graph.node_count)
        self.link_capacity = <uint8_t*>address(self.capacities)
        self.node_capacity = self.link_capacity + graph.link_count
        self.terminal = [source, sink]
        self.count = self.search[0].size = 0
        live = self.node_capacity[self.terminal[0]] and self.node_capacity[self.terminal[1]]
        self.exhausted = -1 if live else 0
        with nogil:
            self._empty()

    def augment(self):
        cdef int side = -1
        if self.exhausted < 0 and self.count < MOST_PATHS:
            with nogil:
                side = self._search()
                if side >= 0:
                    self._carry(side)
        return side >= 0

    def cut(self):
        if self.exhausted < 0:
            raise ValueError("there may be more paths")
        with nogil:
            self._find_cut(self.exhausted)
        return as_array(&self.found)

    def take_path(self):
        if self.count == 0:
            raise ValueError("no path is left")
        with nogil:
            self._trace()
        return as_array(&self.found)

    cdef void _empty(self) noexcept nogil:
        cdef int index, lane
        for index in range(self.used_lanes.size):
            lane = self.used_lanes.items[index]
            self.lane_load[lane] = 0
            self.node_load[self.graph.end[lane]] = 0
        self.used_lanes.size = 0

    cdef inline int _lane(self, int node, Arc arc) noexcept nogil:
        """Give the lane that leads from a node along one of its arcs."""
        return 2 * arc.link + (self.graph.end[2 * arc.link] != node)

    cdef int _search(self) noexcept nogil:
        """Look for one more path. Give the side that met the other, or -1."""
        cdef Search* search
        cdef int side
        for side in range(2):
            search = &self.search[side]
            search.taken = search.size = search.work = 0
            search.stamp += 2
        for side in range(2):
            self._step(side, -1, INSIDE, 2 * self.terminal[side] + 1 - side)
        while True:
            side = self.search[1].work < self.search[0].work
            search = &self.search[side]
            if search.taken == search.size:
                self.exhausted = side
                return -1
            search.taken += 1
            if self._expand(side, search.queue[search.direction * (search.taken - 1)]):
                return side

    cdef inline bint _step(self, int side, int start, int lane, int half) noexcept nogil:
        """Go on to a half, and tell whether the other side has been there."""
        cdef Search* search = &self.search[side]
        if self.stamp[half] == self.search[1 - side].stamp:
            self.meeting = Step(start, lane, half)
            return True
        if self.stamp[half] != search.stamp:
            self.stamp[half] = search.stamp
            self.came_by[half] = lane
            search.queue[search.direction * search.size] = half
            search.size += 1
        return False

    cdef inline bint _expand(self, int side, int half) noexcept nogil:
        cdef int node = half >> 1
        cdef int load = self.node_load[node]
        cdef bint leaving = half & 1 != side
        cdef int index, lane
        cdef bint is_open = load > 0 if leaving else has_room(load, self.node_capacity[node])
        cdef Arc arc
        if is_open and self._step(side, half, INSIDE, half ^ 1):
            return True
        if not leaving and load == 0:
            return False
        self.search[side].work += self.graph.first[node + 1] - self.graph.first[node]
        # A leaving half goes on along lanes with room; the other undoes a path that came in.
        for index in range(self.graph.first[node], self.graph.first[node + 1]):
            arc = self.graph.arc[index]
            lane = self._lane(node, arc) ^ side ^ (not leaving)
            if leaving:
                is_open = has_room(self.lane_load[lane], self.link_capacity[arc.link])
            else:
                is_open = self.lane_load[lane] > 0
            if is_open and arc.node != node:
                if self._step(side, half, lane, 2 * arc.node + (half & 1 ^ 1)):
                    return True
        return False

    cdef int _carry(self, int side) except -1 nogil:
        """Send one more path through the meeting."""
        self._load(side, self.meeting.lane, self.meeting.end)
        self._load_back(side, self.meeting.start)
        self._load_back(1 - side, self.meeting.end)
        self.count += 1
        return 0

    cdef int _load_back(self, int side, int half) except -1 nogil:
        cdef int lane
        while half != 2 * self.terminal[side] + 1 - side:
            lane = self.came_by[half]
            self._load(side, lane, half)
            if lane == INSIDE:
                half ^= 1
            else:
                # A lane joins the out half of its first node to the in half of its second.
                half = 2 * self.graph.end[lane ^ (half & 1)] + (half & 1 ^ 1)
        return 0

    cdef inline int _load(self, int side, int lane, int half) except -1 nogil:
        """Account for a step that ends at a half."""
        cdef bint leaving = half & 1 != side
        if lane == INSIDE:
            self.node_load[half >> 1] += 1 if leaving else -1
            return 0
        self.lane_load[lane] += -1 if leaving else 1
        return push(&self.used_lanes, lane)

    cdef int _find_cut(self, int side) except -1 nogil:
        """List the full links and nodes that lead out of what a side could reach."""
        cdef Search* search = &self.search[side]
        cdef int taken, half, node, index
        cdef Arc arc
        self.found.size = 0
        for taken in range(search.size):
            half = search.queue[search.direction * taken]
            node = half >> 1
            if half & 1 == side:
                if self.node_load[node] and self.stamp[half ^ 1] != search.stamp:
                    push(&self.found, self.graph.link_count + node)
                continue
            for index in range(self.graph.first[node], self.graph.first[node + 1]):
                arc = self.graph.arc[index]
                if self.stamp[2 * arc.node + side] != search.stamp:
                    if self.lane_load[self._lane(node, arc) ^ side]:
                        push(&self.found, arc.link)
        return 0

    cdef int _trace(self) except -1 nogil:
        """Follow one path from source to sink, unloading it, and leave out any circles."""
        cdef int* place = self.came_by  # by node: where it may be in `found`
        cdef int node = self.terminal[0]
        cdef int element
        cdef Arc arc
        self.count -= 1
        self.exhausted = self.search[0].size = self.found.size = 0
        while True:
            arc = self._unload_lane(node)
            node = arc.node
            push(&self.found, arc.link)
            if node == self.terminal[1]:
                return 0
            element = self.graph.link_count + node
            if 0 <= place[node] < self.found.size and self.found.items[place[node]] == element:
                self.found.size = place[node]
            place[node] = self.found.size
            push(&self.found, element)

    cdef Arc _unload_lane(self, int node) noexcept nogil:
        cdef int index = self.graph.first[node]
        cdef int lane = self._lane(node, self.graph.arc[index])
        # As much leaves a node as comes in. Paths that cross on one link cancel out.
        while self.lane_load[lane] <= self.lane_load[lane ^ 1]:
            index += 1
            lane = self._lane(node, self.graph.arc[index])
        self.lane_load[lane] -= 1
        return self.graph.arc[index]
