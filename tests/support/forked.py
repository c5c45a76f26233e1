"""Starting the command line by a fork of a process that has done its imports.

They are most of a command's time, and the tests run hundreds.
"""

import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["pytest", "cutwatch._cli", "cutwatch._service.service"])


class Forked:
    """It has those parts of `subprocess.Popen` that the tests use."""

    def __init__(self, arguments, log_path, env, output_path=None, cwd=None):
        settings = arguments, output_path or log_path, log_path, env, cwd or Path.cwd()
        self._process = _CONTEXT.Process(target=_run, args=settings, daemon=True)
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


def _run(arguments, output_path, log_path, env, cwd):
    from cutwatch._cli import main

    for stream, path in ((1, output_path), (2, log_path)):
        with path.open("ab") as file:
            os.dup2(file.fileno(), stream)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = ["cutwatch", *map(str, arguments)]
    main()
