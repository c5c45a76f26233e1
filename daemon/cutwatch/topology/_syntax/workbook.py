"""An Excel workbook, as the CSV text of each sheet.

calamine sets aside memory for every cell up to the last, and ends the process if there is too
little. So the parts are measured first, and it is given only those.
"""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cutwatch._base import text
from cutwatch._base.errors import InputError
from cutwatch.topology._limits import DEEPEST, TOO_DEEP

MOST_CELLS = 20_000_000

_BLOCK = 1 << 20
_CELL = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,8})")
_DAMAGED = "the workbook is damaged or cut short."


def sheets(data: bytes) -> list[tuple[str, str | None]]:
    """Give the name and text of each sheet that holds anything. A hidden one has no text."""
    try:
        book = CalamineWorkbook.from_filelike(_measured(data))
        return [*_sheets(book)]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # Neither library says what it may raise, and a panic in Rust is no Exception.
        raise InputError(_DAMAGED) from error


def _sheets(book: CalamineWorkbook) -> Iterator[tuple[str, str | None]]:
    left = text.MOST_BYTES
    for about in book.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible:
            yield about.name, None
        elif about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            rows = sheet.to_python(skip_empty_area=False)
            # A cell that is merged downwards, as a device's beside its ports, holds for each row.
            to_fill = sum(map(len, rows))
            for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
                below = rows[top + 1 : bottom + 1]
                if (to_fill := to_fill - len(below)) < 0:
                    raise InputError(_DAMAGED)
                for row in below if below and column < len(below[0]) else ():
                    row[column] = rows[top][column]
            written = io.StringIO()
            writer = csv.writer(written, lineterminator="\n")
            for row in rows:
                left -= writer.writerow(map(_cell, row))
                text.within_limit(text.MOST_BYTES - left, " when unpacked")
            if written.getvalue().strip(',"\n'):
                yield about.name, written.getvalue()


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value if value.isprintable() else " ".join(value.replace("\0", "").split())
    return str(value).removesuffix(".0")


def _measured(data: bytes) -> io.BytesIO:
    copy = io.BytesIO()
    measure = _Measure()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as archive,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as checked,
    ):
        parts = {part.filename: part for part in archive.infolist()}
        text.within_limit(sum(part.file_size for part in parts.values()), " when unpacked")
        # The cells refer to the shared strings, so those come first.
        for name in sorted(parts, key=lambda name: "sharedstrings" not in name.lower()):
            if name.lower().endswith((".xml", ".rels")):
                parser = measure.parser()
                with archive.open(parts[name]) as part, checked.open(name, "w") as kept:
                    while block := part.read(_BLOCK):
                        parser.Parse(block)
                        kept.write(block)
                parser.Parse(b"", True)
    copy.seek(0)
    return copy


class _Measure:
    """Holds the XML of a workbook to the limits, without keeping it."""

    def __init__(self) -> None:
        self._string_lengths: list[int] = []
        self._spelt_out = self._cells = 0

    def parser(self) -> "expat.XMLParserType":
        self._open: list[str] = []
        self._row = self._column = self._rows = self._columns = 0
        self._is_shared = False
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = lambda _: self._open.pop()
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._entity
        return parser

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        self._open.append(tag)
        if len(self._open) > DEEPEST:
            raise InputError(TOO_DEEP)
        if self._open[0] == "sst":
            if int(attributes.get("uniqueCount", 0)) > MOST_CELLS:
                raise InputError(_DAMAGED)
            if tag == "si":
                self._string_lengths.append(0)
        elif "sheetData" not in self._open:
            return
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag == "c":
            self._is_shared = attributes.get("t") == "s"
            self._column += 1
            if "r" in attributes:
                self._row, self._column = _place(attributes["r"])
        elif self._row > self._rows or self._column > self._columns:
            self._cells -= self._rows * self._columns
            self._rows, self._columns = max(self._rows, self._row), max(self._columns, self._column)
            self._cells += self._rows * self._columns
            if self._cells > MOST_CELLS:
                raise InputError(
                    f"its sheets span more than the limit of {MOST_CELLS:,} cells. Delete any "
                    f"stray cell (one is in row {self._row}), or save the links as CSV."
                )

    def _text(self, content: str) -> None:
        if self._open[0] == "sst" and self._string_lengths:
            self._string_lengths[-1] += len(content)
        elif self._is_shared and self._open[-1] == "v":
            self._spelt_out += self._string_lengths[int(content)]
            text.within_limit(self._spelt_out, " when unpacked")

    def _entity(self, *_: object) -> None:
        raise InputError("XML entities are not read.")


def _place(reference: str) -> tuple[int, int]:
    """Give the row and the column of a cell.

    >>> _place("AB7")
    (7, 28)
    """
    if not (parts := _CELL.fullmatch(reference)):
        raise InputError(_DAMAGED)
    column = 0
    for letter in parts[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(parts[2]), column
