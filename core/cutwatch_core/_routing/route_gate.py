"""Would a failure cost a route that matters?

Those are the routes between a node and the vantage nodes, between a service's ends, between a pair
that was asked about, and between any two nodes that are in no split AS.
"""

from collections.abc import Sequence
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np

from cutwatch_core._inventory import Doubts, Selection
from cutwatch_core._snapshot import Snapshot

from .conditions import DOWN, NO_TRANSIT, PERHAPS_DOWN, TRANSIT, Conditions, Mask, Numbers, numbers
from .routes import A_VANTAGE, BATCH, ROUTED, UNROUTED, RouteFinder, have_ends
from .spread import lowest_joined
from .states import NO_AS, States, TooLargeError, states_of
from .unknowns import Unknown, Unknowns

MOST_WORK = 10_000_000_000
"""The most destinations, times hops. Routers that are joined in one area and AS count as one."""
MOST_PAIRS = 2_000_000
"""Past this many pairs that may lose a route, the rest are not looked at."""

_MOST_LISTED = 100
_STEPS_A_MICROSECOND = 500
_LEAST_MICROSECONDS = 300

Pairs = Sequence[tuple[int, int]]


class Undecided(NamedTuple):
    """Why the route gate cannot tell."""

    why: Literal["tie_break", "unknown_area", "too_large"]
    detail: str
    """A clause, to be followed by the names of the pairs or the nodes, if there are any."""
    pairs: Pairs = ()
    nodes: Sequence[int] = ()


class RouteLoss(NamedTuple):
    """What a failure does to routes. A pair counts once, whichever direction it loses."""

    unrouted_count: int = 0
    unrouted: Pairs = ()
    """Some of the pairs: first those asked about, then services, then those with a vantage."""
    services: Sequence[int] = ()
    asked: Sequence[int] = ()
    """The places of the services, and of the pairs asked about, that lose their route."""
    undecided: Sequence[Undecided] = ()


class RouteGate:
    """Immutable, so threads may share it. `down` is always what has failed before."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._graph = snapshot.inventory.graph
        self._vantage = numbers(sorted(snapshot.vantage))
        self._services = _as_pairs(list(snapshot.services.values()))
        self._obstacle: Undecided | None = None
        self.estimated_microseconds = 0
        """About what a probe costs."""
        try:
            states = states_of(snapshot.inventory)
            self._routes = RouteFinder(states, snapshot.vantage)
            self._intact = states.intact
            self._is_counted = ~_in_split_as(states) | (states.node_allows_in > 0)
            self._links_of_peers = _links_of_peers(states, self._is_counted)
            self._estimate(states)
        except TooLargeError as error:
            self._obstacle = Undecided("too_large", f"its routes were not checked, as {error}")

    @property
    def is_usable(self) -> bool:
        """Whether it can ever call a failure safe."""
        return not (self._obstacle or self._routes.states.between_areas)

    def _estimate(self, states: States) -> None:
        peers = self._peers(self._intact, self._services)
        destinations = len(np.unique(peers))
        if destinations * len(states.onward.port) > MOST_WORK:
            raise TooLargeError(f"its destinations times its hops are over {MOST_WORK:,}")
        steps = (1 + destinations // BATCH) * self._routes.steps_in_a_batch
        self.estimated_microseconds = _LEAST_MICROSECONDS + steps // _STEPS_A_MICROSECOND

    def assess(self, down: Selection, fail: Selection, asked: Pairs = ()) -> RouteLoss:
        if self._obstacle:
            return RouteLoss(undecided=[self._obstacle])
        routes, before = self._routes, self._intact.without(down)
        after = before.without(fail)
        pairs, peers, is_whole = self._open_pairs(after, before, asked)
        undecided = []
        if between := routes.states.between_areas:
            detail = "set the area of each node that is in several areas, but not in the backbone"
            undecided.append(Undecided("unknown_area", detail, nodes=between[:_MOST_LISTED]))
        if not is_whole:
            detail = f"over {MOST_PAIRS:,} pairs of nodes may lose their route"
            undecided.append(Undecided("too_large", detail))
        if not len(pairs):
            return RouteLoss(undecided=undecided)

        now = routes.grades(pairs, after)
        pairs, now = pairs[now != ROUTED], now[now != ROUTED]
        was = routes.grades(pairs, before)
        is_lost = (was == ROUTED) & (now == UNROUTED)
        if len(tied := self._unordered(pairs[(was != UNROUTED) & ~is_lost], before)):
            detail = "it depends on BGP's choice among routes whether one is left between"
            undecided.append(Undecided("tie_break", detail, self._listed(tied, asked)))
        lost = self._unordered(pairs[is_lost], before)
        sizes = np.bincount(peers, minlength=len(peers))
        return RouteLoss(
            int((sizes[lost[:, 0]] * sizes[lost[:, 1]]).sum()),
            self._listed(lost, asked),
            np.flatnonzero(self._among(self._services, lost)).tolist(),
            np.flatnonzero(self._among(_as_pairs(asked), lost)).tolist(),
            undecided,
        )

    def depends_on(self, down: Selection, fail: Selection, asked: Pairs, doubts: Doubts) -> Doubts:
        """Give some doubts with which a failure would cost more routes, if there are any."""
        if self._obstacle:
            return Doubts()
        before = self._intact.without(down)
        after = before.without(fail)
        if not (unknowns := self._unknowns(doubts, after)):
            return Doubts()
        search = Unknowns(self._routes, before, after, unknowns)
        pairs, _, is_whole = self._open_pairs(search.least, before, asked)
        # What is lost even as reported is no fault of a doubt.
        culprits = search.culprits(pairs[self._routes.certain(pairs, after, after)])
        if culprits is None and is_whole:
            return Doubts()
        blamed = [unknowns[it] for it in culprits] if culprits else unknowns[:_MOST_LISTED]
        return Doubts(
            {link: doubts.links[link] for it in blamed for link in it.links},
            {node: doubts.nodes[node] for it in blamed for node in it.nodes},
            {node: doubts.paths[node] for it in blamed for node in it.paths},
        )

    def holds_in_any_order(
        self, down: Selection, parts: Sequence[Selection], asked: Pairs, doubts: Doubts
    ) -> bool:
        """Tell whether it is certain that no route is lost, whichever of the parts are down."""
        if self._obstacle:
            return False
        before = self._intact.without(down)
        work = [Unknown(links, nodes, is_work=True) for links, nodes in parts]
        search = Unknowns(self._routes, before, before, work + self._unknowns(doubts, before))
        pairs, _, is_whole = self._open_pairs(search.least, before, asked)
        return is_whole and search.culprits(pairs) is None

    def each_is_harmless(self, down: Selection, together: Selection) -> bool:
        """Tell quickly that none of these links and nodes costs a route. False proves nothing."""
        if self._obstacle:
            return False
        before = self._intact.without(down)
        least = before.without(Selection(together.links))
        least.limit_nodes(numbers(together.nodes), PERHAPS_DOWN)
        pairs, _, is_whole = self._open_pairs(least, before, ())
        pairs = pairs[~self._routes.certain(pairs, least, before)]
        return is_whole and not self._routes.grades(pairs, before).any()

    def are_routed(self, down: Selection, pairs: Pairs) -> list[bool | None]:
        """Tell whether each pair has a route both ways, or give None if that cannot be told."""
        if self._obstacle:
            return [None] * len(pairs)
        grades = self._routes.grades(_both_ways(_as_pairs(pairs)), self._intact.without(down))
        answers: dict[int, bool] = {ROUTED: True, UNROUTED: False}
        return [answers.get(grade) for grade in grades.reshape(2, -1).min(axis=0).tolist()]

    def _open_pairs(
        self, least: Conditions, most: Conditions, asked: Pairs
    ) -> tuple[Numbers, Numbers, bool]:
        """List the pairs that matter, but for many that are seen to be safe.

        Give too the peer that stands for each node, and whether the list is whole.
        """
        named = np.concatenate([self._services, _as_pairs(asked)])
        peers = self._peers(least, named)
        stands = (peers == np.arange(len(peers))) & (least.nodes != DOWN)
        counted = np.flatnonzero(stands & self._is_counted)
        among = self._routes.uncertain_among(counted, least, most, MOST_PAIRS)

        vantage = self._vantage
        stands[vantage] = False
        if (self._is_counted[vantage] & (least.nodes[vantage] >= NO_TRANSIT)).all():
            stands &= ~self._is_counted  # Their routes to the vantage nodes were among those.
        watched = np.flatnonzero(stands) if len(vantage) else vantage
        to_vantage = np.column_stack([watched, np.full_like(watched, A_VANTAGE)])
        more = _both_ways(np.concatenate([named, to_vantage]))
        pairs = np.concatenate([among, more[have_ends(more, least)]])
        return pairs, peers, len(among) < MOST_PAIRS

    def _peers(self, least: Conditions, named: Numbers) -> Numbers:
        """Give the lowest of each node's *peers*: those that must have the same routes as it."""
        may_join = least.nodes == TRANSIT
        may_join[named] = may_join[self._vantage] = False
        ends = self._graph.ends[self._links_of_peers[least.links[self._links_of_peers] > 0]]
        return lowest_joined(len(may_join), ends[may_join[ends[:, 0]] & may_join[ends[:, 1]]])

    def _unknowns(self, doubts: Doubts, after: Conditions) -> list[Unknown]:
        """Leave out the doubts about a dead end: only its own routes need it, before as after."""
        graph, nodes = self._graph, after.nodes
        links = [
            link
            for link in doubts.links
            if after.links[link] and not any(map(self._is_dead_end, graph.ends_of(link)))
        ]
        return [
            *(Unknown(links=[link]) for link in links),
            *(Unknown(nodes=[n]) for n in doubts.nodes if nodes[n] and not self._is_dead_end(n)),
            *(Unknown(paths=[node]) for node in doubts.paths if nodes[node] == TRANSIT),
        ]

    def _is_dead_end(self, node: int) -> bool:
        return self._graph.degree(node) == 1 and node not in self._vantage

    def _unordered(self, pairs: Numbers, before: Conditions) -> Numbers:
        """Give each pair once, with a vantage node that it had a route to in place of any."""
        pairs = pairs.copy()
        for node in self._vantage:
            if not len(rows := np.flatnonzero((pairs == A_VANTAGE).any(axis=1))):
                break
            plain = np.where(pairs[rows] == A_VANTAGE, node, pairs[rows])
            had_route = self._routes.grades(plain, before) != UNROUTED
            pairs[rows[had_route]] = plain[had_route]
        return np.column_stack(np.divmod(np.unique(self._keys(pairs)), self._graph.node_count))

    def _listed(self, pairs: Numbers, asked: Pairs) -> list[tuple[int, int]]:
        has_vantage = np.isin(pairs, self._vantage).any(axis=1)
        is_service = self._among(pairs, self._services)
        order = np.lexsort((~has_vantage, ~is_service, ~self._among(pairs, _as_pairs(asked))))
        return [(int(u), int(v)) for u, v in islice(pairs[order], _MOST_LISTED)]

    def _among(self, pairs: Numbers, others: Numbers) -> Mask:
        return np.isin(self._keys(pairs), self._keys(others))

    def _keys(self, pairs: Numbers) -> Numbers:
        low, high = np.sort(pairs, axis=1).astype(np.int64).T
        keys: Numbers = low * self._graph.node_count + high
        return keys


def _in_split_as(states: States) -> Mask:
    """Mark the nodes of each AS that is not connected within itself, in the intact network.

    A transit node with no ASN may be part of any AS.
    """
    ends, node_as = states.graph.ends, states.node_as
    one, other = node_as[ends].T
    is_free = (node_as == NO_AS) & (states.intact.nodes == TRANSIT)
    region = lowest_joined(len(node_as), ends[is_free[ends].all(axis=1)])
    # Join each node to the first of its AS that is beside the same region of such nodes.
    arcs = _both_ways(ends)
    members, free = arcs[(node_as[arcs[:, 0]] != NO_AS) & is_free[arcs[:, 1]]].T
    meetings = region[free].astype(np.int64) * len(node_as) + node_as[members]
    _, firsts, places = np.unique(meetings, return_index=True, return_inverse=True)
    joins = [
        ends[(one == other) & (one != NO_AS)],
        np.column_stack([members, members[firsts][places]]),
    ]
    is_piece = lowest_joined(len(node_as), np.concatenate(joins)) == np.arange(len(node_as))
    pieces = np.bincount(node_as[is_piece & (node_as != NO_AS)])
    return np.isin(node_as, np.flatnonzero(pieces > 1))


def _links_of_peers(states: States, is_counted: Mask) -> Numbers:
    """List the links that take every route of one end on to the other."""
    ends, area_of = states.graph.ends, states.node_area.get
    one, other = ends.T
    alike = (states.node_as[one] == states.node_as[other]) & (is_counted[one] == is_counted[other])
    links = np.flatnonzero(alike)
    if not states.link_area:
        return links
    return numbers(
        [
            link
            for link, (u, v) in zip(links.tolist(), ends[links].tolist(), strict=True)
            if area_of(u) == area_of(v) and states.link_area.get(link) in (None, area_of(u))
        ]
    )


def _as_pairs(pairs: Pairs) -> Numbers:
    return np.array(pairs, dtype=np.int32).reshape(-1, 2)


def _both_ways(pairs: Numbers) -> Numbers:
    return np.concatenate([pairs, pairs[:, ::-1]])
