"""Writing Markdown in which users' text stays text."""

import re
from collections.abc import Iterable, Sequence

from cutwatch._base.wording import printable

_MARKUP = re.compile(
    r"""
    [\\`*_\[\]<>|~&\#$@]    # anywhere
    | :(?=//) | (?<=www)\.  # what would make a link of an address
    | ^[-+] | (?<=\d)[.)](?=\ )  # what would begin a list
    """,
    re.VERBOSE | re.IGNORECASE,
)


def plain(text: str) -> str:
    r"""Escape text.

    >>> print(plain("a|b *c* <d>"))
    a\|b \*c\* \<d\>
    """
    return _MARKUP.sub(r"\\\g<0>", printable(text).strip())


class Markdown:
    """A document. Every argument is text, and never markup."""

    def __init__(self) -> None:
        self._blocks: list[str] = []

    def __str__(self) -> str:
        return "\n\n".join(self._blocks) + "\n"

    def heading(self, level: int, text: str) -> None:
        self._blocks.append(f"{'#' * level} {plain(text)}")

    def paragraph(self, text: str) -> None:
        self._blocks.append(plain(text))

    def bullets(self, items: Iterable[str]) -> None:
        if lines := [f"- {plain(item)}" for item in items]:
            self._blocks.append("\n".join(lines))

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        cells = [map(plain, header), ["---"] * len(header), *(map(plain, row) for row in rows)]
        self._blocks.append("\n".join(f"| {' | '.join(row)} |" for row in cells))
