"""Starting the command line by a fork of a process that has done its imports.

They are most of a daemon's start, and the tests start hundreds.
"""

import multiprocessing
import os
import subprocess
import sys

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["pytest", "cutwatch._cli", "cutwatch._service.service"])


class Forked:
    """It has those parts of `subprocess.Popen` that the tests use."""

    def __init__(self, arguments, log_path, env):
        self._process = _CONTEXT.Process(target=_run, args=(arguments, log_path, env), daemon=True)
        log_path.touch()
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def send_signal(self, number):
        if self.poll() is None:
            try:
                os.kill(self.pid, number)
            except ProcessLookupError:
                self._process.join()

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("cutwatch", timeout)
        return self.poll()


def _run(arguments, log_path, env):
    from cutwatch._cli import main

    with log_path.open("ab") as log:
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = ["cutwatch", *map(str, arguments)]
    main()
