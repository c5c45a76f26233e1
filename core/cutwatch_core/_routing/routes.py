"""Which pairs of nodes have a route?

A *pair* is a row of (destination, source). Either may be `A_VANTAGE`, for which any will do.
"""

from collections.abc import Callable, Collection
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .conditions import DOWN, NO_TRANSIT, TRANSIT, Conditions, Mask, Numbers, numbers
from .spread import Spread, lowest_joined, not_ruled_out
from .states import NO_AS, States

A_VANTAGE = -1
BATCH = 64

# Whether a pair has a route. It is `UNDECIDED` if that hangs on which route BGP prefers.
UNROUTED = 0
UNDECIDED = 1
ROUTED = 2

_MOST_THOROUGH = 2_000_000  # states, times the ASes that are in pieces

Grades = NDArray[np.uint8]


class RouteFinder:
    """Immutable, so threads may share it."""

    def __init__(self, states: States, vantage: Collection[int]) -> None:
        self.states = states
        self._vantage = numbers(vantage)
        one, other = states.node_as[states.graph.ends].T
        inside = (one == other) & (one != NO_AS)
        # A link with an area may be closed to a route, so it cannot be relied on to join an AS.
        inside[numbers(states.link_area)] = False
        self._inside_links = np.flatnonzero(inside)
        self._sharing = np.flatnonzero(
            (states.node_as >= 0) & (states.node_as < states.shared_count)
        )

    @cached_property
    def steps_in_a_batch(self) -> int:
        """About what 64 destinations cost. That is more where routes are long, so it is tried."""
        intact = self.states.intact
        spread = Spread(self.states, intact, intact, *self._broken(intact, intact), False)
        sample = np.unique(np.linspace(0, len(intact.nodes) - 1, BATCH).astype(np.int32))
        spread.uncertain_among(sample, 1)
        return spread.steps + len(self.states.node)

    def uncertain_among(
        self, nodes: Numbers, least: Conditions, most: Conditions, limit: int
    ) -> Numbers:
        """List quickly the pairs that may have a route in `most`, and may lack one in `least`."""
        if len(nodes) < 2:
            return np.empty((0, 2), dtype=np.int32)
        spread = Spread(self.states, least, most, *self._broken(least, most), False)
        return spread.uncertain_among(nodes.astype(np.int32), min(limit, len(nodes) ** 2))

    def certain(self, pairs: Numbers, least: Conditions, most: Conditions) -> Mask:
        """Tell which pairs have a route under all conditions from `least` to `most`."""
        grades = self._each(pairs, least, lambda plain: self._bounds(plain, least, most))
        certain: Mask = grades == ROUTED
        return certain

    def grades(self, pairs: Numbers, conditions: Conditions) -> Grades:
        """A pair that is `UNROUTED` is so under any worse conditions too."""

        def grade(plain: Numbers) -> Grades:
            grades = self._bounds(plain, conditions, conditions)
            if len(left := np.flatnonzero(grades == UNDECIDED)):
                broken, _ = self._broken(conditions, conditions)
                possible = not_ruled_out(self.states, conditions, broken, *_columns(plain[left]))
                grades[left[~possible]] = UNROUTED
            return grades

        return self._each(pairs, conditions, grade)

    def _each(
        self, pairs: Numbers, conditions: Conditions, grade: Callable[[Numbers], Grades]
    ) -> Grades:
        """Grade pairs by way of plain ones, which are sorted and name each vantage node."""
        grades = np.zeros(len(pairs), dtype=np.uint8)
        is_plain = (pairs != A_VANTAGE).all(axis=1)
        parts, places = [pairs[is_plain]], [np.flatnonzero(is_plain)]
        if not is_plain.all():
            for node in self._vantage[conditions.nodes[self._vantage] >= NO_TRANSIT]:
                parts.append(np.where(pairs[~is_plain] == A_VANTAGE, node, pairs[~is_plain]))
                places.append(np.flatnonzero(~is_plain))
        if len(plain := np.concatenate(parts)):
            order = np.argsort(plain[:, 0], kind="stable")
            np.maximum.at(grades, np.concatenate(places)[order], grade(plain[order]))
        return grades

    def _bounds(self, pairs: Numbers, least: Conditions, most: Conditions) -> Grades:
        broken, count = self._broken(least, most)
        found = Spread(self.states, least, most, broken, count, False).of_pairs(*_columns(pairs))
        left = np.flatnonzero(found == UNDECIDED)
        if len(left) and 0 < count * len(broken) <= _MOST_THOROUGH:
            thorough = Spread(self.states, least, most, broken, count, True)
            found[left] = thorough.of_pairs(*_columns(pairs[left]))
        return found

    def _broken(self, least: Conditions, most: Conditions) -> tuple[Numbers, int]:
        """Number the ASes that may be in pieces. Give each state's, or -1, and their count."""
        states = self.states
        is_piece = most.nodes != DOWN
        if len(self._inside_links):
            ends = states.graph.ends[self._inside_links[least.links[self._inside_links] > 0]]
            ends = ends[(least.nodes[ends] != DOWN).all(axis=1)]
            passes = least.nodes[ends] == TRANSIT
            lowest = lowest_joined(len(is_piece), ends[passes.all(axis=1)])
            is_piece &= lowest == np.arange(len(is_piece))
            # One that carries no transit belongs to the piece that it hangs on.
            is_piece[ends[~passes & passes[:, ::-1]]] = False
        pieces = np.bincount(states.node_as[self._sharing[is_piece[self._sharing]]])
        in_pieces = np.flatnonzero(pieces > 1)
        place = np.full(len(is_piece) + 1, -1, dtype=np.int32)  # the last is for `NO_AS`
        place[in_pieces] = np.arange(len(in_pieces))
        return place[states.state_as], len(in_pieces)


def have_ends(pairs: Numbers, conditions: Conditions) -> Mask:
    """Tell of which pairs neither end has failed."""
    both: Mask = ((conditions.nodes[pairs] != DOWN) | (pairs == A_VANTAGE)).all(axis=1)
    return both


def _columns(pairs: Numbers) -> tuple[Numbers, Numbers]:
    return pairs[:, 0].astype(np.int32), pairs[:, 1].astype(np.int32)
