"""The one definition of a probe: what would these failures do, and is that safe?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ._epochs import Epoch, Epochs
from ._inventory import Selection
from ._kernels.forest import Forest
from ._kernels.pieces import split
from ._reach import EpochReach, Reach, Span
from ._snapshot import Snapshot

_NOTHING = Selection()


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
    _forest: Forest
    _cut_off: list[Span]

    @property
    def safe(self) -> bool:
        harm = self.cut_off_count or self.divided or self.services_lost or self.unknown
        return all(self.connected) and not harm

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
    ) -> Verdict:
        """Compare *before*, the base with `restore` applied, and *after*, that with `fail`."""
        if intact:
            before = self.intact
            after = Reach(
                before.epoch_reach, split(before.epoch_reach.forest, fail.links, fail.nodes)
            )
        else:
            if restore == _NOTHING:
                before = self.current()
            else:
                before = Reach(self._epoch_reach, self.engine.what_if(restore=restore))
            after = Reach(self._epoch_reach, self.engine.what_if(fail, restore))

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
            before.epoch_reach.forest,
            cut_off,
        )
