"""`make bench`, or `python -m tests.bench engine daemon` for some parts.

Each part's rows are saved, and `python -m tests.bench.page` puts them in the docs.
"""

import importlib
import sys
import time

from tests.bench.report import save, table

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
    print(f"\n## {part}\n", flush=True)
    began = time.monotonic()
    rows = list(importlib.import_module(f"tests.bench.{part}").run())
    save(part, rows)
    print(f"{table(rows)}\n\nThat took {time.monotonic() - began:.0f} s.", flush=True)
    missed += sum(not row.met for row in rows)
sys.exit(f"{missed} missed" if missed else 0)
