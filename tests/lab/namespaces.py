"""Running a lab in new network, mount and process namespaces.

So no packet leaves it, and the kernel removes all that it made when it ends, however it ends.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.support.needs import in_ci

_UNSHARE = ["unshare", "--net", "--mount-proc", "--pid", "--fork", "--kill-child"]
_MARK = "CUTWATCH_LAB_IS_INSIDE"


def exit_unless_possible(programs):
    os.environ["PATH"] += ":/usr/sbin:/usr/lib/frr"
    if os.geteuid() or subprocess.run([*_UNSHARE, "true"], capture_output=True).returncode:
        print("The lab is skipped: it needs root, and the right to make namespaces.")
        sys.exit(0)
    if missing := [name for name in programs if not shutil.which(name)]:
        print(f"The lab is skipped: it needs {', '.join(missing)}.")
        sys.exit(int(in_ci()))


def run_inside(module, *arguments):
    """Give the exit status."""
    line = [*_UNSHARE, sys.executable, "-m", module, *arguments]
    return subprocess.run(line, env={**os.environ, _MARK: "yes"}).returncode


def is_inside():
    return _MARK in os.environ and os.getpid() == 1


def private_folder():
    subprocess.run(["mount", "-t", "tmpfs", "-o", "mode=755", "lab", "/run"], check=True)
    Path("/run/lab").mkdir()
    return Path("/run/lab")
