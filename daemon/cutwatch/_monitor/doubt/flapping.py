"""Flapping: each fall adds 1 to a score that halves every half-life."""

from collections.abc import Iterable
from math import inf, log2

from cutwatch._monitor.reports.state import Thing
from cutwatch._wire.basics import ThingKind

_FORGOTTEN_BELOW = 0.05
_LEAST_SECONDS_BETWEEN_REVIEWS = 0.25


class Flapping:
    """A thing is flagged from when its score reaches the threshold until it is half of that."""

    def __init__(self, threshold: float, half_life: float, now: float) -> None:
        self._threshold = threshold
        self._half_life = half_life
        # Scores are kept as they would have stood at `_base`, so that none decays one by one.
        self._base = now
        self._scores: dict[str, dict[int | str, float]] = {"node": {}, "link": {}, "group": {}}
        self._risen: set[Thing] = set()  # to the threshold, since the last review
        self.flagged: set[Thing] = set()
        """As of the last `review`. It is replaced, never changed."""
        self.unsaved: set[Thing] = set()
        """Those whose flag has changed, for the reader to empty."""
        self.due = inf

    def count_falls(self, kind: ThingKind, keys: Iterable[int | str], now: float) -> None:
        one = self._one(now)
        scores = self._scores[kind]
        # Falls a moment apart have decayed a little, but should still reach a whole number.
        threshold = (self._threshold - _FORGOTTEN_BELOW) * one
        for key in keys:
            scores[key] = score = scores.get(key, 0) + one
            if score >= threshold:
                self._risen.add((kind, key))

    def flag(self, thing: Thing, score: float, scored: float, now: float) -> None:
        """Take over a flag, whose score is that of an earlier time."""
        decay = 0.5 ** (max(0, now - scored) / self._half_life)
        one = self._one(now)
        self._scores[thing[0]][thing[1]] = score * decay * one
        self._risen.add(thing)
        self.due = now

    def shift(self, seconds: float) -> None:
        """Follow a step of the clock."""
        self._base += seconds
        self.due += seconds

    def score(self, thing: Thing, now: float) -> float:
        one = self._one(now)
        return self._scores[thing[0]].get(thing[1], 0) / one

    def review(self, now: float) -> None:
        if risen := self._risen:
            self._risen = set()
            self.unsaved |= risen
            if not risen <= self.flagged:
                self.flagged = self.flagged | risen
                self.due = min(self.due, now + self._half_life / 2)
        if now >= self.due:
            scores = {thing: self.score(thing, now) / self._threshold for thing in self.flagged}
            kept = {thing: score for thing, score in scores.items() if score >= 0.5}
            self.unsaved |= self.flagged - kept.keys()
            self.flagged = set(kept)
            half_lives = log2(2 * min(kept.values(), default=inf))
            self.due = now + max(half_lives * self._half_life, _LEAST_SECONDS_BETWEEN_REVIEWS)

    def _one(self, now: float) -> float:
        """Give what a fall now is worth. Now and then, move the base up and drop small scores."""
        half_lives = max(0, now - self._base) / self._half_life
        if half_lives < 4:
            return float(2**half_lives)
        decay = 0.5**half_lives
        for kind, scores in self._scores.items():
            self._scores[kind] = {
                key: score * decay
                for key, score in scores.items()
                if score * decay > _FORGOTTEN_BELOW
            }
        self._base = now
        return 1
