"""Which node or group does harm together with one more element, although neither does alone?

Each takes one *sweep*: leave it out, and find the single risks of what remains. That is O(n + m)
for all its partners at once, and so quadratic in all, which is why there is a limit. Links
and relays need no sweep: the rings hold all the pairs that they make among themselves. Nor does
an endpoint, unless it is a vantage node: nothing else depends on it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cutwatch_core._risk.base.baseline import Baseline
from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.base.numbering import HARMLESS, Numbers, failed_elements, worst_first

MOST_STEPS = 500_000_000
"""A sweep takes a step for each link and node, and a group's also one for each group member."""


class Partners(NamedTuple):
    """The pairs that one element is the first of."""

    element: int
    pair_count: int
    worst: Numbers
    """The other element of each pair, the worst first. Only so many are kept."""
    harm: int
    """That of the worst pair."""


@dataclass(frozen=True)
class MixedPairs:
    found: list[Partners]
    swept: int
    unswept: int
    """How many nodes and groups the limit left. Not all of their pairs are known."""


def mixed_pairs(
    baseline: Baseline,
    harms: Numbers,
    relays: Numbers,
    effort: Effort,
    keep: int,
    most_steps: int = MOST_STEPS,
) -> MixedPairs:
    """Sweep the groups, then the nodes with most links first, given each element's harm alone."""
    elements = baseline.elements
    eligible = harms == HARMLESS
    eligible[failed_elements(baseline.snapshot, effort)] = False
    groups = np.arange(elements.first_group, elements.count)
    nodes = worst_first(np.diff(elements.graph.offsets)) + elements.first_node
    due = eligible.copy()
    due[relays] = False
    due[elements.first_node : elements.first_group] &= baseline.carries
    groups, nodes = groups[due[groups]], nodes[due[nodes]]
    order = np.concatenate([groups, nodes])
    turn = np.where(eligible, len(order), -1)
    turn[order] = np.arange(len(order))

    def sweep(index: int) -> Partners | None:
        later = groups[index + 1 :]
        harm, of_groups = baseline.harms_beside([int(order[index])], later)
        partners = np.flatnonzero(harm != HARMLESS)
        partners = partners[turn[partners] > index]
        harm = harm[partners]
        if len(later):
            partners = np.concatenate([partners, later[of_groups != HARMLESS]])
            harm = np.concatenate([harm, of_groups[of_groups != HARMLESS]])
        if not len(partners):
            return None
        worst = partners[worst_first(harm)[:keep]].astype(np.int32)
        return Partners(int(order[index]), len(partners), worst, int(harm.max()))

    steps = np.full(len(order), elements.first_group)
    steps[: len(groups)] += len(elements.members)
    steps += baseline.steps_in_a_question * len(baseline.snapshot.services)
    steps[: len(groups)] += baseline.steps_in_a_question * len(groups)
    swept = int(np.searchsorted(np.cumsum(steps), most_steps, side="right"))
    found = effort.map("Pairs with a node or group", sweep, range(swept))
    return MixedPairs([partners for partners in found if partners], swept, len(order) - swept)
