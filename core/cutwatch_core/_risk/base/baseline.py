"""The network as it stands, in the form that the kernels take."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from cutwatch_core._assessor import Assessor
from cutwatch_core._kernels.forest import Forest
from cutwatch_core._risk.kernels.impact import Impact
from cutwatch_core._risk.kernels.lowpoints import lone_harms
from cutwatch_core._risk.kernels.reach import Reach
from cutwatch_core._snapshot import Snapshot

from .effort import Effort
from .endpoints import Endpoints
from .numbering import Numbers, elements_of, members
from .probing import Probing


class Baseline:
    """An index of a snapshot, with its failures left out. Threads may share it.

    `forest` and `reach` are of the transit nodes and the links between them.
    """

    def __init__(self, snapshot: Snapshot, effort: Effort) -> None:
        self.snapshot = snapshot
        self.elements = elements_of(snapshot.inventory, effort)
        self.endpoints = Endpoints(snapshot, effort) if snapshot.inventory.endpoints else None
        if self.endpoints:
            self.forest = self.endpoints.now.forest
            self.reach = Reach(self.forest, self.endpoints.now.seen())
        else:
            self.forest = Forest(snapshot.inventory.graph, *snapshot.failed)
            self.reach = Reach(self.forest, snapshot.vantage)
        self._effort = effort
        self._services = np.array(list(snapshot.services.values()), dtype=np.int32).reshape(-1, 2)

    @cached_property
    def assessor(self) -> Assessor:
        return Assessor(self.snapshot)

    def impact(self, pairs: Sequence[tuple[int, int]] = ()) -> Impact | Probing:
        """Make one thread a judge of failures. Its pairs are the services, and then these."""
        if self.endpoints:
            return self._probing(pairs=pairs)
        watched = np.concatenate([self._services, pairs]) if pairs else self._services
        return Impact(self.reach, self.elements, watched)

    def lone_harms(self) -> Numbers:
        """Give the harm of losing each link, and then of losing each node."""
        if self.endpoints:
            return self.endpoints.now.lone_harms(lambda some: self._probing().each(some)[0])
        return lone_harms(self.reach)

    def harms_beside(self, harmless: Sequence[int], groups: Numbers) -> tuple[Numbers, Numbers]:
        """Give the harm of losing some elements with each link and node, and with some groups."""
        more = members(self.elements, harmless)
        if self.endpoints:
            judge = self._probing(*harmless)
            harms = self.endpoints.without(more).lone_harms(lambda some: judge.each(some)[0])
            return harms, judge.each(groups)[0]
        links, nodes = self.snapshot.failed
        forest = Forest(self.forest.graph, chain(links, more.links), chain(nodes, more.nodes))
        reach = Reach(forest, self.snapshot.vantage, before=self.reach)
        of_groups = Impact(reach, self.elements).each(groups)[0] if len(groups) else groups
        return lone_harms(reach), of_groups

    def _probing(self, *beside: int, pairs: Sequence[tuple[int, int]] = ()) -> Probing:
        return Probing(self.snapshot, lambda: self.assessor, self._effort, pairs, beside)
