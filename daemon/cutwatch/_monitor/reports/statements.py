"""Each reporter's last word on one thing, and the doubt that those words leave.

The thing's state follows the latest report, whoever made it. These say if it can be relied on.
"""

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
    """The device's time on a stale `down`."""
    drift: str | None = None


Statements = dict[tuple[str, int], Statement]
"""By reporter and port: 0 or 1 on a link, and always 0 on a node or group.

A `down` that was stale or overtaken is set aside, at `port + ASIDE`, beside the last word.
"""
ASIDE = 2
DOWN = Statement("down")

_UNKNOWN = Statement("unknown")
_DISPUTES = {
    "contradicted": "{} said down, and another reporter then said up",
    "stale": "{} said down, with an older time than a report before it",
    "overtaken": "{} said down, and an up that may be older came after it",
}


def hear_unknown(said: Statements, reporter: str, port: int) -> bool:
    """Say whether that is news. It takes back the reporter's `up`, but never a `down`."""
    own = said.get((reporter, port))
    if news := own is None or own.state == "up":
        _put(said, (reporter, port), _UNKNOWN)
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
    open_words: list[tuple[int, State, str]] = []
    vouching, again = [], inf
    for key, (state, until, _, _) in list(said.items()):
        if now < until < again:
            again = until
        if state == "up":
            if until <= now:
                open_words.append((2, state, key[0]))
            elif until < inf:
                vouching.append(key[0])
        elif until <= now:
            del said[key]
        elif state != "down":
            open_words.append((int(state == "unknown"), state, key[0]))
    for _, state, reporter in sorted(open_words):
        # A reporter that sees one end of a link does not vouch for the end that it cannot see.
        if state in _DISPUTES or not vouching or (state == "unknown" and {*vouching} == {reporter}):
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
