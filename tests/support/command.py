"""Running the command line as a user does."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.forked import Forked

CUTWATCH = [sys.executable, "-m", "cutwatch"]


def cutwatch(*arguments, status=0, **options):
    """Run a command, check its exit status and that it shows no traceback, and return it."""
    command = [*CUTWATCH, *map(str, arguments)]
    if options.keys() <= {"cwd"}:
        done = run_forked(command, **options)
    else:
        done = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


def run_forked(command, cwd=None):
    with TemporaryDirectory() as folder:
        output, log = Path(folder, "output"), Path(folder, "log")
        process = Forked(command[len(CUTWATCH) :], log, dict(os.environ), output, cwd)
        try:
            status = process.wait(120)
        finally:
            process.send_signal(signal.SIGKILL)
        return subprocess.CompletedProcess(command, status, output.read_text(), log.read_text())


def cutwatch_json(*arguments, **options):
    return json.loads(cutwatch(*arguments, "--json", **options).stdout)
