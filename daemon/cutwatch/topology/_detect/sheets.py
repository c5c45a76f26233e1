"""Choosing the sheets of a workbook that hold links."""

import re
from collections.abc import Iterator

from cutwatch._names.words import NOT_IN_USE, word
from cutwatch.topology._draft.draft import Draft
from cutwatch.topology._readers.table.layout import has_header
from cutwatch.topology._syntax.file import File
from cutwatch_core._internal import quote

from .formats import Format, detect

_NOT_TODAY = re.compile(word(f"{NOT_IN_USE}|old|draft|backup|archived?|example|template"), re.I)


def link_sheets(file: File, format: Format, remarks: Draft) -> Iterator[tuple[File, Format]]:
    """Give each sheet that has a header, or else the first. Any other file is its own sheet."""
    if not file.sheets:
        yield file, format
        return
    current = [sheet for sheet in file.sheets if not _NOT_TODAY.search(sheet.sheet_name)]
    formats = {sheet: detect(sheet) or format for sheet in current or file.sheets}
    chosen = [sheet for sheet, its in formats.items() if its.name != "csv" or has_header(sheet)]
    for sheet in file.sheets:
        if sheet in (chosen or [*formats][:1]):
            if len(file.sheets) > 1:
                remarks.tally("read", "sheet", f"of {file.name}", quote(sheet.sheet_name))
            yield sheet, formats[sheet]
        elif sheet in formats:
            where = f"of {file.path.name} with no header of links"
            remarks.lose("sheet", where, quote(sheet.sheet_name))
        else:
            remarks.skip(
                "sheet", f"of {file.name} named as old or planned", quote(sheet.sheet_name)
            )
