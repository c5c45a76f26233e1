"""Running a lab again in new network, mount and process namespaces.

So no packet leaves it, and the kernel removes all that it made when it ends, however it ends.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

_UNSHARE = ["unshare", "--net", "--mount-proc", "--pid", "--fork", "--kill-child"]
_MARK = "CUTWATCH_LAB_IS_INSIDE"


def enter(module, programs):
    """Give an empty folder, inside the namespaces. Outside them, this never returns."""
    if _MARK in os.environ and os.getpid() == 1:
        subprocess.run(["mount", "-t", "tmpfs", "-o", "mode=755", "lab", "/run"], check=True)
        Path("/run/lab").mkdir()
        return Path("/run/lab")
    os.environ["PATH"] += ":/usr/sbin:/usr/lib/frr"
    if os.geteuid() or subprocess.run([*_UNSHARE, "true"], capture_output=True).returncode:
        print("The lab is skipped: it needs root, and the right to make namespaces.")
        sys.exit(0)
    if missing := [name for name in programs if not shutil.which(name)]:
        print(f"The lab is skipped: it needs {', '.join(missing)}.")
        sys.exit(int(os.environ.get("CI", "").lower() == "true"))
    os.environ[_MARK] = "yes"
    return os.execvp("unshare", [*_UNSHARE, sys.executable, "-m", module, *sys.argv[1:]])
