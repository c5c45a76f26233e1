"""Finding the topology files among the paths that were named, and their formats."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from .._base.errors import InputError
from .._base.text import NotTextError
from .._base.wording import printable
from ._draft import Draft
from ._file import File
from ._formats import FORMATS, Format, detect, named

_PASSED_OVER = re.compile(
    r"(?i)(readme|licen[cs]e|notes|changelog)(\.txt)?|#.*#|~\$.*|.*~"
    r"|.*\.(md|rst|bak|old|orig|new|swp|tmp|part|log|sh|py|dpkg-\w+|rpm\w+)"
)
_CONFIGURATION = re.compile(r"(?m)^[ \t]*(\[[ \t]*(topology|mqtt|http)[ \t]*\]|topology\.\w+ *=)")


def find(
    paths: Sequence[Path], format: str | None, remarks: Draft
) -> Iterator[tuple[File, Format]]:
    """Give each file once. What a folder holds besides is noted in `remarks`."""
    forced = named(format) if format else None
    seen: set[Path] = set()
    for path in paths:
        if path.is_dir():
            found = _in_folder(path, forced, remarks)
        else:
            found = iter([_named_file(path, forced)])
        count = 0
        for file, its_format in found:
            count += 1
            if file.path.resolve() not in seen:
                seen.add(file.path.resolve())
                yield file, its_format
        if not count:
            why = "".join(f" It {note}" for note in remarks.notes())
            raise InputError(f"{printable(str(path))}: the folder holds no topology file.{why}")


def _format(file: File, forced: Format | None) -> Format | None:
    """A named format is that of the generated files, and not of the TOML that goes with them."""
    if not file.text or file.text.isspace():
        raise file.error("the file is empty.")
    return forced if forced and file.suffix != ".toml" else detect(file)


def _named_file(path: Path, forced: Format | None) -> tuple[File, Format]:
    file = File(path)
    found = _format(file, forced)
    if found is None:
        names = ", ".join(format.name for format in FORMATS if file.syntax in format.syntaxes)
        kind = "text" if file.syntax == "text" else file.syntax.upper()
        raise file.error(f"this {kind} is in none of the formats that cutwatch reads: {names}.")
    return file, found


def _in_folder(
    folder: Path, forced: Format | None, remarks: Draft
) -> Iterator[tuple[File, Format]]:
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(f"{printable(str(folder))}: cannot read it: {error.strerror}.") from None
    for path in paths:
        if path.is_dir():
            remarks.skip("folder", "inside the folder", path.name)
        elif found := _if_topology(path, forced):
            yield found
        else:
            remarks.skip("file", "holding no topology", path.name)


def _if_topology(path: Path, forced: Format | None) -> tuple[File, Format] | None:
    # A broken link is an error, but reading a pipe or a socket could wait for ever.
    if _PASSED_OVER.fullmatch(path.name) or (path.exists() and not path.is_file()):
        return None
    try:
        file = File(path)
    except NotTextError:
        # A crash can leave a topology full of zeros, and that must not pass unnoticed.
        if path.suffix.lower() in (".json", ".csv", ".toml", ".yml", ".yaml", ".gml", ".graphml"):
            raise
        return None
    if _CONFIGURATION.search(file.head):
        return None
    found = _format(file, forced)
    if found is None or (found.name == "csv" and not forced and not found.reader.is_likely(file)):
        return None
    return file, found
