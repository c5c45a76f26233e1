"""`make bench`, or `python -m tests.bench engine daemon` for some parts."""

import importlib
import sys

from tests.bench.report import show

PARTS = [
    "engine",
    "probes",
    "deletions",
    "daemon",
    "events",
    "trust",
    "risks",
    "routes",
    "load",
    "loading",
    "poller",
    "paper",
]

missed = 0
for part in sys.argv[1:] or PARTS:
    if part not in PARTS:
        sys.exit(f"no benchmark {part!r}. There are: {', '.join(PARTS)}")
    print(f"\n## {part}", flush=True)
    rows = list(importlib.import_module(f"tests.bench.{part}").run())
    show(rows)
    missed += sum(not row.met for row in rows)
sys.exit(f"{missed} missed" if missed else 0)
