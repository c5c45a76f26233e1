"""CSV, TSV, edge lists and the sheets of a workbook: a link a row."""

from collections.abc import Iterable
from itertools import chain

from cutwatch._base.wording import listing
from cutwatch._names.doubts import doubt
from cutwatch._names.ports import port_key
from cutwatch._names.words import NOTHING, is_absent
from cutwatch.topology._draft.draft import EXAMPLES, Draft, LinkFacts
from cutwatch.topology._draft.pairs import links_at
from cutwatch.topology._readers.remarks import IF_IN_USE, objection
from cutwatch.topology._readers.unread import refuse_by_name
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.table import SEPARATORS, SPACES, chunks, plain_cells, rows
from cutwatch_core._internal import Doubt, quote

from . import attributes, namesakes
from .cables import keep_only_cables
from .cells import node_and_port
from .columns import WholeColumns, in_turn
from .details import add_details
from .layout import ADD_A_HEADER, TableLayout, find_layout, has_header, is_measure

_SUFFIXES = {".csv", ".tsv", ".txt", ".edges", ".edgelist", ".el", ".ncol", ".dat", ".intra"}
_OTHER_SUFFIXES = {".json", ".xml", ".graphml", ".gml", ".dot", ".gv", ".toml", ".yml", ".yaml"}

NodeAndPort = tuple[str, str]
"""A node's name and its port, either of which may be blank."""


def recognises(file: File) -> bool:
    """Nearly any text has rows, so one whose name says otherwise needs a header."""
    return file.suffix not in _OTHER_SUFFIXES or has_header(file)


def is_likely(file: File) -> bool:
    """Tell a table from a script or a password that lies beside it."""
    return file.suffix in _SUFFIXES or any(map(has_header, file.sheets or [file]))


def read(file: File, draft: Draft) -> None:
    refuse_by_name(file)
    layout = find_layout(file)
    if layout is None:
        return
    for title in layout.titles:
        draft.skip("line", "above the links", quote(title.text.strip(",;\t ")))
    if layout.warning:
        draft.caution(layout.warning)
    if layout.note:
        draft.note(layout.note)
    table = _Table(file, draft, layout)
    line = layout.first.number
    remaining = chunks(file.text, layout.first.offset)
    for chunk in remaining:
        if not table.add_plain(chunk, line):
            # A quoted cell may run on into the next chunk.
            table.add_rows(chain([chunk], remaining) if '"' in chunk else [chunk], line)
        line += chunk.count("\n")
    add_details(file, draft, table.whole_columns)
    attributes.add_attributes(file, draft, table.whole_columns)
    table.doubt_contradicted()
    namesakes.tell_namesakes_apart(draft, table.whole_columns)
    if draft.has_ports:
        keep_only_cables(draft)
    if layout.header and not table.rows_seen:
        draft.note(f"has only a header, {quote(layout.separator.join(layout.header))}.")
    elif not draft.link_count and len(draft.names):
        raise file.error("no row has a link with two ends.")
    _point_out_comments(file, draft)


class _Table:
    def __init__(self, file: File, draft: Draft, layout: TableLayout) -> None:
        self._file, self._draft, self._layout = file, draft, layout
        self._columns = layout.columns
        self._has_ports = bool(layout.joiner or {"a_port", "b_port"} & {*layout.columns})
        self.whole_columns = WholeColumns(layout)
        self._absent: dict[NodeAndPort, tuple[str, int]] = {}
        """The far node and the line, by the near node and port, of cables that are not there."""
        self._section_doubt: Doubt | None = None
        """What a row that holds only a heading, such as "Planned", says of those below it."""
        self.rows_seen = False

    def add_plain(self, chunk: str, first_line: int) -> bool:
        """Add a chunk's links in one go, unless any row needs a closer look."""
        layout = self._layout
        if layout.joiner or self._section_doubt:
            return False
        cells = plain_cells(chunk, layout.separator, layout.width)
        if cells is None:
            return False
        step = layout.width + 1

        def column(place: int | None) -> list[str]:
            found = [] if place is None else cells[place::step]
            return found if layout.separator == SPACES else [*map(str.strip, found)]

        def both(near: str, far: str) -> list[str]:
            return in_turn(column(self._columns.get(near)), column(self._columns.get(far)))

        ends = both("a", "b")
        if not all(ends) or (layout.header and layout.header[self._columns["a"]] in ends):
            return False
        if self._has_ports and not NOTHING.isdisjoint(ends):
            return False
        if any(any(map(is_absent, set(column(n)))) for n in layout.statuses):
            return False
        ports = both("a_port", "b_port") if self._has_ports else None
        self._draft.add_plain_links(self._draft.names.add_all(ends), ports)
        self.whole_columns.add_rows(range(first_line, first_line + len(ends) // 2), column)
        self.rows_seen = True
        return True

    def add_rows(self, text: Iterable[str], first_line: int) -> None:
        layout = self._layout
        for line, cells in rows(self._file, text, layout.separator, first_line):
            if cells == layout.header and not layout.warning:
                self._draft.skip("repeat", "of the header", f"line {line}")
            else:
                self.rows_seen = True
                self._add_row(line, cells)

    def doubt_contradicted(self) -> None:
        """A list of ports has a row for each end of a cable, and one of them may say it is off."""
        draft = self._draft
        nodes = {draft.names.find(name) for name, _ in self._absent}
        for link in links_at(draft, nodes) if nodes else ():
            names = [draft.names.items[node] for node in draft.ends_of(link)]
            for side, port in enumerate(draft.ports_of(link)):
                far, line = self._absent.get((names[side], port_key(port or "")), ("", 0))
                if far == names[1 - side]:
                    detail = f"{self._file.name}, line {line}, says that it is not in use"
                    draft.facts_of_link(link).doubt = doubt(detail, IF_IN_USE)

    def _add_row(self, line: int, cells: list[str]) -> None:
        draft, layout = self._draft, self._layout
        is_whole = len(cells) >= layout.width
        if len(cells) != layout.width:
            self._check_width(line, cells)
            cells += [""] * (layout.width - len(cells))
        row = {column: cells[place] for column, place in self._columns.items() if cells[place]}
        near, far = self._end(row, "a"), self._end(row, "b")
        if "\n" in near[0] or "\n" in far[0]:
            raise self._file.error("a name runs on into the next line. Is a quote missing?", line)
        if absent := next(filter(is_absent, (cells[n] for n in layout.statuses)), ""):
            draft.skip("row", f"whose status is {quote(absent)}", f"line {line}")
            for (name, port), (peer, _) in ((near, far), (far, near)):
                if port and peer:
                    self._absent[name, port_key(port)] = peer, line
            return
        if self._has_ports and (_is_blank(near) or _is_blank(far)):
            name, port = far if _is_blank(near) else near
            if name and port and name not in NOTHING:
                draft.add_node(name)
                draft.skip("port", "with no peer", f"{name}:{port}")
                return
            if is_whole and (name or not port):
                draft.skip("row", "with no link in it", f"line {line}")
                if name and name not in NOTHING:
                    self._section_doubt = objection("note", name, "a heading above its row")
                return
        if not near[0] or not far[0]:
            raise self._file.error(self._missing_end(cells, near, far), line)
        facts = LinkFacts(ports=(near[1] or None, far[1] or None), doubt=self._section_doubt)
        draft.add_link(draft.add_node(near[0]), draft.add_node(far[0]), facts)
        self.whole_columns.add_rows([line], lambda place: [cells[place]])

    def _end(self, row: dict[str, str], side: str) -> NodeAndPort:
        if self._layout.joiner:
            return node_and_port(row.get(side, ""), self._layout.joiner)
        return row.get(side, ""), row.get(f"{side}_port", "")

    def _check_width(self, line: int, cells: list[str]) -> None:
        """Refuse a row in which a name seems to have been split at a separator."""
        layout = self._layout
        if not any(cells[layout.width :]) or (not layout.header and is_measure(cells[2])):
            return
        raise self._file.error(
            f"the row has {len(cells)} columns, not {layout.width}. If a name holds "
            f"{self._separator()}, put it in double quotes."
            + ("" if layout.header else f" {ADD_A_HEADER}"),
            line,
        )

    def _missing_end(self, cells: list[str], near: NodeAndPort, far: NodeAndPort) -> str:
        if port := next((port for name, port in (near, far) if port and not name), ""):
            return f"the port {quote(port)} has no node. Name the node in every row."
        end = near[0] or far[0]
        if not end:
            return "the link has no ends."
        if sum(map(bool, cells)) > 1:
            return f"the link has one end, {quote(end)}."
        return f"the link has one end, {quote(end)}. Is the separator {self._separator()}?"

    def _separator(self) -> str:
        return SEPARATORS.get(self._layout.separator, quote(self._layout.separator))


def _is_blank(end: NodeAndPort) -> bool:
    return all(not cell or cell in NOTHING for cell in end)


def _point_out_comments(file: File, draft: Draft) -> None:
    if " # " not in file.text:
        return
    names = [quote(name) for name in draft.names.items if " # " in name]
    if names:
        draft.caution(
            f"took {listing(names, most=EXAMPLES)} for a node. A comment needs a line of its own."
        )
