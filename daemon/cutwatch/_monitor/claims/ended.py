"""The record of past claims."""

from collections import deque

from cutwatch._monitor.entries import Entries, timestamp
from cutwatch._wire.claims import EndedClaim, Ending

from .claim import Claim


class EndedClaims:
    def __init__(self, most: int) -> None:
        self._most = most
        self.by_number: dict[int, EndedClaim] = {}
        """Oldest first."""
        self.news: deque[EndedClaim] = deque(maxlen=1000)
        """Those that have not been logged, for the reader to empty."""
        self._last_number = 0
        self._unsaved: set[int] = set()

    def add(self, claim: Claim, because: Ending, by: str | None, now: float) -> EndedClaim:
        ended: EndedClaim = {
            **claim.describe(now),
            "state": "ended",
            "answer": claim.answer,
            "ended": timestamp(now),
            "ended_because": because,
            "ended_by": by,
        }
        self._last_number += 1
        self.by_number[self._last_number] = ended
        self._unsaved.add(self._last_number)
        self.news.append(ended)
        self._trim()
        return ended

    def take_back(self, ended: EndedClaim) -> None:
        """Forget an end that was undone."""
        for number in [number for number, it in self.by_number.items() if it is ended]:
            del self.by_number[number]
            self._unsaved.add(number)
        if ended in self.news:
            self.news.remove(ended)

    def _trim(self) -> None:
        while len(self.by_number) > self._most:
            oldest = next(iter(self.by_number))
            del self.by_number[oldest]
            self._unsaved.add(oldest)

    def unsaved(self) -> Entries:
        numbers, self._unsaved = self._unsaved, set()
        return {("ended claim", str(number)): self.by_number.get(number) for number in numbers}

    def entries(self) -> Entries:
        return {("ended claim", str(number)): it for number, it in self.by_number.items()}

    def restore(self, entries: Entries) -> None:
        found = {int(name): it for (kind, name), it in entries.items() if kind == "ended claim"}
        self.by_number = dict(sorted(found.items()))
        self._last_number = max(found, default=0)
        self._trim()
