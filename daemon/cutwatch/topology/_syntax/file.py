"""A topology file, as readers see it."""

import re
import unicodedata
from functools import cached_property
from pathlib import Path
from typing import Any

from cutwatch._base.errors import InputError
from cutwatch._base.text import decode, is_workbook, naming, read_bytes
from cutwatch._base.wording import printable
from cutwatch_core._internal import quote

from . import json

_HEAD = 1 << 16
# JSON has no comments, but a file that starts with one is better told so than read as a table.
_JSON = re.compile(
    r"""(?: \s | (?://|\#).* | /\*.*?\*/ )*+
    (?: \{ \s* (?: ["'}/] | \w+\s*: | $ )
      | \[ \s* (?: [{\]] | \[\s*[\[{] | \[?\s*(?:"[^"]*"|\d+)\s*, | $ ) )""",
    re.VERBOSE,
)
_XML = re.compile(r"\s*<([?!]|[\w:.-]+(\s+[\w:.-]+\s*=|\s*/?>\s*<))")


def plain(text: str) -> str:
    """Spell text one way: macOS writes an accent apart, and web pages have no-break spaces."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


class File:
    def __init__(self, path: Path, sheet: tuple[str, str] | None = None) -> None:
        self.path = path
        self.name = printable(str(path))
        self.notes: list[str] = []
        """What was assumed or passed over to get the text."""
        self.sheets: list[File] = []
        """Those of a workbook, each as CSV. The workbook's own text is that of the first."""
        self.sheet_name = ""
        if sheet:
            self.sheet_name, text = sheet
            self.name += f", sheet {quote(self.sheet_name)}"
        else:
            with naming(path):
                data = read_bytes(path)
                text = self._open_workbook(data) if is_workbook(data) else decode(data, self.notes)
        self.text = plain(text)

    def _open_workbook(self, data: bytes) -> str:
        from .workbook import sheets

        for name, text in sheets(data):
            if text is None:
                self.notes.append(f"skipped the hidden sheet {quote(name)}.")
            else:
                self.sheets.append(File(self.path, (name, text)))
        return self.sheets[0].text if self.sheets else ""

    @cached_property
    def head(self) -> str:
        """Enough of the text to tell its format by."""
        return self.text[:_HEAD]

    @cached_property
    def syntax(self) -> str:
        if self.sheets or self.sheet_name:
            return "text"
        if _JSON.match(self.head):
            return "json"
        return "xml" if _XML.match(self.head) else "text"

    @cached_property
    def json(self) -> Any:
        return json.parse(self.text, self.error)

    @property
    def plain_path(self) -> Path:
        """The path without a suffix for compression."""
        packed = self.path.suffix.lower() in (".gz", ".bz2", ".xz")
        return self.path.with_suffix("") if packed else self.path

    @property
    def suffix(self) -> str:
        return self.plain_path.suffix.lower()

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")
