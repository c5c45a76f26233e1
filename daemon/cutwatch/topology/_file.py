"""A topology file, as readers see it."""

import re
import unicodedata
from functools import cached_property
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .._base.text import read_text
from .._base.wording import printable
from ._syntax import json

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
    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = printable(str(path))
        self.text = plain(read_text(path))

    @cached_property
    def head(self) -> str:
        """Enough of the text to tell its format by."""
        return self.text[:_HEAD]

    @cached_property
    def syntax(self) -> str:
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
