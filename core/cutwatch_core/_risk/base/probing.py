"""The harm of a failure as a number, from real probes. The `Impact` kernel is held to this."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from cutwatch_core._assessor import Assessor
from cutwatch_core._snapshot import Snapshot

from .effort import Effort
from .numbering import HARMLESS, Mask, Numbers, elements_of, members


class Probing:
    """It watches the services and then the pairs. The elements of `beside` are in every failure.

    An endpoint may lose its way to another node though nothing splits. So a failure that comes
    between the ends of a service has a harm of at least 0.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        assessor: Callable[[], Assessor],
        effort: Effort,
        pairs: Sequence[tuple[int, int]] = (),
        beside: Sequence[int] = (),
    ) -> None:
        self._services = snapshot.services
        self._elements = elements_of(snapshot.inventory, effort)
        self._assessor = assessor
        self._effort = effort
        self._pairs = pairs
        self._beside = beside

    def of(
        self, together: Sequence[int] | Numbers, most_nodes: int = 0
    ) -> tuple[int, list[int], list[int]]:
        """Give a failure's harm, some nodes that it cuts off, and the pairs that it separates."""
        return self._ask(together, most_nodes)[:3]

    def each(self, alone: Numbers) -> tuple[Numbers, Mask]:
        """Give the harm of each element alone, and whether it comes between a service's ends."""
        answers = [self._ask([element], 0) for element in alone.tolist()]
        harms = np.array([harm for harm, *_ in answers], dtype=np.int32)
        return harms, np.array([between for *_, between in answers], dtype=bool)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self._services)}

    def _ask(
        self, together: Sequence[int] | Numbers, most_nodes: int
    ) -> tuple[int, list[int], list[int], bool]:
        self._effort.tick()
        fail = members(self._elements, [*self._beside, *together])
        verdict = self._assessor().assess(fail, self._pairs)
        lost = verdict.services_lost
        between = any(fail.nodes.isdisjoint(self._services[name]) for name in lost)
        harmful = verdict.cut_off_count or verdict.divided or between
        harm = verdict.cut_off_count if harmful else HARMLESS
        parted = sorted(self._places[name] for name in lost)
        pairs = enumerate(verdict.connected, len(self._services))
        parted += [place for place, connected in pairs if not connected]
        return harm, verdict.cut_off(most_nodes), parted, between
