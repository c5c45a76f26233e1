"""Asking for a claim until it is granted or waiting is of no more use, and handing it back."""

import getpass
import random
import time
from collections.abc import Callable
from contextlib import suppress

from cutwatch._base.times import read_time
from cutwatch._wire.claims import CheckedClaim, ClaimMessage, is_held

from ._routes import ClientError, Routes

_WORTH_WAITING_FOR = ("not_ready", "no_daemon", "busy")
_NEXT_ROUND = "for the next round of reports. --no-fresh skips this."
_HANDING_BACK_SECONDS = 60


def user_name() -> str:
    with suppress(KeyError, OSError):
        return getpass.getuser()
    return ""


def may_go_ahead(reply: CheckedClaim) -> bool:
    """A claim that is asked for again still stands, but the network may have changed since."""
    return is_held(reply) and (reply["safe"] is True or reply["force"] is True)


def keep_asking(
    routes: Routes,
    wanted: Callable[[], ClaimMessage],
    *,
    fresh: bool,
    patience: float,
    tell: Callable[[str], None] = lambda obstacle: None,
) -> CheckedClaim:
    """With `fresh`, rely only on reports that are newer than this call.

    The wait for those needs no limit: if none comes, the old ones lapse, and it is refused.
    """
    asked = time.monotonic()
    deadline, told = asked + patience, None
    while True:
        try:
            waited = time.monotonic() - asked
            daemons_time = routes.daemons_time()
            request = wanted().copy()
            if not daemons_time:
                request.pop("command", None)  # A daemon that does not tell the time knows none.
            elif fresh:
                # Worked out anew each time, since the daemon's clock may be set meanwhile.
                request["reported_after"] = read_time(daemons_time) - waited
            reply = routes.claim(request)
        except ClientError as error:
            if error.code not in _WORTH_WAITING_FOR or time.monotonic() >= deadline:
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
                obstacle, asked = reply["reasons"][0], time.monotonic()
        if obstacle != told:
            tell(obstacle)
            told = obstacle
        time.sleep(random.uniform(0.3, 0.7))


def keep_telling(request: Callable[[], object]) -> None:
    """Tell the daemon of work that is over, which may have cut us off from it for a while."""
    deadline = time.monotonic() + _HANDING_BACK_SECONDS
    while True:
        try:
            request()
            return
        except ClientError as error:
            if error.code == "not_found":  # Somebody has released it.
                return
            if error.code not in _WORTH_WAITING_FOR or time.monotonic() >= deadline:
                raise
        time.sleep(1)
