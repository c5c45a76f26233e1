"""Probes: what would these failures do, and is that safe?"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._doubt import NO_DOUBTS, Certainty, Trial
from ._epochs import Epoch, Epochs
from ._inventory import Doubts, Selection
from ._islands import Islands
from ._kernels.verdict import Verdict
from ._reachability import EpochReachability, Reachability
from ._routing.load_gate import LoadGate, LoadVerdict
from ._routing.route_gate import RouteGate
from ._routing.states import has_rules
from ._snapshot import Snapshot
from ._thinning import thinned, thinning_doubts
from ._traffic import Traffic

__all__ = ["Assessor", "Rebuilt", "Verdict"]

_NOTHING = Selection()
_KEPT_DOUBTS = 6


class Rebuilt(NamedTuple):
    epoch: Epoch
    epoch_reach: EpochReachability


class Assessor:
    """A network as it stands, seen from its vantage nodes. Change it through `engine`."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._inventory = snapshot.inventory
        self._load_gate: LoadGate | None = None
        self._graph = snapshot.inventory.graph
        self._service_names = list(snapshot.services)
        self._services = np.array([*snapshot.services.values()], dtype=np.int64).reshape(-1, 2)
        self.islands = islands = Islands(snapshot)
        first = Epoch(islands.forest, _NOTHING, islands.kinds)
        self._epoch_reach = EpochReachability(first.forest, islands, self._services)
        self.engine = Epochs(self._graph, first)
        self.intact = self._current = Reachability(self._epoch_reach, self.engine.current())
        self._certainties: dict[tuple[Doubts, bool], Certainty] = {}  # the bool is `intact`
        self.route_gate = RouteGate(snapshot) if has_rules(snapshot.inventory) else None
        for link in snapshot.failed.links:
            self.engine.set_link(link, True)
        for node in snapshot.failed.nodes:
            self.engine.set_node(node, True)
        if self.engine.changes:
            self.adopt(self.start_rebuild()())

    def current(self) -> Reachability:
        pieces = self.engine.current()
        if self._current.pieces is not pieces:
            self._current = Reachability(self._epoch_reach, pieces)
        return self._current

    def start_rebuild(self) -> Callable[[], Rebuilt]:
        """Note the failures. The function that is returned does the work, in any thread."""
        failed = self.engine.failed()

        def build() -> Rebuilt:
            epoch = Epoch.build(self._graph, failed, self.islands.kinds)
            return Rebuilt(epoch, EpochReachability(epoch.forest, self.islands, self._services))

        return build

    def adopt(self, rebuilt: Rebuilt) -> None:
        self.engine.adopt(rebuilt.epoch)
        self._epoch_reach = rebuilt.epoch_reach
        self._certainties = {key: it for key, it in self._certainties.items() if key[1]}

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
        before = self._before(restore, intact)
        thin = thinned(before, fail, keep) if keep else []
        verdict = Verdict(before, fail, pairs, self._service_names, thin)
        if self.route_gate:
            loss = self.route_gate.assess(self._down(restore, intact), fail, pairs)
            verdict.add_routes(loss, self._service_names)
        return verdict

    def unrouted_services(self) -> list[str]:
        """List the services that have a route in the intact network, and have lost it."""
        if not self.route_gate or not self._service_names:
            return []
        ends = [(u, v) for u, v in self._services.tolist()]
        intact = self.route_gate.are_routed(_NOTHING, ends)
        now = self.route_gate.are_routed(self.engine.failed(), ends)
        routes = zip(self._service_names, intact, now, strict=True)
        return [name for name, had_one, has_one in routes if had_one and has_one is False]

    def unrouted_among(
        self, pairs: Sequence[tuple[int, int]], restore: Selection, intact: bool
    ) -> list[tuple[int, int]]:
        """Pick the pairs that have no route before any further failure."""
        if not self.route_gate:
            return []
        routed = self.route_gate.are_routed(self._down(restore, intact), pairs)
        return [pair for pair, has_one in zip(pairs, routed, strict=True) if has_one is False]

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
        before = self._before(restore, intact)
        found = Trial(self._certainty(doubts, intact), before, fail).run(pairs)
        if keep and any(more := thinning_doubts(before, fail, keep, doubts)):
            links = {link: doubts.links[link] for link in sorted(more.links)}
            nodes = {node: doubts.nodes[node] for node in sorted(more.nodes)}
            found |= Doubts(links, nodes)
        if self.route_gate:
            down = self._down(restore, intact)
            found |= self.route_gate.depends_on(down, fail, pairs, doubts)
        return found

    def assess_load(
        self,
        fail: Selection,
        traffic: Traffic,
        limit: float | None,
        *,
        restore: Selection = _NOTHING,
        intact: bool = False,
        doubts: Doubts = NO_DOUBTS,
        others: Sequence[Selection] = (),
        in_parts: bool = False,
    ) -> LoadVerdict:
        """Tell whether the traffic fits, whichever of the doubtful things are down.

        `others` is the work that may overlap. Each of its things may be down or up, whichever it
        is now. With `in_parts`, so may each thing of `fail`. Pass the same `traffic` for as long
        as it holds, and work on it is not repeated.
        """
        gate = self.load_gate(traffic)
        restore = gate.down if intact else restore
        return gate.assess(
            fail, limit, restore=restore, doubts=doubts, others=others, in_parts=in_parts
        )

    def load_gate(self, traffic: Traffic) -> LoadGate:
        gate, down = self._load_gate, self.engine.failed()
        if gate is None or gate.traffic is not traffic or gate.down != down:
            self._load_gate = gate = LoadGate(self._inventory, traffic, down)
        return gate

    def estimated_microseconds_for(self, doubts: Doubts, *, intact: bool = False) -> int:
        """Estimate what these doubts, and the route gate, add to the next probe."""
        known = self._certainties.get((doubts, intact))
        cost = known.estimated_microseconds() if known else 10 * len(doubts)
        if self.route_gate:
            cost += self.route_gate.estimated_microseconds * (2 + len(doubts))
        return cost

    def _down(self, restore: Selection, intact: bool) -> Selection:
        if intact:
            return _NOTHING
        links, nodes = self.engine.failed()
        return Selection(links - restore.links, nodes - restore.nodes)

    def _before(self, restore: Selection, intact: bool) -> Reachability:
        if intact:
            return self.intact
        if restore.links or restore.nodes:
            return Reachability(self._epoch_reach, self.engine.what_if(restore=restore))
        return self.current()

    def _certainty(self, doubts: Doubts, intact: bool) -> Certainty:
        known = self._certainties
        certainty = known.pop((doubts, intact), None)
        if certainty is None:
            left_out = _NOTHING if intact else self.engine.epoch.left_out
            epoch_reach = self.intact.epoch_reach if intact else self._epoch_reach
            certainty = Certainty(doubts, left_out, epoch_reach, self._services)
        known[doubts, intact] = certainty
        if len(known) > _KEPT_DOUBTS:
            del known[next(iter(known))]
        return certainty
