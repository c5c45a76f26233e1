"""In which few waves can these links, nodes and groups be taken out?

A wave is safe in whatever order its elements go down and come back: every part of it is safe as a
probe, whichever of the doubtful things are down. Finding the fewest waves holds graph colouring as
a special case, so that is done only for a few elements, by trying every part. For more, waves are
filled greedily, again and again in other orders. In the end a real probe confirms each.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, takewhile

import numpy as np

from cutwatch_core._risk.base.baseline import Baseline
from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.base.judge import Finding, Gate, Judge
from cutwatch_core._risk.base.numbering import HARMLESS, members
from cutwatch_core._risk.base.shortcuts import baseline_of
from cutwatch_core._risk.failures.link_pairs import transit_rings
from cutwatch_core._snapshot import Snapshot

from .footing import Footing
from .shares import Shares

MOST_FOR_EXACT = 12

_MOST_ROUNDS = 100
_MOST_WORK = 2_000_000  # in elements put to the oracle
_COST_OF_ASKING = 10
_COST_OF_A_PROBE = 10  # for each element, where the kernel takes 1
_COST_OF_TRYING = 30
_SWEPT_AT_UNIT_COST = 10

Wave = list[int]
Queue = list[int]
"""Elements of which no two can be in one wave."""


@dataclass(frozen=True)
class Schedule:
    waves: list[Wave]
    refused: dict[int, Finding]
    """The elements that are unsafe or unsure even alone. They are in no wave."""
    fewest: bool
    """Whether it is certain that no plan has fewer waves."""
    checked: list[Gate]


def plan(
    snapshot: Snapshot,
    chosen: Sequence[int],
    effort: Effort,
    pairs: Sequence[tuple[int, int]] = (),
    most_per_wave: int | None = None,
    keep: float = 0.0,
) -> Schedule:
    """Order elements into waves. Each wave is back before the next, and separates no pair."""
    search = _WaveSearch(baseline_of(snapshot, effort), chosen, pairs, keep, effort)
    judged = effort.each("Each alone", lambda element: search.probe([element]), chosen)
    alone = zip(chosen, judged, strict=True)
    refused = {element: it for element, it in alone if snapshot.gaps or not it.safe}
    safe = [element for element in chosen if element not in refused]
    waves, fewest = search.run(safe, most_per_wave or len(safe))
    if not all(len(wave) == 1 or search.probe(wave).safe for wave in waves):
        raise AssertionError("the search took a wave for safe that a probe does not")

    place = {element: index for index, element in enumerate(safe)}
    waves = [sorted(wave, key=lambda element: place[element]) for wave in waves]
    waves.sort(key=lambda wave: place[wave[0]])
    return Schedule(waves, refused, fewest, search.judge.checked)


class _WaveSearch:
    def __init__(
        self,
        baseline: Baseline,
        chosen: Sequence[int],
        pairs: Sequence[tuple[int, int]],
        keep: float,
        effort: Effort,
    ) -> None:
        self._baseline, self._effort = baseline, effort
        held = effort.each("Members", lambda one: members(baseline.elements, [one]), chosen)
        self._held = dict(zip(chosen, held, strict=True))
        self._shares = Shares(baseline.snapshot, self._held, keep, effort)
        self._footing = Footing(baseline, self._held)
        self.judge = Judge(baseline, self._held, pairs)
        self._work = 0

    def probe(self, wave: Wave) -> Finding:
        self._effort.tick()
        self._work += _COST_OF_A_PROBE * (len(wave) + _COST_OF_ASKING)
        return self.judge.probe(wave)

    def run(self, elements: Wave, most: int) -> tuple[list[Wave], bool]:
        if not elements:
            return [], True
        queue_of = self._queues(elements)
        best = self._greedy(elements, queue_of, most)
        longest = int(np.unique(list(queue_of.values()), return_counts=True)[1].max())
        at_least = max(longest, math.ceil(len(elements) / most))
        if at_least == 1 and len(best) > 1 and self._needs_two(elements, best[-1][0]):
            at_least = 2
        if len(best) > at_least and len(elements) <= MOST_FOR_EXACT:
            waves = self._exact(elements, most)
            return waves, len(waves) == at_least or self.judge.is_exact
        shuffler = random.Random(0)
        for attempt in range(_MOST_ROUNDS):
            work = self._work + self.judge.spent_microseconds
            if len(best) <= max(2, at_least) or work > _MOST_WORK:
                break
            # Keeping each wave together may let two merge; a fresh order gets out of a dead end.
            blocks = best if attempt % 2 == 0 else [[element] for element in elements]
            order = shuffler.sample(blocks, len(blocks))
            waves = self._greedy([it for block in order for it in reversed(block)], queue_of, most)
            best = min(waves, best, key=len)
        return best, len(best) == at_least

    def _queues(self, elements: Wave) -> dict[int, int]:
        """Name the queue of each element. Any two links of a ring split it, so they share one."""
        baseline, queue_of = self._baseline, {element: element for element in elements}
        if sum(element < baseline.elements.first_node for element in elements) > MOST_FOR_EXACT:
            links, starts = transit_rings(baseline, baseline.lone_harms(), self._effort)
            places = np.flatnonzero(np.isin(links, elements))
            firsts = links[starts[np.searchsorted(starts, places, side="right") - 1]]
            queue_of.update(zip(links[places].tolist(), firsts.tolist(), strict=True))
        return queue_of

    def _needs_two(self, elements: Wave, last: int) -> bool:
        """Look for proof that the elements cannot all be in one wave."""
        if not self._keeps(elements):
            return True
        parts = elements, [element for element in elements if element != last]
        # A probe may itself turn out to be inexact.
        is_refused = self.judge.is_exact and not all(self.probe(part).safe for part in parts)
        return is_refused and self.judge.is_exact

    def _keeps(self, wave: Wave) -> bool:
        added = list(takewhile(self._shares.add, wave))
        for element in added:
            self._shares.remove(element)
        return len(added) == len(wave)

    def _is_safe(self, wave: Wave) -> bool:
        """Judge a wave with all of it down."""
        self._effort.tick()
        safe = self.judge.shortcut(wave)
        if safe is None:
            return self.probe(wave).safe
        self._work += len(wave) + _COST_OF_ASKING
        return safe

    def _greedy(self, order: Wave, queue_of: dict[int, int], most: int) -> list[Wave]:
        self._effort.begin("Waves", len(order))
        queues: dict[int, Queue] = {}
        for element in order:
            queues.setdefault(queue_of[element], []).append(element)
        waiting, waves = list(queues.values()), []
        while waiting:
            wave = self._fill_wave(waiting, most)
            for element in wave:
                self._shares.remove(element)
                queues[queue_of[element]].remove(element)
            waiting = list(filter(None, waiting))
            waves.append(wave)
        return waves

    def _fill_wave(self, waiting: list[Queue], most: int) -> Wave:
        """Take whatever fits, in order. While all goes well, judge twice as many at a time."""
        self._footing = Footing(self._baseline, self._held)
        wave: Wave = []
        start, stride, work_at_sweep = 0, 1, self._work
        while start < len(waiting) and len(wave) < most:
            batch: Wave = []
            end = start
            while end < len(waiting) and len(batch) < min(stride, most - len(wave)):
                batch += self._first_that_fits(waiting[end])
                end += 1
            # The first batch is one element, which is safe alone.
            if not wave or not batch or self._is_safe(wave + batch):
                wave += batch
                self._effort.advance(len(batch))
                start, stride = end, 2 * stride
                continue
            for element in batch:
                self._shares.remove(element)
                self._footing.remove(element)
            if len(batch) == 1:
                start = end
            stride = 1
            # Refusals come in crowds. Once asking has cost as much as a sweep, one is worth it.
            if self._work - work_at_sweep > self._cost_of_a_sweep(waiting):
                waiting, start = self._hopeful(wave, waiting[start:]), 0
                work_at_sweep = self._work
        return wave

    def _cost_of_a_sweep(self, waiting: list[Queue]) -> int:
        return (self._baseline.elements.first_group + len(waiting)) // _SWEPT_AT_UNIT_COST

    def _hopeful(self, wave: Wave, waiting: list[Queue]) -> list[Queue]:
        """Drop the links and nodes that would make a wave harmful, in one pass over the network."""
        self._work += self._cost_of_a_sweep(waiting)
        heads = np.array([queue[0] for queue in waiting], dtype=np.int32)
        harms = np.append(self._baseline.harms_beside(wave, heads[:0])[0], HARMLESS)
        # Groups come after all that has a harm here, so each gets the last.
        return list(compress(waiting, harms[np.minimum(heads, len(harms) - 1)] == HARMLESS))

    def _first_that_fits(self, queue: Queue) -> Wave:
        for element in queue:
            self._effort.tick()
            self._work += _COST_OF_TRYING
            if self._shares.add(element):
                if self._footing.add(element):
                    return [element]
                self._shares.remove(element)
        return []

    def _exact(self, elements: Wave, most: int) -> list[Wave]:
        """Find the shortest plan for each subset, which is a mask, from those of smaller ones."""
        waves: dict[int, Wave] = {0: []}
        best: list[list[Wave]] = [[]]
        for subset in range(1, 1 << len(elements)):
            bits = [bit for bit in range(len(elements)) if subset & (1 << bit)]
            wave = [elements[bit] for bit in bits]
            parts_are_safe = all(subset ^ (1 << bit) in waves for bit in bits)
            if parts_are_safe and len(wave) <= most and self._keeps(wave) and self.probe(wave).safe:
                waves[subset] = wave
            # The subset's last element is in some wave: try each part that holds it.
            part, options = subset, []
            while part & (1 << bits[-1]):
                if part in waves:
                    options.append((len(best[subset ^ part]), part))
                part = (part - 1) & subset
            _, part = min(options)
            best.append([waves[part], *best[subset ^ part]])
        return best[-1]
