"""Printing rows, for a terminal or for a spreadsheet. Names stay text in both."""

import csv
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from rich.cells import cell_len

from cutwatch._base.wording import counted, listing, printable
from cutwatch._wire.analyses import CountsByKind, Doubted, Heading

from .output import console, print_warnings

# Where the list separator is a semicolon, a spreadsheet also starts a cell after each of those.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])""")
_CLAUSE_END = re.compile(r"(?<=[,:;.]) ")
_WIDTH = 80
_MOST_NAMES = 3


class NameList(NamedTuple):
    """A list that may be shortened. `total` counts those that are left out already too."""

    names: Sequence[str]
    total: int | None = None

    def parts(self, most: int | None = None) -> list[str]:
        """Write it in parts, between which a line may break.

        >>> NameList(["a", "b c", "d"]).parts(2)
        ['a,', 'b c', 'and 1 more']
        """
        shown = self.names[:most]
        left_out = (len(self.names) if self.total is None else self.total) - len(shown)
        parts = [*(f"{name}," for name in shown[:-1]), *shown[-1:]]
        return [*parts, f"and {left_out:,} more"] if left_out else parts


Cell = str | int | NameList | list[str]
"""A list is the parts of a text."""


def say(text: str = "", style: str | None = None) -> None:
    console().print(printable(text), style=style)


def say_sequence(heading: Heading) -> None:
    if "sequence" in heading:
        say(f"The live network, at sequence {heading['sequence']}.", "dim")


def counts_by_kind(counts: CountsByKind) -> str:
    """Join counts, leaving out the zeros.

    >>> counts_by_kind({"links": 2, "nodes": 1, "groups": 0})
    '2 links, 1 node'
    """
    kinds = {"link": counts["links"], "node": counts["nodes"], "group": counts["groups"]}
    return ", ".join(counted(count, kind) for kind, count in kinds.items() if count)


def say_parts(parts: Iterable[str], style: str | None = None, indent: int = 0) -> None:
    """Print parts with spaces between, and break lines only there. Later lines hang a little."""
    lines, width = [" " * indent], _width()
    for index, part in enumerate(map(printable, parts)):
        if index and cell_len(lines[-1]) + 1 + cell_len(part) > width:
            lines.append(" " * max(0, min(indent + 2, width - cell_len(part))) + part)
        else:
            lines[-1] += " " + part if index else part
    console().print("\n".join(lines), style=style)


def say_prose(text: str, style: str | None = None, indent: int = 0) -> None:
    """Wrap a sentence. Names may hold spaces, so a line ends at punctuation where it can."""
    room = _width() - indent - 2
    clauses = _CLAUSE_END.split(text)
    parts = (part for it in clauses for part in (it.split(" ") if cell_len(it) > room else [it]))
    say_parts(parts, style, indent)


def say_doubts(answer: Doubted) -> None:
    for sentence in _doubt_sentences(answer):
        say_prose(f"Unsure: {sentence}.", "yellow")
    for note in answer.get("notes", ()):
        say_prose(f"Note: {note}.", "dim")


def warn_of_doubts(answer: Doubted) -> None:
    """Say the same on standard error, beside CSV."""
    print_warnings([*_doubt_sentences(answer), *answer.get("notes", ())])


def _doubt_sentences(answer: Doubted) -> Iterator[str]:
    alike: dict[tuple[str, str], list[str]] = {}
    for doubt in answer.get("doubts", ()):
        names = alike.setdefault((doubt["detail"], doubt["remedy"]), [])
        names.append(f"{doubt['kind']} {doubt['name']}")
    for (detail, remedy), names in list(alike.items())[:_MOST_NAMES]:
        yield f"this answer relies on {listing(names, most=_MOST_NAMES)}, but {detail}; {remedy}"
    if len(alike) > _MOST_NAMES:
        yield "it relies on more doubts than these, which --json lists"


def print_table(header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
    """Align the columns that hold anything. No name is wrapped or cut, so each can be copied.

    To fit the screen, lists get shorter. If that is not enough, the last columns go under each row.
    """
    used = [at for at in range(len(header)) if any(_parts(row[at]) for row in rows)]
    if not used:
        return
    for most in range(_MOST_NAMES, 0, -1):
        columns = [_column(header[at], [row[at] for row in rows], most) for at in used]
        edges = accumulate(2 + cell_len(column[0]) for column in columns)
        fitting = max(1, sum(edge <= _width() for edge in edges))
        if fitting == len(used):
            break
    title, *lines = ("  " + "  ".join(cells) for cells in zip(*columns[:fitting], strict=True))
    say(title.rstrip(), "bold")
    for line, row in zip(lines, rows, strict=True):
        print(line.rstrip())
        for at in used[fitting:]:
            if parts := _parts(row[at]):
                say_parts([f"{header[at]}:", *parts], indent=6)


def _column(title: str, values: Sequence[Cell], most: int) -> list[str]:
    cells = [title, *(printable(" ".join(_parts(value, most))) for value in values)]
    width = max(map(cell_len, cells))
    padded = [(cell, " " * (width - cell_len(cell))) for cell in cells]
    return [gap + cell if isinstance(values[0], int) else cell + gap for cell, gap in padded]


def _parts(value: Cell, most: int = _MOST_NAMES) -> list[str]:
    if isinstance(value, NameList):
        return value.parts(most)
    if isinstance(value, list):
        return value
    return [f"{value:,}"] if isinstance(value, int) else [value] if value else []


def _width() -> int:
    screen = console()
    return max(_WIDTH, screen.width) if screen.is_terminal else _WIDTH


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
