"""How full would each link get, after the worst single failure of a link, a node or a group?"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.base.numbering import Numbers, elements_of, members
from cutwatch_core._routing.load_gate import LoadGate, PortLoad, Word
from cutwatch_core._routing.outcome import Rates
from cutwatch_core._routing.states import TooLargeError
from cutwatch_core._snapshot import Snapshot

MOST_WORK = 20_000_000_000
"""The most failures, times the steps of a kernel that each takes."""

_NO_ELEMENT = -1
_ROUNDING = 1e-9
_LEAST_STEPS = 20_000


class OverloadingFailure(NamedTuple):
    element: int
    verdict: Word
    fullest: PortLoad


class Sweep(NamedTuple):
    gate: LoadGate
    worst: Rates
    """The most that each port may carry. It is infinite where that is not known."""
    worst_element: Numbers
    """By port; -1 where no failure adds to its load."""
    overloads: list[OverloadingFailure]
    """The worst is first."""
    undecided: int
    """How many other failures cannot be judged, for want of something."""


def sweep(
    snapshot: Snapshot, limit: float, effort: Effort, chosen: Sequence[int] | None = None
) -> Sweep:
    """Try each element, or those chosen. It may raise `TooLargeError`."""
    gate = LoadGate(snapshot.inventory, snapshot.traffic, snapshot.failed)
    elements = elements_of(snapshot.inventory, effort)
    chosen = range(elements.count) if chosen is None else chosen
    if len(chosen) * (_LEAST_STEPS + gate.steps) > MOST_WORK:
        raise TooLargeError(f"its failures times the steps of each are over {MOST_WORK:,}")
    worst = np.nan_to_num(gate.loads(), nan=np.inf)
    worst_element = np.full(len(worst), _NO_ELEMENT)
    overloads, undecided = [], []

    def try_one(element: int) -> None:
        outcome = gate.outcome(members(elements, [element]))
        is_worse = outcome.rises & (outcome.at_most > worst * (1 + _ROUNDING))
        worst[is_worse], worst_element[is_worse] = outcome.at_most[is_worse], element
        verdict, over, _ = gate.judge(outcome, limit)
        if over.any():
            overloads.append(
                OverloadingFailure(element, verdict, gate.busiest(outcome, over, 1)[0])
            )
        elif verdict != "safe":
            undecided.append(element)

    effort.each("Failures", try_one, chosen)
    overloads.sort(key=lambda it: (it.verdict != "unsafe", -(it.fullest.at_most or np.inf)))
    return Sweep(gate, worst, worst_element, overloads, len(undecided))
