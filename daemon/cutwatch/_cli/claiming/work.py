"""Running the command that a claim was made for."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable
from types import FrameType
from typing import NoReturn

from cutwatch._base.errors import InputError, Refusal

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)


def become(command: list[str]) -> NoReturn:
    """Run it in place of this process, so that signals and the exit status are its own."""
    sys.stdout.flush()
    sys.stderr.flush()
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    try:
        os.execvp(command[0], command)
    except OSError as error:
        raise _cannot_run(command, error) from None


def run_and_release(command: list[str], release: Callable[[], object]) -> int:
    """Give its exit status. The claim is released only if it succeeded, and nobody stopped it."""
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
        running.append(subprocess.Popen(command))
    except OSError as error:
        raise _cannot_run(command, error) from None
    status = running[0].wait()
    if status or stops:
        print("The command did not finish well, so the claim stands.", file=sys.stderr)
        return status if status > 0 else 128 + (-status or stops[0])
    try:
        release()
    except Refusal as error:
        if error.code != "not_found":  # It may have ended by itself.
            raise InputError(f"the command succeeded, but the claim stands: {error}") from None
    return 0


def _has_the_terminal() -> bool:
    """Then Ctrl-C has reached the command already."""
    try:
        with open("/dev/tty", "rb", buffering=0) as terminal:  # noqa: PTH123
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return False


def _cannot_run(command: list[str], error: OSError) -> InputError:
    return InputError(f"cannot run {command[0]!r}: {error.strerror}. The claim stands: release it.")
