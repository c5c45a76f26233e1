"""In which few waves can these links, nodes and groups be taken out, so that each wave is safe?

That holds graph colouring as a special case, so the fewest waves are certain only for a few
elements. For more, waves are filled greedily, again and again in other orders. The search asks a
kernel, which is quick; every verdict that is returned, and every wave, is a real probe's.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

from .._assessor import Assessor, Verdict
from .._snapshot import Snapshot
from .baseline import HARMLESS, Baseline, members
from .effort import Effort
from .kernels.impact import Impact

MOST_FOR_EXACT = 12

_MOST_ROUNDS = 100
_MOST_WORK = 2_000_000  # in elements put to the oracle
_COST_OF_ASKING = 10

Wave = list[int]


@dataclass(frozen=True)
class Plan:
    waves: list[Wave]
    unsafe: dict[int, Verdict]
    """The elements that are not safe even alone. They are in no wave."""
    fewest: bool
    """Whether it is certain that no plan has fewer waves."""


def plan(
    snapshot: Snapshot,
    chosen: Sequence[int],
    effort: Effort,
    pairs: Sequence[tuple[int, int]] = (),
    most_per_wave: int | None = None,
) -> Plan:
    """Order elements into waves. Each wave is back before the next, and separates no pair."""
    baseline, assessor = Baseline(snapshot, effort), Assessor(snapshot)

    def probe(wave: Wave) -> Verdict:
        effort.tick()
        return assessor.assess(members(baseline.elements, wave), pairs)

    verdicts = effort.each("Each alone", lambda element: probe([element]), chosen)
    alone = dict(zip(chosen, verdicts, strict=True))
    safe = [element for element, verdict in alone.items() if verdict.safe]
    impact = Impact(baseline.reach, baseline.elements, [*snapshot.services.values(), *pairs])
    waves, fewest = _Search(impact, most_per_wave or len(safe), effort).run(safe)
    if not all(probe(wave).safe for wave in waves):
        raise AssertionError("the search took a wave for safe that a probe does not")

    place = {element: index for index, element in enumerate(safe)}.__getitem__
    waves = sorted((sorted(wave, key=place) for wave in waves), key=lambda wave: place(wave[0]))
    return Plan(waves, {element: it for element, it in alone.items() if not it.safe}, fewest)


class _Search:
    """Part of a safe wave need not be safe, so a wave is judged whole each time it grows."""

    def __init__(self, impact: Impact, most_per_wave: int, effort: Effort) -> None:
        self._impact = impact
        self._most_per_wave = most_per_wave
        self._effort = effort
        self._work = 0

    def run(self, elements: Wave) -> tuple[list[Wave], bool]:
        if not elements:
            return [], True
        if self._is_safe(elements):
            return [elements], True
        at_least = max(2, math.ceil(len(elements) / self._most_per_wave))
        best = self._greedy(elements)
        if len(best) > at_least and len(elements) <= MOST_FOR_EXACT:
            return self._exact(elements), True
        shuffler = random.Random(0)
        for attempt in range(_MOST_ROUNDS):
            if len(best) == at_least or self._work > _MOST_WORK:
                break
            # Keeping each wave together may let two merge; a fresh order gets out of a dead end.
            blocks = best if attempt % 2 == 0 else [[element] for element in elements]
            order = shuffler.sample(blocks, len(blocks))
            waves = self._greedy([element for block in order for element in reversed(block)])
            best = min(waves, best, key=len)
        return best, len(best) == at_least

    def _is_safe(self, wave: Wave) -> bool:
        self._effort.tick()
        if len(wave) > self._most_per_wave:
            return False
        self._work += len(wave) + _COST_OF_ASKING
        harm, _, separated = self._impact.of(wave)
        return harm == HARMLESS and not separated

    def _greedy(self, waiting: Wave) -> list[Wave]:
        self._effort.begin("Waves", len(waiting))
        waves = []
        while waiting:
            wave, waiting = self._fill_wave(waiting)
            waves.append(wave)
        return waves

    def _fill_wave(self, waiting: Wave) -> tuple[Wave, Wave]:
        """Take whatever fits, in order. While all goes well, try twice as many at a time."""
        wave, left, start, stride = waiting[:1], [], 1, 1
        self._effort.advance()
        while start < len(waiting) and len(wave) < self._most_per_wave:
            batch = waiting[start : start + stride]
            if self._is_safe(wave + batch):
                wave += batch
                self._effort.advance(len(batch))
                start, stride = start + len(batch), 2 * stride
            elif stride > 1:
                stride = 1
            else:
                left += batch
                start += 1
        return wave, left + waiting[start:]

    def _exact(self, elements: Wave) -> list[Wave]:
        """Find the shortest plan for each subset, which is a mask, from those of smaller ones."""
        waves: dict[int, Wave] = {}
        best: list[list[Wave]] = [[]]
        for subset in range(1, 1 << len(elements)):
            wave = [element for bit, element in enumerate(elements) if subset >> bit & 1]
            if self._is_safe(wave):
                waves[subset] = wave
            # The subset's last element is in some wave: try each part that holds it.
            part, options = subset, []
            while 2 * part > subset:
                if part in waves:
                    options.append((len(best[subset ^ part]), part))
                part = (part - 1) & subset
            _, part = min(options)
            best.append([waves[part], *best[subset ^ part]])
        return best[-1]
