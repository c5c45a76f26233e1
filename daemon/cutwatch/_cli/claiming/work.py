"""Running the command that a claim was made for."""

import os
import signal
import subprocess
import sys
from types import FrameType
from typing import NamedTuple, NoReturn

from cutwatch._base.errors import InputError

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)


class Outcome(NamedTuple):
    status: int
    """As `subprocess` gives it: below 0 for the signal that ended it."""
    stops: list[int]
    """The signals that asked for it to stop."""

    @property
    def went_well(self) -> bool:
        return not (self.status or self.stops)


def run(command: list[str]) -> Outcome:
    """Run it to its end, and pass signals on to it."""
    stops: list[int] = []
    running: list[subprocess.Popen[bytes]] = []

    def pass_on(number: int, frame: FrameType | None) -> None:
        stops.append(number)
        if running and not (number in (signal.SIGINT, signal.SIGQUIT) and _has_the_terminal()):
            running[0].send_signal(number)

    for number in _STOPS:
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, pass_on)
    sys.stdout.flush()
    try:
        running.append(subprocess.Popen(command, close_fds=False))
    except OSError as error:
        raise _cannot_run(command, error) from None
    status = running[0].wait()
    for number in _STOPS:
        if signal.getsignal(number) is pass_on:
            signal.signal(number, signal.SIG_DFL)
    return Outcome(status, stops)


def exit_as(status: int) -> NoReturn:
    """End as the command did, so that a shell's loop stops at Ctrl-C."""
    sys.stdout.flush()
    if -status in _STOPS:
        signal.signal(-status, signal.SIG_DFL)
        signal.raise_signal(-status)
    sys.exit(status if status >= 0 else 128 - status)


def _has_the_terminal() -> bool:
    """Then Ctrl-C has reached the command already."""
    try:
        with open("/dev/tty", "rb", buffering=0) as terminal:  # noqa: PTH123
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return False


def _cannot_run(command: list[str], error: OSError) -> InputError:
    return InputError(f"cannot run {command[0]!r}: {error.strerror}. The claim stands: release it.")
