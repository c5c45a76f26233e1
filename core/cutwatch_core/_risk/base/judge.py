"""Is it safe to take out these elements together? A plan asks only here."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cutwatch_core._assessor import Verdict
from cutwatch_core._inventory import Doubts, Selection

from .baseline import Baseline, Pairs


class Finding(NamedTuple):
    verdict: Verdict
    doubts: Doubts
    """Those that could make it harmful, if it is not as things are."""

    @property
    def safe(self) -> bool:
        return self.verdict.safe and not self.doubts


class Judge:
    """For one thread. `held` has the links and nodes that each element stands for."""

    def __init__(self, baseline: Baseline, held: Mapping[int, Selection], pairs: Pairs) -> None:
        self._baseline, self._held, self._pairs = baseline, held, pairs
        # The kernel knows nothing of doubts, nor of a pair that is apart already.
        certain = not baseline.snapshot.doubts and self.probe([]).safe
        self._kernel = baseline.kernel(pairs) if certain else None

    def probe(self, elements: Sequence[int]) -> Finding:
        held = [self._held[element] for element in elements]
        fail = Selection(
            frozenset().union(*[links for links, _ in held]),
            frozenset().union(*[nodes for _, nodes in held]),
        )
        assessor, doubts = self._baseline.assessor, self._baseline.snapshot.doubts
        verdict = assessor.assess(fail, self._pairs)
        if verdict.safe and doubts:
            return Finding(verdict, assessor.depends_on(fail, self._pairs, doubts))
        return Finding(verdict, Doubts())

    def shortcut(self, elements: Sequence[int]) -> bool | None:
        """Give `probe(elements).safe` for a tenth of the work, or None if only a probe can tell."""
        return self._kernel.is_safe(elements) if self._kernel else None
