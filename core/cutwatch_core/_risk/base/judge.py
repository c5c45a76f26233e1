"""Is it safe to take out these elements together? A plan asks only here."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from cutwatch_core._assessor import Verdict
from cutwatch_core._inventory import Doubts, Selection, union
from cutwatch_core._routing.load_gate import LoadVerdict, load_microseconds
from cutwatch_core._routing.states import has_rules

from .baseline import Baseline, Pairs

MOST_TRIED_IN_PARTS = 6
"""Load is tried for every part of so many elements. More must fit within the widest range."""


class Finding(NamedTuple):
    verdict: Verdict
    doubts: Doubts
    """Those that could make it harmful, if it is not as things are."""
    load: LoadVerdict | None = None
    """Only for one element that has passed the other gates, and with a limit."""
    in_any_order: bool = True
    """False if some of the elements may cost a route or overload a link."""

    @property
    def safe(self) -> bool:
        fits = self.load is None or self.load.verdict == "safe"
        return self.verdict.safe and not self.doubts and fits and self.in_any_order


class Judge:
    """For one thread. `held` has the links and nodes that each element stands for."""

    def __init__(self, baseline: Baseline, held: Mapping[int, Selection], pairs: Pairs) -> None:
        self._baseline, self._held, self._pairs = baseline, held, pairs
        self._snapshot = snapshot = baseline.snapshot
        self._limit = snapshot.load_limit if snapshot.traffic else None
        self._has_more_gates = has_rules(snapshot.inventory) or self._limit is not None
        self._loads: dict[frozenset[int], LoadVerdict] = {}
        self.spent_microseconds = 0
        """About what the gates after the first have cost."""
        # The kernel knows nothing of doubts, nor of a pair that is apart already.
        certain = not snapshot.doubts and self.probe([]).safe
        self._kernel = baseline.kernel(pairs) if certain else None

    def probe(self, elements: Sequence[int]) -> Finding:
        assessor, fail = self._baseline.assessor, self._together(elements)
        if assessor.route_gate:
            self.spent_microseconds += 2 * assessor.route_gate.estimated_microseconds
        verdict = assessor.assess(fail, self._pairs)
        if not verdict.safe:
            return Finding(verdict, Doubts())
        matter = assessor.depends_on(fail, self._pairs, self._snapshot.doubts)
        if matter or not self._has_more_gates:
            return Finding(verdict, matter)
        if len(elements) == 1:
            return Finding(verdict, matter, self._load(elements))
        in_any_order = self._keeps_routes(elements) and self._fits(elements)
        return Finding(verdict, matter, in_any_order=in_any_order)

    def shortcut(self, elements: Sequence[int]) -> bool | None:
        """Give `probe(elements).safe` for a tenth of the work, or None if only a probe can tell."""
        safe = self._kernel.is_safe(elements) if self._kernel else None
        # The kernel knows only physical paths.
        return None if safe and self._has_more_gates else safe

    def is_exact_for(self, count: int) -> bool:
        """Tell whether no wave of so many elements is refused merely for its size."""
        return self._limit is None or count <= MOST_TRIED_IN_PARTS

    def _together(self, elements: Sequence[int]) -> Selection:
        return union(self._held[element] for element in elements)

    def _keeps_routes(self, elements: Sequence[int]) -> bool:
        gate, snapshot = self._baseline.assessor.route_gate, self._snapshot
        parts = [self._held[element] for element in elements]
        return not gate or gate.holds_in_any_order(
            snapshot.failed, parts, self._pairs, snapshot.doubts
        )

    def _fits(self, elements: Sequence[int]) -> bool:
        if self._limit is None or not elements:
            return True
        snapshot, fail = self._snapshot, self._together(elements)
        gate = self._baseline.assessor.load_gate(snapshot.traffic)
        if gate.any_part_fits(fail, self._limit, snapshot.doubts, snapshot.may_return):
            return True
        if len(elements) > MOST_TRIED_IN_PARTS:
            return False
        sizes = range(len(elements), 0, -1)
        loads = (self._load(part) for size in sizes for part in combinations(elements, size))
        return all(load and load.verdict == "safe" for load in loads)

    def _load(self, elements: Sequence[int]) -> LoadVerdict | None:
        if self._limit is None:
            return None
        if (key := frozenset(elements)) not in self._loads:
            gate = self._baseline.assessor.load_gate(self._snapshot.traffic)
            self.spent_microseconds += load_microseconds(self._snapshot.inventory, gate.traffic)
            fail, doubts = self._together(elements), self._snapshot.doubts
            self._loads[key] = gate.assess(
                fail, self._limit, doubts=doubts, others=self._snapshot.may_return
            )
        return self._loads[key]
