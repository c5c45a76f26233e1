"""Printing rows, for a terminal or for a spreadsheet. Names stay text in both."""

import csv
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich.cells import cell_len

from .._base.wording import counted, printable
from .output import console

# Where the list separator is a semicolon, a spreadsheet also starts a cell after each of those.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])""")


def say(text: str = "", style: str | None = None) -> None:
    console().print(printable(text), style=style)


def say_sequence(answer: Mapping[str, Any]) -> None:
    if "sequence" in answer:
        say(f"The live network, at sequence {answer['sequence']}.", "dim")


def counts_by_kind(counts: Mapping[str, int]) -> str:
    """Join counts, leaving out the zeros.

    >>> counts_by_kind({"links": 2, "nodes": 1, "groups": 0})
    '2 links, 1 node'
    """
    return ", ".join(counted(count, kind[:-1]) for kind, count in counts.items() if count)


def print_table(header: Sequence[str], rows: Sequence[Sequence[str | int]]) -> None:
    """Align the columns that hold anything. No name is wrapped or cut, so each can be copied."""
    columns = []
    for title, *values in zip(header, *rows, strict=True):
        texts = [f"{value:,}" if isinstance(value, int) else printable(value) for value in values]
        if any(texts):
            cells = [str(title), *texts]
            width = max(map(cell_len, cells))
            padded = [(cell, " " * (width - cell_len(cell))) for cell in cells]
            numbers = isinstance(values[0], int)
            columns.append([gap + cell if numbers else cell + gap for cell, gap in padded])
    lines = [("  " + "  ".join(cells)).rstrip() for cells in zip(*columns, strict=True)]
    if lines:
        say(lines[0], "bold")
        print(*lines[1:], sep="\n")


def print_csv(header: Sequence[str], rows: Iterable[Sequence[Any]], missing: str = "") -> None:
    """Write CSV. If something is missing, a last row says so, since a file outlives a warning."""
    writer = csv.writer(sys.stdout, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    if missing:
        writer.writerow(["incomplete", missing, *[""] * (len(header) - 2)])
        print(f"warning: the list is incomplete: {missing}", file=sys.stderr)


def _cell(value: Any) -> Any:
    """Make text inert.

    >>> _cell("=1+1"), _cell(["a", "b"]), _cell(-1)
    ("'=1+1", 'a, b', -1)
    """
    if isinstance(value, list):
        value = ", ".join(value)
    return _FORMULA.sub(r"\1'", printable(value)) if isinstance(value, str) else value
