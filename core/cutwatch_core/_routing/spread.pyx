# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""How the news of a route spreads, for 64 destinations at once: each is a bit of a word.

It spreads in rounds, one for each AS hop, under two sets of conditions. What works in `least`
certainly does, and nothing else works than what does in `most`.

A BGP router passes on only its best route, and refuses one that has been through its own AS. That
can cost it a route only if its AS is in pieces. It is *certain* to take its neighbour's route if
that is shorter, in `least`, than any walk through its AS could be, in `most`. So what is certain
holds however ties are broken, and under all conditions between the two.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memset

from cutwatch_core._kernels.graph cimport address

import numpy as np

cdef enum:
    DOWN = 0  # as in conditions.py
    TRANSIT = 3
    BATCH = 64
    WALK = 1  # as UNDECIDED and ROUTED in routes.py
    CERTAIN = 2

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t word) noexcept nogil

cdef struct Rules:
    int state_count
    const int* node
    const int* state_as
    const uint8_t* may_end
    const uint8_t* allows_in
    const int* first
    const int* first_crossing
    const int* head
    const int* port

cdef struct Front:
    # One spread. A state is in `waiting` just if it has `unsent` bits, and likewise for `fresh`.
    const uint8_t* links
    const uint8_t* nodes
    const uint64_t* own  # by node, the destination that it is
    uint64_t* seen
    uint64_t* unsent  # not yet passed on within the AS
    uint64_t* fresh  # learnt in this round, and to be passed on to other ASes
    int* waiting
    int* round
    int waiting_count
    int round_count
    int64_t steps  # how many it has looked at


cdef inline void tell(const Rules* rules, Front* front, int state, uint64_t news) noexcept nogil:
    cdef int node = rules.node[state]
    news &= ~front.seen[state]
    if not news or front.nodes[node] == DOWN:
        return
    front.seen[state] |= news
    if front.nodes[node] != TRANSIT:
        news &= front.own[node]
    if news and not front.unsent[state]:
        front.waiting[front.waiting_count] = state
        front.waiting_count += 1
    front.unsent[state] |= news


cdef void clear(const Rules* rules, Front* front) noexcept nogil:
    memset(front.seen, 0, rules.state_count * sizeof(uint64_t))
    memset(front.unsent, 0, rules.state_count * sizeof(uint64_t))
    memset(front.fresh, 0, rules.state_count * sizeof(uint64_t))
    front.waiting_count = front.round_count = 0


cdef void spread_within(const Rules* rules, Front* front) noexcept nogil:
    cdef int state, step
    cdef uint64_t news
    while front.waiting_count:
        front.waiting_count -= 1
        state = front.waiting[front.waiting_count]
        news = front.unsent[state]
        front.unsent[state] = 0
        if not front.fresh[state]:
            front.round[front.round_count] = state
            front.round_count += 1
        front.fresh[state] |= news
        front.steps += rules.first[state + 1] - rules.first[state]
        for step in range(rules.first[state], rules.first_crossing[state]):
            if front.links[rules.port[step] >> 1]:
                tell(rules, front, rules.head[step], news)


cdef Rules rules_of(states):
    """Point into the arrays of `states`, which the caller must keep alive."""
    return Rules(
        state_count=len(states.node),
        node=<int*>address(states.node),
        state_as=<int*>address(states.state_as),
        may_end=<uint8_t*>address(states.may_end),
        allows_in=<uint8_t*>address(states.allows_in),
        first=<int*>address(states.onward.first),
        first_crossing=<int*>address(states.onward.first_crossing),
        head=<int*>address(states.onward.state),
        port=<int*>address(states.onward.port),
    )


@cython.final
cdef class Spread:
    cdef object kept
    cdef Rules rules
    cdef Front* walks  # in `most`, whatever the ASes
    cdef Front* certain
    cdef Front* through  # for each AS in pieces, the walks through it; or none of them
    cdef int through_count
    cdef const int[::1] broken  # for each state, the place of its AS among those in pieces, or -1
    cdef uint64_t[::1] passed_on  # by each AS in pieces, in earlier rounds
    cdef uint64_t[::1] own
    cdef uint64_t[::1] walked_to
    cdef uint64_t[::1] certain_to

    def __cinit__(self, states, least, most, broken, int broken_count, bint thorough):
        cdef int index, size = len(states.node)
        self.rules = rules_of(states)
        self.broken = broken
        self.through_count = broken_count if thorough else 0
        self.passed_on = np.zeros(broken_count + 1, dtype=np.uint64)
        self.own, self.walked_to, self.certain_to = np.zeros((3, len(most.nodes)), dtype=np.uint64)

        cdef int count = 2 + self.through_count
        cdef uint8_t[::1] fronts = np.zeros(count * sizeof(Front), dtype=np.uint8)
        cdef uint64_t[:, :, ::1] words = np.zeros((count, 3, size), dtype=np.uint64)
        cdef int[:, :, ::1] lists = np.empty((count, 2, size), dtype=np.int32)
        self.kept = states, least, most, fronts, words, lists
        self.certain = <Front*>&fronts[0]
        self.walks = self.certain + 1
        self.through = self.certain + 2
        for index in range(count):
            links, nodes = most if index else least
            self.certain[index] = Front(
                <uint8_t*>address(links), <uint8_t*>address(nodes), &self.own[0],
                &words[index, 0, 0], &words[index, 1, 0], &words[index, 2, 0],
                &lists[index, 0, 0], &lists[index, 1, 0], 0, 0, 0,
            )

    @property
    def steps(self):
        return self.certain.steps + self.walks.steps

    def of_pairs(self, const int[::1] destinations, const int[::1] sources):
        cdef uint8_t[::1] found = np.zeros(len(sources), dtype=np.uint8)
        cdef int batch[BATCH]
        cdef int count, pair
        cdef int start = 0, end = 0
        cdef uint64_t bit
        with nogil:
            while start < sources.shape[0]:
                count = 0
                while end < sources.shape[0]:
                    if not count or destinations[end] != batch[count - 1]:
                        if count == BATCH:
                            break
                        batch[count] = destinations[end]
                        count += 1
                    end += 1
                self._run(batch, count, &sources[start], end - start)
                for pair in range(start, end):
                    bit = self.own[destinations[pair]]
                    if self.certain_to[sources[pair]] & bit:
                        found[pair] = CERTAIN
                    elif self.walked_to[sources[pair]] & bit:
                        found[pair] = WALK
                start = end
        return np.asarray(found)

    def uncertain_among(self, const int[::1] nodes, int most):
        cdef int[:, ::1] pairs = np.empty((most, 2), dtype=np.int32)
        cdef int index, source
        cdef int start = 0, count = 0, size = nodes.shape[0]
        cdef uint64_t left
        with nogil:
            while start < size and count < most:
                self._run(&nodes[start], min(BATCH, size - start), &nodes[0], size)
                for index in range(size):
                    source = nodes[index]
                    left = self.walked_to[source] & ~self.certain_to[source]
                    while left and count < most:
                        pairs[count, 0] = nodes[start + lowest_bit(left)]
                        pairs[count, 1] = source
                        count += 1
                        left &= left - 1
                start += BATCH
        return np.array(pairs[:count])

    cdef void _run(
        self, const int* destinations, int count, const int* sources, int source_count
    ) noexcept nogil:
        """Spread until no news is left, or until the sources are certain of every destination."""
        cdef const Rules* rules = &self.rules
        cdef uint64_t every = ~(<uint64_t>0) >> (BATCH - count)
        cdef int index
        cdef int done = 0
        memset(&self.own[0], 0, self.own.shape[0] * sizeof(uint64_t))
        memset(&self.passed_on[0], 0, self.passed_on.shape[0] * sizeof(uint64_t))
        for index in range(2 + self.through_count):
            clear(rules, &self.certain[index])
        for index in range(count):
            self.own[destinations[index]] = <uint64_t>1 << index
            tell(rules, self.certain, destinations[index], <uint64_t>1 << index)
            tell(rules, self.walks, destinations[index], <uint64_t>1 << index)
        while True:
            self._start_round()
            # Only a node's first state is looked at here, which at worst lets the spread run on.
            while done < source_count and self.certain.seen[sources[done]] == every:
                done += 1
            if done == source_count or not self._end_round():
                break
        self._gather(self.walks, &self.walked_to[0])
        self._gather(self.certain, &self.certain_to[0])

    cdef void _start_round(self) noexcept nogil:
        """Spread within each AS, and take what is certain one AS hop further."""
        cdef const Rules* rules = &self.rules
        cdef Front* walks = self.walks
        cdef int index, state
        spread_within(rules, self.certain)
        spread_within(rules, walks)
        if self.through_count:
            for index in range(walks.round_count):
                state = walks.round[index]
                if self.broken[state] >= 0:
                    tell(rules, &self.through[self.broken[state]], state, walks.fresh[state])
            for index in range(self.through_count):
                spread_within(rules, &self.through[index])
        self._cross(self.certain)

    cdef bint _end_round(self) noexcept nogil:
        """Take the walks one AS hop further, and tell whether any news is left."""
        cdef Front* walks = self.walks
        cdef int index, state
        cdef bint goes_on = False
        for index in range(walks.round_count):
            state = walks.round[index]
            if self.broken[state] >= 0:
                self.passed_on[self.broken[state]] |= walks.fresh[state]
        for index in range(1 + self.through_count):
            self._cross(&walks[index])
        for index in range(2 + self.through_count):
            goes_on |= self.certain[index].waiting_count > 0
        return goes_on

    cdef void _cross(self, Front* front) noexcept nogil:
        cdef const Rules* rules = &self.rules
        cdef const int* heads = rules.head
        cdef const uint64_t* seen = front.seen
        cdef int index, state, step, head
        cdef uint64_t news
        for index in range(front.round_count):
            state = front.round[index]
            news = front.fresh[state]
            front.fresh[state] = 0
            for step in range(rules.first_crossing[state], rules.first[state + 1]):
                head = heads[step]
                if news & ~seen[head] and front.links[rules.port[step] >> 1]:
                    if front == self.certain:
                        tell(rules, front, head, news & ~self._may_refuse(head, state))
                    else:
                        tell(rules, front, head, news)
        front.round_count = 0

    cdef inline uint64_t _may_refuse(self, int state, int neighbour) noexcept nogil:
        """Give the destinations to which the neighbour's route may run through the state's AS."""
        cdef int place = self.broken[state]
        if place < 0 or self.rules.allows_in[state]:
            return 0
        if self.through_count:
            return self.through[place].seen[neighbour]
        return self.passed_on[place]

    cdef void _gather(self, const Front* front, uint64_t* by_node) noexcept nogil:
        cdef int state
        memset(by_node, 0, self.own.shape[0] * sizeof(uint64_t))
        for state in range(self.rules.state_count):
            if self.rules.may_end[state]:
                by_node[self.rules.node[state]] |= front.seen[state]


def not_ruled_out(
    states, conditions, const int[::1] broken, const int[::1] destinations, const int[::1] sources
):
    cdef Rules rules = rules_of(states)
    cdef const uint8_t* links = <uint8_t*>address(conditions.links)
    cdef const uint8_t[::1] nodes = conditions.nodes
    cdef uint8_t[::1] found = np.zeros(len(sources), dtype=np.uint8)
    cdef uint8_t[::1] has_route = np.empty(len(nodes), dtype=np.uint8)
    cdef uint8_t[::1] marks = np.empty(rules.state_count, dtype=np.uint8)
    cdef uint64_t[::1] passed = np.empty(rules.state_count, dtype=np.uint64)
    cdef int[::1] queue = np.empty(rules.state_count, dtype=np.int32)
    cdef int pair, state
    with nogil:
        for pair in range(sources.shape[0]):
            if not pair or destinations[pair] != destinations[pair - 1]:
                follow_unavoidable(
                    &rules, links, &nodes[0], &broken[0], destinations[pair],
                    &marks[0], &passed[0], &queue[0],
                )
                memset(&has_route[0], 0, has_route.shape[0])
                for state in range(rules.state_count):
                    if marks[state] != UNREACHED and rules.may_end[state]:
                        has_route[rules.node[state]] = True
            found[pair] = has_route[sources[pair]]
    return np.asarray(found).view(bool)


cdef enum:
    UNREACHED, QUEUED, REACHED


cdef inline uint64_t bit_of(int place) noexcept nogil:
    # Only the largest ASes are followed. To forget one rules out less, which is safe.
    return <uint64_t>1 << place if 0 <= place < 64 else 0


cdef void follow_unavoidable(
    const Rules* rules, const uint8_t* links, const uint8_t* nodes, const int* broken,
    int destination, uint8_t* marks, uint64_t* passed, int* queue,
) noexcept nogil:
    """Work out `passed`: for each state, the ASes that every route to it has been through."""
    cdef int state, step, head
    cdef int size = rules.state_count
    cdef int front = 0, waiting = 1
    cdef uint64_t entered, unavoidable
    memset(marks, UNREACHED, size)
    marks[destination] = QUEUED
    passed[destination] = bit_of(broken[destination])
    queue[0] = destination
    # A state's set only shrinks, and it is queued again each time that it does.
    while waiting:
        state = queue[front]
        front = (front + 1) % size
        waiting -= 1
        marks[state] = REACHED
        if state != destination and nodes[rules.node[state]] != TRANSIT:
            continue
        for step in range(rules.first[state], rules.first[state + 1]):
            head = rules.head[step]
            if not links[rules.port[step] >> 1] or nodes[rules.node[head]] == DOWN:
                continue
            entered = bit_of(broken[head]) if step >= rules.first_crossing[state] else 0
            if passed[state] & entered and not rules.allows_in[head]:
                continue
            unavoidable = passed[state] | entered
            if marks[head] != UNREACHED:
                unavoidable &= passed[head]
                if unavoidable == passed[head]:
                    continue
            passed[head] = unavoidable
            if marks[head] != QUEUED:
                marks[head] = QUEUED
                queue[(front + waiting) % size] = head
                waiting += 1


def lowest_joined(int node_count, const int[:, ::1] ends):
    cdef int[::1] lowest = np.arange(node_count, dtype=np.int32)
    cdef int link, node, one, other
    with nogil:
        for link in range(ends.shape[0]):
            one = root_of(&lowest[0], ends[link, 0])
            other = root_of(&lowest[0], ends[link, 1])
            lowest[max(one, other)] = min(one, other)
        for node in range(node_count):
            lowest[node] = lowest[lowest[node]]
    return np.asarray(lowest)


cdef inline int root_of(int* lowest, int node) noexcept nogil:
    while lowest[node] != node:
        lowest[node] = lowest[lowest[node]]
        node = lowest[node]
    return node
