"""CSV, TSV, edge lists and the sheets of a workbook: a link a row."""

from collections.abc import Iterable
from itertools import chain

from cutwatch._base.wording import listing
from cutwatch._names.doubts import doubt
from cutwatch._names.ports import port_key
from cutwatch.topology._draft.draft import (
    EXAMPLES,
    Draft,
    LinkDetails,
    LinkFacts,
    NodeFacts,
)
from cutwatch.topology._draft.pairs import links_at
from cutwatch.topology._readers.unread import name_of
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.table import SEPARATORS, SPACES, chunks, plain_cells, rows
from cutwatch.topology._syntax.values import listed
from cutwatch_core._internal import quote

from . import attributes, namesakes
from .cables import keep_only_cables
from .cells import (
    NO_NODE,
    NO_TRAFFIC,
    NO_TRAFFIC_WORDS,
    NOT_YET,
    NOT_YET_CLUES,
    is_ticked,
    node_and_port,
    role_facts,
    status,
)
from .columns import WholeColumns
from .header import management_columns, purpose_columns, switched_off_columns
from .layout import ADD_A_HEADER, TableLayout, find_layout, has_header, is_measure

_SUFFIXES = {".csv", ".tsv", ".txt", ".edges", ".edgelist", ".el", ".ncol", ".dat", ".intra"}
_OTHER_SUFFIXES = {".json", ".xml", ".graphml", ".gml", ".dot", ".gv", ".toml", ".yml", ".yaml"}
_ANY_DEVICE = ("localhost", "localhost.localdomain", "(none)")
_IF_IN_USE = "correct that row, or list the link in a TOML file if it is in use"
_IF_FOR_TRAFFIC = "remove that row, or list the link in a TOML file if traffic passes that way"

NodeAndPort = tuple[str, str]
"""A node's name and its port, either of which may be blank."""


def recognises(file: File) -> bool:
    """Nearly any text has rows, so one whose name says otherwise needs a header."""
    return file.suffix not in _OTHER_SUFFIXES or has_header(file)


def is_likely(file: File) -> bool:
    """Tell a table from a script or a password that lies beside it."""
    return file.suffix in _SUFFIXES or any(map(has_header, file.sheets or [file]))


def read(file: File, draft: Draft) -> None:
    if what := name_of(file):
        raise file.error(f"this is {what}, which cutwatch does not read.")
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
    attributes.add_attributes(file, draft, table.whole_columns)
    table.doubt_other_purposes()
    table.doubt_contradicted()
    namesakes.tell_namesakes_apart(draft, table.whole_columns)
    if draft.has_ports:
        keep_only_cables(draft)
    if layout.header and not table.rows_seen:
        draft.note(f"has only a header, {quote(layout.separator.join(layout.header))}.")
    elif not draft.link_count and len(draft.names):
        raise file.error("no row has a link with two ends.")
    _point_out_odd_names(file, draft)


class _Table:
    def __init__(self, file: File, draft: Draft, layout: TableLayout) -> None:
        self._file, self._draft, self._layout = file, draft, layout
        self._columns = layout.columns
        self._has_ports = bool(layout.joiner or {"a_port", "b_port"} & {*layout.columns})
        self.whole_columns = WholeColumns(layout, [*attributes.COLUMNS, *namesakes.COLUMNS])
        used = {n for name, n in layout.columns.items() if name not in self.whole_columns.cells}
        self._remarks = [n for n in range(layout.width) if n not in {*used, *layout.statuses}]
        self._switched_off = switched_off_columns(layout.header or [])
        self._management = management_columns(layout.header or [])
        self._purposes = [n for n in purpose_columns(layout.header or []) if n not in used]
        self._other_purposes: dict[int, str] = {}
        """What the row of a link says, where that is management, a console or power."""
        self._links_by_id: dict[str, int] = {}
        self._roles: set[tuple[str, str]] = set()
        self._absent: dict[NodeAndPort, tuple[str, int]] = {}
        """The far node and the line, by the near node and port, of cables that are not there."""
        self.rows_seen = False

    def add_plain(self, chunk: str, first_line: int) -> bool:
        """Add a chunk's links in one go, unless any row needs a closer look."""
        layout = self._layout
        if layout.joiner:
            return False
        if self._remarks and any(map(chunk.lower().__contains__, NOT_YET_CLUES)):
            return False
        cells = plain_cells(chunk, layout.separator, layout.width)
        if cells is None:
            return False
        step = layout.width + 1

        def column(name: str) -> list[str]:
            if (place := self._columns.get(name)) is None:
                return [""] * (len(cells) // step)
            found = cells[place::step]
            return found if layout.separator == SPACES else [*map(str.strip, found)]

        def both(suffix: str) -> list[str]:
            in_turn = [""] * (2 * len(cells) // step)
            in_turn[0::2], in_turn[1::2] = column(f"a{suffix}"), column(f"b{suffix}")
            return in_turn

        ends = both("")
        if not all(ends) or (layout.header and layout.header[self._columns["a"]] in ends):
            return False
        if self._has_ports and not NO_NODE.isdisjoint(ends):
            return False
        if any(status(cell) != "live" for n in layout.statuses for cell in set(cells[n::step])):
            return False
        ticks = [*self._switched_off, *self._management]
        if any(is_ticked(cell) for n in ticks for cell in set(cells[n::step])):
            return False
        if any(_has_other_purpose(cells[n::step]) for n in self._purposes):
            return False
        if {"a_role", "b_role"} & {*self._columns} and any(map(role_facts, set(both("_role")))):
            return False
        has_details = "id" in self._columns or "groups" in self._columns
        if has_details and not self._add_details(column("id"), column("groups")):
            return False
        ports = both("_port") if self._has_ports else None
        self._draft.add_plain_links(self._draft.names.add_all(ends), ports)
        self.whole_columns.add_rows(range(first_line, first_line + len(ends) // 2), column)
        self.rows_seen = True
        return True

    def _add_details(self, ids: list[str], groups: list[str]) -> bool:
        """Note the ids and groups of the next links, unless an id is used again."""
        first = self._draft.link_count
        links = {link_id: link for link, link_id in enumerate(ids, first) if link_id}
        if len(links) + ids.count("") < len(ids) or not self._links_by_id.keys().isdisjoint(links):
            return False
        self._links_by_id |= links
        names = {cell: listed(cell) for cell in set(groups)}
        for link, (link_id, cell) in enumerate(zip(ids, groups, strict=True), first):
            if link_id or names[cell]:
                self._draft.link_facts[link] = LinkDetails(link_id or None, names[cell])
        return True

    def add_rows(self, text: Iterable[str], first_line: int) -> None:
        layout = self._layout
        for line, cells in rows(self._file, text, layout.separator, first_line):
            if cells == layout.header and not layout.warning:
                self._draft.skip("repeat", "of the header", f"line {line}")
            else:
                self.rows_seen = True
                self._add_row(line, cells)

    def doubt_other_purposes(self) -> None:
        """If every row is for management, that is the network which the table describes."""
        if len(self._other_purposes) < self._draft.link_count:
            for link, cell in self._other_purposes.items():
                detail = f"its row in {self._file.name} says {quote(cell)}"
                self._draft.facts_of_link(link).doubt = doubt(detail, _IF_FOR_TRAFFIC)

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
                    draft.facts_of_link(link).doubt = doubt(detail, _IF_IN_USE)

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
        absent = next((cells[n] for n in layout.statuses if status(cells[n]) == "absent"), "")
        if any(is_ticked(cells[n]) for n in self._switched_off):
            absent = "disabled"
        if absent:
            draft.skip("row", f"whose status is {quote(absent)}", f"line {line}")
            for (name, port), (peer, _) in ((near, far), (far, near)):
                if port and peer:
                    self._absent[name, port_key(port)] = peer, line
            return
        if self._has_ports and (_is_blank(near) or _is_blank(far)):
            name, port = far if _is_blank(near) else near
            if name and port and name not in NO_NODE:
                draft.add_node(name)
                draft.skip("port", "with no peer", f"{name}:{port}")
                return
            if is_whole and (name or not port):
                draft.skip("row", "with no link in it", f"line {line}")
                return
        if not near[0] or not far[0]:
            raise self._file.error(self._missing_end(cells, near, far), line)
        facts = self._facts(row, cells) if layout.width > 2 else LinkFacts()
        facts.ports = near[1] or None, far[1] or None
        one, other = self._node(near[0], row.get("a_role")), self._node(far[0], row.get("b_role"))
        link = draft.add_link(one, other, facts)
        self.whole_columns.add_rows([line], lambda name: [row.get(name, "")])
        for place in self._purposes:
            if NO_TRAFFIC.match(cells[place]):
                self._other_purposes[link] = cells[place]
        if any(is_ticked(cells[place]) for place in self._management):
            self._other_purposes[link] = "management only"
        if facts.id:
            first_with_id = self._links_by_id.setdefault(facts.id, link)
            if set(draft.ends_of(first_with_id)) != {one, other}:
                raise self._file.error(f"two links have the id {quote(facts.id)}.", line)

    def _end(self, row: dict[str, str], side: str) -> NodeAndPort:
        if self._layout.joiner:
            return node_and_port(row.get(side, ""), self._layout.joiner)
        return row.get(side, ""), row.get(f"{side}_port", "")

    def _node(self, name: str, role: str | None) -> int:
        if not role or (name, role) in self._roles:
            return self._draft.add_node(name)
        self._roles.add((name, role))
        return self._draft.add_node(name, role_facts(role))

    def _facts(self, row: dict[str, str], cells: list[str]) -> LinkFacts:
        facts = LinkFacts(row.get("id"), groups=listed(row["groups"]) if "groups" in row else ())
        odd = [cells[n] for n in self._layout.statuses if cells[n] and status(cells[n]) != "live"]
        odd += [cells[n] for n in self._remarks if NOT_YET.match(cells[n])]
        if odd:
            facts.doubt = doubt(f"its row in {self._file.name} says {quote(odd[0])}", _IF_IN_USE)
        return facts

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


def _has_other_purpose(cells: list[str]) -> bool:
    # One search of the whole column spares most sheets a match for each cell.
    text = "\n".join(cells).lower()
    return any(word in text for word in NO_TRAFFIC_WORDS) and any(map(NO_TRAFFIC.match, set(cells)))


def _is_blank(end: NodeAndPort) -> bool:
    return all(not cell or cell in NO_NODE for cell in end)


def _point_out_odd_names(file: File, draft: Draft) -> None:
    for name in (*sorted(NO_NODE), *_ANY_DEVICE):
        if draft.names.find(name) >= 0:
            may_be_several = doubt(
                f"{quote(name)} may stand for several devices, or for none",
                "give each its own name, or list it in topology.transit (--transit) if it is one",
            )
            draft.add_node(name, NodeFacts(identity_doubt=may_be_several))
    if " # " not in file.text:
        return
    names = [quote(name) for name in draft.names.items if " # " in name]
    if names:
        draft.caution(
            f"took {listing(names, most=EXAMPLES)} for a node. A comment needs a line of its own."
        )
