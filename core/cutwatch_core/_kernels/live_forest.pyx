# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, binding=False
"""A spanning forest that is mended after each change, with a component label on every node.

Each node has a rank, above its parent's. So a node that ranks below a child is not in the child's
subtree, and still reaches the root when the child loses the link to its parent. The child searches
for such a node, which is most often a neighbour, and hangs on it. The parent searches too, in
turns. If either runs out of nodes, it has found a new component, at a cost in proportion to the
smaller one. No step needs a subtree's size or walks to the root, so depth costs nothing.

A link has two *sides*, 2 * link and 2 * link + 1, one at each end. A side is *open* if a path may
leave by it and go on: the link and both ends are up, and the far end is a transit node. Only a
transit node's sides to other transit nodes are in the forest.

Two things keep an order of deletions from making the same long search again and again. A search
takes a hub's sides a few at a time, so it finds a short way round without visiting them all. And
each node's sides are shuffled, differently in each forest, so among equally short ways round no
order can be made to take the very one that the last search chose.

Recoveries can still repeat a long search. When they do, the forest *rests*: it only records the
changes, and answers None, until it is planted again.

Nothing here releases the GIL, so each change and answer is atomic.
"""

cimport cython
from cpython.sequence cimport PySequence_Fast_ITEMS
from libc.stdint cimport INT32_MAX, INT64_MIN, int64_t, uint8_t, uint64_t

from .graph cimport Graph, address
from .ints cimport checked
from .machine cimport prefetch
from .names cimport Names, likely_number, tag_of

from random import Random

import numpy as np

from .rewind import counts_after_each

cdef enum:
    NONE = -1
    CACHE_LINE = 64
    HUGE_PAGE = 1 << 21
    FEW_EXITS = 4
    SIDES_A_VISIT = 16
    REPLANT_RATIO = 16  # planting gets through this many steps while one link is deleted

cdef enum:  # the flags of a node or link
    DOWN = 1
    NOTED = 2  # it is in the list of changes
    CHANGED = 4  # it is not as it was when that list was last taken
    ENDPOINT = 8

cdef enum:  # in steps of a search
    CHILD_TURN = 96  # the root is mostly on the larger side, so the child gets longer turns
    PARENT_TURN = 16
    FREE_STEPS = 512  # for each change: about what the answer would cost from an epoch

cdef enum Result:
    PAUSED
    FOUND
    EXHAUSTED

cdef int64_t RANK_LIMIT = 1LL << 61  # ranks drift, and past this the forest is planted afresh

cdef struct Exit:
    int node
    int side

cdef struct Node:  # one cache line
    int64_t rank
    int label
    int first  # its open sides are exits[first:first + degree]
    int degree
    int up  # the side that leads to its parent, or NONE
    int back  # in a search, the side that leads back to the start
    int flags
    Exit few_exits[FEW_EXITS]  # where `first` points, if that is room for all its links

cdef struct Side:
    int node  # the one at this end
    int place  # its index in exits, or NONE if it is closed

cdef struct Visit:
    int node
    int done  # how many of its exits earlier visits took

cdef struct Search:
    Visit* queue
    int size
    int node_count
    int head
    int at  # exits[at:stop] are what is left of the visit queue[head - 1]
    int stop
    int mark  # the label that it puts on its nodes
    int goal  # it ends at a node with this label,
    int64_t floor  # or with a rank below this
    int found  # the side that leads there


@cython.final
cdef class LiveForest:
    cdef object inventory
    cdef Names names
    cdef Graph graph
    cdef list arrays  # owns what the pointers point at
    cdef Node* nodes
    cdef Exit* exits
    cdef Side* sides
    cdef uint8_t* link_flags
    cdef int* sizes  # by label
    cdef int* spare_labels
    cdef int spare_count
    cdef Visit* child_queue
    cdef Visit* parent_queue
    cdef int* changes  # a link, or ~node
    cdef readonly int change_count
    cdef int components
    cdef uint64_t random
    cdef int64_t spacing
    cdef int64_t pass_steps  # what it costs to plant the forest
    cdef int64_t debt  # steps taken, less the free ones
    cdef bint recovered  # something has been restored since the forest was planted
    cdef bint abandoned  # the forest is to be planted afresh at the end of this change
    cdef readonly bint resting

    def __cinit__(self, inventory, int64_t spacing=1 << 28, seed=None):
        self.inventory = inventory
        self.names = <Names?>inventory.names
        self.graph = <Graph?>inventory.graph
        cdef Py_ssize_t node_count = self.graph.node_count
        cdef Py_ssize_t link_count = self.graph.link_count
        if len(self.names) != node_count:
            raise ValueError("these are the names of another graph")
        self.arrays = []
        self._lay_out()
        self.sizes = <int*>self._zeros((node_count + 1) * sizeof(int))
        self.spare_labels = <int*>self._zeros((node_count + 1) * sizeof(int))
        cdef Py_ssize_t most_visits = node_count + 2 * link_count // SIDES_A_VISIT
        self.child_queue = <Visit*>self._zeros(most_visits * sizeof(Visit))
        self.parent_queue = <Visit*>self._zeros(most_visits * sizeof(Visit))
        self.changes = <int*>self._zeros((node_count + link_count) * sizeof(int))
        self.spacing = spacing
        self.random = Random(seed).getrandbits(64)
        self.pass_steps = node_count + 2 * link_count
        for endpoint in inventory.endpoints:
            self.nodes[checked(endpoint, node_count)].flags = ENDPOINT
        self._open_afresh()
        self._plant()

    cdef int _lay_out(self) except -1:
        """Put what each change reads in one array, which numpy gives huge pages if it is large.

        `exits` starts where `nodes` does, so that it covers both `few_exits` and the hubs' exits.
        """
        cdef Py_ssize_t node_count = self.graph.node_count
        cdef Py_ssize_t link_count = self.graph.link_count
        degrees = np.diff(self.graph.offsets)
        cdef Py_ssize_t hub_exit_count = degrees[degrees > FEW_EXITS].sum()
        cdef Py_ssize_t exit_bytes = node_count * sizeof(Node) + hub_exit_count * sizeof(Exit)
        if exit_bytes // sizeof(Exit) > INT32_MAX:
            raise MemoryError("the network is too large for a live forest")
        self.nodes = <Node*>self._zeros(exit_bytes + link_count * (2 * sizeof(Side) + 1))
        self.exits = <Exit*>self.nodes
        cdef Exit* unused = <Exit*>(self.nodes + node_count)
        cdef int node, degree, side
        for node in range(node_count):
            degree = self.graph.first[node + 1] - self.graph.first[node]
            if degree <= FEW_EXITS:
                self.nodes[node].first = &self.nodes[node].few_exits[0] - self.exits
            else:
                self.nodes[node].first = unused - self.exits
                unused += degree
        self.sides = <Side*>unused
        for side in range(2 * link_count):
            self.sides[side].node = self.graph.end[side]
        self.link_flags = <uint8_t*>(self.sides + 2 * link_count)
        return 0

    cdef void* _zeros(self, Py_ssize_t size) except NULL:
        """Take whole cache lines, so that no node lies across two, or whole huge pages."""
        cdef size_t unit = HUGE_PAGE if size >= HUGE_PAGE else CACHE_LINE
        array = np.zeros(size + 2 * unit, dtype=np.uint8)
        self.arrays.append(array)
        cdef char* start = <char*>address(array)
        return start + (unit - <size_t>start % unit)

    # By name

    def set_link(self, link, bint down):
        cdef int one = NONE
        cdef int other = NONE
        if type(link) is tuple and len(<tuple>link) == 2:
            self._find_both((<tuple>link)[0], (<tuple>link)[1], &one, &other)
        if one < 0 or other < 0 or not self._set_pair(one, other, down):
            for number in self.inventory.links(link):
                self._set_link(checked(number, self.graph.link_count), down)
        return self.resting

    def set_node(self, name, bint down):
        cdef int node = self.names._slot(name, tag_of(name)).number - 1
        self._set_node(node if node >= 0 else self._find_slowly(name), down)
        return self.resting

    def connected(self, u, v):
        cdef int one, other
        self._find_both(u, v, &one, &other)
        if one < 0:
            one = self._find_slowly(u)
        if other < 0:
            other = self._find_slowly(v)
        if self.resting:
            return None
        return self._connected(one, other)

    @property
    def count(self):
        return None if self.resting else self.components

    def delete_in_order(self, links, stops):
        links = np.ascontiguousarray(links, dtype=np.int32)
        stops = np.ascontiguousarray(stops, dtype=np.int32)
        cdef const int* link = <int*>address(links)
        cdef const int* stop = <int*>address(stops)
        cdef int link_count = len(links)
        cdef int64_t limit = self.debt + self.pass_steps
        cdef int done = 0
        cdef int step
        cdef list counts = []
        if <int64_t>link_count * REPLANT_RATIO > self.pass_steps:
            return self._delete_at_once(links, stops)
        for step in range(len(stops)):
            while done < min(stop[step], link_count):
                self._set_link(checked(link[done], self.graph.link_count), True)
                done += 1
            if self.resting or self.debt > limit:
                return counts + self._delete_at_once(links[done:], stops[step:] - done)
            counts.append(self.components)
        return counts

    def take_changes(self):
        cdef int change, flags
        cdef list links = []
        cdef list nodes = []
        while self.change_count:
            self.change_count -= 1
            change = self.changes[self.change_count]
            if change >= 0:
                flags = self.link_flags[change]
                self.link_flags[change] &= ~(NOTED | CHANGED)
                if flags & CHANGED:
                    links.append((change, <bint>(flags & DOWN)))
            else:
                flags = self.nodes[~change].flags
                self.nodes[~change].flags &= ~(NOTED | CHANGED)
                if flags & CHANGED:
                    nodes.append((~change, <bint>(flags & DOWN)))
        return links, nodes

    cdef int _find_both(self, u, v, int* one, int* other) except -1:
        """Look up two exact names, so that their cache misses overlap. Others give NONE."""
        cdef unsigned int tag = tag_of(u)
        cdef unsigned int other_tag = tag_of(v)
        prefetch(&self.names.slots[other_tag >> self.names.shift])
        self._prefetch_node(likely_number(self.names, tag))
        self._prefetch_node(likely_number(self.names, other_tag))
        one[0] = self.names._slot(u, tag).number - 1
        other[0] = self.names._slot(v, other_tag).number - 1
        return 0

    cdef inline void _prefetch_node(self, int node) noexcept:
        prefetch(&PySequence_Fast_ITEMS(self.names.items)[node])
        prefetch(&self.nodes[node])

    cdef int _find_slowly(self, name) except -1:
        return checked(self.inventory.node(name), self.graph.node_count)

    cdef inline bint _set_pair(self, int one, int other, bint down) noexcept:
        """Change every link between two nodes, and tell whether there is one."""
        return (down and self._delete_open(one, other)) or self._set_between(one, other, down)

    cdef inline bint _delete_open(self, int one, int other) noexcept:
        """Find the links among the open sides. The deletion reads those anyway, unlike the graph."""
        if self.nodes[one].degree > self.nodes[other].degree:
            one, other = other, one
        cdef const Node* near = &self.nodes[one]
        cdef bint linked = False
        cdef int at, side
        prefetch(&self.exits[self.nodes[other].first])
        prefetch(&self.exits[self.nodes[other].first + self.nodes[other].degree - 1])
        # Backwards, since closing a side moves the last one into its place.
        for at in range(near.first + near.degree - 1, near.first - 1, -1):
            if self.exits[at].node == other:
                side = self.exits[at].side
                prefetch(&self.sides[side])
                self._prefetch_neighbours(one if near.up == side else other, side)
                self._set_link(side >> 1, True)
                linked = True
        return linked

    cdef inline void _prefetch_neighbours(self, int node, int side) noexcept:
        """If a node is about to lose the link to its parent, its search will start with these."""
        cdef const Node* it = &self.nodes[node]
        cdef int at
        if it.up >> 1 == side >> 1:
            for at in range(it.first, it.first + min(it.degree, SIDES_A_VISIT)):
                prefetch(&self.nodes[self.exits[at].node])
                prefetch(&self.sides[self.exits[at].side])

    cdef bint _set_between(self, int one, int other, bint down) noexcept:
        cdef const int* first = self.graph.first
        cdef bint linked = False
        cdef int arc
        if first[one + 1] - first[one] > first[other + 1] - first[other]:
            one, other = other, one
        for arc in range(first[one], first[one + 1]):
            if self.graph.arc[arc].node == other:
                self._set_link(self.graph.arc[arc].link, down)
                linked = True
        return linked

    # Answers

    cdef bint _connected(self, int one, int other) noexcept:
        cdef int flags = self.nodes[one].flags | self.nodes[other].flags
        if flags & DOWN:
            return False
        if self.nodes[one].label == self.nodes[other].label:
            return True
        if not flags & ENDPOINT:
            return False
        if self._share_a_component(one, other):
            return True
        return self.nodes[one].flags & self.nodes[other].flags & ENDPOINT and self._linked(one, other)

    cdef bint _share_a_component(self, int one, int other) noexcept:
        """Flag the components that one node is in or hangs on, by the sign of their sizes."""
        cdef bint shared = False
        cdef int index
        for index in range(self._label_count(one)):
            self.sizes[self._label(one, index)] = -abs(self.sizes[self._label(one, index)])
        for index in range(self._label_count(other)):
            shared |= self.sizes[self._label(other, index)] < 0
        for index in range(self._label_count(one)):
            self.sizes[self._label(one, index)] = abs(self.sizes[self._label(one, index)])
        return shared

    cdef inline int _label_count(self, int node) noexcept:
        return self.nodes[node].degree if self.nodes[node].flags & ENDPOINT else 1

    cdef inline int _label(self, int node, int index) noexcept:
        if self.nodes[node].flags & ENDPOINT:
            node = self.exits[self.nodes[node].first + index].node
        return self.nodes[node].label

    cdef bint _linked(self, int one, int other) noexcept:
        cdef int arc
        for arc in range(self.graph.first[one], self.graph.first[one + 1]):
            if self.graph.arc[arc].node == other:
                if not self.link_flags[self.graph.arc[arc].link] & DOWN:
                    return True
        return False

    # Changes

    cdef void _set_link(self, int link, bint down) noexcept:
        if not self._flag_link(link, down):
            return
        if down:
            self._cut(link)
        else:
            self._join(link)
        self._settle(down)

    cdef inline bint _flag_link(self, int link, bint down) noexcept:
        """Record a link's state, and tell whether that is a change."""
        if ((self.link_flags[link] & DOWN) != 0) == down:
            return False
        if not self.link_flags[link] & NOTED:
            self._note(link)
        self.link_flags[link] = (self.link_flags[link] ^ (DOWN | CHANGED)) | NOTED
        return True

    cdef list _delete_at_once(self, links, stops):
        """Plant the forest without the links, and count backwards from there."""
        # A link that was down already keeps the pair (0, 0), which joins nothing.
        joined = np.zeros((len(links), 2), dtype=np.int32)
        cdef const int* link = <int*>address(links)
        cdef int* pair = <int*>address(joined)
        cdef int link_count = len(links)
        cdef int index
        for index in range(link_count):
            if self._flag_link(checked(link[index], self.graph.link_count), True):
                pair[2 * index] = self.sides[2 * link[index]].node
                pair[2 * index + 1] = self.sides[2 * link[index] + 1].node
        self._open_afresh()
        self._plant()
        for index in range(link_count):
            self._label_ends(pair + 2 * index)
        return counts_after_each(joined, stops, self.graph.node_count + 1, self.components)

    cdef inline void _label_ends(self, int* pair) noexcept:
        """Replace a deleted link's ends with two labels, whose union does what its return would.

        A loose endpoint stops counting, and joins nothing. So it is united with an unused label.
        """
        cdef const Node* one = &self.nodes[pair[0]]
        cdef const Node* other = &self.nodes[pair[1]]
        if other.flags & ENDPOINT:
            one, other = other, one
        pair[0] = pair[1] = one.label
        if (one.flags | other.flags) & DOWN or other.flags & ENDPOINT:
            return
        if not one.flags & ENDPOINT:
            pair[1] = other.label
        elif one.degree == 0:
            pair[1] = self.graph.node_count

    cdef void _set_node(self, int node, bint down) noexcept:
        cdef Node* it = &self.nodes[node]
        if ((it.flags & DOWN) != 0) == down:
            return
        if not it.flags & NOTED:
            self._note(~node)
        it.flags = (it.flags ^ (DOWN | CHANGED)) | NOTED
        if down:
            self._isolate(node)
            self.components -= 1
        else:
            self.components += 1
            self._attach(node)
        self._settle(down)

    cdef void _isolate(self, int node) noexcept:
        """Cut a node's links: first those outside the forest, so that no child hangs on them.

        If its children's searches cost more than planting afresh, they are abandoned for that.
        """
        cdef int64_t limit = self.debt + self.pass_steps
        cdef int arc, link
        for arc in range(self.graph.first[node], self.graph.first[node + 1]):
            link = self.graph.arc[arc].link
            if self._child_side(link) == NONE:
                self._cut(link)
        for arc in range(self.graph.first[node], self.graph.first[node + 1]):
            self._cut(self.graph.arc[arc].link)
            self.abandoned |= self.debt > limit

    cdef void _attach(self, int node) noexcept:
        cdef int arc
        for arc in range(self.graph.first[node], self.graph.first[node + 1]):
            self._join(self.graph.arc[arc].link)

    cdef inline void _note(self, int change) noexcept:
        self.changes[self.change_count] = change
        self.change_count += 1

    cdef inline void _settle(self, bint down) noexcept:
        """End a change. Deletions alone never make the forest rest: a split is paid for once."""
        if not down and not self.recovered:
            self.recovered = True
            self.debt = 0
        self.debt = max(0, self.debt - FREE_STEPS)
        if self.recovered and self.debt > 4 * self.pass_steps:
            self.resting = True
        if self.abandoned and not self.resting:
            self._plant()

    cdef void _cut(self, int link) noexcept:
        self._close(2 * link)
        self._close(2 * link + 1)
        cdef int side = self._child_side(link)
        if side != NONE and not (self.resting or self.abandoned):
            self._mend(self.sides[side].node, self.sides[side ^ 1].node)

    cdef void _join(self, int link) noexcept:
        cdef int side = 2 * link
        cdef int opened = self._open(side) + self._open(side + 1)
        cdef int label = self.nodes[self.sides[side].node].label
        cdef int other_label = self.nodes[self.sides[side + 1].node].label
        if opened < 2 or label == other_label or self.resting or self.abandoned:
            return
        if self.sizes[label] > self.sizes[other_label]:
            side, label, other_label = side + 1, other_label, label
        cdef int64_t rank = self.nodes[self.sides[side ^ 1].node].rank
        self._grow(self.sides[side].node, side, other_label, rank)
        self.spare_labels[self.spare_count] = label
        self.spare_count += 1
        self.components -= 1

    cdef inline int _child_side(self, int link) noexcept:
        if self.nodes[self.sides[2 * link].node].up == 2 * link:
            return 2 * link
        return 2 * link + 1 if self.nodes[self.sides[2 * link + 1].node].up == 2 * link + 1 else NONE

    cdef void _open_afresh(self) noexcept:
        cdef int node, side
        for node in range(self.graph.node_count):
            self.nodes[node].degree = 0
        for side in range(2 * self.graph.link_count):
            self.sides[side].place = NONE
            if not self.link_flags[side >> 1] & DOWN:
                self._open(side)

    cdef inline bint _open(self, int side) noexcept:
        """Open a side if it is closed and should not be, and tell whether that was so."""
        cdef Node* near = &self.nodes[self.sides[side].node]
        cdef Node* far = &self.nodes[self.sides[side ^ 1].node]
        if self.sides[side].place != NONE or near == far or far.flags & ENDPOINT:
            return False
        if (self.link_flags[side >> 1] | near.flags | far.flags) & DOWN:
            return False
        if near.flags & ENDPOINT and near.degree == 0:
            self.components -= 1
        cdef int last = near.first + near.degree
        self.random = self.random * 6364136223846793005ULL + 1
        cdef int at = near.first + ((self.random >> 32) * (near.degree + 1) >> 32)
        if at != last:
            self.exits[last] = self.exits[at]
            self.sides[self.exits[last].side].place = last
        self.exits[at] = Exit(self.sides[side ^ 1].node, side)
        self.sides[side].place = at
        near.degree += 1
        return True

    cdef inline void _close(self, int side) noexcept:
        cdef Node* near = &self.nodes[self.sides[side].node]
        cdef int at = self.sides[side].place
        if at == NONE:
            return
        near.degree -= 1
        self.exits[at] = self.exits[near.first + near.degree]
        self.sides[self.exits[at].side].place = at
        self.sides[side].place = NONE
        if near.flags & ENDPOINT and near.degree == 0:
            self.components += 1

    # The forest

    def plant(self):
        self._plant()

    cdef void _plant(self) noexcept:
        cdef int node_count = self.graph.node_count
        cdef int hub = 0
        cdef int node
        for node in range(node_count + 1):
            self.spare_labels[node] = node_count - node
        self.spare_count = node_count + 1
        self.components = 0
        for node in range(node_count):
            self.nodes[node].label = NONE
            if self.nodes[node].degree > self.nodes[hub].degree:
                hub = node
        if node_count:
            self._plant_tree(hub)
        for node in range(node_count):
            if self.nodes[node].label == NONE:
                self._plant_tree(node)
        self.debt = 0
        self.resting = self.recovered = self.abandoned = False

    cdef void _plant_tree(self, int root) noexcept:
        """An endpoint, like a node that is down, has a label to itself."""
        cdef Node* it = &self.nodes[root]
        self.spare_count -= 1
        cdef int label = self.spare_labels[self.spare_count]
        self.sizes[label] = 0
        if it.flags & ENDPOINT:
            it.label = label
            it.up = NONE
        else:
            self._grow(root, NONE, label, 0)
        if not (it.flags & DOWN or it.flags & ENDPOINT and it.degree):
            self.components += 1

    cdef void _grow(self, int start, int up, int label, int64_t rank) noexcept:
        """Hang all that `start` reaches and that lacks the label under it, breadth first."""
        cdef Visit* queue = self.child_queue
        cdef int size = 1
        cdef int head = 0
        cdef int at
        cdef Node* near
        cdef Node* far
        queue[0].node = start
        self.nodes[start].label = label
        self.nodes[start].up = up
        while head < size:
            near = &self.nodes[queue[head].node]
            head += 1
            near.rank = rank + head * self.spacing
            self.debt += 1 + near.degree
            for at in range(near.first, near.first + near.degree):
                far = &self.nodes[self.exits[at].node]
                if far.label != label:
                    far.label = label
                    far.up = self.exits[at].side ^ 1
                    prefetch(&self.exits[far.first])
                    queue[size].node = self.exits[at].node
                    size += 1
        self.sizes[label] += size
        self.abandoned |= near.rank > RANK_LIMIT

    cdef void _mend(self, int child, int parent) noexcept:
        """Find a child another way to the root, or else part it from its parent."""
        cdef int label = self.nodes[child].label
        cdef int spare = self.spare_labels[self.spare_count - 1]
        cdef Search below = self._start(child, self.child_queue, spare, NONE, self.nodes[child].rank)
        cdef Search above = self._start(parent, self.parent_queue, NONE, spare, INT64_MIN)
        cdef Search* last
        cdef Result result
        self.nodes[child].up = NONE
        while True:
            last = &below
            result = self._advance(last, CHILD_TURN)
            if result != PAUSED:
                break
            last = &above
            result = self._advance(last, PARENT_TURN)
            if result != PAUSED:
                break
            self.debt += CHILD_TURN + PARENT_TURN
        if result == FOUND:
            self._relabel(&below, label)
            self._relabel(&above, label)
            self._rehang(child, below.found if last == &below else above.found ^ 1)
            return
        self._relabel(&below, spare if last == &below else label)
        self._relabel(&above, spare if last == &above else label)
        self.spare_count -= 1
        self.sizes[spare] = last.node_count
        self.sizes[label] -= last.node_count
        self.components += 1

    cdef inline Search _start(self, int node, Visit* queue, int mark, int goal, int64_t floor) noexcept:
        queue[0] = Visit(node, 0)
        self.nodes[node].label = mark
        self.nodes[node].back = NONE
        return Search(
            queue, size=1, node_count=1, head=0, at=0, stop=0,
            mark=mark, goal=goal, floor=floor, found=NONE,
        )

    cdef inline Result _advance(self, Search* state, int steps) noexcept:
        cdef Search search = state[0]  # a copy, which can stay in registers
        cdef Node* nodes = self.nodes
        cdef const Exit* exits = self.exits
        cdef Result result = PAUSED
        cdef Exit way
        cdef Visit visit
        cdef int at
        cdef Node* node
        while steps > 0:
            steps -= 1
            if search.at == search.stop:
                if search.head == search.size:
                    result = EXHAUSTED
                    break
                visit = search.queue[search.head]
                search.head += 1
                node = &nodes[visit.node]
                search.at = node.first + visit.done
                search.stop = node.first + node.degree
                if search.stop - search.at > SIDES_A_VISIT:
                    search.stop = search.at + SIDES_A_VISIT
                    search.queue[search.size] = Visit(visit.node, visit.done + SIDES_A_VISIT)
                    search.size += 1
                continue
            way = exits[search.at]
            search.at += 1
            node = &nodes[way.node]
            if node.label == search.mark:
                continue
            if node.label == search.goal or node.rank < search.floor:
                search.found = way.side
                result = FOUND
                break
            node.label = search.mark
            node.back = way.side ^ 1
            prefetch(&exits[node.first])
            for at in range(min(node.degree, FEW_EXITS)):
                prefetch(&nodes[node.few_exits[at].node])
            search.queue[search.size] = Visit(way.node, 0)
            search.size += 1
            search.node_count += 1
        state[0] = search
        return result

    cdef inline void _relabel(self, const Search* search, int label) noexcept:
        cdef int index
        if label != search.mark:
            for index in range(search.size):
                self.nodes[search.queue[index].node].label = label

    cdef void _rehang(self, int child, int side) noexcept:
        """Make a path lead up from a child: along its search, out by `side`, and on to a lower rank."""
        cdef Node* node = &self.nodes[self.sides[side ^ 1].node]
        while node.rank >= self.nodes[child].rank:
            node.up = node.back
            node = &self.nodes[self.sides[node.back ^ 1].node]
        while True:
            node = &self.nodes[self.sides[side].node]
            node.up = side
            if node.back == NONE:
                break
            side = node.back ^ 1
        self._lower_ancestors(child)

    cdef void _lower_ancestors(self, int child) noexcept:
        """Make the ranks fall from a child upwards. To lower a rank never harms a node's children.

        They are spread evenly down to the first ancestor that leaves room: length² for a path of
        that length, as in Dietz and Sleator's order maintenance. So each new rank is a lower one.
        """
        cdef Node* node = &self.nodes[child]
        cdef int64_t rank = node.rank
        cdef int64_t length = 0
        cdef int64_t step
        while True:
            length += 1
            if node.up == NONE:
                step = max(self.spacing, length)
                break
            node = &self.nodes[self.sides[node.up ^ 1].node]
            if rank - node.rank >= length * length:
                step = (rank - node.rank) // length
                break
        self.debt += length
        node = &self.nodes[child]
        for _ in range(length - 1):
            node = &self.nodes[self.sides[node.up ^ 1].node]
            rank -= step
            node.rank = rank
        self.abandoned |= rank < -RANK_LIMIT
