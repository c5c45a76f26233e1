"""The one definition of a probe: what would these failures do, and is that safe?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._certainty import Certainty
from ._epochs import Epoch, Epochs
from ._inventory import Doubts, Selection
from ._islands import Islands
from ._kernels.compare import Difference
from ._reach import EpochReach, Reach
from ._snapshot import Snapshot
from ._thinning import thinned, thinning_doubts
from ._trial import NO_DOUBTS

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
    _difference: Difference

    @property
    def safe(self) -> bool:
        harm = self.cut_off_count or self.divided or self.services_lost or self.unknown
        return all(self.connected) and not (harm or self.thinned or self.takes_everything)

    def cut_off(self, limit: int) -> list[int]:
        """List up to `limit` of the nodes that are cut off."""
        return self._difference.cut_off(limit)


class Rebuilt(NamedTuple):
    epoch: Epoch
    epoch_reach: EpochReach


class Assessor:
    """A network as it stands, seen from its vantage nodes. Change it through `engine`."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._graph = snapshot.inventory.graph
        self._service_names = list(snapshot.services)
        self._services = np.array([*snapshot.services.values()], dtype=np.int64).reshape(-1, 2)
        self.islands = islands = Islands(snapshot)
        first = Epoch(islands.forest, _NOTHING, islands.kinds)
        self._epoch_reach = EpochReach(first.forest, islands, self._services)
        self.engine = Epochs(self._graph, first)
        self._unchanged = Epochs(self._graph, first)
        self.intact = self._current = Reach(self._epoch_reach, self._unchanged.current())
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
        failed = self.engine.failed()

        def build() -> Rebuilt:
            epoch = Epoch.build(self._graph, failed, self.islands.kinds)
            return Rebuilt(epoch, EpochReach(epoch.forest, self.islands, self._services))

        return build

    def adopt(self, rebuilt: Rebuilt) -> None:
        self.engine.adopt(rebuilt.epoch)
        self._epoch_reach = rebuilt.epoch_reach
        first = self._unchanged.epoch
        self._certainties = {key: it for key, it in self._certainties.items() if key[1] is first}

    def unwatched(self) -> NDArray[np.intp]:
        """Give the nodes that no vantage node sees even in the intact network, if one is set."""
        return self.islands.unwatched()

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
        difference = Difference(before, after)
        pieces, services = after.pieces, difference.services()
        lost = before.lost_among(*fail)
        return Verdict(
            pieces.count,
            [pieces.connected(u, v) for u, v in pairs] if pairs else [],
            difference.cut_off_count,
            difference.divided,
            [self._service_names[service] for service in services] if services else [],
            sorted({n for n in lost if before.status(n) == "unreachable"}) if lost else [],
            thinned(before, fail, keep) if keep else [],
            after.is_empty() and not before.is_empty(),
            difference,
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
        brings back what has failed, and settles no doubt. For a harmful probe, they are the doubts
        that may make it worse.
        """
        if not doubts:
            return NO_DOUBTS
        engine, before = self._base(restore, intact)
        certainty = self._certainty(doubts, engine.epoch, before.epoch_reach)
        found = certainty.judge(engine, before, fail, restore, pairs)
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
        if intact:
            return self._unchanged, self.intact
        if restore == _NOTHING:
            return self.engine, self.current()
        return self.engine, Reach(self._epoch_reach, self.engine.what_if(restore=restore))

    def _certainty(self, doubts: Doubts, epoch: Epoch, epoch_reach: EpochReach) -> Certainty:
        known = self._certainties
        certainty = known.pop((doubts, epoch), None)
        if certainty is None:
            certainty = Certainty(doubts, epoch, epoch_reach, self._services)
        known[doubts, epoch] = certainty
        if len(known) > _KEPT_DOUBTS:
            del known[next(iter(known))]
        return certainty
