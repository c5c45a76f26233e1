"""Printing results. Names are users' text, so nothing is ever read as markup."""

import json
from typing import Any

from rich.console import Console


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_json(result: Any) -> None:
    print(json.dumps(result, indent=2))
