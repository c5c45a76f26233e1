"""What is the chance that two nodes are connected, if elements fail independently?

Plain sampling would meet an outage once in 100,000 trials at five nines. So as much as possible is
worked out, and only the rest is sampled:

1. The elements that separate the pair alone must all be up. That chance is a product, S.
2. Take paths that share no other element that can fail. An outage must break every one of them.
   That chance is a product too, W, and it is small where the availability is high.
3. Each trial is drawn given that every path is broken. Some share p of them separates the pair.

The availability is S (1 - W p). Only p is an estimate, and it is a plain binomial one, so its
interval is exact: it rests on no normal approximation and on no estimate of a variance.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._inventory import Selection
from cutwatch_core._kernels.forest import Forest
from cutwatch_core._snapshot import Snapshot

from .base.effort import Effort
from .base.numbering import (
    Numbers,
    as_array,
    as_mask,
    batches,
    elements_of,
    failed_elements,
    members,
)
from .interval import clopper_pearson
from .kernels.flow import Flow
from .kernels.forest_reachability import ForestReachability
from .kernels.impact import Impact
from .kernels.trials import Trials
from .paths import ANY_PATHS, NO_PATH, ONE_PATH, fill

MOST_FAILURES = 100_000_000
"""The trials for one pair stop at about this many failed links and nodes in all."""

_FAILURES_A_STEP = 20_000
_MOST_PATHS = 8
_ROUNDING = 1e-13

Hazards = NDArray[np.float64]
"""For each element, minus the logarithm of its availability."""


class Defaults(NamedTuple):
    """The availability of what has none in the topology."""

    link: float = 1.0
    node: float = 1.0
    group: float = 1.0


@dataclass(frozen=True)
class Estimate:
    unavailability: float
    low: float
    """With `high`, a 95% interval for the availability."""
    high: float
    trials: int = 0
    """0 if the answer needed none."""
    truncated: bool = False
    """Whether `MOST_FAILURES` allowed fewer trials than were asked for."""

    @property
    def availability(self) -> float:
        return 1 - self.unavailability


class Model:
    """A network whose elements fail at random. What has failed already stays so."""

    def __init__(self, snapshot: Snapshot, defaults: Defaults, effort: Effort) -> None:
        self._effort = effort
        elements = elements_of(snapshot.inventory, effort)
        chances = _availabilities(snapshot, defaults, effort)
        self.anything_can_fail = bool((chances < 1).any())
        never_up = np.flatnonzero(chances == 0)
        if len(never_up):
            dead, failed = members(elements, never_up.tolist()), snapshot.failed
            failed = Selection(failed.links | dead.links, failed.nodes | dead.nodes)
            snapshot = replace(snapshot, failed=failed)
        chances[never_up] = 1
        self._snapshot, self._chances = snapshot, chances
        self._last: tuple[frozenset[int], _Estimator] | None = None

    def estimate(self, pair: tuple[int, int], trials: int, seed: int) -> Estimate:
        """Estimate for two different nodes. The seed alone decides the trials."""
        ends = self._snapshot.inventory.endpoints.intersection(pair)
        if self._last is None or self._last[0] != ends:
            self._last = ends, self._with_only(ends)
        return self._last[1].estimate(pair, trials, seed)

    def _with_only(self, ends: frozenset[int]) -> "_Estimator":
        """Leave out every other endpoint: to this pair, they might as well have failed."""
        snapshot, chances = self._snapshot, self._chances.copy()
        graph, failed = snapshot.inventory.graph, snapshot.failed
        if others := snapshot.inventory.endpoints - ends:
            left_out = as_mask(others, graph.node_count, self._effort)
            their_links = np.flatnonzero(left_out[graph.ends].any(axis=1))
            chances[their_links] = 1
            snapshot = replace(snapshot, failed=Selection(failed.links, failed.nodes | others))
        return _Estimator(snapshot, chances, self._effort)


class _Estimator:
    """For a network in which every live node may carry the pair's paths."""

    def __init__(self, snapshot: Snapshot, chances: Hazards, effort: Effort) -> None:
        self._effort = effort
        self._elements = elements_of(snapshot.inventory, effort)
        self._failed = failed_elements(snapshot, effort)
        chances[self._failed] = 1
        self._hazards: Hazards = -np.log(chances)
        self._reach = ForestReachability(Forest(snapshot.inventory.graph, *snapshot.failed))
        self._flow = Flow(snapshot.inventory.graph)

    def estimate(self, pair: tuple[int, int], trials: int, seed: int) -> Estimate:
        vital = self._vital_elements(pair)
        if vital is None:
            return Estimate(1.0, 0.0, 0.0)
        hazards = self._hazards.copy()
        vital_down = -math.expm1(-hazards[vital].sum())
        hazards[vital] = 0
        paths = self._independent_paths(pair, hazards)
        all_broken = math.prod(-math.expm1(-hazards[path].sum()) for path in paths)

        def down(share: float) -> float:
            return vital_down + (1 - vital_down) * all_broken * share

        if all_broken:
            hits, done = self._sample(pair, hazards, paths, trials, seed)
            share = hits / done
            least, most = clopper_pearson(hits, done, self._effort)
        else:
            done, share, least, most = 0, 0.0, 0.0, 0.0
        low = max(0.0, 1 - down(most) - _ROUNDING) if down(most) else 1.0
        high = min(1.0, 1 - down(least) + _ROUNDING)
        return Estimate(down(share), low, high, done, 0 < done < trials)

    def _vital_elements(self, pair: tuple[int, int]) -> Numbers | None:
        """List what can fail and separates the pair alone, or None if it is separated now."""
        capacities = np.full(self._elements.first_group, ANY_PATHS, dtype=np.uint8)
        capacities[self._failed] = NO_PATH
        self._flow.start(*pair, capacities)
        if not self._flow.augment():
            return None
        # Whatever is vital lies on every path, and so on this one.
        ends = np.array(pair) + self._elements.first_node
        suspects = self._fallible_on(np.append(self._flow.take_path(), ends), self._hazards)

        def vital(batch: Numbers) -> Numbers:
            impact = Impact(self._reach, self._elements, pair)
            return batch[impact.each(batch, ends_count=True)[1]]

        return np.concatenate(self._effort.map("Single failures", vital, batches(suspects)))

    def _fallible_on(self, path: Numbers, hazards: Hazards) -> Numbers:
        """List the links, nodes and groups that can fail, and would break a path."""
        marked = np.zeros(self._elements.first_group, dtype=bool)
        marked[path] = True
        passed = np.flatnonzero(np.concatenate([marked, self._elements.groups_with(marked)]))
        return passed[hazards[passed] > 0]

    def _taken_down_by(self, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
        elements = self._elements
        down, groups = np.split(chosen.copy(), [elements.first_group])
        down[elements.members[np.repeat(groups, np.diff(elements.offsets))]] = True
        return down

    def _independent_paths(self, pair: tuple[int, int], hazards: Hazards) -> list[Numbers]:
        """Find paths of which no element can break two. Each is given as what can break it."""
        capacities = np.full(self._elements.first_group, ANY_PATHS, dtype=np.uint8)
        capacities[self._taken_down_by(hazards > 0)] = ONE_PATH
        capacities[self._failed] = NO_PATH
        taken = np.zeros(self._elements.count, dtype=bool)
        paths: list[Numbers] = []
        # A flow keeps links and nodes apart, but not groups: drop what clashes, and look again.
        while True:
            self._flow.start(*pair, capacities)
            if not fill(self._flow, _MOST_PATHS - len(paths), self._effort):
                return paths
            while self._flow.count:
                path = self._fallible_on(self._flow.take_path(), hazards)
                if not taken[path].any():
                    taken[path] = True
                    paths.append(path)
            capacities[self._taken_down_by(taken)] = NO_PATH

    def _sample(
        self, pair: tuple[int, int], hazards: Hazards, paths: list[Numbers], trials: int, seed: int
    ) -> tuple[int, int]:
        """Count the trials that separate the pair, and all the trials."""
        elements = self._elements
        rest = hazards > 0
        rest[np.concatenate(paths)] = False
        sampler = Trials(self._reach.forest, elements, pair, hazards, paths, np.flatnonzero(rest))
        chances, group_chances = np.split(-np.expm1(-hazards), [elements.first_group])
        failures = len(paths) + chances.sum() + (group_chances * np.diff(elements.offsets)).sum()
        trials = max(1, min(trials, int(MOST_FAILURES / failures)))
        step = math.ceil(_FAILURES_A_STEP / failures)
        hits = self._effort.map(
            "Trials",
            lambda start: sampler.separations(seed, start, min(start + step, trials)),
            range(0, trials, step),
        )
        return sum(hits), trials


def _availabilities(snapshot: Snapshot, defaults: Defaults, effort: Effort) -> Hazards:
    inventory = snapshot.inventory

    def spread(count: int, default: float, given: Mapping[int, float]) -> Hazards:
        chances = np.full(count, default, dtype=np.float64)
        chances[as_array(given, effort)] = as_array(given.values(), effort, np.float64)
        return chances

    of_groups = (
        defaults.group if group.availability is None else group.availability
        for group in inventory.groups.values()
    )
    return np.concatenate(
        [
            spread(inventory.graph.link_count, defaults.link, inventory.link_availability),
            spread(inventory.graph.node_count, defaults.node, inventory.node_availability),
            as_array(of_groups, effort, np.float64),
        ]
    )
