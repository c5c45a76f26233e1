"""Flapping: each fall adds 1 to a score that halves every half-life."""

from collections.abc import Iterable

from .reports import Thing

_FORGOTTEN_BELOW = 0.05


class Flapping:
    """A thing is flagged from when its score reaches the threshold until it is half of that."""

    def __init__(self, threshold: float, half_life: float, now: float) -> None:
        self._threshold = threshold
        self._half_life = half_life
        # Scores are kept as they would have stood at `_base`, so that none decays one by one.
        self._base = now
        self._scores: dict[str, dict[int | str, float]] = {"node": {}, "link": {}, "group": {}}
        self._flagged: set[Thing] = set()

    def fell(self, kind: str, keys: Iterable[int | str], now: float) -> None:
        one = self._one(now)
        scores = self._scores[kind]
        # Falls a moment apart have decayed a little, but should still reach a whole number.
        threshold = (self._threshold - _FORGOTTEN_BELOW) * one
        for key in keys:
            scores[key] = score = scores.get(key, 0) + one
            if score >= threshold:
                self._flagged.add((kind, key))

    def flag(self, thing: Thing, score: float, now: float) -> None:
        one = self._one(now)
        self._scores[thing[0]][thing[1]] = score * one
        self._flagged.add(thing)

    def flagged(self, now: float) -> dict[Thing, float]:
        """Give the score of each thing that is flapping."""
        one = self._one(now)
        scores = {(kind, key): self._scores[kind].get(key, 0) / one for kind, key in self._flagged}
        flagged = {thing: score for thing, score in scores.items() if score >= self._threshold / 2}
        self._flagged = set(flagged)
        return flagged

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
