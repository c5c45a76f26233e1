"""Is it safe to take out these elements together? A plan asks only here."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cutwatch_core._assessor import Verdict
from cutwatch_core._inventory import Doubts, Selection
from cutwatch_core._routing.states import has_rules

from .baseline import Baseline, Pairs


class Finding(NamedTuple):
    verdict: Verdict
    doubts: Doubts
    """Those that could make it harmful, if it is not as things are."""
    in_any_order: bool = True
    """False if some of the elements, without the rest, may cost a route."""

    @property
    def safe(self) -> bool:
        return self.verdict.safe and not self.doubts and self.in_any_order


class Judge:
    """For one thread. `held` has the links and nodes that each element stands for."""

    def __init__(self, baseline: Baseline, held: Mapping[int, Selection], pairs: Pairs) -> None:
        self._baseline, self._held, self._pairs = baseline, held, pairs
        # The kernel knows nothing of doubts, nor of a pair that is apart already.
        certain = not baseline.snapshot.doubts and self.probe([]).safe
        self._kernel = baseline.kernel(pairs) if certain else None
        self._is_routed = has_rules(baseline.snapshot.inventory)

    @property
    def added_microseconds(self) -> int:
        """About what the gates after the first add to a probe."""
        gate = self._baseline.assessor.route_gate if self._is_routed else None
        return 2 * gate.estimated_microseconds if gate else 0

    def probe(self, elements: Sequence[int]) -> Finding:
        held = [self._held[element] for element in elements]
        fail = Selection(
            frozenset().union(*[links for links, _ in held]),
            frozenset().union(*[nodes for _, nodes in held]),
        )
        assessor, doubts = self._baseline.assessor, self._baseline.snapshot.doubts
        verdict = assessor.assess(fail, self._pairs)
        if not verdict.safe:
            return Finding(verdict, Doubts())
        matter = assessor.depends_on(fail, self._pairs, doubts)
        if matter or len(held) < 2 or not assessor.route_gate:
            return Finding(verdict, matter)
        down = self._baseline.snapshot.failed
        in_any_order = assessor.route_gate.holds_in_any_order(down, held, self._pairs, doubts)
        return Finding(verdict, matter, in_any_order)

    def shortcut(self, elements: Sequence[int]) -> bool | None:
        """Give `probe(elements).safe` for a tenth of the work, or None if only a probe can tell."""
        safe = self._kernel.is_safe(elements) if self._kernel else None
        # The kernel knows only physical paths, so what it passes has more gates to go.
        return None if safe and self._is_routed else safe
