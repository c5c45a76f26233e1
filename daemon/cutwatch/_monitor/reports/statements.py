"""Each reporter's last word on one thing, and the doubt that those words leave.

The thing's state follows the latest report, whoever made it. These say if it can be relied on.
"""

from collections.abc import Collection
from functools import lru_cache
from math import inf
from typing import Literal, NamedTuple

from cutwatch._base.wording import printable
from cutwatch_core._internal import Doubt

NOBODY = ""
"""The reporter of a native event that names none."""
MOST_STATEMENTS = 32
"""On one thing. Past that, the oldest `up` is forgotten."""

State = Literal["up", "down", "unknown", "contradicted", "stale", "overtaken"]
"""The last three are a `down` that is not in force, and so a dispute."""


class Statement(NamedTuple):
    state: State
    until: float = inf
    """When an `up` lapses, or a dispute ends."""
    time: float | None = None
    """The device's time on a stale `down`. On an `unknown`, when it took the place of an `up`."""
    drift: str | None = None
    made: float = 0
    """When the device was read, if the report is timed."""
    seconds: float = 0
    """For how long it is valid, if it is timed. Its reporter will have repeated it by then."""

    def holds(self, now: float) -> bool:
        """Say whether it is a timed report that has not lapsed."""
        if self.state == "up":
            return now < self.until < inf
        return self.state == "down" and now < self.made + self.seconds

    def shifted(self, seconds: float) -> "Statement":
        """Give it as it reads after the clock has stepped."""
        made = self.made + seconds if self.seconds else 0
        return self._replace(until=self.until + seconds, made=made)


Statements = dict[tuple[str, int], Statement]
"""By reporter and port: 0 or 1 on a link, and always 0 on a node or group.

A `down` that was stale or overtaken is set aside, at `port + ASIDE`, beside the last word.
"""
ASIDE = 2
DOWN = Statement("down")

_DISPUTES = {
    "contradicted": "{} said down, and another reporter then said up",
    "stale": "{} said down, with an older time than a report before it",
    "overtaken": "{} said down, and an up that may be older came after it",
}


def hear_unknown(said: Statements, reporter: str, port: int, now: float) -> bool:
    """Say whether that is news. It takes back the reporter's `up`, but never a `down`."""
    own = said.get((reporter, port))
    if news := own is None or own.state == "up":
        _put(said, (reporter, port), Statement("unknown", time=now if own else None))
    return news


def hear_stale_up(said: Statements, reporter: str, port: int, time: float) -> None:
    """After a clock has stepped back, a reporter can still take back its own `down`."""
    own = said.get((reporter, port + ASIDE))
    if own and own.state == "stale" and time >= (own.time or 0):
        del said[reporter, port + ASIDE]


def set_aside(said: Statements, reporter: str, port: int, word: Statement) -> None:
    _put(said, (reporter, port + ASIDE), word)


def hear(
    said: Statements,
    reporter: str,
    port: int,
    word: Statement,
    now: float,
    sent: float,
    dispute_seconds: float,
) -> None:
    """Take an `up` or a `down` that is now in force."""
    for key, old in list(said.items()):
        if key[1] % ASIDE != port:
            continue
        if old.state == "overtaken" and sent < (old.time or 0):
            continue  # More of the same backlog settles nothing.
        if key[0] == reporter or old.state == "unknown" or old.until <= now:
            del said[key]
        elif word.state == "up" and old.state != "up":
            if reporter == NOBODY:
                del said[key]
            elif old.state == "down":
                said[key] = old._replace(state="contradicted", until=now + dispute_seconds)
    _put(said, (reporter, port), word)


def renew(
    said: Statements, reporter: str, ports: Collection[int], word: Statement, now: float
) -> bool:
    """Take a timed report if it only repeats its reporter's last word, and say whether it does."""
    for port in ports:
        own = said.get((reporter, port))
        if not (own and own.seconds == word.seconds and own.drift == word.drift):
            return False
        if own.until > word.until:
            return False
    for (who, place), other in said.items():
        is_lapsed = who != reporter and other.until <= now
        if place % ASIDE in ports and (other.state != word.state or is_lapsed):
            return False
    for port in ports:
        said[reporter, port] = word
    return True


def _put(said: Statements, key: tuple[str, int], word: Statement) -> None:
    if len(said) >= MOST_STATEMENTS and key not in said:
        del said[min(said, key=lambda other: said[other].state != "up")]
    said[key] = word


def end_disputes(said: Statements, now: float) -> None:
    """Take an operator's word for the thing: forget its disputes, and what has lapsed."""
    for key, old in list(said.items()):
        if old.state in _DISPUTES or old.until <= now:
            del said[key]


def weigh(said: Statements, now: float) -> tuple[Doubt | None, float]:
    """Give the doubt that stands, and when to look again. Disputes that have ended are removed."""
    open_words: list[tuple[int, State, str, int]] = []
    vouching, again = [], inf
    for key, word in list(said.items()):
        state, until = word.state, word.until
        if now < until < again:
            again = until
        if state == "up":
            if until <= now:
                open_words.append((2, state, *key))
            elif until < inf:
                vouching.append(key[1])
        elif until <= now:
            del said[key]
        elif state != "down":
            open_words.append((int(state == "unknown"), state, *key))
    for _, state, reporter, port in sorted(open_words):
        # A reporter that sees one end of a link does not vouch for the end that it cannot see.
        if state in _DISPUTES or not vouching or (state == "unknown" and port not in vouching):
            return _doubt(state, reporter), again
    return None, again


@lru_cache(maxsize=1024)
def _doubt(state: State, reporter: str) -> Doubt:
    who = printable(reporter) or "a publisher with no name"
    if state == "up":
        remedy = f"get {who} running again, or run `cutwatch confirm` if it is retired"
        return Doubt("expired", f"{who} has not renewed its report", remedy)
    if state == "unknown":
        return Doubt(
            "unknown", f"{who} cannot tell its state", "check it, and report it up or down"
        )
    remedy = "check it, then report it up or run `cutwatch confirm`"
    return Doubt("disputed", _DISPUTES[state].format(who), remedy)
