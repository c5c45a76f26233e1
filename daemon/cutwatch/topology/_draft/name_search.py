"""Searching a million names in a few milliseconds, by searching them as one text."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_BLOCK = 1 << 15


class NameText:
    """Names in lower case, each after a line end, in blocks that keep no other thread waiting."""

    def __init__(self, names: Sequence[str]) -> None:
        self.count = len(names)
        self.blocks: list[str] = []
        self.cases = {"lower", "upper"}
        """The cases in which all the names are written."""
        for start in range(0, len(names), _BLOCK):
            some = names[start : start + _BLOCK]
            text = "\n" + "\n".join(some)
            if text.count("\n") > len(some):
                text = "".join("\n" + name.replace("\n", " ") for name in some)
            self.blocks.append(text.lower())
            if text == self.blocks[-1]:
                self.cases &= {"lower"}
            elif text.isupper():
                self.cases &= {"upper"}
            else:
                self.cases.clear()


class NamePattern:
    """A pattern for names in lower case. It is tried only where one of the `clues` is found.

    A clue is plain text, in which a line end stands for the start of a name.
    """

    def __init__(self, pattern: str, clues: Sequence[str]) -> None:
        self.search = re.compile(pattern).search
        self._clues = clues

    def among(self, names: NameText) -> NDArray[np.bool_]:
        found = np.zeros(names.count, dtype=bool)
        for number, text in enumerate(names.blocks):
            # One letter is ruled out far sooner than a word.
            if any(all(map(text.__contains__, clue)) and clue in text for clue in self._clues):
                matches = [*map(bool, map(self.search, text.split("\n")[1:]))]
                found[number * _BLOCK : (number + 1) * _BLOCK] = matches
        return found
