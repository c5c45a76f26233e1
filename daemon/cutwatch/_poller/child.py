"""The process that `supervisor` starts."""

import asyncio
import os
import pickle
import signal
import sys
import threading
from typing import BinaryIO

from cutwatch._base.errors import InputError
from cutwatch._base.log import log, start_logging

from .process import poll


def _follow(parent: BinaryIO) -> None:
    while parent.read(1):
        os.kill(os.getpid(), signal.SIGHUP)
    os.kill(os.getpid(), signal.SIGTERM)


def _main() -> None:
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    # With no buffer there is no lock, which the thread would still hold when the process ends.
    parent = os.fdopen(sys.stdin.fileno(), "rb", buffering=0, closefd=False)
    arguments, log_level = pickle.load(parent)
    threading.Thread(target=_follow, args=[parent], daemon=True).start()
    start_logging(log_level)
    try:
        asyncio.run(poll(arguments))
    except InputError as error:
        log.error("cannot poll", why=str(error))
        sys.exit(2)


if __name__ == "__main__":
    _main()
