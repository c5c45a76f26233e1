# cython: language_level=3, boundscheck=False, wraparound=False
"""Which endpoints hang on which components of a split. Each run of them is tested once."""

from libc.stdint cimport int64_t

from .forest cimport Forest
from .graph cimport Arc, Graph
from .ints cimport Ints, checked, push, release, sort_unique
from .pieces cimport Pieces


cdef class Scratch:
    """Lists that are released however a call ends."""

    cdef Ints classes
    cdef Ints singles
    cdef Ints runs
    cdef Ints footing

    def __dealloc__(self):
        release(&self.classes)
        release(&self.singles)
        release(&self.runs)
        release(&self.footing)

    cdef list footing_of(self, Pieces pieces, int node):
        self.footing.size = 0
        pieces.add_footing(&self.footing, node)
        sort_unique(&self.footing)
        return [self.footing.items[index] for index in range(self.footing.size)]


def footing(Pieces pieces not None, node):
    cdef int component = pieces.component(node)
    if component >= 0 and pieces.forest.position[<int>node] < pieces.forest.first_endpoint:
        return [component]
    return Scratch().footing_of(pieces, node)


def members(Pieces pieces not None, node):
    cdef Forest forest = pieces.forest
    cdef int component = pieces.component(node)
    if component < 0 or forest.endpoints is None:
        return pieces.spans(component)
    cdef Scratch work = Scratch()
    cdef int64_t position = forest.position[<int>node]
    cdef int index, start, end
    cdef list spans = [span for part in footing(pieces, node) for span in pieces.spans(part)]
    for start, end in spans:
        forest.endpoints.add_classes(&work.classes, start, end)
    for index in range(pieces.singles.size):
        push(&work.singles, pieces.singles.items[index])
    if position >= forest.first_endpoint:
        forest.endpoints.add_classes(&work.classes, position, position + 1)
        push(&work.singles, position)
        push(&work.runs, position << 32 | position + 1)
        sort_unique(&work.singles)
    forest.endpoints.add_runs(&work.runs, &work.classes, &work.singles)
    for index in range(work.runs.size):
        start = work.runs.items[index] >> 32
        if pieces.joins(node, forest.node_at[start]):
            spans.append((start, <int>work.runs.items[index]))
    return spans


def unlike_arcs(Pieces pieces not None, node):
    cdef Forest forest = pieces.forest
    cdef Graph graph = forest.graph
    cdef int at = checked(node, graph.node_count)
    cdef int index, other
    cdef list arcs = [
        (graph.arc[index].node, graph.arc[index].link)
        for index in range(graph.first[at], graph.first[at + 1])
        if forest.position[graph.arc[index].node] < forest.first_endpoint
    ]
    if forest.endpoints is None:
        return arcs
    cdef Scratch work = Scratch()
    forest.endpoints.add_classes(&work.classes, forest.position[at], forest.position[at] + 1)
    forest.endpoints.add_runs(&work.runs, &work.classes, &pieces.singles)
    for index in range(work.runs.size):
        other = forest.node_at[work.runs.items[index] >> 32]
        arcs += [(other, link) for link in graph.links_between(other, at)]
    return arcs


def census(Pieces pieces not None):
    cdef Forest forest = pieces.forest
    cdef Scratch work = Scratch()
    cdef dict counts = {}
    cdef int64_t linked = 0
    cdef int index, start, size
    if forest.endpoints is None:
        return counts, 0
    for index in range(forest.endpoints.class_count):
        push(&work.classes, index)
    forest.endpoints.add_runs(&work.runs, &work.classes, &pieces.singles)
    for index in range(work.runs.size):
        start = work.runs.items[index] >> 32
        size = <int>work.runs.items[index] - start
        if pieces.component_at(start) >= 0:
            on = tuple(work.footing_of(pieces, forest.node_at[start]))
            counts[on] = counts.get(on, 0) + size
            linked += 2 * <int64_t>size * only_linked(pieces, start, &work.footing)
    return counts, linked


cdef int only_linked(Pieces pieces, int position, const Ints* footing) except -1:
    """Count the endpoints that only a direct link joins to one, among those with fewer links."""
    cdef Forest forest = pieces.forest
    cdef const int* first = forest.graph.first
    cdef int node = forest.node_at[position]
    cdef set found = set()
    cdef int index, at, more
    cdef Arc arc
    for index in range(first[node], first[node + 1]):
        arc = forest.graph.arc[index]
        at = forest.position[arc.node]
        more = first[node + 1] - first[node] - (first[arc.node + 1] - first[arc.node])
        if at < forest.first_endpoint or more < 0 or (more == 0 and at >= position):
            continue
        if pieces.component_at(at) >= 0 and pieces.works(arc.link):
            if not pieces.hangs_on(arc.node, footing):
                found.add(arc.node)
    return len(found)
