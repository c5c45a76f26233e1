"""`make lab`: hold cutwatch's answers against real networks, each in namespaces of its own."""

import argparse
import random
import sys
import time

from tests.lab import cases, namespaces
from tests.lab.lab import Lab
from tests.lab.table import SETUPS

PROGRAMS = ["ip", "nft", "fping", "iperf3", "jq", "snmpd", "lldpd", "mosquitto", "mosquitto_pub"]
PROGRAMS += ["bird", "zebra", "ospfd", "isisd", "bgpd", "vtysh"]


def play(name, options):
    started, setup = time.monotonic(), SETUPS[name]

    def announce(title):
        print(f"[{name}, {time.monotonic() - started:3.0f} s] {title}", flush=True)

    lab = Lab(setup.build(namespaces.private_folder()))
    lab.start()
    announce("With all up, what is harmless is safe, and the rest is not.")
    cases.healthy(lab, setup.vital)
    if setup.mishaps and options.trials:
        announce(f"{options.trials} random trials, with seed {options.seed}.")
        cases.random_trials(lab, random.Random(options.seed), options.trials, setup.mishaps)
        announce(f"The trials: {lab.take_tally()}.")
    for case in setup.short if options.short else setup.cases:
        if options.only in (title := cases.title(case)):
            announce(title)
            case(lab)
    announce(f"The cases: {lab.take_tally()}.")
    lab.check("Traceback" not in lab.poller.log + lab.daemon.log, "a log has a traceback")
    if lab.problems:
        print("\nThe poller's log ends:", *lab.poller.log.splitlines()[-20:], sep="\n")
        print("", *lab.problems, sep="\n")
    return int(bool(lab.problems))


def main():
    parser = argparse.ArgumentParser(prog="make lab ARGS=", description=__doc__)
    parser.add_argument("--network", choices=SETUPS, help="build only this one")
    parser.add_argument("--short", action="store_true", help="play the few cases that CI does")
    parser.add_argument("--only", default="", help="play only the cases with this in their title")
    parser.add_argument("--trials", type=int, help="on each network: 10, or 1 with --short")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if options.trials is None:
        options.trials = 1 if options.short else 10
    if namespaces.is_inside():
        return play(options.network, options)

    namespaces.exit_unless_possible(PROGRAMS)
    names = [name for name, setup in SETUPS.items() if setup.short or not options.short]
    failed = [
        name
        for name in ([options.network] if options.network else names)
        if namespaces.run_inside("tests.lab", *sys.argv[1:], "--network", name)
    ]
    print(f"\nThe lab failed on {', '.join(failed)}." if failed else "\nNo answer was wrong.")
    return int(bool(failed))


sys.exit(main())
