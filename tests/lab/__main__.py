"""`make lab`: hold cutwatch's answers against a real routed network, in namespaces of its own."""

import argparse
import random
import sys
import time

from tests.lab import cases, namespaces
from tests.lab.lab import Lab
from tests.lab.network import PROGRAMS, Network


def run(folder, trials, seed):
    started = time.monotonic()

    def announce(title):
        print(f"[{time.monotonic() - started:3.0f} s] {title}", flush=True)

    network = Network(folder)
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
options = parser.parse_args()
sys.exit(run(namespaces.enter("tests.lab", PROGRAMS), options.trials, options.seed))
