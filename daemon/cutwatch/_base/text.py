"""The one place where files become text.

What a file marks (compression, a byte-order mark, an XML declaration) is honoured. Of the code
pages that it does not mark only Windows-1252, which Excel writes, may be assumed, and only if the
text then looks Western: a wrong guess would misspell a name, which no event would then match.
"""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from cutwatch_core._internal import quote, suggest

from .errors import InputError
from .wording import printable

MOST_BYTES = 1 << 30

_BLOCK = 1 << 20
_SMALL = 32 * _BLOCK
_COMPRESSIONS: list[tuple[bytes, Callable[[io.BytesIO], io.BufferedIOBase]]] = [
    (rb"\x1f\x8b", gzip.open),
    (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    (rb"\xfd7zXZ\x00", lzma.open),
]
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_ZIP = b"PK\x03\x04"
# By the name of a part, which a zip archive does not compress.
_ZIPPED = [
    (b"opendocument.spreadsheet", "an OpenDocument spreadsheet. Save it as .xlsx or CSV"),
    (b"xl/workbook.bin", "a binary Excel workbook. Save it as .xlsx or CSV"),
    (b"Index/Document.iwa", "an Apple Numbers document. Export it as .xlsx or CSV"),
    (b"visio/", "a Visio drawing"),
    (b"word/document", "a Word document"),
    (b"ppt/slides", "a PowerPoint presentation"),
]
_NOT_TEXT = [
    (_ZIP, "a zip archive. Unpack it"),
    (b"\xd0\xcf\x11\xe0", "an old or encrypted Office file. Save an Excel sheet as .xlsx or CSV"),
    (b"SQLite format 3", "an SQLite database"),
    (b"PAR1\x15", "a Parquet file"),
    (b"\xd4\xc3\xb2\xa1", "a packet capture"),
    (b"\n\r\r\n\x1c\0", "a packet capture"),
    (b"7z\xbc\xaf", "a 7-Zip archive. Unpack it"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd. Unpack it, or use gzip"),
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
]
_NOT_WESTERN = re.compile(
    rb"""(?=[\x80-\xff]) (?:
        [\x81\x83\x86-\x89\x8d\x8f\x90\x98\x9d]  # unassigned or rare, but usual in other code pages
      | [\x80-\x9f\xa1-\xff]{4}                  # a word of another script
      | [\xc2\xc3\xc5][\x80-\xbf] | \xe2\x80     # UTF-8, with damage elsewhere
      | [\xa3\xa5\xb1\xb3\xb9\xbe][a-z\xc0-\xff] # a sign where Central Europe has a letter
      | (?<=[a-z])[\x82\x84\x9f]                 # or where DOS or a Mac has one
    )""",
    re.VERBOSE,
)
_GAP = r'[\s,;|"]'
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})["']""")


class NotTextError(InputError):
    """A file holds something other than text."""


def read_text(path: Path) -> str:
    """Read a file as text with plain line ends, however it was saved."""
    with naming(path):
        return decode(read_bytes(path))


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put a file's name before an error."""
    try:
        yield
    except InputError as error:
        gap = ", " if str(error).startswith("line ") else ": "
        raise type(error)(f"{printable(str(path))}{gap}{error}") from None


def read_bytes(path: Path) -> bytes:
    return _unpack(_read(path))


def is_workbook(data: bytes) -> bool:
    return data.startswith(_ZIP) and b"xl/worksheets/" in data and b"xl/workbook.bin" not in data


def decode(data: bytes, notes: list[str] | None = None) -> str:
    """Windows-1252 is assumed only for a caller that takes `notes`, to tell the user."""
    text = _decode(data, notes)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined end to end have a mark at each seam, and DOS ends a file with ^Z.
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a")


def _read(path: Path) -> bytes:
    try:
        within_limit(path.stat().st_size)
        with path.open("rb") as stream:
            # A pipe has no size, so count what comes.
            data = io.BytesIO()
            while block := stream.read(_BLOCK):
                data.write(block)
                within_limit(data.tell())
            return data.getvalue()
    except FileNotFoundError:
        raise InputError(f"there is no such file.{_nearby(path)}") from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file.") from None
    except ValueError as error:
        if isinstance(error, InputError):
            raise
        raise InputError("no file can have that name in this locale.") from None
    except OSError as error:
        raise InputError(f"cannot read it: {(error.strerror or str(error)).lower()}.") from None


def _nearby(path: Path) -> str:
    try:
        return suggest(path.name, [other.name for other in path.parent.iterdir()])
    except OSError:
        return f" There is no folder {printable(str(path.parent))} either."


def within_limit(size: int, when: str = "") -> None:
    if size > MOST_BYTES:
        raise InputError(f"it is larger than the limit of 1 GiB{when}.")


def _unpack(data: bytes) -> bytes:
    opener = next((opener for magic, opener in _COMPRESSIONS if re.match(magic, data)), None)
    if opener is None:
        return data
    try:
        with opener(io.BytesIO(data)) as stream:
            start = stream.read(_SMALL)
            if len(start) < _SMALL:
                return start
            # Measure it before keeping it, so that a bomb costs no memory.
            while stream.read(_BLOCK):
                within_limit(stream.tell(), " when unpacked")
            stream.seek(0)
            return stream.read()
    except EOFError:
        raise InputError("the compressed file is cut short.") from None
    except (OSError, zlib.error, lzma.LZMAError):
        raise InputError("the compressed file is damaged.") from None


def _decode(data: bytes, notes: list[str] | None) -> str:
    kinds = [what for part, what in _ZIPPED if data.startswith(_ZIP) and part in data]
    kinds += [what for magic, what in _NOT_TEXT if data.startswith(magic)]
    if kinds:
        raise NotTextError(f"this is not text, but {kinds[0]}.")
    encoding = _wide_or_marked(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding and encoding != "utf-8":
            raise InputError(f"the {encoding.upper()} text is damaged or cut short.") from None
        text = _not_utf8(data, error, None if encoding else notes)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise NotTextError(f"line {line}: this is not text: it holds a NUL byte.")
    return text


def _wide_or_marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    if b"\0" not in start:
        return None
    # In any script the separators and line ends are ASCII, and their high bytes are zero.
    zeros = [start[place::4].count(0) / max(1, len(start[place::4])) for place in range(4)]
    if zeros[3] == 1 and zeros[2] > 0.5 > zeros[0]:
        return "utf-32-le"
    if zeros[0] == 1 and zeros[1] > 0.5 > zeros[3]:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if max(even, odd) > max(0.2, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _not_utf8(data: bytes, error: UnicodeDecodeError, notes: list[str] | None) -> str:
    """Decode what is not UTF-8 as it declares, or as Windows-1252, or say why not."""
    if declared := _DECLARED.match(data):
        try:
            return data.decode(declared[1].decode())
        except (LookupError, ValueError):
            pass
    if b"\0" in data[:4096]:
        raise NotTextError("this is not text.")
    line = data.count(b"\n", 0, error.start) + 1
    if error.reason == "unexpected end of data" and error.end - error.start > 1:
        raise InputError(f"line {line}: the file is cut short, in the middle of a character.")
    if notes is not None and not _NOT_WESTERN.search(data):
        word = data[max(0, error.start - 20) : error.start + 20].decode("cp1252")
        place = min(20, error.start)
        word = re.split(_GAP, word[:place])[-1] + re.split(_GAP, word[place:])[0]
        notes.append(
            f"it is not UTF-8, and is read as Windows-1252. If {quote(word)} in line {line} is "
            "misspelt, save the file as UTF-8."
        )
        return data.decode("cp1252")
    raise InputError(
        f"line {line}: the encoding is not UTF-8 (byte 0x{data[error.start]:02X}). It may be a "
        "Windows code page, but the file does not say which. Save it as UTF-8, or convert it: "
        "iconv -f CODEPAGE -t UTF-8"
    )
