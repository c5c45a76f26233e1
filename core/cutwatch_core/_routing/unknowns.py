"""Could a route be lost, whichever of some things are down?

All combinations are judged at once, as a range: from all of the things down, to all of them up.
Where that leaves a pair open, one thing that the pair relies on is taken as down and then as up.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .conditions import DOWN, NO_TRANSIT, PERHAPS_DOWN, Conditions, Numbers, numbers
from .routes import BATCH, ROUTED, UNROUTED, RouteFinder, have_ends

MOST_WORK = 300_000_000
"""A search gives up after about this many steps of a kernel, which take a second or so."""

_COST_OF_ASKING = 60_000
_COST_OF_A_PAIR = 30
_PAIRS_AT_ONCE = 20_000

_OPEN, _UP, _DOWN = range(3)
_Choices = NDArray[np.uint8]
"""One of those three for each unknown."""


class Unknown(NamedTuple):
    """Things that are all down, or all as they were."""

    links: Collection[int] = ()
    nodes: Collection[int] = ()
    paths: Collection[int] = ()
    """Nodes that stay up, but carry no transit."""
    is_work: bool = False
    """Whether it is part of what is asked about. If not, it is no loss if it takes a route."""


class Unknowns:
    """One search, from the conditions `before` to those `after`, with every unknown up."""

    def __init__(
        self,
        routes: RouteFinder,
        before: Conditions,
        after: Conditions,
        unknowns: Sequence[Unknown],
    ) -> None:
        self._routes, self._before, self._after = routes, before, after
        self._links = _owned([it.links for it in unknowns])
        self._nodes = _owned([it.nodes for it in unknowns])
        self._paths = _owned([it.paths for it in unknowns])
        self._is_work = np.array([it.is_work for it in unknowns], dtype=bool)
        self._all_open: _Choices = np.full(len(unknowns), _OPEN, dtype=np.uint8)
        self._work = 0
        self.least = self._least(self._all_open)
        """What works after, whichever are down."""

    def culprits(self, pairs: Numbers) -> list[int] | None:
        """Give some unknowns with which a pair may lose its route, or None if there are none.

        If the search is too long, they are those that it found the pairs to rely on.
        """
        starts = range(0, len(pairs), _PAIRS_AT_ONCE)
        waiting = [(pairs[start : start + _PAIRS_AT_ONCE], self._all_open) for start in starts]
        relied_on: set[int] = set()
        while waiting:
            some, choices = waiting.pop()
            some = some[have_ends(some, self._most(choices))]
            some = self._at_stake(some[~self._certain(some, choices)], choices)
            if not len(some):
                continue
            if len(lost := self._unrouted(some, choices)):
                return self._needed_to_lose(lost[:1], choices)
            unknown = self._relied_on(some[:1], choices)
            relied_on.add(unknown)
            if self._work > MOST_WORK:
                return sorted(relied_on)
            waiting += self._branches(some, choices, unknown)
        return None

    def _branches(
        self, pairs: Numbers, choices: _Choices, unknown: int
    ) -> Iterator[tuple[Numbers, _Choices]]:
        """Decide an unknown only for the pairs that it concerns, or the cases would multiply."""
        up, down = _with(choices, unknown, _UP), _with(choices, unknown, _DOWN)
        concerned = self._certain(pairs, up) | (self._grades(pairs, self._most(down)) != ROUTED)
        concerned[0] = True
        if not concerned.all():
            yield pairs[~concerned], choices
        yield pairs[concerned], up
        yield pairs[concerned], down

    def _relied_on(self, pair: Numbers, choices: _Choices) -> int:
        """Bring the open unknowns up in order, and give the one that makes a route certain."""
        still_open = np.flatnonzero(choices == _OPEN)

        def is_enough(last: int) -> bool:
            return bool(self._certain(pair, _with(choices, still_open[: last + 1], _UP))[0])

        return int(still_open[bisect_left(range(len(still_open) - 1), True, key=is_enough)])

    def _needed_to_lose(self, pair: Numbers, choices: _Choices) -> list[int]:
        for unknown in np.flatnonzero(choices == _DOWN):
            fewer = _with(choices, unknown, _UP)
            if len(self._unrouted(self._at_stake(pair, fewer), fewer)):
                choices = fewer
        needed: list[int] = np.flatnonzero(choices == _DOWN).tolist()
        return needed

    def _at_stake(self, pairs: Numbers, choices: _Choices) -> Numbers:
        before = self._without(self._before, (choices == _DOWN) & ~self._is_work, DOWN)
        return pairs.compress(self._grades(pairs, before) != UNROUTED, axis=0)

    def _unrouted(self, pairs: Numbers, choices: _Choices) -> Numbers:
        return pairs.compress(self._grades(pairs, self._most(choices)) != ROUTED, axis=0)

    def _certain(self, pairs: Numbers, choices: _Choices) -> NDArray[np.bool_]:
        self._pay(pairs)
        return self._routes.certain(pairs, self._least(choices), self._most(choices))

    def _grades(self, pairs: Numbers, conditions: Conditions) -> NDArray[np.uint8]:
        self._pay(pairs)
        return self._routes.grades(pairs, conditions)

    def _pay(self, pairs: Numbers) -> None:
        batches = 1 + len(np.unique(pairs[:, 0])) // BATCH
        steps = batches * self._routes.steps_in_a_batch
        self._work += _COST_OF_ASKING + _COST_OF_A_PAIR * len(pairs) + steps

    def _most(self, choices: _Choices) -> Conditions:
        return self._without(self._after, choices == _DOWN, DOWN)

    def _least(self, choices: _Choices) -> Conditions:
        return self._without(self._most(choices), choices == _OPEN, PERHAPS_DOWN)

    def _without(self, base: Conditions, chosen: NDArray[np.bool_], nodes_are: int) -> Conditions:
        left = base.copy()
        links, nodes, paths = (
            members[chosen[owners]] for members, owners in (self._links, self._nodes, self._paths)
        )
        left.links[links] = 0
        left.limit_nodes(nodes, nodes_are)
        left.limit_nodes(paths, NO_TRANSIT)
        return left


def _owned(members: Sequence[Collection[int]]) -> tuple[Numbers, Numbers]:
    """Put some collections end to end, and say which each member is from."""
    owners = np.repeat(np.arange(len(members)), numbers([len(some) for some in members]))
    return numbers([member for some in members for member in some]), owners


def _with(choices: _Choices, unknowns: int | np.integer | Numbers, choice: int) -> _Choices:
    changed = choices.copy()
    changed[unknowns] = choice
    return changed
