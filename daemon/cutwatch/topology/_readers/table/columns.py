"""The columns besides the ends and their ports, which are read once all their cells are known."""

from collections.abc import Callable, Sequence
from itertools import chain, islice

from .layout import TableLayout


class WholeColumns:
    """Keeps the cells of each, a row a link."""

    def __init__(self, layout: TableLayout) -> None:
        self.layout = layout
        ends = [layout.columns.get(name) for name in ("a", "b", "a_port", "b_port")]
        self.at: dict[int, list[str]] = {n: [] for n in range(layout.width) if n not in ends}
        self.named = {name: self.at[n] for name, n in layout.columns.items() if n in self.at}
        self._lines: list[Sequence[int]] = []

    def add_rows(self, lines: Sequence[int], column: Callable[[int], list[str]]) -> None:
        if self.named:
            self._lines.append(lines)
        for place, cells in self.at.items():
            cells += column(place)

    def of_both_ends(self, word: str) -> list[str]:
        near, far = self.named.get(f"a_{word}"), self.named.get(f"b_{word}")
        return in_turn(near or [], far or [])

    def heading(self, place: int) -> str:
        return self.layout.header[place] if self.layout.header else ""

    def line_of(self, link: int) -> int:
        return next(islice(chain(*self._lines), link, None))


def in_turn(near: list[str], far: list[str]) -> list[str]:
    """Give the cells of two columns as the ends of links are listed. Either may be missing."""
    blank = [""] * len(near or far)
    both = blank + blank
    both[0::2], both[1::2] = near or blank, far or blank
    return both
