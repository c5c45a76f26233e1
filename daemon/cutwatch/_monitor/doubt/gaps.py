"""Gaps: signs that events were missed. While one stands, no live answer is "safe".

A gap ends once every publisher in use has told its whole state again: one that reports for a time
has gone on speaking for that long, or the retained messages of its source have been read. A source
that is silent for longer than the user allows is a gap for as long as that lasts.
"""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from math import inf
from typing import Any, NamedTuple

from cutwatch._base.wording import duration, printable
from cutwatch._monitor.entries import Entries, timestamp
from cutwatch._sources.native import NAME as NATIVE

_MOST_GAPS = 20
_MOST_PUBLISHERS = 1000
_CONFIRM = "have the publishers repeat their state, or check the network and run `cutwatch confirm`"


class Gap(NamedTuple):
    since: float
    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"events may be missing: at {timestamp(self.since)} {self.cause}"

    def advice(self) -> str:
        return f"{self}; {self.remedy}"


@dataclass(slots=True)
class _Loss:
    since: float
    cause: str
    source: str | None = None
    """The source whose message it was, where that is known."""
    retold: list[str] | None = None
    """The sources whose retained messages were read since, or None if those cannot mend it."""


@dataclass(slots=True)
class _Publisher:
    """A source, or one reporter of native events."""

    age: float = 0
    """The longest time for which its reports hold, or 0 if it speaks only on change."""
    last: float = 0


class Gaps:
    def __init__(
        self, sources: Mapping[str, float | None], longest_seconds: float, now: float
    ) -> None:
        """`sources` are those that the user has configured, with any age that the user has set."""
        self._sources = sources
        self._longest_seconds = longest_seconds
        self._losses: list[_Loss] = []
        self._publishers: dict[tuple[str, str], _Publisher] = {}
        self._last_message = {name: now for name, age in sources.items() if age}
        self._unsaved = False
        self.standing: tuple[Gap, ...] = ()
        """As of the last `review`. It is replaced, never changed, so it needs no lock."""
        self.due = 0.0

    def open(
        self, cause: str, now: float, source: str | None = None, *, mendable: bool = False
    ) -> None:
        """Only a `mendable` gap is ended by reading the retained messages."""
        others = [loss for loss in self._losses if loss.cause != cause]
        loss = _Loss(now, cause, source, [] if mendable else None)
        self._losses = [*others[1 - _MOST_GAPS :], loss]
        self._changed()

    def heard(self, source: str, ages: Mapping[str, float], sent: float) -> None:
        """Note a message, and for how long each of its reporters vouches."""
        if sent > self._last_message.get(source, inf):
            self._last_message[source] = sent
            self._changed()
        if source != NATIVE and ages:
            ages = {"": max(ages.values())}
        for reporter, age in ages.items():
            publisher = self._publishers.get((source, reporter))
            if publisher is None:
                crowded = len(self._publishers) >= _MOST_PUBLISHERS
                publisher = self._publishers.setdefault(
                    (source, "" if crowded else reporter), _Publisher()
                )
                self._changed()
            if age > publisher.age or (age and self._losses):
                self._changed()
            if age:
                publisher.age, publisher.last = max(age, publisher.age), max(sent, publisher.last)

    def retold(self, sources: Iterable[str]) -> None:
        """Note that the retained messages of these sources, which say all, have just been read."""
        names = set(sources)
        for loss in self._losses:
            if loss.retold is not None:
                loss.retold = sorted(names.union(loss.retold))
                self._changed()

    def confirm(self, now: float) -> None:
        """End the past gaps, and stop waiting for native publishers that vouch for nothing now."""
        self._losses = []
        self._publishers = {
            key: it
            for key, it in self._publishers.items()
            if key[0] != NATIVE or it.last + it.age > now
        }
        self._changed()

    def clock_stepped_back(self, now: float) -> None:
        self._last_message = {name: min(last, now) for name, last in self._last_message.items()}
        for publisher in self._publishers.values():
            publisher.last = min(publisher.last, now)
        for loss in self._losses:
            loss.since = min(loss.since, now)
        self._changed()

    @property
    def any_polled(self) -> bool:
        return bool(self._last_message) or any(it.age for it in self._publishers.values())

    def review(self, now: float) -> None:
        ends = [self._end_of(loss) for loss in self._losses]
        if min(ends, default=inf) <= now:
            self._losses = [loss for loss, end in zip(self._losses, ends, strict=True) if end > now]
            self._unsaved = True
        standing = [Gap(loss.since, loss.cause, _CONFIRM) for loss in self._losses]
        for name, last in self._last_message.items():
            ends.append(last + (age := self._sources[name] or 0))
            if ends[-1] <= now:
                source = f"the source {printable(name)}"
                cause = f"{source} fell silent, for more than {duration(age)}"
                standing.append(Gap(last, cause, f"get {source} to speak again"))
        self.standing = tuple(standing)
        self.due = min([end for end in ends if end > now], default=inf)

    def _end_of(self, loss: _Loss) -> float:
        latest = loss.since + self._longest_seconds
        spoken = {source for source, _ in self._publishers}
        expected = {*self._sources, *filter(None, [loss.source])}
        retold = loss.retold or []
        if not (spoken or retold) or not expected <= spoken.union(retold):
            return latest
        waits = [
            publisher.age if publisher.last > loss.since else inf
            for (source, _), publisher in self._publishers.items()
            if source not in retold
        ]
        return min(latest, loss.since + max(waits, default=0))

    def _changed(self) -> None:
        self._unsaved, self.due = True, 0

    def unsaved(self) -> Entries:
        unsaved, self._unsaved = self._unsaved, False
        return self.entries() if unsaved else {}

    def entries(self) -> Entries:
        record = {
            "losses": [asdict(loss) for loss in self._losses],
            "publishers": [[*key, it.age, it.last] for key, it in self._publishers.items()],
            "last_message": dict(self._last_message),
        }
        return {("monitor", "gaps"): record}

    def restore(self, entries: Entries) -> None:
        record: dict[str, Any] = entries.get(("monitor", "gaps"), {})
        self._losses = [_Loss(**loss) for loss in record.get("losses", ())]
        for source, reporter, age, last in record.get("publishers", ()):
            if source == NATIVE or source in self._sources:
                self._publishers[source, reporter] = _Publisher(age, last)
        for source, last in record.get("last_message", {}).items():
            if source in self._last_message:
                self._last_message[source] = min(last, self._last_message[source])
        self._changed()
