"""Periods on record, each with its cause: when cutwatch could not see, or a node was silent."""

from collections.abc import Mapping
from typing import Any

from .entries import Entries

MOST_PERIODS = 1000
_SHORTEST_SECONDS = 1


class Periods:
    def __init__(self, kind: str) -> None:
        self._kind = kind
        self.periods: dict[int, list[Any]] = {}
        """[start, end or None, cause], oldest first."""
        self._open: dict[str, int] = {}
        self._unsaved: set[int] = set()
        self._last_number = 0

    def update(self, standing: Mapping[str, float], now: float) -> None:
        """Take the causes that stand, each with when it began."""
        for cause in self._open.keys() - standing.keys():
            number = self._open.pop(cause)
            if period := self.periods.get(number):
                self.periods[number] = [period[0], now, cause]
                if now - period[0] < _SHORTEST_SECONDS:
                    del self.periods[number]
                self._unsaved.add(number)
        for cause in standing.keys() - self._open.keys():
            self._open[cause] = self.add(standing[cause], None, cause)

    def add(self, start: float, end: float | None, cause: str) -> int:
        self._last_number += 1
        self.periods[self._last_number] = [start, end, cause]
        self._unsaved.add(self._last_number)
        if len(self.periods) > MOST_PERIODS:
            self._unsaved.add(oldest := next(iter(self.periods)))
            del self.periods[oldest]
        return self._last_number

    def unsaved(self) -> Entries:
        numbers, self._unsaved = self._unsaved, set()
        return {(self._kind, str(number)): self.periods.get(number) for number in numbers}

    def entries(self) -> Entries:
        return {(self._kind, str(number)): period for number, period in self.periods.items()}

    def restore(self, entries: Entries) -> None:
        found = {int(name): value for (kind, name), value in entries.items() if kind == self._kind}
        self.periods = dict(sorted(found.items()))
        self._open = {cause: n for n, (_, end, cause) in self.periods.items() if end is None}
        self._last_number = max(found, default=0)
