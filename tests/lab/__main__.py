"""`make lab`: hold cutwatch's answers against a real routed network.

It runs itself again in new network, mount and process namespaces. So no packet leaves it, and the
kernel removes all that it made when it ends, however it ends.
"""

import argparse
import os
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

from tests.lab import cases
from tests.lab.lab import Lab
from tests.lab.network import PROGRAMS, Network

UNSHARE = ["unshare", "--net", "--mount-proc", "--pid", "--fork", "--kill-child"]


def enter_namespaces():
    os.environ["PATH"] += ":/usr/sbin"
    if os.geteuid() or subprocess.run([*UNSHARE, "true"], capture_output=True).returncode:
        print("The lab is skipped: it needs root, and the right to make namespaces.")
        return 0
    if missing := [name for name in PROGRAMS if not shutil.which(name)]:
        print(f"The lab is skipped: it needs {', '.join(missing)}.")
        return int(os.environ.get("CI", "").lower() == "true")
    return os.execvp(
        "unshare", [*UNSHARE, sys.executable, "-m", "tests.lab", *sys.argv[1:], "--inside"]
    )


def run(trials, seed):
    subprocess.run(["mount", "-t", "tmpfs", "-o", "mode=755", "lab", "/run"], check=True)
    started = time.monotonic()

    def announce(title):
        print(f"[{time.monotonic() - started:3.0f} s] {title}", flush=True)

    Path("/run/lab").mkdir()
    network = Network(Path("/run/lab"))
    network.start()
    lab = Lab(network)
    lab.start()
    announce(cases.healthy.__doc__)
    cases.healthy(lab)
    announce(f"{trials} random failures, with seed {seed}.")
    cases.random_failures(lab, random.Random(seed), trials)
    tally = lab.tally.copy()
    for case in cases.CASES:
        announce(case.__doc__)
        case(lab)

    announce("The random failures:\n\n| answer | no outage | outage |\n|---|---|---|")
    for verdict in ("safe", "unsure", "unsafe"):
        print(f"| {verdict} | {tally[verdict, False]} | {tally[verdict, True]} |")
    lab.check("Traceback" not in lab.poller.log + lab.daemon.log, "a log has a traceback")
    if lab.problems:
        print("\nThe poller's log ends:", *lab.poller.log.splitlines()[-40:], sep="\n")
    print("", *lab.problems or ["No answer was wrong."], sep="\n")
    return int(bool(lab.problems))


parser = argparse.ArgumentParser(prog="make lab ARGS=", description=__doc__)
parser.add_argument("--trials", type=int, default=60, help="how many random failures")
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--inside", action="store_true", help=argparse.SUPPRESS)
options = parser.parse_args()
is_inside = options.inside and os.getpid() == 1
sys.exit(run(options.trials, options.seed) if is_inside else enter_namespaces())
