"""Would a harmless probe stay harmless, whichever of the doubtful things were down?

The network is split a second time, with every doubtful link and node taken out. What is left is
*certain*. The probe is safe if

- each node that it touches is certainly reachable before, and
- the nodes beside the failures are certainly connected after, to each other and to a vantage.

Then any path through the failures has a certain way round them. A doubtful node carries nothing,
but may be up, so it counts as connected to whatever certain component it hangs on.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from ._doubt_search import DoubtSearch, Found
from ._epochs import Epoch, Epochs
from ._inventory import Doubts, Selection
from ._kernels.forest import Forest
from ._kernels.pieces import split
from ._reach import EpochReach, Reach, nodes_in

_NOTHING = Selection()
_MOST_GUESSED = 100
# A split pays for one doubt about what an index pays for this many nodes and links.
_COST_OF_A_DOUBT = 10


class Certainty:
    """What is certain in one epoch, under one set of doubts.

    At first the doubts are changes against the epoch, and every split pays for them. Once that has
    cost as much as an index of their own, they get one.
    """

    def __init__(self, doubts: Doubts, epoch: Epoch, epoch_reach: EpochReach) -> None:
        self.doubts = doubts
        self.epoch = epoch
        self.links = frozenset(doubts.links)
        self.nodes = frozenset(doubts.nodes).union(doubts.paths)
        self.indexed = False
        self._epoch_reach = epoch_reach
        graph = epoch.forest.graph
        self._index_cost = (graph.node_count + graph.link_count) // _COST_OF_A_DOUBT
        self._paid = 0
        self._search: DoubtSearch | None = None
        self._before: World | None = None

    def weight(self) -> int:
        """Bound what the doubts add to the next probe, in roughly microseconds."""
        if self.indexed:
            return 0 if self._search else len(self.doubts)
        return len(self.doubts) + self._index_cost * self._index_is_due()

    def index(self) -> None:
        left_out, old = self.epoch.left_out, self._epoch_reach
        forest = Forest(old.forest.graph, left_out.links | self.links, left_out.nodes | self.nodes)
        self._epoch_reach = EpochReach(forest, old.islands, old.vantage)
        self.indexed, self._search, self._before = True, None, None

    def search(self) -> DoubtSearch:
        if self._search is None:
            self._search = DoubtSearch(self.doubts, self._epoch_reach.forest)
        return self._search

    def judge(
        self,
        engine: Epochs,
        before: Reach,
        after: Callable[[], Reach],
        fail: Selection,
        restore: Selection,
        pairs: Sequence[tuple[int, int]],
    ) -> Doubts:
        """Give the doubts that matter. `before` and `after` are the network as reported."""
        if not self.indexed:
            if self._index_is_due():
                self.index()
            self._paid += len(self.doubts)
        if self._before is None or self._before.reported is not before:
            self._before = World(self, self._split(engine, _NOTHING, restore), before, _NOTHING)
        first, second = self._before, World(self, self._split(engine, fail, restore), before, fail)
        trial = _Trial(first, second, after)
        trial.check_failures()
        for u, v in pairs:
            trial.check_pair(u, v)
        return trial.doubts_that_matter()

    def _index_is_due(self) -> bool:
        return self._paid + len(self.doubts) > self._index_cost

    def _split(self, engine: Epochs, fail: Selection, restore: Selection) -> Reach:
        links, nodes, restored_links, restored_nodes = engine.drift(fail, restore)
        if not self.indexed:
            links += self.links
            nodes += self.nodes
        elif restored_links or restored_nodes:
            restored_links = [link for link in restored_links if link not in self.links]
            restored_nodes = [node for node in restored_nodes if node not in self.nodes]
        pieces = split(self._epoch_reach.forest, links, nodes, restored_links, restored_nodes)
        return Reach(self._epoch_reach, pieces)


class World:
    """The certain part of the network, before or after a probe's failures."""

    def __init__(self, certainty: Certainty, sure: Reach, reported: Reach, fail: Selection) -> None:
        self.certainty = certainty
        self.sure = sure
        self.reported = reported
        """The network as reported, before the failures."""
        self.fail = fail
        self.rivals: dict[int, tuple[int, int]] = {}
        self._seen: set[int] = set()
        if paths := certainty.doubts.paths:
            for node in sure.epoch_reach.vantage:
                if node in paths and node not in certainty.doubts.nodes and self.is_up(node):
                    self._seen.update(self.footing(node))

    def is_up(self, node: int) -> bool:
        return node not in self.fail.nodes and self.reported.pieces.component(node) >= 0

    def carries(self, link: int) -> bool:
        return link not in self.fail.links and self.reported.carries(link)

    def arcs(self, node: int) -> list[tuple[int, int]]:
        """List (neighbour, link) for each link of a node that is reported to work."""
        arcs = self.sure.pieces.forest.graph.arcs_of(node)
        return [arc for arc in arcs if self.carries(arc[1]) and self.is_up(arc[0])]

    def footing(self, node: int) -> list[int]:
        """Give the certain components that a node is in or hangs on, if it is up."""
        component = self.sure.pieces.component
        if (own := component(node)) >= 0:
            return [own]
        doubtful = self.certainty.links
        found = (component(other) for other, link in self.arcs(node) if link not in doubtful)
        return [number for number in dict.fromkeys(found) if number >= 0]

    def reaches(self, component: int) -> bool:
        return self.sure.reaches(component) or component in self._seen

    def anchor(self, node: int) -> int:
        """Give a reachable component that a node is in or hangs on, or -1."""
        for component in self.footing(node):
            if self.reaches(component):
                return component
        return -1

    def connected(self, u: int, v: int) -> bool:
        if u == v or not set(self.footing(u)).isdisjoint(self.footing(v)):
            return True
        between = self.sure.pieces.forest.graph.links_between(u, v)
        return any(self.carries(k) and k not in self.certainty.links for k in between)


class _Trial:
    """One probe's conditions, and the doubts behind each that fails."""

    def __init__(self, before: World, after: World, reported_after: Callable[[], Reach]) -> None:
        self._before = before
        self._after = after
        self._reported_after = reported_after
        self._doubts = before.certainty.doubts
        self._failed = False
        self._found = Found()
        self._adrift: dict[World, set[int]] = {}
        self._anchors: dict[tuple[World, int], int] = {}

    def check_failures(self) -> None:
        before, after = self._before, self._after
        fail, reported = after.fail, before.reported
        ends_of = reported.pieces.forest.graph.ends_of
        touched, beside = set(fail.nodes), set()
        for link in fail.links:
            u, v = ends = ends_of(link)
            touched.update(ends)
            if reported.carries(link) and before.is_up(u) and before.is_up(v):
                beside.update(ends)
        for node in fail.nodes:
            if before.is_up(node):
                beside.update([neighbour for neighbour, _ in before.arcs(node)])
        beside -= fail.nodes

        # What is certainly reachable after was so before.
        for node in touched - beside:
            if before.is_up(node):
                self._need_reached(before, node)
            else:
                self._need_seen_down(node)
        parts: dict[int, dict[int, int]] = {}
        for node in beside:
            anchor = self._need_reached(after, node)
            parts.setdefault(reported.pieces.component(node), {})[anchor] = node
        for part in parts.values():
            part.pop(-1, None)
            if len(part) > 1:
                self._fail_between(list(part.values()))
        if fail.nodes and not beside:
            self._need_survivor()

    def check_pair(self, u: int, v: int) -> None:
        if doubtful := self._doubts.nodes.keys() & {u, v}:
            self._failed = True
            self._found.nodes |= doubtful
        if not self._after.connected(u, v):
            self._fail_between([u, v])

    def doubts_that_matter(self) -> Doubts:
        for (world, anchor), node in self._anchors.items():
            if not self._stays_largest(world, anchor, node):
                self._failed = True
                self._found.add(world.certainty.search().around(world, node))
        for world, nodes in self._adrift.items():
            self._failed = True
            self._found.add(world.certainty.search().to_vantage(world, nodes))
        if not self._failed:
            return NO_DOUBTS
        doubts, found = self._doubts, self._found
        if not (found.links or found.nodes):
            # Which of them matter is not known, so it must not read as safe.
            found.links.update(islice(doubts.links, _MOST_GUESSED))
            found.nodes.update(islice(self._before.certainty.nodes, _MOST_GUESSED))
        nodes = sorted(found.nodes)
        return Doubts(
            {link: doubts.links[link] for link in sorted(found.links)},
            {node: doubts.nodes[node] for node in nodes if node in doubts.nodes},
            {node: doubts.paths[node] for node in nodes if node in doubts.paths},
        )

    def _need_reached(self, world: World, node: int) -> int:
        anchor = world.anchor(node)
        if anchor < 0:
            if node not in world.sure.epoch_reach.vantage or world is self._after:
                self._adrift.setdefault(world, set()).add(node)
        elif not world.sure.epoch_reach.is_watched(node):
            self._anchors[world, anchor] = node
        return anchor

    def _need_seen_down(self, node: int) -> None:
        """A node that has failed must stay `down`, and not turn `unreachable`."""
        world = self._before
        reported = world.reported
        if node in reported.epoch_reach.vantage or reported.island_has_failed(node):
            return
        arcs = reported.pieces.forest.graph.arcs_of(node)
        witnesses = {neighbour for neighbour, _ in arcs if reported.has(neighbour)}
        for witness in witnesses:
            component = world.sure.pieces.component(witness)
            if component >= 0 and world.reaches(component):
                self._need_reached(world, witness)
                return
        self._adrift.setdefault(world, set()).update(witnesses)
        self._found.nodes |= witnesses & world.certainty.nodes

    def _need_survivor(self) -> None:
        """Something must stay reachable, if anything was."""
        if self._after.sure.is_empty() and not self._before.reported.is_empty():
            self._failed = True

    def _fail_between(self, nodes: list[int]) -> None:
        self._failed = True
        self._found.add(self._after.certainty.search().between(self._after, nodes))

    def _stays_largest(self, world: World, anchor: int, node: int) -> bool:
        """In an island with no vantage node, tell whether nothing can outgrow a component."""
        spans = world.sure.pieces.spans(anchor)
        size = sum([end - start for start, end in spans])
        if 2 * size > world.sure.epoch_reach.island_size(node):
            return True
        members = nodes_in(world.sure.pieces.forest, spans)
        lowest = int(members.min())
        return (size, -lowest) > _rival(self._before, lowest)


def _rival(world: World, node: int) -> tuple[int, int]:
    """Give the size and the negated lowest node of the most that could part from a node."""
    own = world.sure.pieces.component(node)
    if own not in world.rivals:
        pieces, reported = world.sure.pieces, world.reported
        graph, islands = pieces.forest.graph, reported.epoch_reach.islands
        inside = nodes_in(pieces.forest, pieces.spans(own)).tolist()
        inside += [other for other in world.certainty.nodes if own in world.footing(other)]
        failed = reported.failed()
        rest = Forest(graph, failed.links, [*failed.nodes, *inside])
        starts = rest.tree_starts[: rest.component_count + 1]
        roots, sizes = rest.line[starts[:-1]], np.diff(starts)
        island = islands.tree_of(node)
        trees: Iterator[tuple[int, int]] = zip(sizes.tolist(), roots.tolist(), strict=True)
        near = [(size, -root) for size, root in trees if islands.tree_of(root) == island]
        world.rivals[own] = max(near, default=(0, 0))
    return world.rivals[own]


NO_DOUBTS = Doubts()
