"""Finding the topology files among the paths that were named, and their formats."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from cutwatch._base.errors import InputError
from cutwatch._base.text import NotTextError
from cutwatch._base.wording import printable
from cutwatch.topology._draft.draft import Draft
from cutwatch.topology._readers.lldp.text import is_show_output, is_silent
from cutwatch.topology._readers.unread import name_of, refuse_neighbour_table
from cutwatch.topology._syntax.file import File

from .formats import FORMATS, Format, detect, named

_PASSED_OVER = re.compile(
    r"(?i)(readme|licen[cs]e|notes|changelog)(\.txt)?|#.*#|~\$.*|.*~"
    r"|.*\.(md|rst|bak|old|orig|new|swp|tmp|part|sh|py|dpkg-\w+|rpm\w+)"
)
_TOPOLOGY_SUFFIXES = (".json", ".csv", ".xlsx", ".toml", ".yml", ".yaml", ".gml", ".graphml")
_LISTING_SUFFIXES = (".json", ".txt", ".xml")
_LONGEST_LOG = 1 << 25
_CONFIGURATION = re.compile(r"(?m)^[ \t]*(\[[ \t]*(topology|mqtt|http)[ \t]*\]|topology\.\w+ *=)")


def find(
    paths: Sequence[Path], format: str | None, remarks: Draft, unread: list[Path]
) -> Iterator[tuple[File, Format]]:
    """Give each file once. What a folder holds besides is noted in `remarks`.

    `unread` gets the files that lie among lists of neighbours, and are named like them.
    """
    forced = named(format) if format else None
    lldp = named("lldp")
    seen: set[Path] = set()
    listings: set[tuple[Path, str]] = set()
    """Where there are lists of neighbours, and which suffixes those may have."""
    silent: list[tuple[File, bool]] = []
    found_in: set[Path] = set()
    skipped: list[Path] = []

    def take(file: File, in_folder: bool) -> Iterator[tuple[File, Format]]:
        its_format = _if_topology(file, forced) if in_folder else _insist(file, forced)
        if its_format is None:
            remarks.lose("file", "holding no topology", file.path.name)
            skipped.append(file.path)
            return
        found_in.add(file.path.parent)
        if its_format == lldp:
            listings.update((file.path.parent, each) for each in (file.suffix, *_LISTING_SUFFIXES))
        if file.path.resolve() not in seen:
            seen.add(file.path.resolve())
            yield file, its_format

    for path in paths:
        for file in _in_folder(path, remarks, skipped) if path.is_dir() else [File(path)]:
            if is_silent(file):
                silent.append((file, path.is_dir()))
            else:
                yield from take(file, path.is_dir())
    for file, in_folder in silent:
        # Among lists of neighbours, an empty one is a device that did not answer.
        if (file.path.parent, file.suffix) in listings:
            yield file, lldp
        else:
            yield from take(file, in_folder)
    read = {path.stem for path in seen}
    unread += [it for it in skipped if (it.parent, it.suffix) in listings and it.stem not in read]
    for path in paths:
        if path.is_dir() and path not in found_in:
            why = "".join(f" It {note}" for note in remarks.notes())
            raise InputError(f"{printable(str(path))}: the folder holds no topology file.{why}")


def _format(file: File, forced: Format | None) -> Format | None:
    """A named format is that of the generated files, and not of the TOML that goes with them."""
    if not file.text or file.text.isspace():
        raise file.error("the file is empty.")
    return forced if forced and file.suffix != ".toml" else detect(file)


def _insist(file: File, forced: Format | None) -> Format:
    found = _format(file, forced)
    if found is None:
        names = ", ".join(format.name for format in FORMATS if file.syntax in format.syntaxes)
        kind = "text" if file.syntax == "text" else file.syntax.upper()
        what = name_of(file)
        cause = f"it is {what}" if what else names
        raise file.error(f"this {kind} is in none of the formats that cutwatch reads: {cause}.")
    return found


def _in_folder(folder: Path, remarks: Draft, skipped: list[Path]) -> Iterator[File]:
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(f"{printable(str(folder))}: cannot read it: {error.strerror}.") from None
    for path in paths:
        if path.is_dir():
            remarks.lose("folder", "inside the folder", path.name)
        elif _is_passed_over(path):
            remarks.skip("file", "holding no topology", path.name)
        elif not (file := _if_text(path)):
            remarks.lose("file", "holding no topology", path.name)
            skipped.append(path)
        elif _CONFIGURATION.search(file.head):
            remarks.skip("file", "holding no topology", path.name)
        else:
            yield file


def _is_passed_over(path: Path) -> bool:
    # A broken link is an error, but reading a pipe or a socket could wait for ever.
    return bool(_PASSED_OVER.fullmatch(path.name)) or (path.exists() and not path.is_file())


def _if_text(path: Path) -> File | None:
    if path.suffix.lower() == ".log":
        return _if_terminal_log(path)
    try:
        return File(path)
    except NotTextError:
        # A crash can leave a topology full of zeros, and that must not pass unnoticed.
        if path.suffix.lower() in _TOPOLOGY_SUFFIXES:
            raise
        return None


def _if_terminal_log(path: Path) -> File | None:
    """A log is worth reading only if it lists neighbours."""
    try:
        file = File(path) if path.stat().st_size < _LONGEST_LOG else None
    except (InputError, OSError):
        return None
    if file is None or is_show_output(file):
        return file
    refuse_neighbour_table(file)
    return None


def _if_topology(file: File, forced: Format | None) -> Format | None:
    found = _format(file, forced)
    if found is None or (found.name == "csv" and not forced and not found.reader.is_likely(file)):
        if file.syntax == "text":
            refuse_neighbour_table(file)
        return None
    return found
