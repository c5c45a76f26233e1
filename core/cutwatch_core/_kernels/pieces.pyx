# cython: language_level=3, boundscheck=False, wraparound=False
"""The components of a forest's graph after some changes, without a look at the rest of it.

1. Failures cut the trees that they touch into *fragments*. Collect the roots of those.
2. One sweep over the sorted roots cuts the line into intervals, each owned by one fragment.
3. The links outside the forest, and those restored since it was built, join fragments into
   *pieces*. The components are the pieces and the untouched trees.
4. Endpoints are in no tree. Those beside a change are looked at, to see which now hang on nothing.

With f fragments, that takes O(f² log n) time at worst, and never more than O((f + m) log n).
"""

cimport cython
from libc.string cimport memcpy

from .endpoints cimport GONE
from .forest cimport DANGLING, LEFT_OUT, TREE, Role, tree_at
from .fragments cimport join_by_points, unite
from .ints cimport checked, contains, last_at_most, push, release, reserve, sort_unique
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
    """Split a forest. Unless it has endpoints, the result does not keep the changes."""
    return worked_out(Pieces.__new__(Pieces, forest), changes)


cdef inline Pieces worked_out(Pieces pieces, Changes* changes):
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
    cdef Pieces pieces = Pieces.__new__(Pieces, forest)
    take(&pieces.changes.failed_links, failed_links, forest.graph.link_count)
    take(&pieces.changes.failed_nodes, failed_nodes, forest.graph.node_count)
    take(&pieces.changes.restored_links, restored_links, forest.graph.link_count)
    take(&pieces.changes.restored_nodes, restored_nodes, forest.graph.node_count)
    return worked_out(pieces, &pieces.changes)


cdef int take(Ints* ints, numbers, int count) except -1:
    for number in numbers:
        push(ints, checked(number, count))
    return 0


cdef list as_list(const Ints* ints):
    return [ints.items[index] for index in range(ints.size)]


cdef inline int add_root(Forest forest, Work* work, int position, bint alive) except -1 nogil:
    prefetch(&forest.place[position])
    return push(&work.roots, 2 * <int64_t>position + alive)


cdef inline int touch_tree(Forest forest, Work* work, int position) except -1 nogil:
    cdef int tree = tree_at(forest, position)
    if tree != work.last_tree:
        work.last_tree = tree
        add_root(forest, work, forest.tree_start[tree], True)
    return 0


cdef inline int add_children(Forest forest, Ints* roots, int position, int node) except -1 nogil:
    """Room is made once, since a hub may have any number of them."""
    cdef int end = forest.place[position].end
    cdef int child = position + 1
    cdef int size = roots.size
    reserve(roots, size + forest.graph.first[node + 1] - forest.graph.first[node])
    while child < end:
        roots.items[size] = 2 * <int64_t>child + 1
        size += 1
        child = forest.place[child].end
    roots.size = size
    return 0


cdef int collect_failures(Forest forest, Changes* changes, Work* work) except -1 nogil:
    cdef int index, position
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
        if position >= forest.first_endpoint:
            continue
        add_root(forest, work, position, False)
        touch_tree(forest, work, position)
        add_children(forest, &work.roots, position, changes.failed_nodes.items[index])
    return 0


cdef inline int add_overlay(Forest forest, Changes* changes, Work* work, int link) except -1 nogil:
    cdef const int* ends = forest.graph.end + 2 * link
    if max(forest.position[ends[0]], forest.position[ends[1]]) >= forest.first_endpoint:
        return 0
    return 0 if contains(&changes.failed_links, link) else push(&work.overlay, link)


cdef int collect_recoveries(Forest forest, Changes* changes, Work* work) except -1 nogil:
    cdef int index, node, arc, link, side, position
    for index in range(changes.restored_links.size):
        link = changes.restored_links.items[index]
        if forest.role[link].ancestor == LEFT_OUT:
            add_overlay(forest, changes, work, link)
    for index in range(changes.restored_nodes.size):
        node = changes.restored_nodes.items[index]
        if not forest.present <= forest.position[node] < forest.first_endpoint:
            continue
        add_root(forest, work, forest.position[node], True)
        for arc in range(forest.graph.first[node], forest.graph.first[node + 1]):
            link = forest.graph.arc[arc].link
            if forest.role[link].ancestor == DANGLING:
                add_overlay(forest, changes, work, link)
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
    if work.roots.size > MANY_CHANGES:
        reserve(&pieces.starts, work.roots.size)
        reserve(&pieces.owners, work.roots.size)
        reserve(&work.leader, work.roots.size)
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
        # The next root often begins where this subtree ends, as a failed hub's children do.
        if index + 1 == work.roots.size or work.roots.items[index + 1] >> 1 != end:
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


cdef inline int copy(Ints* into, const Ints* ints) except -1 nogil:
    into.size = 0
    if ints.size:
        reserve(into, ints.size)
        memcpy(into.items, ints.items, ints.size * sizeof(int64_t))
        into.size = ints.size
    return 0


cdef inline int copy_changes(Changes* into, const Changes* changes) except -1 nogil:
    copy(&into.failed_links, &changes.failed_links)
    copy(&into.failed_nodes, &changes.failed_nodes)
    copy(&into.restored_links, &changes.restored_links)
    return copy(&into.restored_nodes, &changes.restored_nodes)


cdef int collect_singles(Forest forest, Pieces pieces, Changes* changes) except -1 nogil:
    cdef int index, node
    pieces.singles.size = pieces.flipped_singles.size = 0
    sort_unique(&changes.failed_nodes)
    for index in range(changes.failed_nodes.size):
        node = changes.failed_nodes.items[index]
        if forest.position[node] >= forest.first_endpoint and forest.endpoints.kind[node] != GONE:
            push(&pieces.flipped_singles, forest.position[node])
    for index in range(changes.restored_nodes.size):
        node = changes.restored_nodes.items[index]
        if forest.endpoints.kind[node] == GONE and not contains(&changes.failed_nodes, node):
            push(&pieces.flipped_singles, forest.position[node])
    sort_unique(&pieces.flipped_singles)
    copy(&pieces.singles, &pieces.flipped_singles)
    add_endpoints_of(pieces, &changes.failed_links)
    add_endpoints_of(pieces, &changes.restored_links)
    sort_unique(&pieces.singles)
    return 0


cdef int add_endpoints_of(Pieces pieces, const Ints* links) except -1 nogil:
    cdef int index, side, position
    for index in range(links.size):
        for side in range(2):
            position = pieces.forest.position[pieces.forest.graph.end[2 * links.items[index] + side]]
            if position >= pieces.forest.first_endpoint:
                push(&pieces.singles, position)
    return 0


cdef int count_loose(Forest forest, Pieces pieces) except -1 nogil:
    """Count the live endpoints that hang on nothing."""
    cdef Ints classes, runs
    cdef int count = forest.loose_count
    cdef int index, start, owner, node
    cdef bint loose
    classes.size = classes.capacity = runs.size = runs.capacity = 0
    try:
        for index in range(pieces.starts.size):
            start = pieces.starts.items[index]
            owner = pieces.owners.items[index]
            if owner == FAILED or (owner >= 0 and start >= forest.present):
                forest.endpoints.add_classes(&classes, start, start + 1)
        for index in range(pieces.singles.size):
            push(&runs, pieces.singles.items[index] << 32 | pieces.singles.items[index] + 1)
        forest.endpoints.add_runs(&runs, &classes, &pieces.singles)
        for index in range(runs.size):
            start = runs.items[index] >> 32
            node = forest.node_at[start]
            loose = pieces.component_at(start) >= 0 and pieces.is_loose(node)
            count += (<int>runs.items[index] - start) * (<int>loose - <int>forest.is_loose(node))
    finally:
        release(&classes)
        release(&runs)
    return count


@cython.final
@cython.no_gc
@cython.freelist(8)
cdef class Pieces:
    def __cinit__(self, Forest forest not None):
        self.forest = forest

    def __dealloc__(self):
        release(&self.starts)
        release(&self.owners)
        release_changes(&self.changes)
        release(&self.singles)
        release(&self.flipped_singles)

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
        sort_unique(&changes.restored_links)
        if self.forest.endpoints is not None:
            if changes != &self.changes:
                copy_changes(&self.changes, changes)
            collect_singles(self.forest, self, changes)
            self.count += count_loose(self.forest, self)
        return 0

    cdef int component_at(self, int position) noexcept nogil:
        cdef bint gone
        if position >= self.forest.first_endpoint:
            gone = self.forest.endpoints.kind[self.forest.node_at[position]] == GONE
            if gone != contains(&self.flipped_singles, position):
                return FAILED
            return tree_at(self.forest, position)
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

    cdef bint works(self, int link) noexcept nogil:
        if contains(&self.changes.failed_links, link):
            return False
        return self.forest.role[link].ancestor != LEFT_OUT or contains(&self.changes.restored_links, link)

    cdef int footing_by(self, int arc) noexcept nogil:
        """Give the component of the live transit node that an arc leads to, if its link works."""
        cdef int position = self.forest.position[self.forest.graph.arc[arc].node]
        if position >= self.forest.first_endpoint or not self.works(self.forest.graph.arc[arc].link):
            return FAILED
        return self.component_at(position)

    cdef int add_footing(self, Ints* components, int node) except -1 nogil:
        """Add the components that a node's links lead to. Some may be added more than once."""
        cdef int last = FAILED
        cdef int arc, component
        for arc in range(self.forest.graph.first[node], self.forest.graph.first[node + 1]):
            component = self.footing_by(arc)
            if component >= 0 and component != last:
                push(components, component)
                last = component
        return 0

    cdef bint hangs_on(self, int node, const Ints* components) noexcept nogil:
        cdef int arc
        for arc in range(self.forest.graph.first[node], self.forest.graph.first[node + 1]):
            if contains(components, self.footing_by(arc)):
                return True
        return False

    cdef bint is_loose(self, int node) noexcept nogil:
        cdef int arc
        for arc in range(self.forest.graph.first[node], self.forest.graph.first[node + 1]):
            if self.footing_by(arc) >= 0:
                return False
        return True

    cdef int joins(self, int one, int other) except -1 nogil:
        cdef int here = self.component_at(self.forest.position[one])
        cdef int there = self.component_at(self.forest.position[other])
        if here == FAILED or there == FAILED:
            return False
        if here == there or self.forest.endpoints is None:
            return here == there
        if self.forest.position[one] > self.forest.position[other]:
            one, other, here = other, one, there
        if self.forest.position[other] < self.forest.first_endpoint:
            return False
        return joins_endpoint(self, one, here, other)

    cpdef int component(self, node) except -2:
        return self.component_at(self.forest.position[checked(node, self.forest.graph.node_count)])

    def connected(self, one, other):
        cdef int count = self.forest.graph.node_count
        return <bint>self.joins(checked(one, count), checked(other, count))

    def without(self, links, nodes):
        cdef Pieces pieces = Pieces.__new__(Pieces, self.forest)
        copy_changes(&pieces.changes, &self.changes)
        take(&pieces.changes.failed_links, links, self.forest.graph.link_count)
        take(&pieces.changes.failed_nodes, nodes, self.forest.graph.node_count)
        return worked_out(pieces, &pieces.changes)

    def list_changes(self):
        return (
            as_list(&self.changes.failed_links),
            as_list(&self.changes.failed_nodes),
            as_list(&self.changes.restored_links),
            as_list(&self.changes.restored_nodes),
        )

    def carries(self, link):
        return self.works(checked(link, self.forest.graph.link_count))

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


cdef int joins_endpoint(Pieces pieces, int node, int component, int endpoint) except -1 nogil:
    """Tell whether a live node is connected to a live endpoint."""
    cdef const int* first = pieces.forest.graph.first
    cdef Ints footing
    cdef int arc
    footing.size = footing.capacity = 0
    try:
        if pieces.forest.position[node] < pieces.forest.first_endpoint:
            push(&footing, component)
            return pieces.hangs_on(endpoint, &footing)
        if first[node + 1] - first[node] > first[endpoint + 1] - first[endpoint]:
            node, endpoint = endpoint, node
        for arc in range(first[node], first[node + 1]):
            if pieces.forest.graph.arc[arc].node == endpoint:
                if pieces.works(pieces.forest.graph.arc[arc].link):
                    return True
        pieces.add_footing(&footing, node)
        sort_unique(&footing)
        return pieces.hangs_on(endpoint, &footing)
    finally:
        release(&footing)
