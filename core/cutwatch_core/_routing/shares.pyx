# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Next hops to one destination at a time, and the traffic that follows them.

Traffic takes the shortest routes in the graph of states, and splits evenly at each hop. As in BGP,
a router refuses a neighbour's route if that runs through its own AS.
"""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memset

import numpy as np

cdef enum:
    DOWN = 0  # as in conditions.py
    TRANSIT = 3

cdef enum:
    UNTOUCHED, TOUCHED, AT_A_CHANGE

cdef int64_t FAR = 0x7F7F7F7F7F7F7F7F  # which `memset` can write
cdef double NO_CHANGE = 1e-12

cdef struct Hop:
    int state
    int port

cdef struct Offer:
    int64_t distance
    int state


cdef void* room(list kept, size_t count, size_t size) except NULL:
    """Give zeroed memory that lives as long as `kept`."""
    cdef uint8_t[::1] block = np.zeros((count + 1) * size, dtype=np.uint8)
    kept.append(block)
    return &block[0]


@cython.final
cdef class NextHops:
    cdef list kept
    cdef const int[::1] node, state_as, first_onward, first_back, tail, port, first_end, ends
    cdef const int64_t[::1] cost
    cdef const uint8_t[::1] allows_in, links, nodes
    cdef int state_count, shared_count, words
    cdef bint is_uniform
    cdef readonly bint has_tie
    cdef int64_t* distance
    cdef int* order  # the states that have a route, nearest first
    cdef int routed
    cdef Hop* hops  # a state's start at `first_onward[state]`
    cdef int* hop_count
    cdef Offer* offers  # a heap; or, if all costs are the same, a queue
    cdef int offer_count, offers_taken
    cdef uint64_t* on_some  # for each state, the shared ASes on some of its routes
    cdef uint64_t* on_all
    cdef int64_t* tied_at  # the shortest route that a state refused, and might have been offered
    cdef uint8_t* is_awaited
    cdef double* flow
    cdef int* stack
    cdef int* inflows

    def __cinit__(self, costs):
        states = costs.states
        self.node, self.state_as, self.allows_in = states.node, states.state_as, states.allows_in
        self.first_onward = states.onward.first
        self.first_back, _, self.tail, self.port = states.backward
        self.first_end, self.ends = costs.first_end, costs.ends
        self.cost, self.is_uniform = costs.of_steps, costs.is_uniform
        self.shared_count = states.shared_count
        self.words = (self.shared_count + 63) // 64
        cdef int size = len(self.node)
        self.state_count = size
        self.kept = kept = []
        self.distance = <int64_t*>room(kept, size, sizeof(int64_t))
        self.order = <int*>room(kept, size, sizeof(int))
        self.hops = <Hop*>room(kept, len(self.tail), sizeof(Hop))
        self.hop_count = <int*>room(kept, size, sizeof(int))
        self.offers = <Offer*>room(kept, len(self.tail) + size, sizeof(Offer))
        self.on_some = <uint64_t*>room(kept, <size_t>size * self.words, sizeof(uint64_t))
        self.on_all = <uint64_t*>room(kept, <size_t>size * self.words, sizeof(uint64_t))
        self.tied_at = <int64_t*>room(kept, size, sizeof(int64_t))
        self.is_awaited = <uint8_t*>room(kept, size, sizeof(uint8_t))
        self.flow = <double*>room(kept, size, sizeof(double))
        self.stack = <int*>room(kept, size, sizeof(int))
        self.inflows = <int*>room(kept, size, sizeof(int))

    cdef void _set(self, conditions):
        self.links, self.nodes = conditions
        self.has_tie = False

    def carry(self, conditions, demands, const Py_ssize_t[::1] chosen, uint8_t[:, ::1] used=None):
        cdef const int[::1] targets = demands.targets, first = demands.first
        cdef const int[::1] sources = demands.sources
        cdef const double[::1] rates = demands.rates
        cdef double[::1] loads = np.zeros(2 * len(conditions.links))
        cdef int index, target, demand, place, state
        cdef bint marks = used is not None
        cdef double share
        cdef Hop hop
        self._set(conditions)
        with nogil:
            for index in range(chosen.shape[0]):
                target = chosen[index]
                for demand in range(first[target], first[target + 1]):
                    self.is_awaited[sources[demand]] = True
                self._route(targets[target], first[target + 1] - first[target])
                for demand in range(first[target], first[target + 1]):
                    if not self.is_awaited[sources[demand]]:
                        self.flow[sources[demand]] = rates[demand]
                    self.is_awaited[sources[demand]] = False
                for place in range(self.routed - 1, -1, -1):
                    state = self.order[place]
                    if self.flow[state] == 0:
                        continue
                    share = self.flow[state] / max(1, self.hop_count[state])
                    self.flow[state] = 0
                    for hop in self._hops_of(state)[: self.hop_count[state]]:
                        loads[hop.port] += share
                        self.flow[hop.state] += share
                        if marks:
                            used[hop.port >> 1, target] = True
        return np.asarray(loads)

    cdef inline Hop* _hops_of(self, int state) noexcept nogil:
        return self.hops + self.first_onward[state]

    cdef void _route(self, int destination, int awaited) noexcept nogil:
        """Dijkstra's search, which stops once so many states that are awaited have a route."""
        cdef int index, state
        cdef Offer offer
        memset(self.distance, 0x7F, self.state_count * sizeof(int64_t))
        memset(self.hop_count, 0, self.state_count * sizeof(int))
        if self.words:
            memset(self.tied_at, 0x7F, self.state_count * sizeof(int64_t))
        self.routed = self.offer_count = self.offers_taken = 0
        if self.nodes[destination] != DOWN:
            for index in range(self.first_end[destination], self.first_end[destination + 1]):
                self._offer(self.ends[index], 0)
        while self.offer_count > self.offers_taken and awaited:
            offer = self._best_offer()
            state = offer.state
            if offer.distance > self.distance[state]:
                continue
            self.order[self.routed] = state
            self.routed += 1
            awaited -= self.is_awaited[state]
            self.is_awaited[state] = False
            if offer.distance == 0 or self.nodes[self.node[state]] == TRANSIT:
                self._tell_neighbours(state)
        if self.words:
            for state in range(self.state_count):
                if self.tied_at[state] != FAR and self.tied_at[state] <= self.distance[state]:
                    self.has_tie = True

    cdef inline void _tell_neighbours(self, int state) noexcept nogil:
        cdef int step, tail
        cdef int64_t distance
        cdef int64_t own = self.distance[state]
        if self.words:
            self._note_ases(state)
        for step in range(self.first_back[state], self.first_back[state + 1]):
            tail = self.tail[step]
            distance = own + self.cost[step]
            if distance > self.distance[tail] or not self.links[self.port[step] >> 1]:
                continue
            if self.nodes[self.node[tail]] == DOWN:
                continue
            if self.words and self._refuses(tail, state, distance):
                continue
            if distance < self.distance[tail]:
                self.hop_count[tail] = 0
                self._offer(tail, distance)
            self._hops_of(tail)[self.hop_count[tail]] = Hop(state, self.port[step])
            self.hop_count[tail] += 1

    cdef void _note_ases(self, int state) noexcept nogil:
        cdef int word
        cdef int own = self.state_as[state]
        cdef uint64_t some, every
        cdef Hop hop
        for word in range(self.words):
            some = 0
            every = ~some if self.hop_count[state] else 0
            for hop in self._hops_of(state)[: self.hop_count[state]]:
                some |= self.on_some[hop.state * self.words + word]
                every &= self.on_all[hop.state * self.words + word]
            if 0 <= own < self.shared_count and own >> 6 == word:
                some |= <uint64_t>1 << (own & 63)
                every |= <uint64_t>1 << (own & 63)
            self.on_some[state * self.words + word] = some
            self.on_all[state * self.words + word] = every

    cdef inline bint _refuses(self, int state, int neighbour, int64_t distance) noexcept nogil:
        cdef int own = self.state_as[state]
        if not 0 <= own < self.shared_count or own == self.state_as[neighbour]:
            return False
        cdef int word = neighbour * self.words + (own >> 6)
        cdef uint64_t bit = <uint64_t>1 << (own & 63)
        if self.allows_in[state] or not self.on_some[word] & bit:
            return False
        if not self.on_all[word] & bit:
            self.tied_at[state] = min(self.tied_at[state], distance)
        return True

    cdef inline void _offer(self, int state, int64_t distance) noexcept nogil:
        cdef int place = self.offer_count
        self.distance[state] = distance
        self.offer_count += 1
        while not self.is_uniform and place and self.offers[(place - 1) >> 1].distance > distance:
            self.offers[place] = self.offers[(place - 1) >> 1]
            place = (place - 1) >> 1
        self.offers[place] = Offer(distance, state)

    cdef inline Offer _best_offer(self) noexcept nogil:
        cdef Offer* offers = self.offers
        if self.is_uniform:
            self.offers_taken += 1
            return offers[self.offers_taken - 1]
        self.offer_count -= 1
        cdef Offer best = offers[0], last = offers[self.offer_count]
        cdef int place = 0, child = 1
        while child < self.offer_count:
            child += offers[child + 1].distance < offers[child].distance
            if offers[child].distance >= last.distance:
                break
            offers[place] = offers[child]
            place, child = child, 2 * child + 1
        offers[place] = last
        return best


@cython.final
cdef class Shifts:
    cdef list kept
    cdef NextHops before, after
    cdef const uint8_t[::1] is_failed
    cdef uint8_t* differs  # by state: its next hops are others after
    cdef uint8_t* moves  # by state: that is so of some state on its routes
    cdef int* leads_to  # by port, while two states' hops are compared
    # One pair's change in its share of each port, for the ports in `touched`.
    cdef double* change
    cdef uint8_t* marks
    cdef int* touched
    cdef int touched_count
    cdef int* charged_rows
    cdef uint8_t* is_charged_row
    cdef int ports_with_a_row
    cdef int64_t work
    cdef readonly int[::1] row_of
    cdef readonly double[:, ::1] highest, lowest
    cdef readonly int[:, ::1] pairs_changed
    cdef readonly int[::1] pairs_charged
    cdef readonly uint8_t[::1] is_new

    def __cinit__(self, costs, before, after, is_failed, int most_rows):
        cdef int ports = len(is_failed)
        self.before, self.after = NextHops(costs), NextHops(costs)
        self.before._set(before)
        self.after._set(after)
        self.is_failed = is_failed
        self.kept = kept = []
        self.differs = <uint8_t*>room(kept, self.before.state_count, sizeof(uint8_t))
        self.moves = <uint8_t*>room(kept, self.before.state_count, sizeof(uint8_t))
        self.leads_to = <int*>room(kept, ports, sizeof(int))
        self.change = <double*>room(kept, ports, sizeof(double))
        self.marks = <uint8_t*>room(kept, ports, sizeof(uint8_t))
        self.touched = <int*>room(kept, ports, sizeof(int))
        self.charged_rows = <int*>room(kept, most_rows, sizeof(int))
        self.is_charged_row = <uint8_t*>room(kept, most_rows, sizeof(uint8_t))
        self.row_of = np.full(ports, -1, dtype=np.int32)
        self.highest = np.zeros((most_rows, ports))
        self.lowest = np.zeros((most_rows, ports))
        self.pairs_changed = np.zeros((most_rows, ports), dtype=np.int32)
        self.pairs_charged = np.zeros(most_rows, dtype=np.int32)
        self.is_new = np.zeros(ports, dtype=np.uint8)

    @property
    def has_tie(self):
        return self.before.has_tie or self.after.has_tie

    def run(self, bint only_failures, int64_t most_work):
        cdef int destination, source
        cdef int node_count = self.before.nodes.shape[0]
        with nogil:
            for destination in range(node_count):
                self.before._route(destination, -1)
                if only_failures and not self._uses_a_failure():
                    continue
                self.after._route(destination, -1)
                self._compare()
                for source in range(node_count):
                    if self.moves[source]:
                        self._shift(source)
                if self.work > most_work:
                    break
        return self.work <= most_work

    cdef bint _uses_a_failure(self) noexcept nogil:
        cdef int state
        cdef Hop hop
        for state in self.before.order[: self.before.routed]:
            for hop in self.before._hops_of(state)[: self.before.hop_count[state]]:
                if self.is_failed[hop.port]:
                    return True
        return False

    cdef void _compare(self) noexcept nogil:
        cdef int state
        cdef Hop hop
        for state in range(self.before.state_count):
            self.differs[state] = self.before.hop_count[state] != self.after.hop_count[state]
            self.moves[state] = self.differs[state]
        for state in self.before.order[: self.before.routed]:
            for hop in self.after._hops_of(state)[: self.after.hop_count[state]]:
                self.leads_to[hop.port] = state + 1
            for hop in self.before._hops_of(state)[: self.before.hop_count[state]]:
                self.differs[state] |= self.leads_to[hop.port] != state + 1
                self.moves[state] |= self.differs[state] | self.moves[hop.state]
            for hop in self.after._hops_of(state)[: self.after.hop_count[state]]:
                self.leads_to[hop.port] = 0

    cdef void _shift(self, int source) noexcept nogil:
        """Charge one pair's change to the ports that it leaves, in the ratio of its shares."""
        cdef int port, row, rows = 0
        cdef double charged_share = 0
        cdef bint met_failure = False
        self.touched_count = 0
        self._follow(self.before, source, -1)
        for port in self.touched[: self.touched_count]:
            met_failure |= self.is_failed[port]
        for port in self.touched[: self.touched_count]:
            if self.is_failed[port] or (not met_failure and self.marks[port] == AT_A_CHANGE):
                charged_share -= self.change[port]
                row = self._row_for(port)
                if not self.is_charged_row[row]:
                    self.is_charged_row[row] = True
                    self.charged_rows[rows] = row
                    rows += 1
        self._follow(self.after, source, 1)
        for row in self.charged_rows[:rows]:
            self.is_charged_row[row] = False
            self._note_ratios(row, charged_share)
        for port in self.touched[: self.touched_count]:
            self.is_new[port] |= rows == 0
            self.change[port] = 0
            self.marks[port] = UNTOUCHED
        self.work += (2 + rows) * self.touched_count

    cdef inline int _row_for(self, int port) noexcept nogil:
        if self.row_of[port] < 0:
            self.row_of[port] = self.ports_with_a_row % self.pairs_charged.shape[0]
            self.ports_with_a_row += 1
        return self.row_of[port]

    cdef inline void _note_ratios(self, int row, double charged_share) noexcept nogil:
        cdef int port
        cdef double ratio
        self.pairs_charged[row] += 1
        for port in self.touched[: self.touched_count]:
            ratio = self.change[port] / charged_share
            if fabs(ratio) < NO_CHANGE:
                continue
            self.highest[row, port] = max(self.highest[row, port], ratio)
            if not self.pairs_changed[row, port] or ratio < self.lowest[row, port]:
                self.lowest[row, port] = ratio
            self.pairs_changed[row, port] += 1

    cdef void _follow(self, NextHops hops, int source, double amount) noexcept nogil:
        """Send an amount from a source. A state is taken once all that flows into it has come."""
        cdef int state, waiting = 1
        cdef double share
        cdef Hop hop
        hops.stack[0] = source
        while waiting:
            waiting -= 1
            state = hops.stack[waiting]
            for hop in hops._hops_of(state)[: hops.hop_count[state]]:
                hops.inflows[hop.state] += 1
                if hops.inflows[hop.state] == 1:
                    hops.stack[waiting] = hop.state
                    waiting += 1
        hops.stack[0], hops.flow[source], waiting = source, amount, 1
        while waiting:
            waiting -= 1
            state = hops.stack[waiting]
            share = hops.flow[state] / max(1, hops.hop_count[state])
            hops.flow[state] = 0
            for hop in hops._hops_of(state)[: hops.hop_count[state]]:
                self._touch(hop.port, share, self.differs[state])
                hops.flow[hop.state] += share
                hops.inflows[hop.state] -= 1
                if not hops.inflows[hop.state]:
                    hops.stack[waiting] = hop.state
                    waiting += 1

    cdef inline void _touch(self, int port, double share, bint is_at_a_change) noexcept nogil:
        if self.marks[port] == UNTOUCHED:
            self.marks[port] = TOUCHED
            self.touched[self.touched_count] = port
            self.touched_count += 1
        if is_at_a_change:
            self.marks[port] = AT_A_CHANGE
        self.change[port] += share


def blocks_of(graph, const uint8_t[::1] works):
    cdef const int[::1] first = graph.offsets
    cdef const int[:, ::1] arcs = graph.arcs
    cdef int[::1] block = np.full(graph.link_count, -1, dtype=np.int32)
    cdef int[::1] open_links = np.empty(graph.link_count, dtype=np.int32)
    cdef int[::1] next_arc = graph.offsets.copy()
    cdef int[::1] depth, low, path, led_by
    depth, low, path, led_by = np.full((4, graph.node_count), -1, dtype=np.int32)
    cdef int root, node, other, link, top
    cdef int open_count = 0
    with nogil:
        for root in range(depth.shape[0]):
            if depth[root] >= 0:
                continue
            top = depth[root] = low[root] = 0
            path[0] = root
            while top >= 0:
                node = path[top]
                if next_arc[node] < first[node + 1]:
                    other, link = arcs[next_arc[node], 0], arcs[next_arc[node], 1]
                    next_arc[node] += 1
                    if not works[link] or link == led_by[node] or depth[other] >= top:
                        continue
                    open_links[open_count] = link
                    open_count += 1
                    if depth[other] >= 0:
                        low[node] = min(low[node], depth[other])
                    else:
                        top += 1
                        depth[other] = low[other] = top
                        path[top], led_by[other] = other, link
                    continue
                top -= 1
                if top >= 0:
                    low[path[top]] = min(low[path[top]], low[node])
                    # Nothing below leads past the parent, so the links since then are a block.
                    while low[node] >= top and block[led_by[node]] < 0:
                        open_count -= 1
                        block[open_links[open_count]] = led_by[node]
    return np.asarray(block)
