"""The state machine of MQTT recovery. It does no I/O, and it alone writes the `Facts`.

Theory of operation
-------------------

After any fault the daemon must either hear all that it missed, or say that it cannot. The session
and the intake tell this machine what happened, each through a method named for it. They ask
`next_step` what to do, and the machine tells the `Daemon` of each gap.

A connection goes through the phases of `TRANSITIONS`. It takes the *backlog*, which the broker
queued meanwhile. It *replays*: it reads the retained messages, and applies those that are new. It
*drains*: it waits for all that was queued during the replay. Only then is it ready.

Beside the phase there is one more piece of state: whether a replay is *owed*, because messages
were lost or the topology was reloaded. That can happen in any phase, even during a replay. The
debt is paid at the next step, and a daemon in debt does not become ready. One that is ready stays
so, since a gap, or after a reload the wait for the replay, guards its answers.

There are four signs of loss, and each is a gap:

- The broker no longer has the daemon's session.
- A *sentinel*, put at the end of the daemon's queue before it reconnects, is not in that queue.
  Nor, while it is connected, is one of its markers.
- Mosquitto's count of dropped messages rises.
- The *bookmark* is not the one that the journal expects. It is a retained number that moves on with
  every commit, so a copy of the broker's state, or of the journal, has an older one.

A gap is *mendable*, and a replay is owed, unless the retained messages are themselves in doubt.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, Unpack

from cutwatch._base.wording import counted
from cutwatch._monitor.doubt.gaps import GapKind
from cutwatch._sources.events import Reading

from .backlog import Backlog
from .daemon import Daemon
from .facts import Bookmark, Facts, Quirks

_MOST_SENTINELS = 16
_MOST_IN_A_RUSH = 500  # Past about 1,000 unacknowledged messages, NATS puts others off for 30 s.

Phase = Enum("Phase", "UNSTARTED AWAY BACKLOG FIRST_REPLAY DRAINING REPLAY READY READY_REPLAY")
Input = Enum("Input", "STARTED RESUMED NEW_SESSION DRAINED REPLAY_OWED REPLAYED DISCONNECTED")

_CAN_END = {Input.DISCONNECTED: Phase.AWAY}
TRANSITIONS: dict[Phase, dict[Input, Phase]] = {
    Phase.UNSTARTED: {Input.STARTED: Phase.AWAY},
    Phase.AWAY: {Input.RESUMED: Phase.BACKLOG, Input.NEW_SESSION: Phase.FIRST_REPLAY},
    Phase.BACKLOG: {Input.DRAINED: Phase.FIRST_REPLAY, **_CAN_END},
    Phase.FIRST_REPLAY: {Input.REPLAYED: Phase.DRAINING, **_CAN_END},
    Phase.DRAINING: {Input.DRAINED: Phase.READY, Input.REPLAY_OWED: Phase.REPLAY, **_CAN_END},
    Phase.REPLAY: {Input.REPLAYED: Phase.DRAINING, **_CAN_END},
    Phase.READY: {Input.REPLAY_OWED: Phase.READY_REPLAY, **_CAN_END},
    Phase.READY_REPLAY: {Input.REPLAYED: Phase.READY, **_CAN_END},
}


class RecoveryStep(Enum):
    DRAIN = auto()
    """Wait until all that is queued is applied, then call `drained`."""
    REPLAY = auto()
    """Call `begin_replay`, `fetched_retained` and `replayed`, as each is done."""
    LISTEN = auto()


_STEPS = {
    Phase.BACKLOG: RecoveryStep.DRAIN,
    Phase.FIRST_REPLAY: RecoveryStep.REPLAY,
    Phase.DRAINING: RecoveryStep.DRAIN,
    Phase.REPLAY: RecoveryStep.REPLAY,
    Phase.READY: RecoveryStep.LISTEN,
    Phase.READY_REPLAY: RecoveryStep.REPLAY,
}


class Subscriptions(NamedTuple):
    """What to ask of the broker, in this order."""

    reset: list[str]
    add: list[str]
    remove: list[str]


class ReplayPlan(NamedTuple):
    first: bool
    after_reload: bool
    since: float
    """When the daemon last heard everything."""
    take_back_claims: bool
    """Whether the journal may lack claims that this daemon granted."""
    drops_before: int | None


@dataclass
class _ConnectionFacts:
    """What holds for one connection only."""

    resumed: bool = False
    quirks: Quirks = Quirks()  # noqa: RUF009 (it is immutable)
    left_off: float = 0
    lost_messages: bool = False
    reloaded: bool = False
    traffic_since_count: bool = True
    journal_is_older: bool = False
    broker_is_blank: bool = False
    broker_is_older: bool = False
    broker_may_be_older: bool = False
    """It lacks the last bookmark, which may only mean that the connection ended before that."""


class Recovery:
    daemon: Daemon

    def __init__(self, facts: Facts) -> None:
        self.phase = Phase.UNSTARTED
        self.backlog: Backlog | None = None
        """Set while what was queued for an earlier connection is taken."""
        self._facts = self._saved = facts
        self._heard_until = facts.get("heard_until", 0)
        self._connection = _ConnectionFacts()

    @property
    def facts(self) -> Facts:
        return self._facts

    @property
    def reloaded_since_replay_began(self) -> bool:
        return self._connection.reloaded

    def next_step(self) -> RecoveryStep:
        if self._owes_replay and Input.REPLAY_OWED in TRANSITIONS[self.phase]:
            self._move(Input.REPLAY_OWED)
        return _STEPS[self.phase]

    @property
    def _owes_replay(self) -> bool:
        return self._connection.lost_messages or self._connection.reloaded

    def _move(self, happened: Input) -> None:
        if happened not in TRANSITIONS[self.phase]:
            raise RuntimeError(f"MQTT recovery cannot take {happened.name} in {self.phase.name}")
        self.phase = TRANSITIONS[self.phase][happened]

    def _note(self, **changes: Unpack[Facts]) -> None:
        """Never in place, since a commit may be writing the old facts in its thread."""
        self._facts = self._facts | changes

    def _missed(self, cause: str, kind: GapKind = GapKind.MENDABLE) -> None:
        """Report a loss that the retained messages may make good."""
        self._connection.lost_messages = True
        self.daemon.note_gap(cause, kind)

    # Connecting

    def started(self, daemon: Daemon, name_for_new_journal: str, sequence: int) -> None:
        self._move(Input.STARTED)
        self.daemon = daemon
        if "journal" not in self._facts:
            self._note(journal=name_for_new_journal)
        if "issued" not in self._facts:  # The oldest journals numbered bookmarks by `sequence`.
            self._note(issued=sequence, heard=self._facts.get("heard") or sequence > 0)

    @property
    def wants_sentinel(self) -> bool:
        return bool(self._facts.get("filters"))

    def placed_sentinel(self, token: str) -> None:
        placed = [*self._facts.get("sentinels", ()), token]
        self._note(sentinels=placed[-_MOST_SENTINELS:])

    def connected(self, *, resumed: bool, mqtt5: bool, quirks: Quirks, bookmark: bytes) -> None:
        """`bookmark` is what the broker retained before the connection, or empty."""
        self._move(Input.RESUMED if resumed else Input.NEW_SESSION)
        connection = self._connection = _ConnectionFacts(resumed, quirks, self._heard_until)
        connection.journal_is_older = "filters" not in self._facts
        self._check_session(resumed, mqtt5)
        self._check_whether_others_heard_events([bookmark])
        self._check_bookmark(bookmark)
        if resumed:
            repeated = connection.broker_is_older
            self.backlog = Backlog(self.daemon, reordered=quirks.reorders, repeated=repeated)
            if quirks.redelivers_late and not self._facts.get("parted"):
                self.daemon.note_gap("the connection broke, and this broker is slow to send again")
        self._note(mqtt5=mqtt5, parted=False)

    def _check_session(self, resumed: bool, mqtt5: bool) -> None:
        if not resumed:
            if self._facts.get("filters"):
                self._missed("the broker had lost the daemon's session")
            self._note(filters=[], sentinels=[])
        elif "filters" not in self._facts:
            self._missed("the broker has a session for the daemon, but its journal is new")
        elif self._facts.get("mqtt5") != mqtt5:
            # The retain flags of what was queued mean something else now.
            self._missed("the session changed to another version of MQTT")
            self._note(filters=[])

    def _check_whether_others_heard_events(self, bookmarks: Iterable[bytes]) -> None:
        """A first start is no gap, unless another daemon has heard events before this one."""
        if "replayed" not in self._facts:
            marks = map(Bookmark.read, bookmarks)
            if any(mark.heard and mark.journal != self._facts["journal"] for mark in marks):
                self._missed("the daemon started with no journal, after another had heard events")

    def _check_bookmark(self, payload: bytes) -> None:
        facts, connection, mark = self._facts, self._connection, Bookmark.read(payload)
        ours, expected = mark.journal == facts["journal"], "bookmark" in facts
        connection.broker_is_blank = expected and not payload
        connection.broker_may_be_older = ours and mark.number < facts["issued"]
        if ours and mark.number > facts["issued"]:
            connection.journal_is_older = True
            self._note(issued=mark.number, filters=[])
            self._missed("the journal is older than its bookmark on the broker, as a backup is")
        elif not expected or not (payload or connection.resumed):
            return  # A broker that keeps nothing across a restart has only newer messages.
        elif payload and not ours:
            self._distrust_broker(
                "another daemon had used this session. Give each its own mqtt.client_id"
            )
        elif mark.number < facts["bookmark"]:
            self._distrust_broker("the broker had gone back to an older state")

    def _distrust_broker(self, cause: str) -> None:
        self._connection.broker_is_older = self._connection.broker_may_be_older = True
        self._note(filters=[], bookmark=-1)
        self.daemon.note_gap(cause)

    def plan_subscriptions(self, wanted: list[str], never_retained: list[str]) -> Subscriptions:
        had = self._facts.get("filters", [])
        add = wanted
        if not self._facts["mqtt5"]:
            # Subscribing again would push every retained message through the queue.
            add = [topic for topic in wanted if topic in never_retained or topic not in had]
        # They may have other options, which Mosquitto keeps if a client only subscribes again.
        reset = add if self._connection.resumed and not had else []
        return Subscriptions(reset, add, [topic for topic in had if topic not in wanted])

    def subscribed(self, filters: list[str]) -> None:
        self._note(filters=filters)

    def disconnected(self, *, stopping: bool, owes_acknowledgements: bool) -> None:
        self._move(Input.DISCONNECTED)
        self._note(parted=stopping and not owes_acknowledgements and not self.backlog)
        self.backlog = None
        if owes_acknowledgements:  # The broker has had no bookmark for these.
            self._note(issued=self._facts["issued"] + 1)

    # Catching up

    def drained(self) -> None:
        if self.phase is Phase.DRAINING and self._owes_replay:
            self._move(Input.REPLAY_OWED)
            return
        self._move(Input.DRAINED)
        if self.backlog and self._facts.get("sentinels"):
            self._missed("the broker dropped messages while the daemon was away")
            self._note(sentinels=[])
        self.backlog = None

    def reloaded(self, *, forgot_reports: bool) -> None:
        self._connection.reloaded = True
        if forgot_reports:  # Then no missed message's age is known.
            self._note(replayed=[])

    def begin_replay(self) -> ReplayPlan:
        connection, first = self._connection, self.phase is Phase.FIRST_REPLAY
        plan = ReplayPlan(
            first=first,
            after_reload=connection.reloaded,
            since=connection.left_off if first else self._heard_until,
            take_back_claims=first and connection.journal_is_older,
            drops_before=self._facts.get("dropped"),
        )
        connection.lost_messages = connection.reloaded = False
        return plan

    def fetched_retained(self, plan: ReplayPlan, drops: bytes, bookmarks: list[bytes]) -> None:
        # After a later reading, this one would look like that of a broker that has restarted.
        if plan.drops_before == self._facts.get("dropped"):
            self.heard_drop_count(drops)
        self._check_whether_others_heard_events(bookmarks)

    def filters_with_recent_news(self, plan: ReplayPlan) -> list[str]:
        """Under these, a retained message that is new to the daemon was sent after `plan.since`."""
        if plan.after_reload or (plan.first and self._connection.broker_may_be_older):
            return []
        return self._facts.get("replayed", [])

    def replayed(
        self,
        filters: list[str],
        *,
        whole: bool,
        vanished: bool,
        claims_vanished: bool,
        sources_read: list[str],
    ) -> list[str]:
        """Give those of the sources whose retained messages make up for any loss.

        `vanished` means that a message which the broker had retained is gone, and
        `claims_vanished` that another daemon's claim is.
        """
        first = self.phase is Phase.FIRST_REPLAY
        self._move(Input.REPLAYED)
        self._note(replayed=filters)
        was_blank = first and self._connection.broker_is_blank
        if was_blank and claims_vanished:
            self.daemon.note_gap("the broker had lost another daemon's claims", GapKind.LASTING)
        elif not whole:
            self.daemon.note_gap(
                "the broker did not hand over its retained messages for a wildcard"
            )
        elif was_blank and vanished:
            self.daemon.note_gap("the broker had lost its retained messages")
        elif not self._connection.lost_messages:
            unretained = self._facts.get("unretained", ())
            return [it for it in sources_read if it not in unretained]
        return []

    # Hearing

    def heard_until(self, time: float) -> None:
        """Any message that is still to come was sent after this time, unless it is backlog."""
        if not self.backlog:
            self._heard_until = time

    def admit(self, reading: Reading, topic: str, *, perhaps_repeated: bool) -> float:
        """Take out the events that must not count. Give the earliest time at which it was sent."""
        if perhaps_repeated:
            Backlog(self.daemon, reordered=False, repeated=True).sift(reading, topic)
            return 0
        if self.backlog:
            self.backlog.sift(reading, topic)
        return self._heard_until

    def heard_events(self) -> None:
        if not self._facts.get("heard"):
            self._note(heard=True)

    def heard_unretained(self, source: str) -> None:
        sources = self._facts.get("unretained", [])
        if source not in sources:
            self._note(unretained=[*sources, source])

    def heard_events_at_qos_0(self) -> None:
        if not self._facts["mqtt5"] and not self._facts.get("qos0"):
            self._note(qos0=True)

    def heard_traffic(self) -> None:
        self._connection.traffic_since_count = True

    def heard_sentinel(self, payload: bytes) -> None:
        placed = self._facts.get("sentinels", ())
        self._note(sentinels=[token for token in placed if token.encode() != payload])

    def heard_bookmark(self, payload: bytes) -> None:
        """Now the broker is known to have it."""
        mark, facts = Bookmark.read(payload), self._facts
        if mark.journal == facts["journal"] and mark.number > facts.get("bookmark", -1):
            self._note(bookmark=mark.number)

    def heard_drop_count(self, payload: bytes, *, changed: bool = False) -> None:
        """The first is only a baseline, unless it comes because the count has just `changed`."""
        if not payload.isdigit() or len(payload) > 20:
            return
        count = int(payload)
        last = self._facts.get("dropped", 0 if changed else None)
        if count == last:
            return
        self._note(dropped=count)
        if last is None or count == 0:
            return
        # A count that falls is that of a broker that has restarted.
        dropped = count - last if count > last else count
        # Ours are dropped only when our queue is full, and then some must have arrived.
        perhaps_ours = self._connection.traffic_since_count
        self._connection.traffic_since_count = False
        self.daemon.note_drops(dropped, perhaps_ours=perhaps_ours)
        if perhaps_ours:
            self._missed(f"the broker dropped {counted(dropped, 'message')}", GapKind.DROP_COUNT)

    def missed_markers(self) -> None:
        if not self._connection.quirks.reorders:
            self._missed("the broker dropped messages, as its queue for the daemon was full")

    def heard_without_a_pause(self, messages: int) -> None:
        if messages > _MOST_IN_A_RUSH and self._connection.quirks.redelivers_late:
            self.daemon.note_gap("events came in a rush, and this broker may hold some back")

    def gave_up_draining(self) -> None:
        self.daemon.note_gap("the end of the broker's backlog could not be told")

    # Committing

    def published_claims(self, client_id: str) -> None:
        self._note(granted_as=client_id)

    @property
    def has_urgent_facts(self) -> bool:
        """`heard_until` is not among those: an older one only makes reports count as older."""
        return self._facts != self._saved

    def unsaved(self) -> Facts | None:
        """Give the facts for a commit, or None if the last commit had them."""
        if self._heard_until:
            self._note(heard_until=self._heard_until)
        if self._facts == self._saved:
            return None
        self._saved = self._facts
        return self._saved

    def issue_bookmark(self) -> tuple[Bookmark, Facts]:
        """Give the next bookmark, and the facts of the commit under way with only its number new.

        Publish it after the commit, or a crash would make the journal look like a backup.
        """
        number = self._facts["issued"] + 1
        self._note(issued=number)
        self._saved = self._saved | {"issued": number}
        return Bookmark(self._facts["journal"], number, self._facts["heard"]), self._saved
