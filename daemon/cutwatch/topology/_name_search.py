"""Searching a million names in a few milliseconds, by searching them as one text."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

_BLOCK = 1 << 15


def blocks(names: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Give runs of names in lower case, a line each, with the number of the first."""
    for start in range(0, len(names), _BLOCK):
        some = names[start : start + _BLOCK]
        text = "\n".join(some)
        if text.count("\n") >= len(some):
            text = "\n".join(name.replace("\n", " ") for name in some)
        yield start, text.lower()


class NamePattern:
    """A pattern for names in lower case. It is tried only where one of the `clues` is found.

    A clue is plain text, in which a line end stands for the start of a name.
    """

    def __init__(self, pattern: str, clues: Sequence[str]) -> None:
        self.search = re.compile(pattern).search
        self._clues = clues

    def among(self, names: Sequence[str]) -> NDArray[np.bool_]:
        found = np.zeros(len(names), dtype=bool)
        for start, text in blocks(names):
            if any(map(f"\n{text}".__contains__, self._clues)):
                lines = text.split("\n")
                found[start : start + len(lines)] = [*map(bool, map(self.search, lines))]
        return found
