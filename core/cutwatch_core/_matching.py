"""Loose matching of names: without regard to case, outer spaces or Unicode form."""

import unicodedata
from collections.abc import Callable, Iterable


def fold(name: str) -> str:
    """Reduce a name to the form that loose matches share.

    >>> fold(" Zu\\u0308rich") == fold("ZÜRICH")
    True
    """
    if name.isascii():
        return name.strip().lower()
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold()).strip()


class LooseIndex:
    """Finds the one number that a name loosely matches.

    Only names that folding changes are stored. The rest are found by `exact`, which gives the
    numbers that have a name as it stands.
    """

    def __init__(
        self, named: Iterable[tuple[object, int]], exact: Callable[[str], Iterable[int]]
    ) -> None:
        self._exact = exact
        self._folded: dict[str, tuple[int, ...]] = {}
        for name, number in named:
            if isinstance(name, str) and (key := fold(name)) != name:
                self._folded[key] = (*self._folded.get(key, ())[:2], number)

    def find(self, name: str) -> int | None:
        key = fold(name)
        found = {*self._folded.get(key, ()), *self._exact(key)}
        return found.pop() if len(found) == 1 else None
