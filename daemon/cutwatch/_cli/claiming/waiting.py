"""Asking for a claim until it is granted, or waiting is of no more use."""

import random
import time
from collections.abc import Callable

from cutwatch._base.errors import Refusal
from cutwatch._wire.claims import CheckedClaim, is_held

WORTH_WAITING_FOR = ("not_ready", "no_daemon", "busy")

_NEXT_ROUND = "for the next round of reports. --no-fresh skips this."


def may_go_ahead(reply: CheckedClaim) -> bool:
    """A claim that is asked for again still stands, but the network may have changed since."""
    return is_held(reply) and (reply["safe"] is True or reply["force"] is True)


def keep_asking(
    ask: Callable[[str | None], CheckedClaim],
    time_now: Callable[[], str | None],
    patience: float,
    tell: Callable[[str], None],
) -> CheckedClaim:
    """`ask` is given its `reported_after`, which `time_now` reads off the daemon's clock.

    The wait for fresh reports needs no limit: if none comes, the old ones lapse, and it is refused.
    """
    deadline = time.monotonic() + patience
    reported_after = told = None
    while True:
        try:
            reported_after = reported_after or time_now()
            reply = ask(reported_after)
        except Refusal as error:
            if error.code not in WORTH_WAITING_FOR or time.monotonic() >= deadline:
                raise
            obstacle = str(error)
        else:
            if may_go_ahead(reply):
                return reply
            if any(doubt["why"] == "stale" for doubt in reply["doubts"]):
                obstacle = _NEXT_ROUND
            elif time.monotonic() >= deadline:
                return reply
            else:
                # By the time that this has passed, today's reports will be old in their turn.
                obstacle, reported_after = reply["reasons"][0], None
        if obstacle != told:
            tell(obstacle)
            told = obstacle
        time.sleep(random.uniform(0.3, 0.7))
