"""The widest range of load: any link of a biconnected block may take all that is displaced in it.

It needs no metrics, and holds whichever part of a failure comes about.
"""

import numpy as np

from .conditions import TRANSIT, Conditions, Mask, Numbers
from .outcome import Missing, Outcome, Rates
from .shares import blocks_of
from .states import States


def any_path(
    states: States,
    loads: Rates,
    measured: Conditions,
    before: Conditions,
    after: Conditions,
    worst: Conditions,
    in_part: bool = False,
) -> Outcome:
    """Bound a failure from `before` to `after`, beside which anything down to `worst` may fail.

    `loads` are those under `measured`. With `in_part`, some of the failure may not come about.
    """
    ends = states.graph.ends
    widest = Conditions(*map(np.maximum, measured, before))
    block = np.repeat(blocks_of(states.graph, widest.working_links(ends).view(np.uint8)), 2)
    has_choice = np.bincount(block + 1, minlength=1)[block + 1] > 2
    if states.link_area or states.shared_count:
        # The way on may decide the way there, so a failure can move traffic in any block.
        block = np.minimum(block, 0)
    fullest = before if in_part else after
    works = fullest.working_ports(ends)
    caused, _ = _displaced(ends, block, np.ones_like(loads), before, after)
    rises = works & (caused > 0) & has_choice

    displaced, needs = _displaced(ends, block, loads, measured, worst)
    at_most = np.nan_to_num(loads + np.where(has_choice, displaced, 0), nan=np.inf, posinf=np.inf)
    at_least = np.nan_to_num(np.maximum(0, loads - loads[_beside(ends, measured, worst)].sum()))
    missing: tuple[Missing, ...] = ()
    if not fullest.is_within(measured):
        at_least[:], at_most[:], missing = 0, np.inf, (Missing("restored"),)
    elif states.may_refuse_routes:
        # Once a router's best route changes, even traffic that met no failure may move.
        at_least[:], at_most[:], missing = 0, np.inf, (Missing("any_path"),)
    else:
        at_most = np.fmin(at_most, _of_endpoints(states, loads))
        if before.is_within(measured):
            rises &= displaced != 0
    at_least[~works] = at_most[~works] = 0
    needs &= np.isin(block, block[rises])
    return Outcome(loads, at_least, at_most, rises, needs, missing if rises.any() else ())


def _beside(ends: Numbers, before: Conditions, after: Conditions) -> Mask:
    """Mark the ports that fail, or whose link ends at a node that does."""
    changes = (after.links < before.links) | (after.nodes < before.nodes)[ends].any(axis=1)
    return np.repeat(changes, 2)


def _displaced(
    ends: Numbers, block: Numbers, loads: Rates, before: Conditions, after: Conditions
) -> tuple[Rates, Mask]:
    """Give for each port what is displaced in its block, and mark the ports that it comes from."""
    closes = (before.nodes == TRANSIT) & (after.nodes != TRANSIT)
    works = before.working_ports(ends)
    cut = works & np.repeat(after.links < before.links, 2)
    leaves, enters = works & closes[ends.ravel()], works & closes[ends[:, ::-1].ravel()]

    def total(ports: Mask) -> Rates:
        sums = np.bincount(block[ports] + 1, weights=loads[ports], minlength=len(ends) + 1)
        return sums.astype(np.float64)[block + 1]

    # What passes a node both enters and leaves it.
    return np.fmin(total(cut | enters), total(cut | leaves)), cut | enters | leaves


def _of_endpoints(states: States, loads: Rates) -> Rates:
    """Bound each port of an endpoint by all that the endpoint sends, or receives."""
    ends, count = states.graph.ends, states.graph.node_count
    bounds = [
        np.where(
            states.intact.nodes[nodes] == TRANSIT, np.inf, np.bincount(nodes, loads, count)[nodes]
        )
        for nodes in (ends.ravel(), ends[:, ::-1].ravel())
    ]
    least: Rates = np.fmin(*bounds)
    return least
