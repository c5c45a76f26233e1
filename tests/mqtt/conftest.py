import json

import pytest

from cutwatch._monitor.doubt.gaps import GapKind
from cutwatch._monitor.reports.state import subjects
from cutwatch._mqtt.recovery.facts import Quirks
from cutwatch._mqtt.recovery.machine import RecoveryStep
from cutwatch._mqtt.recovery.memory import FACTS, BrokerMemory


class Rig:
    """Recovery, with a daemon and a broker that are only a few variables."""

    filters = ("site/+",)

    def __init__(self):
        self.journal = {}
        self.bookmark = b""
        self.down = set()
        self.timed = set()
        self.restart()

    def restart(self, name="ours", sequence=0):
        self.gaps, self.sources_read, self.drops = [], [], []
        self.memory = BrokerMemory({key: it for key, it in self.journal.items() if it is not None})
        self.recovery = self.memory.recovery
        self.recovery.started(self, name, sequence)

    def reported(self, thing):
        return thing in self.down, thing in self.timed

    def note_gap(self, cause, kind=GapKind.PLAIN):
        self.gaps.append((cause, kind in (GapKind.MENDABLE, GapKind.DROP_COUNT)))
        self.last_kind = kind

    def note_drops(self, count, *, perhaps_ours):
        self.drops.append((count, perhaps_ours))

    def apply(self, reading):
        for event in reading.events:
            (self.down.update if event[2] else self.down.difference_update)(subjects(event))

    def connect(self, resumed=True, mqtt5=True, **quirks):
        self.recovery.connected(
            resumed=resumed, mqtt5=mqtt5, quirks=Quirks(**quirks), bookmark=self.bookmark
        )

    def disconnect(self, stopping=False, owes=False):
        self.recovery.disconnected(stopping=stopping, owes_acknowledgements=owes)
        self.memory.lost_track_of_retained()

    def save(self, entries=None):
        entries = self.memory.unsaved() if entries is None else entries
        self.journal |= {key: json.loads(json.dumps(it)) for key, it in entries.items()}

    def commit(self, published=True, echoed=True):
        entries = self.memory.unsaved()
        bookmark, entries[FACTS] = self.recovery.issue_bookmark()
        self.save(entries)
        if published:
            self.bookmark = bookmark.payload()
            if echoed:
                self.recovery.heard_bookmark(self.bookmark)

    def end_replay(self, whole=True, vanished=False, claims_vanished=False, sources_read=()):
        read = self.recovery.replayed(
            list(self.filters),
            whole=whole,
            vanished=vanished,
            claims_vanished=claims_vanished,
            sources_read=list(sources_read),
        )
        if read:
            self.sources_read.append(read)

    def catch_up(self):
        """Do what the machine asks until it asks nothing, and name the steps."""
        self.recovery.subscribed(list(self.filters))
        steps = []
        while (step := self.recovery.next_step()) is not RecoveryStep.LISTEN:
            steps.append(step.name)
            if step is RecoveryStep.DRAIN:
                self.recovery.drained()
            else:
                self.recovery.begin_replay()
                self.end_replay()
        return steps

    def take_gaps(self):
        gaps, self.gaps = self.gaps, []
        return gaps


@pytest.fixture
def new():
    return Rig()


@pytest.fixture
def ready(new):
    new.connect(resumed=False)
    new.catch_up()
    new.commit()
    new.commit()
    new.sources_read.clear()
    return new


@pytest.fixture
def away(ready):
    ready.disconnect()
    ready.save()
    return ready
