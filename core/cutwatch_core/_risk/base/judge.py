"""Is it safe to take out these elements together? A plan asks only here."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from cutwatch_core._assessor import Verdict
from cutwatch_core._inventory import Doubts, Selection, union
from cutwatch_core._routing.load_gate import (
    MOST_COMBINATIONS,
    TOO_MANY,
    LoadVerdict,
    load_microseconds,
)

from .baseline import Baseline, Pairs

Gate = Literal["path", "route", "load"]


class Finding(NamedTuple):
    verdict: Verdict
    doubts: Doubts
    """Those that could make it harmful, if it is not as things are."""
    load: LoadVerdict | None = None
    """Only if they have passed the other gates, and with a limit."""
    in_any_order: bool = True
    """False if some of the elements may cost a route."""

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
        self.checked: list[Gate] = [*baseline.assessor.assess(Selection()).checked]
        if self._limit is not None:
            self.checked.append("load")
        self._has_more_gates = len(self.checked) > 1
        self.is_exact = True
        """False once a wave may have been refused merely for its size."""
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
        if len(elements) > 1 and not self._keeps_routes(elements):
            return Finding(verdict, matter, in_any_order=False)
        return Finding(verdict, matter, self._load(fail))

    def shortcut(self, elements: Sequence[int]) -> bool | None:
        """Give `probe(elements).safe` for a tenth of the work, or None if only a probe can tell."""
        safe = self._kernel.is_safe(elements) if self._kernel else None
        if safe is not False and self._is_too_large_to_fit(elements):
            self.is_exact = False
            return False
        # The kernel knows only physical paths.
        return None if safe and self._has_more_gates else safe

    def _together(self, elements: Sequence[int]) -> Selection:
        return union(self._held[element] for element in elements)

    def _keeps_routes(self, elements: Sequence[int]) -> bool:
        gate, snapshot = self._baseline.assessor.route_gate, self._snapshot
        parts = [self._held[element] for element in elements]
        return not gate or gate.holds_in_any_order(
            snapshot.failed, parts, self._pairs, snapshot.doubts
        )

    def _is_too_large_to_fit(self, elements: Sequence[int]) -> bool:
        if self._limit is None or 2 ** len(elements) <= MOST_COMBINATIONS:
            return False
        snapshot, fail = self._snapshot, self._together(elements)
        gate = self._baseline.assessor.load_gate(snapshot.traffic)
        return not gate.fits_at_widest(fail, self._limit, snapshot.doubts, snapshot.may_return)

    def _load(self, fail: Selection) -> LoadVerdict | None:
        if self._limit is None or not any(fail):
            return None
        snapshot = self._snapshot
        self.spent_microseconds += load_microseconds(
            snapshot.inventory, snapshot.traffic, fail.size - 1
        )
        load = self._baseline.assessor.assess_load(
            fail,
            snapshot.traffic,
            self._limit,
            doubts=snapshot.doubts,
            others=snapshot.may_return,
            in_parts=True,
        )
        self.is_exact &= TOO_MANY not in load.missing
        return load
