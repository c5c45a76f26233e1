"""Columns that can be understood only once all their cells are known."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice

from .layout import TableLayout


class WholeColumns:
    """Keeps the cells of some columns, a row a link."""

    def __init__(self, layout: TableLayout, names: Iterable[str]) -> None:
        self._layout = layout
        self.cells: dict[str, list[str]] = {name: [] for name in names if name in layout.columns}
        self._lines: list[Sequence[int]] = []

    def add_rows(self, lines: Sequence[int], column: Callable[[str], list[str]]) -> None:
        if self.cells:
            self._lines.append(lines)
        for name, cells in self.cells.items():
            cells += column(name)

    def of_both_ends(self, word: str) -> list[str]:
        """Give the cells of `a_word` and `b_word` in turn, as the ends of links are listed."""
        near, far = self.cells.get(f"a_{word}"), self.cells.get(f"b_{word}")
        if not near and not far:
            return []
        blank = [""] * len(near or far or ())
        in_turn = blank + blank
        in_turn[0::2], in_turn[1::2] = near or blank, far or blank
        return in_turn

    def heading(self, name: str) -> str:
        return (self._layout.header or [])[self._layout.columns[name]]

    def first_line(self, name: str, cell: str) -> int:
        return next(islice(chain(*self._lines), self.cells[name].index(cell), None))
