"""Printing results. Names are users' text, so nothing is ever read as markup."""

import json
import textwrap
from collections.abc import Iterable
from typing import Any

from rich.console import Console

from cutwatch._base.wording import printable


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_wrapped(out: Console, lead: str, text: str, style: str | None = None) -> None:
    """On a terminal, break a long line between words, under its lead. A pipe gets it whole."""
    lines = [text]
    if out.is_terminal:
        width = max(out.width - len(lead), 20)
        lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    out.print(lead + f"\n{' ' * len(lead)}".join(lines), style=style)


def print_json(result: Any) -> None:
    print(json.dumps(result, indent=2))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print_wrapped(console(stderr=True), "warning: ", printable(warning), "yellow")
