"""What the broker queued while the daemon was away, where its order cannot be trusted.

Where two reports on one thing disagree and either may be the later, `down` is kept, and that is a
gap. So it is with any `up` that the broker may have delivered before.
"""

from cutwatch._live.live import Live
from cutwatch._monitor.reports.state import Thing, subjects
from cutwatch._sources.events import Event, Reading


class Backlog:
    def __init__(self, live: Live, since: float, *, reordered: bool, repeated: bool) -> None:
        self.since = since
        """The earliest time at which any of it was sent."""
        self._live = live
        self._reordered = reordered
        self._repeated = repeated
        self._last_words: dict[Thing, dict[str, bool]] = {}

    def sift(self, reading: Reading, topic: str) -> None:
        if self._reordered or self._repeated:
            reading.events = [event for event in reading.events if self._stands(event, topic)]

    def _stands(self, event: Event, topic: str) -> bool:
        if (down := event[2]) is None:
            return True
        opposed = False
        for thing in subjects(event):
            words = self._last_words.setdefault(thing, {})
            words[topic] = down
            opposed |= self._reordered and (not down) in words.values()
            opposed |= self._repeated and down != self._live.monitor.reported(thing)[0]
        if opposed:
            self._live.note_gap("the broker delivered reports in an unknown order; down is kept")
        return down or not opposed
