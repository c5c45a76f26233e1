"""What the broker queued while the daemon was away, where its order cannot be trusted.

Where two reports on one thing disagree and either may be the later, `down` is kept, and that is a
gap. So it is with any `up` that the broker may have delivered before.
"""

from cutwatch._monitor.reports.state import Subject, subjects
from cutwatch._sources.events import Event, Reading

from .daemon import Daemon


class Backlog:
    def __init__(self, daemon: Daemon, *, reordered: bool, repeated: bool) -> None:
        self._daemon = daemon
        self._reordered = reordered
        self._repeated = repeated
        self._down_by_topic: dict[Subject, dict[str, bool]] = {}

    def sift(self, reading: Reading, topic: str) -> None:
        if self._reordered or self._repeated:
            reading.events = [event for event in reading.events if self._stands(event, topic)]

    def _stands(self, event: Event, topic: str) -> bool:
        _, _, down, _, _ = event
        if down is None:
            return True
        opposed = False
        for thing in subjects(event):
            down_by_topic = self._down_by_topic.setdefault(thing, {})
            down_by_topic[topic] = down
            topics_disagree = len(set(down_by_topic.values())) > 1
            is_down, _ = self._daemon.reported(thing)
            if (self._reordered and topics_disagree) or (self._repeated and down != is_down):
                opposed = True
        if opposed:
            self._daemon.note_gap("the broker delivered reports in an unknown order; down is kept")
        return down or not opposed
