# cython: language_level=3, boundscheck=False, wraparound=False
"""From the names of failures to a split, without a Python call for any exact name.

On a large network each step of a look-up misses the cache. So the names go through the steps
together, a batch at a time, and each step prefetches what the next one will read.
"""

cimport cython
from cpython.object cimport PyObject
from cpython.sequence cimport PySequence_Fast_ITEMS
from libc.stdint cimport uint32_t
from libc.string cimport memset

from .arrays cimport as_array
from .forest cimport Forest
from .graph cimport Graph
from .ints cimport Ints, checked, push, release
from .machine cimport prefetch
from .names cimport Names, Slot, likely_number, tag_of
from .pieces cimport Changes, Pieces, release_changes, solved, start_changes

cdef enum:
    BATCH = 16


cdef class Outcome:
    """The base of the public Split. Made and read in Python, it would cost a fifth of a split."""

    cdef readonly int count
    cdef readonly Pieces _pieces
    cdef readonly object _inventory


cpdef Outcome outcome(type outcome_type, inventory, Pieces pieces):
    cdef Outcome made = Outcome.__new__(outcome_type)
    made.count = pieces.count
    made._pieces = pieces
    made._inventory = inventory
    return made


@cython.final
cdef class Locator:
    cdef Names names
    cdef Graph graph
    cdef Forest forest
    cdef object inventory
    cdef type outcome_type

    def __cinit__(self, inventory, Forest forest=None, type outcome_type=None):
        self.names = <Names?>inventory.names
        self.graph = <Graph?>inventory.graph
        if len(self.names.items) != self.graph.node_count:
            raise ValueError("these are the names of another graph")
        if forest is not None and (forest.graph is not self.graph or outcome_type is None):
            raise ValueError("a split needs a forest of this graph, and a type for its outcome")
        self.forest = forest
        self.inventory = inventory
        self.outcome_type = outcome_type

    def split(self, links, nodes):
        cdef Changes changes
        if self.forest is None:
            raise ValueError("there is no forest to split")
        start_changes(&changes)
        try:
            self._add(&changes, links, nodes)
            return outcome(self.outcome_type, self.inventory, solved(self.forest, &changes))
        finally:
            release_changes(&changes)

    def select(self, links, nodes, type pair_type not None):
        cdef Changes changes
        start_changes(&changes)
        try:
            self._add(&changes, links, nodes)
            found = as_set(&changes.failed_links), as_set(&changes.failed_nodes)
            return new_tuple(pair_type, found)
        finally:
            release_changes(&changes)

    def in_order(self, links):
        cdef Changes changes
        cdef Ints stops
        start_changes(&changes)
        memset(&stops, 0, sizeof(Ints))
        try:
            self._add(&changes, links, (), &stops)
            return as_array(&changes.failed_links), as_array(&stops)
        finally:
            release_changes(&changes)
            release(&stops)

    def only_links(self, list pairs not None):
        cdef list found = [-1] * len(pairs)
        cdef PyObject* names[2 * BATCH]
        cdef Py_ssize_t places[BATCH]
        cdef Py_ssize_t place
        cdef int count = 0
        # Only text is looked up, so no code of a name's own can change the lists under us.
        for place in range(len(pairs)):
            if is_list_of_two_texts(pairs[place]):
                names[2 * count] = items(pairs[place])[0]
                names[2 * count + 1] = items(pairs[place])[1]
                places[count] = place
                count += 1
            if count == BATCH or (count and place == len(pairs) - 1):
                self._set_only_links(names, count, places, found)
                count = 0
        return found

    cdef int _set_only_links(self, PyObject** names, int count, Py_ssize_t* places, list found) except -1:
        cdef int ends[2 * BATCH]
        cdef int index, arc, node, link, link_count
        self._number(names, 2 * count, ends, self.graph.first)
        for index in range(count):
            self._start_at_smaller(ends + 2 * index)
        for index in range(count):
            node = ends[2 * index]
            if node < 0:
                continue
            link = link_count = 0
            for arc in range(self.graph.first[node], self.graph.first[node + 1]):
                if self.graph.arc[arc].node == ends[2 * index + 1]:
                    link = self.graph.arc[arc].link
                    link_count += 1
            if link_count == 1:
                found[places[index]] = link
        return 0

    cdef inline int _add(self, Changes* changes, links, nodes, Ints* stops=NULL) except -1:
        cdef Py_ssize_t start
        cdef int count
        if isinstance(links, str) or isinstance(nodes, str):
            raise TypeError("links and nodes are lists, even of one name.")
        # Tuples, because a name's own __hash__ or __eq__ could change a list under us.
        cdef tuple link_refs = tuple(links)
        cdef tuple node_names = tuple(nodes)
        for start in range(0, len(link_refs), BATCH):
            count = min(BATCH, len(link_refs) - start)
            self._add_links(changes, items(link_refs) + start, count, stops)
        for start in range(0, len(node_names), BATCH):
            self._add_nodes(changes, items(node_names) + start, min(BATCH, len(node_names) - start))
        return 0

    cdef int _number(self, PyObject** names, int count, int* nodes, const int* next_read) except -1:
        """Look up exact names, giving -1 for others, and prefetch `next_read[node]`."""
        cdef uint32_t tags[2 * BATCH]
        cdef PyObject** held = items(self.names.items)
        cdef Slot* slots = self.names.slots
        cdef int index
        for index in range(count):
            tags[index] = tag_of(<object>names[index])
            prefetch(&slots[tags[index] >> self.names.shift])
        for index in range(count):
            nodes[index] = likely_number(self.names, tags[index])
            prefetch(&held[nodes[index]])
            prefetch(&next_read[nodes[index]])
        # An equal tag nearly always means an equal name. The slow path takes the exceptions.
        for index in range(count):
            if nodes[index] >= 0 and held[nodes[index]] != names[index]:
                prefetch(held[nodes[index]])
        for index in range(count):
            if nodes[index] >= 0 and held[nodes[index]] != names[index]:
                if <object>held[nodes[index]] != <object>names[index]:
                    nodes[index] = -1
        return 0

    cdef int _add_nodes(self, Changes* changes, PyObject** names, int count) except -1:
        cdef int nodes[BATCH]
        cdef int index
        cdef const int* next_read = self.graph.first if self.forest is None else self.forest.position
        self._number(names, count, nodes, next_read)
        for index in range(count):
            if nodes[index] < 0:
                nodes[index] = checked(self.inventory.node(<object>names[index]), self.graph.node_count)
            push(&changes.failed_nodes, nodes[index])
        return 0

    cdef int _add_links(self, Changes* changes, PyObject** links, int count, Ints* stops) except -1:
        """Add the links in order. `stops`, if given, gets how many there are after each name."""
        cdef PyObject* names[2 * BATCH]
        cdef int ends[2 * BATCH]
        cdef int paired = 0
        cdef int index, found
        for index in range(count):
            prefetch(links[index])
        for index in range(count):
            if is_pair(<object>links[index]):
                names[2 * paired] = items(<object>links[index])[0]
                names[2 * paired + 1] = items(<object>links[index])[1]
                prefetch(names[2 * paired])
                prefetch(names[2 * paired + 1])
                paired += 1
        self._number(names, 2 * paired, ends, self.graph.first)
        for index in range(paired):
            self._start_at_smaller(ends + 2 * index)
        paired = 0
        for index in range(count):
            found = 0
            if is_pair(<object>links[index]):
                found = self._add_between(changes, ends[2 * paired], ends[2 * paired + 1])
                paired += 1
            if not found:
                self._add_slowly(changes, <object>links[index])
            if stops != NULL:
                push(stops, changes.failed_links.size)
        return 0

    cdef void _start_at_smaller(self, int* ends) noexcept:
        cdef const int* first = self.graph.first
        if ends[0] < 0 or ends[1] < 0:
            ends[0] = -1
            return
        if first[ends[0] + 1] - first[ends[0]] > first[ends[1] + 1] - first[ends[1]]:
            ends[0], ends[1] = ends[1], ends[0]
        prefetch(&self.graph.arc[first[ends[0]]])

    cdef int _add_between(self, Changes* changes, int node, int other) except -1:
        """Add every link between two nodes, and return how many there are."""
        cdef int before = changes.failed_links.size
        cdef int arc
        if node < 0:
            return 0
        for arc in range(self.graph.first[node], self.graph.first[node + 1]):
            if self.graph.arc[arc].node == other:
                if self.forest is None:
                    prefetch(&self.graph.end[2 * self.graph.arc[arc].link])
                else:
                    prefetch(&self.forest.role[self.graph.arc[arc].link])
                push(&changes.failed_links, self.graph.arc[arc].link)
        return changes.failed_links.size - before

    cdef int _add_slowly(self, Changes* changes, link) except -1:
        for number in self.inventory.links(link):
            push(&changes.failed_links, checked(number, self.graph.link_count))
        return 0


cdef frozenset NONE = frozenset()
cdef object new_tuple = tuple.__new__


cdef frozenset as_set(const Ints* ints):
    return frozenset([ints.items[index] for index in range(ints.size)]) if ints.size else NONE


cdef inline bint is_pair(object link) noexcept:
    return type(link) is tuple and len(<tuple>link) == 2


cdef inline bint is_list_of_two_texts(object pair) noexcept:
    if type(pair) is not list or len(<list>pair) != 2:
        return False
    return type((<list>pair)[0]) is str and type((<list>pair)[1]) is str


cdef inline PyObject** items(object list_or_tuple) noexcept:
    return PySequence_Fast_ITEMS(list_or_tuple)
