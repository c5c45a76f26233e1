"""Which one link, node or group would cost a route, though it leaves a physical path?

Many are tried at once. Where that does not show them all to be harmless, each half is tried.
"""

import random
from typing import NamedTuple

import numpy as np

from cutwatch_core._risk.base.baseline import Baseline
from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.base.numbering import HARMLESS, Numbers, members

MOST_MICROSECONDS = 20_000_000
"""The search stops at about this much work, by the route gate's own estimate."""


class RouteRisks(NamedTuple):
    ranked: Numbers
    """Those that cost most pairs their route come first."""
    undecided: int
    """For how many it cannot be told, or the limit on work was reached."""


def route_risks(baseline: Baseline, harms: Numbers, effort: Effort) -> RouteRisks:
    """Try the elements that do no physical harm. The network must have areas or ASNs."""
    gate, down = baseline.assessor.route_gate, baseline.snapshot.failed
    assert gate
    elements = np.flatnonzero(harms == HARMLESS).tolist()
    # Neighbours in the file are often each other's spares, so they should not be tried together.
    random.Random(0).shuffle(elements)
    effort.begin("Routes", len(elements))
    waiting, counts, undecided = [elements], {}, 0
    tries = MOST_MICROSECONDS // gate.estimated_microseconds if gate.is_usable else 0
    while waiting and tries:
        effort.tick()
        tries -= 1
        some = waiting.pop()
        together = members(baseline.elements, some)
        if len(some) == 1:
            loss = gate.assess(down, together)
            if loss.unrouted_count:
                counts[some[0]] = loss.unrouted_count
            elif loss.undecided:
                undecided += 1
        elif some and not gate.each_is_harmless(down, together):
            waiting += some[: len(some) // 2], some[len(some) // 2 :]
            continue
        effort.advance(len(some))
    ranked = sorted(counts, key=lambda element: (-counts[element], element))
    return RouteRisks(np.array(ranked, dtype=np.intp), undecided + sum(map(len, waiting)))
