"""Running the command line as a user does."""

import json
import subprocess
import sys

CUTWATCH = [sys.executable, "-m", "cutwatch"]


def cutwatch(*arguments, status=0, **options):
    """Run a command, check its exit status and that it shows no traceback, and return it."""
    done = subprocess.run(
        [*CUTWATCH, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


def cutwatch_json(*arguments, **options):
    return json.loads(cutwatch(*arguments, "--json", **options).stdout)
