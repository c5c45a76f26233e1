"""Printing results. Names are users' text, so nothing is ever read as markup."""

import json
from collections.abc import Iterable
from typing import Any

from rich.console import Console

from .._base.wording import printable

Json = dict[str, Any]


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_json(result: Any) -> None:
    print(json.dumps(result, indent=2))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        console(stderr=True).print(f"warning: {printable(warning)}", style="yellow")
