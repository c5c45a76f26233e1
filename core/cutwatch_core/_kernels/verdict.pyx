# cython: language_level=3, boundscheck=False, wraparound=False
"""The one definition of harm. Put together in Python, it would cost more than the split.

`_risk/` has shortcuts to it, which `tests/risk/test_shortcuts.py` holds to it.
"""

cimport cython

from .reachability cimport ReachabilityKernel

from .compare import Difference


@cython.final
@cython.no_gc
cdef class Verdict:
    cdef readonly int components
    cdef readonly list connected
    cdef readonly int cut_off_count
    cdef readonly int divided
    cdef readonly list services_lost
    cdef readonly list unknown
    cdef readonly list thinned
    cdef readonly bint takes_everything
    cdef readonly bint harmful
    cdef readonly bint safe
    cdef readonly tuple checked
    cdef readonly object unrouted_count
    cdef readonly object unrouted
    cdef readonly object undecided
    cdef object difference

    def __cinit__(
        self, ReachabilityKernel before not None, fail, pairs, service_names, list thinned not None
    ):
        links, nodes = fail
        pieces = before.pieces.without(links, nodes)
        after = ReachabilityKernel.__new__(ReachabilityKernel, before.epoch_reach, pieces)
        self.difference = difference = Difference(before, after)
        self.components = pieces.count
        self.connected = [pieces.connected(u, v) for u, v in pairs]
        self.cut_off_count = difference.cut_off_count
        self.divided = difference.divided
        self.services_lost = [service_names[service] for service in difference.services()]
        self.unknown = lost = before.lost_among(links, nodes)
        if lost:
            self.unknown = sorted({node for node in lost if before.status(node) == "unreachable"})
        self.thinned = thinned
        self.takes_everything = after.is_empty() and not before.is_empty()
        self.checked = ("path",)
        self.unrouted_count = 0
        self.unrouted = self.undecided = ()
        self.harmful = bool(
            self.cut_off_count
            or self.divided
            or self.services_lost
            or self.unknown
            or self.thinned
            or self.takes_everything
            or False in self.connected
        )
        self.safe = not self.harmful

    def add_routes(self, loss, service_names):
        self.checked = ("path", "route")
        self.unrouted_count = loss.unrouted_count
        self.unrouted = loss.unrouted
        self.undecided = loss.undecided
        for place in loss.asked:
            self.connected[place] = False
        if loss.services:
            lost = {*self.services_lost, *[service_names[place] for place in loss.services]}
            self.services_lost = [name for name in service_names if name in lost]
        self.harmful = self.harmful or self.unrouted_count > 0
        self.safe = not (self.harmful or self.undecided)

    def cut_off(self, limit):
        return self.difference.cut_off(limit)
