"""Rows of cells: CSV with any separator, or words with spaces between."""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .file import File

SPACES = " "
SEPARATORS = {"\t": "a tab", "|": "a bar", ";": "a semicolon", ",": "a comma", SPACES: "a space"}
COMMENTS = ("#", "%", "//")
LATEST_HEADER = 20

_CHUNK = 1 << 17
_FILLED_LINE = re.compile(r'(?m)^(?:[^\S\n]|[,;|"])*+.+')
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')


class TextLine(NamedTuple):
    number: int
    offset: int
    text: str


def first_lines(text: str, count: int) -> list[TextLine]:
    """Give the first rows that hold anything, and the last comment before each."""
    lines: list[TextLine] = []
    number, counted_to = 1, 0
    for match in _FILLED_LINE.finditer(text):
        number += text.count("\n", counted_to, match.start())
        counted_to = match.start()
        line = TextLine(number, match.start(), match[0])
        if not line.text.lstrip().startswith(COMMENTS):
            count -= 1
        elif lines and lines[-1].text.lstrip().startswith(COMMENTS):
            lines.pop()
        lines.append(line)
        if not count:
            break
    return lines


def column_key(heading: str) -> str:
    """Reduce a heading to its letters and digits, in lower case."""
    return re.sub(r"[\W_]+", "", heading.lower())


def split(line: str, separator: str) -> list[str]:
    """Split one line into cells.

    >>> split('"New York" Boston  # a remark', SPACES), split('a; "b;c" ;', ";")
    (['New York', 'Boston'], ['a', 'b;c', ''])
    """
    if separator != SPACES:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            cells = line.split(separator)
        return [cell.strip() for cell in cells]
    if '"' not in line and "#" not in line:
        return line.split()
    words = []
    for quoted, bare in _WORD.findall(line):
        if bare == "#":
            break
        words.append(bare or quoted.replace('""', '"').strip())
    return words


def chunks(text: str, start: int = 0) -> Iterator[str]:
    """Cut text into runs of whole lines, each short enough not to keep other threads waiting."""
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        yield text[start:end] if text[end - 1] == "\n" else text[start:end] + "\n"
        start = end


def rows(
    file: File, text: Iterable[str], separator: str, first_line: int
) -> Iterator[tuple[int, list[str]]]:
    """Give the line and the cells of each row in some chunks, without blank rows and comments."""
    lines = enumerate((line for chunk in text for line in chunk[:-1].split("\n")), first_line)
    for number, line in lines:
        if line.lstrip().startswith(COMMENTS):
            continue
        if separator == SPACES:
            cells = split(line, separator)
        elif '"' in line:
            cells = _quoted_row(file, number, line, lines, separator)
        else:
            cells = [cell.strip() for cell in line.split(separator)]
        if any(cells):
            yield number, cells


def rows_from_header(file: File, *headers: set[str]) -> Iterator[tuple[int, list[str]]] | None:
    """Find the header that has one of some sets of keys. Give it, and then the rows below it."""
    for line in first_lines(file.head, LATEST_HEADER):
        for separator in SEPARATORS if not line.text.lstrip().startswith(COMMENTS) else ():
            keys = set(map(column_key, split(line.text, separator)))
            if any(map(keys.issuperset, headers)):
                return rows(file, chunks(file.text, line.offset), separator, line.number)
    return None


def _quoted_row(
    file: File, number: int, first: str, more: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    """Read a row with quotes in it, which may run on over more lines."""

    def lines() -> Iterator[str]:
        yield first + "\n"
        for _, line in more:
            yield line + "\n"
        raise csv.Error

    try:
        cells = next(csv.reader(lines(), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise file.error("a quote opens here and is not closed.", number) from None
    return [cell.strip() for cell in cells]


def plain_cells(chunk: str, separator: str, width: int) -> list[str] | None:
    """Split a chunk in one go, if every line is a row of this width, and none needs care.

    Each row is followed by one more cell, which marks its end.
    """
    if '"' in chunk:
        if separator == SPACES or not _quotes_are_idle(chunk, separator):
            return None
        chunk = chunk.replace('"', "")
    if any(mark in chunk for mark in COMMENTS) and re.search(r"(?<!\S)(#|%|//)", chunk):
        return None
    marked = chunk.replace("\n", f"{separator}\0{separator}")
    cells = marked.split() if separator == SPACES else marked[:-1].split(separator)
    count = chunk.count("\n")
    if len(cells) != count * (width + 1) or cells[width :: width + 1].count("\0") != count:
        return None
    return cells


def _quotes_are_idle(chunk: str, separator: str) -> bool:
    """Tell whether quotes only wrap whole cells that would mean the same without them."""
    quoted = chunk.split('"')[1::2]
    inside = "".join(quoted)
    if not all(quoted) or separator in inside or "\n" in inside:
        return False
    opening = chunk.count(separator + '"') + chunk.count('\n"') + chunk.startswith('"')
    return opening == len(quoted) == chunk.count('"' + separator) + chunk.count('"\n')
