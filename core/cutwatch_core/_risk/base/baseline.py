"""The network as it stands, and what any failure would do to it.

Harm is what `Assessor.assess` says. The methods here are shortcuts to that, for many failures at
once. Each kind of network has its own, and `shortcuts.baseline_of` chooses among them.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

from cutwatch_core._assessor import Assessor
from cutwatch_core._risk.kernels.forest_reachability import ForestReachability
from cutwatch_core._risk.kernels.impact import Impact
from cutwatch_core._snapshot import Snapshot

from .effort import Effort
from .numbering import Mask, Numbers, elements_of
from .probing import Probing

Pairs = Sequence[tuple[int, int]]


class Baseline(ABC):
    """An index of a snapshot, with its failures left out. Threads may share it.

    `forest` and `reach` are of the transit nodes and the links between them.
    """

    steps_in_a_question: int
    """What a sweep pays for each service and group, where a link or node costs one step."""

    def __init__(
        self, snapshot: Snapshot, effort: Effort, reach: ForestReachability, carries: Mask
    ) -> None:
        self.snapshot = snapshot
        self.elements = elements_of(snapshot.inventory, effort)
        self.reach = reach
        self.forest = reach.forest
        self.carries = carries
        """The nodes by way of which others are reached."""
        self._effort = effort

    @cached_property
    def assessor(self) -> Assessor:
        return Assessor(self.snapshot)

    def probing(self, pairs: Pairs = (), beside: Sequence[int] = ()) -> Probing:
        """Measure failures with no shortcut. The elements of `beside` are in every failure."""
        return Probing(self.snapshot, lambda: self.assessor, self._effort, pairs, beside)

    def kernel(self, pairs: Pairs = ()) -> Impact | None:
        """Give one thread a kernel that answers as `probing` does, if this network allows one."""
        return None

    def impact(self, pairs: Pairs = ()) -> Impact | Probing:
        """Give one thread the quickest measure. Its pairs are the services, and then these."""
        return self.kernel(pairs) or self.probing(pairs)

    @abstractmethod
    def lone_harms(self) -> Numbers:
        """Give the harm of losing each link, and then of losing each node."""

    @abstractmethod
    def harms_beside(self, harmless: Sequence[int], groups: Numbers) -> tuple[Numbers, Numbers]:
        """Give the harm of losing some elements with each link and node, and with some groups.

        It holds only for those that are harmless alone.
        """

    @abstractmethod
    def worst_pairs(self, links: Numbers, starts: Numbers) -> tuple[Numbers, Numbers]:
        """Give the two links of each ring of transit nodes that cut off most, and how many."""

    @abstractmethod
    def pairs_off_the_rings(self, harms: Numbers) -> tuple[Numbers, Numbers]:
        """Give the other pairs of links that do harm although neither does alone, and the harm."""

    @abstractmethod
    def nodes_off_the_rings(self) -> Mask:
        """Mark the nodes that have a link which is not between transit nodes."""

    @abstractmethod
    def is_reached_by(self, node: int, link: int, other: int) -> bool:
        """Tell whether a live link from a live neighbour keeps a node as reachable as that is."""
