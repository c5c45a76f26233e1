"""The flags of every analysis. This is read for `--help`, so it imports nothing heavy."""

from typing import Annotated, Literal

import typer

from ..._errors import InputError

AsCsv = Annotated[bool, typer.Option("--csv", help="Print CSV, safe to open in a spreadsheet.")]
Style = Literal["text", "json", "csv"]


def style(as_json: bool, as_csv: bool) -> Style:
    if as_json and as_csv:
        raise InputError("choose one of --json and --csv.")
    return "json" if as_json else "csv" if as_csv else "text"
