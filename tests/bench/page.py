"""Rewrites the tables of performance.md from the last saved run: `python -m tests.bench.page`.

A table stands between `<!-- bench: PART -->` and `<!-- end -->`. With `PART: WORK; PART: WORK` in
place of the part, it has just those rows. A table whose parts have not all been run is left alone.
"""

import re
import sys
from pathlib import Path

from tests.bench.report import SAVED, saved, table

_BLOCK = re.compile(r"(<!-- bench:(.*?)-->\n).*?(<!-- end -->)", re.DOTALL)


def rewritten(page, folder=SAVED):
    def block(match):
        wanted, rows = [choice.strip().partition(": ") for choice in match[2].split(";")], []
        for part, _, work in wanted:
            if (of_part := saved(part, folder)) is None:
                print(f"There is no saved run of {part}, so a table is unchanged.", file=sys.stderr)
                return match[0]
            chosen = [row for row in of_part if work in ("", row.work)]
            if not chosen:
                sys.exit(f"The saved run of {part} has no row {work!r}.")
            rows += chosen[:1] if work else chosen
        return f"{match[1]}\n{table(rows)}\n\n{match[3]}"

    return _BLOCK.sub(block, page)


if __name__ == "__main__":
    [path] = (Path(__file__).parents[2] / "docs").rglob("performance.md")
    path.write_text(rewritten(path.read_text(encoding="utf-8")), encoding="utf-8")
