"""The shortcuts to harm for each kind of network, and the one place that chooses among them."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from cutwatch_core._kernels.forest import Forest
from cutwatch_core._risk.kernels.forest_reachability import ForestReachability
from cutwatch_core._risk.kernels.impact import Impact
from cutwatch_core._risk.kernels.lowpoints import lone_harms
from cutwatch_core._risk.kernels.rings import worst_pairs
from cutwatch_core._snapshot import Snapshot

from .baseline import Baseline, Pairs
from .effort import Effort
from .endpoint_pairs import attachment_pairs, worst_with_endpoints
from .lanes import Lanes
from .numbering import Mask, Numbers, members
from .sturdy_core import SturdyCore


def baseline_of(snapshot: Snapshot, effort: Effort) -> Baseline:
    if snapshot.inventory.endpoints:
        return _WithEndpoints(snapshot, effort)
    return _AllTransit(snapshot, effort)


class _AllTransit(Baseline):
    """Every node carries paths, so the kernels answer everything."""

    steps_in_a_question = 0

    def __init__(self, snapshot: Snapshot, effort: Effort) -> None:
        graph = snapshot.inventory.graph
        reach = ForestReachability(Forest(graph, *snapshot.failed), snapshot.vantage)
        super().__init__(snapshot, effort, reach, carries=np.ones(graph.node_count, dtype=bool))
        self._services = np.array(list(snapshot.services.values()), dtype=np.int32).reshape(-1, 2)

    def kernel(self, pairs: Pairs = ()) -> Impact:
        watched = np.concatenate([self._services, pairs]) if pairs else self._services
        return Impact(self.reach, self.elements, watched)

    def lone_harms(self) -> Numbers:
        return lone_harms(self.reach)

    def harms_beside(self, harmless: Sequence[int], groups: Numbers) -> tuple[Numbers, Numbers]:
        more = members(self.elements, harmless)
        links, nodes = self.snapshot.failed
        forest = Forest(self.forest.graph, chain(links, more.links), chain(nodes, more.nodes))
        reach = ForestReachability(forest, self.snapshot.vantage, before=self.reach)
        of_groups = Impact(reach, self.elements).each(groups)[0] if len(groups) else groups
        return lone_harms(reach), of_groups

    def worst_pairs(self, links: Numbers, starts: Numbers) -> tuple[Numbers, Numbers]:
        return worst_pairs(self.reach, links, starts)

    def pairs_off_the_rings(self, harms: Numbers) -> tuple[Numbers, Numbers]:
        return np.empty((0, 2), dtype=np.int32), np.empty(0, dtype=np.int32)

    def nodes_off_the_rings(self) -> Mask:
        return np.zeros(self.forest.graph.node_count, dtype=bool)

    def is_reached_by(self, node: int, link: int, other: int) -> bool:
        return True


class _WithEndpoints(Baseline):
    """Dominators answer for single links and nodes, and real probes for the rest."""

    steps_in_a_question = 1000

    def __init__(self, snapshot: Snapshot, effort: Effort) -> None:
        self._lanes = lanes = Lanes(snapshot, effort)
        reach = ForestReachability(lanes.now.forest, lanes.now.seen())
        super().__init__(snapshot, effort, reach, lanes.carries)

    @cached_property
    def _core(self) -> SturdyCore:
        return SturdyCore(self._lanes, self.lone_harms())

    def lone_harms(self) -> Numbers:
        return self._lanes.now.lone_harms(lambda some: self.probing().each(some)[0])

    def harms_beside(self, harmless: Sequence[int], groups: Numbers) -> tuple[Numbers, Numbers]:
        probing = self.probing(beside=harmless)
        if len(harmless) == 1 and (harms := self._core.harms_beside(harmless[0])) is not None:
            return harms, probing.each(groups)[0]
        rest = self._lanes.without(members(self.elements, harmless))
        return rest.lone_harms(lambda some: probing.each(some)[0]), probing.each(groups)[0]

    def worst_pairs(self, links: Numbers, starts: Numbers) -> tuple[Numbers, Numbers]:
        return worst_with_endpoints(self, self._lanes, links, starts)

    def pairs_off_the_rings(self, harms: Numbers) -> tuple[Numbers, Numbers]:
        return attachment_pairs(self, self._lanes, harms)

    def nodes_off_the_rings(self) -> Mask:
        return self._lanes.now.attached()

    def is_reached_by(self, node: int, link: int, other: int) -> bool:
        lanes = self._lanes
        side_of_other = 0 if lanes.graph.ends_of(link)[1] == node else 1
        is_open = lanes.now.lanes[link, side_of_other]
        return bool(is_open and lanes.now.reached[other] and not lanes.is_endpoint[other])
