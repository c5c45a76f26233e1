"""The columns that hold attributes, such as `availability` and `speed`.

A cabling sheet was not written for cutwatch, and its "Area" or "Cost" may mean something else. So
such a column is judged as a whole, and a cell that cannot be read is skipped.
"""

import re
from typing import Any

from cutwatch._names.words import NOTHING
from cutwatch.topology._draft.draft import Draft, NodeFacts, Values
from cutwatch.topology._readers.areas import drop_other_areas
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.table import column_key
from cutwatch.topology._syntax.values import number
from cutwatch_core._internal import LINK_ATTRIBUTES, NODE_ATTRIBUTES, Attribute, quote

from .columns import WholeColumns
from .header import attribute_column

_COLUMNS = {attribute_column(each): each for each in LINK_ATTRIBUTES.values()} | {
    attribute_column(each, side): each for each in NODE_ATTRIBUTES.values() for side in "ab"
}

_EVERYDAY_WORDS = ("speed", "metric", "area", "routing", "asn", "snmp")
_UNIT = re.compile(r"([kmgt]?)(?:bps|bits?)$|([kmg])(?:bs?)?$")
_THOUSANDS = re.compile(r"(?<=\d)[, ](?=\d{3}(?!\d))")
_POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d00")
_WHOLE = re.compile(r"\d+(\.0)?")
# Less than this is likelier to be in Mbit/s or Gbit/s.
_LEAST_BARE_SPEED = 1e6


def add_attributes(file: File, draft: Draft, columns: WholeColumns) -> None:
    for name in filter(columns.named.__contains__, _COLUMNS):
        cells = [*filter(None, dict.fromkeys(columns.named[name]))]
        heading = columns.heading(columns.layout.columns[name])
        is_money = column_key(heading) == "cost" and _COLUMNS[name].key == "metric"
        if is_money and not all(map(_WHOLE.fullmatch, cells)):
            draft.note(f"ignored the cells under {quote(heading)}, as they are no routing metrics.")
        elif values := _ColumnReader(file, draft, columns, name).read(cells):
            _apply(draft, name, columns.named[name], values)
    drop_other_areas(draft)


def _apply(draft: Draft, name: str, cells: list[str], values: dict[str, Values]) -> None:
    if _COLUMNS[name].holder == "node":
        nodes = draft.ends()[:, "ab".index(name[0])].tolist()
        for node, cell in dict.fromkeys(zip(nodes, cells, strict=True)):
            if cell in values:
                draft.add_node(draft.names.items[node], NodeFacts(values=values[cell]))
        return
    for link, its in enumerate(map(values.get, cells)):
        if its:
            draft.facts_of_link(link).values += its


class _ColumnReader:
    def __init__(self, file: File, draft: Draft, columns: WholeColumns, name: str) -> None:
        self._file, self._draft, self._columns, self._name = file, draft, columns, name
        self._attribute: Attribute = _COLUMNS[name]
        self._heading = columns.heading(columns.layout.columns[name])
        self._unit = _UNIT.search(column_key(self._heading))
        self._without_unit: list[str] = []

    def read(self, cells: list[str]) -> dict[str, Values]:
        """Give what each of the column's distinct cells holds."""
        attribute = self._attribute
        is_lenient = attribute.key in _EVERYDAY_WORDS
        parse = self._speed if attribute.key == "speed" else attribute.kind.parse
        values: dict[str, Values] = {}
        for cell in cells:
            if attribute.key == "area" and cell in NOTHING:
                continue
            try:
                if (value := parse(cell)) is not None:
                    values[cell] = ((attribute, value),)
            except ValueError:
                if not is_lenient:
                    message = f"{attribute.key} is {attribute.kind.wanted}, not {quote(cell)}."
                    line = self._columns.line_of(self._columns.named[self._name].index(cell))
                    raise self._file.error(message, line) from None
                self._draft.skip(f"{attribute.key} value", attribute.kind.unwanted, quote(cell))
        if self._without_unit:
            fate = "read as bits a second" if self._heading == "speed" else "not read"
            self._draft.warn(
                f"speeds such as {quote(self._without_unit[0])} have no unit, and are {fate}. "
                'Write "10G", or put the unit in the heading: "Speed (Mbps)".'
            )
        return values

    def _speed(self, cell: str) -> Any:
        cell = _THOUSANDS.sub("", cell)
        if _POINT_OR_THOUSANDS.fullmatch(cell):
            raise ValueError("it may be ten, or ten thousand")
        bare = number(cell)
        if bare is not None and self._unit:
            cell += self._unit[1] or self._unit[2] or ""
        elif bare is not None and 0 < bare < _LEAST_BARE_SPEED:
            self._without_unit.append(cell)
            # Only cutwatch's own key is defined to be in bits a second.
            if self._heading != "speed":
                return None
        return self._attribute.kind.parse(cell)
