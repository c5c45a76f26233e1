"""Would a harmless probe stay harmless, whichever of the doubtful things were down?

It would if, in the certain part of the network,

- each node that it touches is reachable before, and
- the nodes beside the failures are connected after, to each other and to a vantage.

Then any path through the failures has a certain way round them. An endpoint may rightly lose one
of the components that it hangs on. Then all that is reported of it after must be certain.

What does not hold even as reported is no fault of a doubt, so a harmful probe can be tried too.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice

from cutwatch_core._inventory import Doubts, Selection
from cutwatch_core._kernels.hanging import footing, unlike_arcs
from cutwatch_core._reachability import Reachability

from .certainty import Certainty
from .search import Found
from .world import World

NO_DOUBTS = Doubts()

_MOST_GUESSED = 100


class Trial:
    """One probe's conditions, and the doubts behind each that fails."""

    def __init__(self, certainty: Certainty, reported: Reachability, fail: Selection) -> None:
        self._certainty = certainty
        self._before = before = certainty.world(reported)
        self._after = before.without(fail)
        self._islands = before.islands
        self._found: Found | None = None  # once a condition has failed
        self._adrift: dict[World, set[int]] = {}
        self._guessed: set[tuple[World, int]] = set()  # reachable only for being the largest

    def run(self, pairs: Sequence[tuple[int, int]]) -> Doubts:
        """Give the doubts that matter."""
        doubts = self._certainty.doubts
        self._check_failures()
        for u, v in pairs:
            if u in doubts.nodes or v in doubts.nodes:
                self._fail().nodes.update(node for node in (u, v) if node in doubts.nodes)
            self._need_connected(u, v)
        for world, nodes in self._adrift.items():
            if lost := list(filter(self._reported(world).has, nodes)):
                self._fail().add(self._certainty.search().to_vantage(world, lost))
        for world, anchor in self._guessed:
            node = world.first_node(anchor)
            if not self._stays_largest(world, anchor, node) and self._reported(world).has(node):
                self._fail().add(self._certainty.search().around(world, [node]))
        return NO_DOUBTS if self._found is None else self._among(doubts, self._found)

    def _check_failures(self) -> None:
        before, after, endpoints = self._before, self._after, self._islands.endpoints
        fail, reported = after.fail, before.reported.pieces
        component, ends_of = reported.component, self._islands.graph.ends_of
        touched = set(fail.nodes)
        broken = []  # (near, far) for each working link that is lost, where `near` remains
        for link in fail.links:
            u, v = ends_of(link)
            touched.add(u)
            touched.add(v)
            if reported.carries(link) and component(u) >= 0 and component(v) >= 0:
                broken += [(u, v), (v, u)]
        for node in fail.nodes:
            if component(node) >= 0:
                arcs = unlike_arcs(after.sure.pieces, node)
                broken += [(n, node) for n, k in arcs if reported.carries(k) and component(n) >= 0]

        anchors: dict[int, set[int]] = {}  # by reported component
        hanging = []
        for near, far in broken:
            if near in fail.nodes:
                continue
            if near in endpoints:
                hanging.append((near, far))
            elif far not in endpoints or far in self._islands.vantage or far not in fail.nodes:
                # What is certainly reachable after was so before.
                touched.discard(near)
                if (anchor := self._need_reached(after, near)) >= 0:
                    anchors.setdefault(component(near), set()).add(anchor)
        for part in anchors.values():
            if len(part) > 1:
                self._fail_between(map(after.first_node, part))
        for near, far in hanging:
            if anchors.get(component(far), set()).isdisjoint(footing(after.sure.pieces, near)):
                self._check_endpoint(near, far)
        for node in touched:
            if component(node) >= 0:
                self._need_reached(before, node)
            else:
                self._need_seen_down(node)
        if not anchors and after.is_empty() and not self._reported_after.is_empty():
            self._fail()

    def _check_endpoint(self, node: int, far: int) -> None:
        """Check an endpoint that may no longer be connected to a neighbour, or what that was."""
        after, reported, islands = self._after, self._reported_after, self._islands
        if far in islands.endpoints and far not in islands.vantage:
            for u, v in self._certainty.services_at(node):
                if far in (u, v):
                    self._need_connected(u, v)
            return
        self._need_reached(after, node)
        if footing(reported.pieces, node) and not footing(after.sure.pieces, node):
            arcs = after.arcs(node)
            self._fail().links.update(link for _, link in arcs if link in after.doubtful.links)
            self._fail().nodes.update(other for other, _ in arcs if other in after.doubtful.nodes)
        for u, v in self._certainty.services_at(node):
            self._need_connected(u, v)

    def _need_reached(self, world: World, node: int) -> int:
        anchor = world.anchor(node)
        if anchor >= 0:
            if not self._islands.is_watched(node):
                self._guessed.add((world, anchor))
        elif not world.sees_itself(node) or (
            world is self._after and node not in self._islands.endpoints
        ):
            self._adrift.setdefault(world, set()).add(node)
        return anchor

    def _need_seen_down(self, node: int) -> None:
        """A node that has failed must stay `down`, and not turn `unreachable`."""
        world, islands = self._before, self._islands
        if node in islands.vantage:
            return
        if world.reported.island_has_failed(node):
            # Were it an endpoint, the other endpoints of the island would have to have failed too.
            if islands.endpoints and node in self._certainty.doubts.paths:
                self._fail().nodes.add(node)
            return
        neighbours = (other for other, _ in islands.graph.arcs_of(node))
        witnesses = {n for n in neighbours if world.reported.has(n) and islands.sees(n, node)}
        if not witnesses or any(map(world.is_lookout, witnesses)):
            return
        for witness in witnesses - world.doubtful.nodes:
            if world.anchor(witness) >= 0:
                self._need_reached(world, witness)
                return
        self._adrift.setdefault(world, set()).update(witnesses)
        self._fail().nodes.update(witnesses & world.doubtful.nodes)

    def _need_connected(self, u: int, v: int) -> None:
        if not self._after.connected(u, v):
            self._fail_between([u, v])

    def _stays_largest(self, world: World, anchor: int, node: int) -> bool:
        """In an island with no vantage node, tell whether nothing can outgrow a component."""
        islands = self._islands
        size = world.sure.size_at(node)
        if 2 * size > islands.size(islands.forest.tree_of(node)):
            return True
        rival, lowest = self._before.rival(node, self._certainty.failed)
        return size > rival or (size == rival and min(world.nodes_of(anchor)) < -lowest)

    def _reported(self, world: World) -> Reachability:
        return world.reported if world is self._before else self._reported_after

    @cached_property
    def _reported_after(self) -> Reachability:
        before = self._before.reported
        return Reachability(before.epoch_reach, before.pieces.without(*self._after.fail))

    def _fail(self) -> Found:
        self._found = self._found or Found()
        return self._found

    def _fail_between(self, nodes: Iterable[int]) -> None:
        """These are not certainly connected. That matters for those that are reported to be."""
        connected, groups = self._reported_after.pieces.connected, list[list[int]]()
        for node in nodes:
            group = next((group for group in groups if connected(group[0], node)), None)
            if group is None:
                groups.append([node])
            else:
                group.append(node)
        for group in groups:
            if len(group) > 1:
                self._fail().add(self._certainty.search().between(self._after, group))

    def _among(self, doubts: Doubts, found: Found) -> Doubts:
        if not (found.links or found.nodes):
            # Which of them matter is not known, and that must not read as safe.
            found.links.update(islice(doubts.links, _MOST_GUESSED))
            found.nodes.update(islice(self._before.doubtful.nodes, _MOST_GUESSED))
        nodes = sorted(found.nodes)
        return Doubts(
            {link: doubts.links[link] for link in sorted(found.links)},
            {node: doubts.nodes[node] for node in nodes if node in doubts.nodes},
            {node: doubts.paths[node] for node in nodes if node in doubts.paths},
        )
