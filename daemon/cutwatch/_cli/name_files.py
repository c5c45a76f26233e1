"""Files of names, given as @FILE: one name or glob on each line."""

from collections.abc import Iterable
from pathlib import Path

from cutwatch._base.errors import InputError
from cutwatch._base.text import read_text


def read_lists(names: Iterable[str]) -> dict[str, list[str]]:
    """Read the files that exist. Any other such name may be a node's own."""
    lists = {}
    for name in names:
        if name.startswith("@") and name[1:] and _exists(path := Path(name[1:])):
            lines = map(str.strip, read_text(path).splitlines())
            lists[name] = [line for line in lines if line and not line.startswith("# ")]
            if not lists[name]:
                raise InputError(f"{path} has no names in it.")
    return lists


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False
