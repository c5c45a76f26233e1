"""Which one link, node or group would cut something off?

Links and nodes take one O(n + m) pass together. Each group is one question to the oracle.
"""

from dataclasses import dataclass

import numpy as np

from cutwatch_core._risk.base.baseline import Baseline
from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.base.numbering import HARMLESS, Numbers, batches, worst_first


@dataclass(frozen=True)
class SingleRisks:
    harms: Numbers
    """The harm of losing each element."""
    ranked: Numbers
    """The elements that cut a node off, or come between a service's ends. The worst is first."""
    split_only: Numbers
    """The others that split a component: each side has a vantage node, or none is reachable."""


def single_risks(baseline: Baseline, effort: Effort) -> SingleRisks:
    elements = baseline.elements
    groups = batches(np.arange(elements.first_group, elements.count))
    of_groups = effort.map("Groups", lambda batch: baseline.impact().each(batch)[0], groups)
    harms = np.concatenate([baseline.lone_harms(), *of_groups])

    harmful = np.flatnonzero(harms != HARMLESS)
    listed = harms[harmful] > 0
    if baseline.snapshot.services:
        splits = batches(harmful[~listed])
        parting = effort.map("Services", lambda batch: baseline.impact().each(batch)[1], splits)
        listed[~listed] = np.concatenate(parting)
    risks = harmful[listed]
    return SingleRisks(harms, risks[worst_first(harms[risks])], harmful[~listed])
