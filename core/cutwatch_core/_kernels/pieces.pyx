# cython: language_level=3, boundscheck=False, wraparound=False
"""The components of a forest's graph after some changes, without a look at the rest of it.

1. Failures cut the trees that they touch into *fragments*. Collect the roots of those.
2. One sweep over the sorted roots cuts the line into intervals, each owned by one fragment.
3. The links outside the forest, and those restored since it was built, join fragments into
   *pieces*. The components are the pieces and the untouched trees.

With f fragments, that takes O(f² log n) time at worst, and never more than O((f + m) log n).
"""

cimport cython

from .forest cimport DANGLING, LEFT_OUT, TREE, Role, tree_at
from .fragments cimport join_by_points, unite
from .ints cimport checked, contains, last_at_most, push, release, sort_unique
from .machine cimport prefetch

cdef enum:
    # Handing over the GIL can cost a thread switch, which is far longer than a small split.
    MANY_CHANGES = 256

cdef struct Work:
    Ints roots  # 2 * position, plus 1 if the node is alive: a failed node sorts first
    Ints failed_points
    Ints overlay  # links that the forest lacks
    Ints stack
    Ints leader
    int last_tree


cdef void start_changes(Changes* changes) noexcept nogil:
    changes.failed_links.size = changes.failed_links.capacity = 0
    changes.failed_nodes.size = changes.failed_nodes.capacity = 0
    changes.restored_links.size = changes.restored_links.capacity = 0
    changes.restored_nodes.size = changes.restored_nodes.capacity = 0


cdef void release_changes(Changes* changes) noexcept nogil:
    release(&changes.failed_links)
    release(&changes.failed_nodes)
    release(&changes.restored_links)
    release(&changes.restored_nodes)


cdef Pieces solved(Forest forest, Changes* changes):
    cdef Pieces pieces = Pieces.__new__(Pieces, forest)
    cdef int size = changes.failed_links.size + changes.failed_nodes.size
    if size + changes.restored_links.size + changes.restored_nodes.size < MANY_CHANGES:
        pieces.solve(changes)
    else:
        with nogil:
            pieces.solve(changes)
    return pieces


def split(
    Forest forest not None, failed_links=(), failed_nodes=(), restored_links=(), restored_nodes=()
):
    cdef Changes changes
    start_changes(&changes)
    try:
        take(&changes.failed_links, failed_links, forest.graph.link_count)
        take(&changes.failed_nodes, failed_nodes, forest.graph.node_count)
        take(&changes.restored_links, restored_links, forest.graph.link_count)
        take(&changes.restored_nodes, restored_nodes, forest.graph.node_count)
        return solved(forest, &changes)
    finally:
        release_changes(&changes)


cdef int take(Ints* ints, numbers, int count) except -1:
    for number in numbers:
        push(ints, checked(number, count))
    return 0


cdef inline int add_root(Forest forest, Work* work, int position, bint alive) except -1 nogil:
    prefetch(&forest.place[position])
    return push(&work.roots, 2 * <int64_t>position + alive)


cdef inline int touch_tree(Forest forest, Work* work, int position) except -1 nogil:
    cdef int tree = tree_at(forest, position)
    if tree != work.last_tree:
        work.last_tree = tree
        add_root(forest, work, forest.tree_start[tree], True)
    return 0


cdef int collect_failures(Forest forest, Changes* changes, Work* work) except -1 nogil:
    cdef int index, position, child
    cdef Role role
    sort_unique(&changes.failed_links)
    for index in range(changes.failed_links.size):
        role = forest.role[changes.failed_links.items[index]]
        if role.ancestor == TREE:
            add_root(forest, work, role.descendant, True)
            touch_tree(forest, work, role.descendant)
        elif role.ancestor >= 0:
            push(&work.failed_points, <int64_t>role.descendant << 32 | role.ancestor)
    for index in range(changes.failed_nodes.size):
        prefetch(&forest.place[forest.position[changes.failed_nodes.items[index]]])
    for index in range(changes.failed_nodes.size):
        position = forest.position[changes.failed_nodes.items[index]]
        add_root(forest, work, position, False)
        touch_tree(forest, work, position)
        child = position + 1
        while child < forest.place[position].end:
            add_root(forest, work, child, True)
            child = forest.place[child].end
    return 0


cdef int collect_recoveries(Forest forest, Changes* changes, Work* work) except -1 nogil:
    cdef int index, node, arc, link, side, position
    for index in range(changes.restored_links.size):
        link = changes.restored_links.items[index]
        if forest.role[link].ancestor == LEFT_OUT and not contains(&changes.failed_links, link):
            push(&work.overlay, link)
    for index in range(changes.restored_nodes.size):
        node = changes.restored_nodes.items[index]
        if forest.position[node] < forest.present:
            continue
        add_root(forest, work, forest.position[node], True)
        for arc in range(forest.graph.first[node], forest.graph.first[node + 1]):
            link = forest.graph.arc[arc].link
            if forest.role[link].ancestor == DANGLING and not contains(&changes.failed_links, link):
                push(&work.overlay, link)
    for index in range(work.overlay.size):
        for side in range(2):
            position = forest.position[forest.graph.end[2 * work.overlay.items[index] + side]]
            if position < forest.present:
                touch_tree(forest, work, position)
    return 0


cdef inline int open_interval(Pieces pieces, int start, int owner) except -1 nogil:
    if pieces.starts.size and pieces.starts.items[pieces.starts.size - 1] == start:
        pieces.owners.items[pieces.owners.size - 1] = owner
    elif start < pieces.forest.graph.node_count:
        prefetch(&pieces.forest.place[start])
        push(&pieces.starts, start)
        push(&pieces.owners, owner)
    return 0


cdef inline int close_subtrees(Pieces pieces, Ints* stack, int position) except -1 nogil:
    """Pop the subtrees that end by a position. An entry is `end << 32 | owner`."""
    cdef int end
    while stack.size > 1 and stack.items[stack.size - 1] >> 32 <= position:
        stack.size -= 1
        end = stack.items[stack.size] >> 32
        open_interval(pieces, end, <int>stack.items[stack.size - 1])
    return 0


cdef int cut_line(Pieces pieces, Work* work) except -1 nogil:
    """Cut the line into intervals and number the fragments. Return how many trees they cover."""
    cdef int previous = -1
    cdef int touched = 0
    cdef int index, position, owner
    cdef int64_t end
    sort_unique(&work.roots)
    push(&work.stack, <unsigned int>UNTOUCHED)
    open_interval(pieces, 0, UNTOUCHED)
    # Above its base, the stack holds the fragments whose subtrees contain the position in hand.
    for index in range(work.roots.size):
        position = work.roots.items[index] >> 1
        if position == previous:
            continue
        previous = position
        close_subtrees(pieces, &work.stack, position)
        touched += work.stack.size == 1 and position < pieces.forest.present
        owner = FAILED
        if work.roots.items[index] & 1:
            owner = work.leader.size
            push(&work.leader, owner)
        open_interval(pieces, position, owner)
        end = pieces.forest.place[position].end
        push(&work.stack, end << 32 | <unsigned int>owner)
    close_subtrees(pieces, &work.stack, pieces.forest.graph.node_count)
    return touched


cdef inline int owner_at(Pieces pieces, int position) noexcept nogil:
    return pieces.owners.items[last_at_most(pieces.starts.items, pieces.starts.size, position)]


cdef void join_by_overlay(Pieces pieces, Work* work) noexcept nogil:
    cdef const int* ends
    cdef int index, one, other
    for index in range(work.overlay.size):
        ends = pieces.forest.graph.end + 2 * work.overlay.items[index]
        one = owner_at(pieces, pieces.forest.position[ends[0]])
        other = owner_at(pieces, pieces.forest.position[ends[1]])
        if one >= 0 and other >= 0:
            unite(work.leader.items, one, other)


cdef void number_pieces(Pieces pieces, Ints* leader) noexcept nogil:
    """Make pieces, not fragments, the owners of the intervals."""
    cdef int fragment, interval
    pieces.piece_count = 0
    # A leader comes before its followers, so leader[:fragment] already holds piece numbers.
    for fragment in range(leader.size):
        if leader.items[fragment] == fragment:
            leader.items[fragment] = pieces.piece_count
            pieces.piece_count += 1
        else:
            leader.items[fragment] = leader.items[leader.items[fragment]]
    for interval in range(pieces.owners.size):
        if pieces.owners.items[interval] >= 0:
            pieces.owners.items[interval] = leader.items[pieces.owners.items[interval]]


@cython.final
@cython.no_gc
@cython.freelist(8)
cdef class Pieces:
    def __cinit__(self, Forest forest not None):
        self.forest = forest

    def __dealloc__(self):
        release(&self.starts)
        release(&self.owners)

    cdef int solve(self, Changes* changes) except -1 nogil:
        """Work out the components. A sweep may call this again and again on one object."""
        cdef Work work
        cdef int touched
        work.roots.size = work.roots.capacity = 0
        work.failed_points.size = work.failed_points.capacity = 0
        work.overlay.size = work.overlay.capacity = 0
        work.stack.size = work.stack.capacity = 0
        work.leader.size = work.leader.capacity = 0
        work.last_tree = -1
        self.starts.size = self.owners.size = 0
        try:
            collect_failures(self.forest, changes, &work)
            collect_recoveries(self.forest, changes, &work)
            touched = cut_line(self, &work)
            join_by_overlay(self, &work)
            join_by_points(
                self.forest, &self.starts, &self.owners, &work.failed_points, work.leader.items
            )
            number_pieces(self, &work.leader)
        finally:
            release(&work.roots)
            release(&work.failed_points)
            release(&work.overlay)
            release(&work.stack)
            release(&work.leader)
        self.count = self.forest.component_count - touched + self.piece_count
        return 0

    cdef int component_at(self, int position) noexcept nogil:
        cdef int owner = owner_at(self, position)
        if owner >= 0:
            return self.forest.tree_count + owner
        if owner == FAILED or position >= self.forest.present:
            return FAILED
        return tree_at(self.forest, position)

    cdef int interval_end(self, int interval) noexcept nogil:
        if interval + 1 < self.starts.size:
            return self.starts.items[interval + 1]
        return self.forest.graph.node_count

    cpdef int component(self, node) except -2:
        return self.component_at(self.forest.position[checked(node, self.forest.graph.node_count)])

    def connected(self, one, other):
        cdef int component = self.component(one)
        return component == self.component(other) and component != FAILED

    def spans(self, int component):
        cdef int piece = component - self.forest.tree_count
        cdef int interval
        if component < 0:
            return []
        if piece < 0:
            return [(self.forest.tree_start[component], self.forest.tree_start[component + 1])]
        return [
            (self.starts.items[interval], self.interval_end(interval))
            for interval in range(self.starts.size)
            if self.owners.items[interval] == piece
        ]
