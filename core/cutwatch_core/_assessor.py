"""The one definition of a probe: what would these failures do, and is that safe?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ._certainty import NO_DOUBTS, Certainty
from ._epochs import Epoch, Epochs
from ._inventory import Doubts, Selection
from ._kernels.forest import Forest
from ._kernels.pieces import split
from ._reach import EpochReach, Reach, Span
from ._snapshot import Snapshot
from ._thinning import thinned, thinning_doubts

_NOTHING = Selection()
_KEPT_DOUBTS = 6


@dataclass(slots=True)
class Verdict:
    """What a set of failures would do."""

    components: int
    connected: list[bool]
    """For each pair that was asked about, whether it is connected after."""
    cut_off_count: int
    """The nodes that are reachable before and lost after, less those that were made to fail."""
    divided: int
    """How many components fall into two or more."""
    services_lost: list[str]
    """The services that are connected before and not after."""
    unknown: list[int]
    """The unreachable nodes that the failures touch. Nobody knows their true state."""
    thinned: list[int]
    """The nodes that are left with less than the share `keep` of their live links."""
    takes_everything: bool
    """Whether something is reachable before, and nothing after."""
    _forest: Forest
    _cut_off: list[Span]

    @property
    def safe(self) -> bool:
        harm = self.cut_off_count or self.divided or self.services_lost or self.unknown
        return all(self.connected) and not (harm or self.thinned or self.takes_everything)

    def cut_off(self, limit: int) -> list[int]:
        """List up to `limit` of the nodes that are cut off."""
        nodes: list[int] = []
        for start, end in self._cut_off:
            if len(nodes) == limit:
                break
            nodes += self._forest.line[start : min(end, start + limit - len(nodes))].tolist()
        return nodes


class Rebuilt(NamedTuple):
    epoch: Epoch
    epoch_reach: EpochReach


class Assessor:
    """A network as it stands, seen from its vantage nodes. Change it through `engine`."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._graph = snapshot.inventory.graph
        first = Epoch.build(self._graph)
        self._epoch_reach = EpochReach(first.forest, first.forest, snapshot.vantage)
        self.intact = self._current = Reach(self._epoch_reach, split(first.forest))
        self.engine = Epochs(self._graph, first)
        self._unchanged = Epochs(self._graph, first)
        self._certainties: dict[tuple[Doubts, Epoch], Certainty] = {}
        for link in snapshot.failed.links:
            self.engine.set_link(link, True)
        for node in snapshot.failed.nodes:
            self.engine.set_node(node, True)
        if self.engine.changes:
            self.adopt(self.start_rebuild()())

    def current(self) -> Reach:
        pieces = self.engine.current()
        if self._current.pieces is not pieces:
            self._current = Reach(self._epoch_reach, pieces)
        return self._current

    def start_rebuild(self) -> Callable[[], Rebuilt]:
        """Note the failures. The function that is returned does the work, in any thread."""
        failed, islands = self.engine.failed(), self._epoch_reach.islands

        def build() -> Rebuilt:
            epoch = Epoch.build(self._graph, failed)
            return Rebuilt(epoch, EpochReach(epoch.forest, islands, self._snapshot.vantage))

        return build

    def adopt(self, rebuilt: Rebuilt) -> None:
        self.engine.adopt(rebuilt.epoch)
        self._epoch_reach = rebuilt.epoch_reach

    def assess(
        self,
        fail: Selection,
        pairs: Sequence[tuple[int, int]] = (),
        *,
        restore: Selection = _NOTHING,
        intact: bool = False,
        keep: float = 0.0,
    ) -> Verdict:
        """Compare *before*, the base with `restore` applied, and *after*, that with `fail`."""
        engine, before = self._base(restore, intact)
        after = Reach(before.epoch_reach, engine.what_if(fail, restore))

        cut_off: list[Span] = []
        survivors: set[int] = set()
        divided: set[int] = set()
        for (was, now), spans in before.overlap(after).items():
            if now >= 0:
                (divided if was in survivors else survivors).add(was)
                if before.reaches(was) and not after.reaches(now):
                    cut_off += spans
        touched = set(fail.nodes)
        for link in fail.links:
            touched.update(self._graph.ends_of(link))
        return Verdict(
            after.pieces.count,
            [after.pieces.connected(u, v) for u, v in pairs],
            sum([end - start for start, end in cut_off]),
            len(divided),
            [
                name
                for name, (u, v) in self._snapshot.services.items()
                if not after.pieces.connected(u, v) and before.pieces.connected(u, v)
            ],
            sorted([node for node in touched if before.status(node) == "unreachable"]),
            thinned(before, fail, keep) if keep else [],
            bool(fail.nodes) and after.is_empty() and not before.is_empty(),
            before.epoch_reach.forest,
            cut_off,
        )

    def depends_on(
        self,
        fail: Selection,
        pairs: Sequence[tuple[int, int]],
        doubts: Doubts,
        *,
        restore: Selection = _NOTHING,
        intact: bool = False,
        keep: float = 0.0,
    ) -> Doubts:
        """Give the doubts that matter to a probe in which `assess` found no harm.

        If there are none, it does no harm whichever of the doubtful things are down. `restore`
        brings back what has failed, and settles no doubt.
        """
        if not doubts:
            return NO_DOUBTS
        engine, before = self._base(restore, intact)
        found = self._certainty(doubts, engine.epoch, before.epoch_reach).judge(
            engine,
            before,
            lambda: Reach(before.epoch_reach, engine.what_if(fail, restore)),
            fail,
            restore,
            pairs,
        )
        if keep and any(more := thinning_doubts(before, fail, keep, doubts)):
            links = {link: doubts.links[link] for link in sorted(more.links)}
            nodes = {node: doubts.nodes[node] for node in sorted(more.nodes)}
            return Doubts({**found.links, **links}, {**found.nodes, **nodes}, found.paths)
        return found

    def doubt_weight(self, doubts: Doubts, *, intact: bool = False) -> int:
        """Bound what these doubts add to the next probe, in roughly microseconds."""
        engine = self._unchanged if intact else self.engine
        known = self._certainties.get((doubts, engine.epoch))
        return known.weight() if known else 10 * len(doubts)

    def _base(self, restore: Selection, intact: bool) -> tuple[Epochs, Reach]:
        engine = self._unchanged if intact else self.engine
        if intact:
            before = self.intact
        elif restore == _NOTHING:
            before = self.current()
        else:
            before = Reach(self._epoch_reach, engine.what_if(restore=restore))
        links, out = engine._links, engine.epoch.left_out.links
        before.carries = lambda k: (
            k in restore.links or (k in links.restored if k in out else k not in links.failed)
        )
        before.failed = lambda: Selection(
            *(a - b for a, b in zip(engine.failed(), restore, strict=True))
        )
        return engine, before

    def _certainty(self, doubts: Doubts, epoch: Epoch, epoch_reach: EpochReach) -> Certainty:
        known = self._certainties
        certainty = known.pop((doubts, epoch), None) or Certainty(doubts, epoch, epoch_reach)
        known[doubts, epoch] = certainty
        if len(known) > _KEPT_DOUBTS:
            del known[next(iter(known))]
        return certainty
