"""Running the command that a claim was made for."""

import os
import signal
import subprocess
import sys
from types import FrameType
from typing import NamedTuple, NoReturn

from cutwatch._base.errors import InputError
from cutwatch.client._routes import ClientError, Routes
from cutwatch.client._waiting import keep_telling

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)


class _Outcome(NamedTuple):
    status: int
    """As `subprocess` gives it: below 0 for the signal that ended it."""
    stops: list[int]
    """The signals that asked for it to stop."""

    @property
    def went_well(self) -> bool:
        return not (self.status or self.stops)


def run_under_claim(
    command: list[str], daemon: Routes, claim_id: str, name: str | None, *, release_on_exit: bool
) -> None:
    """Run it, tell the daemon, which knows it by `name`, and exit as it did."""
    outcome = _run(command)
    to_release = release_on_exit and outcome.went_well

    def tell() -> None:
        others_run = name and daemon.finish_command(claim_id, name)["running"]
        if to_release and not others_run:
            daemon.release(claim_id)

    try:
        keep_telling(tell)
    except ClientError as error:
        if to_release:
            raise InputError(f"the command succeeded, but the claim stands: {error}") from None
        trouble = f"The daemon was not told that the command is over: {error}"
        print(f"{trouble} The claim stands until you release it.", file=sys.stderr)
    if to_release or not release_on_exit:
        _exit_as(outcome.status)
    print("The command did not finish well, so the claim stands.", file=sys.stderr)
    _exit_as(outcome.status or -outcome.stops[0])


def _run(command: list[str]) -> _Outcome:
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
    return _Outcome(status, stops)


def _exit_as(status: int) -> NoReturn:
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
