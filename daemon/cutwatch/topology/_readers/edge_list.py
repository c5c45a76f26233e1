"""CSV, TSV and edge lists: a link a row."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from cutwatch_core._internal import quote

from ..._base.wording import listing
from .._draft import EXAMPLES, Draft, LinkFacts
from .._file import File
from .._syntax.table import SEPARATORS, SPACES, chunks, plain_cells, rows
from .._values import chance, listed
from .edge_list_layout import ADD_A_HEADER, Layout, find_layout, has_header, is_measure

_SUFFIXES = {".csv", ".tsv", ".txt", ".edges", ".edgelist", ".el", ".ncol", ".dat", ".intra"}
_OTHER_SUFFIXES = {".json", ".xml", ".graphml", ".gml", ".dot", ".gv", ".toml", ".yml", ".yaml"}
_OTHER_FORMATS = {
    "Pajek": r"(?i)\A(?:%.*\n|\s)*+\*(vertices|network)\s",
    "Matrix Market": r"\A%%MatrixMarket",
    "DIMACS": r"\A(?:c(?: .*)?\n|\s)*+p [a-z]+ +\d+ +\d+",
    "YAML other than containerlab's": r"\A(?:#.*\n|\s)*+(---\n|[\w-]+:( .*)?\n\s*(- |[\w-]+:\s))",
    "lldpctl's plain text (run it with -f json)": r"(?m)^LLDP neighbors:$",
    "a pointer to a file in Git LFS": r"\Aversion https://git-lfs",
}
_PLACEHOLDERS = (
    *("-", "--", "->", "?", "N/A", "n/a", "#N/A", "None", "none", "NULL", "null", "NaN", "nan"),
    *("TBD", "Unknown", "unknown"),
)


def recognises(file: File) -> bool:
    """Nearly any text has rows, so one whose name says otherwise needs a header."""
    return file.suffix not in _OTHER_SUFFIXES or has_header(file)


def is_likely(file: File) -> bool:
    """Tell a table from a script or a password that lies beside it."""
    return file.suffix in _SUFFIXES or has_header(file)


def read(file: File, draft: Draft) -> None:
    for what, start in _OTHER_FORMATS.items():
        if re.search(start, file.head):
            raise file.error(f"this is {what}, which cutwatch does not read.")
    layout = find_layout(file)
    if layout is None:
        return
    for title in layout.titles:
        draft.skip("line", "above the links", quote(title.text.strip(",;\t ")))
    if layout.doubt:
        draft.warn(layout.doubt)
    line = layout.first.number
    pairs_by_id: dict[str, set[str]] = {}
    remaining = chunks(file.text, layout.first.offset)
    for chunk in remaining:
        if ends := _plain_ends(chunk, layout):
            draft.add_plain_links(draft.names.add_all(ends))
        else:
            # A quoted cell may run on into the next chunk.
            text = chain([chunk], remaining) if '"' in chunk else [chunk]
            for number, one, other, facts in _links(file, draft, layout, text, line):
                if (
                    facts
                    and facts.id
                    and pairs_by_id.setdefault(facts.id, {one, other}) != {one, other}
                ):
                    raise file.error(f"two links have the id {quote(facts.id)}.", number)
                draft.add_link(draft.add_node(one), draft.add_node(other), facts)
        line += chunk.count("\n")
    if layout.header and not draft.link_count:
        draft.note(f"has only a header, {quote(layout.separator.join(layout.header))}.")
    _warn_of_odd_names(file, draft)


def _warn_of_odd_names(file: File, draft: Draft) -> None:
    if blanks := [quote(name) for name in _PLACEHOLDERS if draft.names.find(name) >= 0]:
        draft.warn(
            f"took {listing(blanks, most=EXAMPLES)} for a node. If that stands for no node, remove "
            "those rows: it joins their other ends, and looks like a path."
        )
    if " # " in file.text and (names := [quote(n) for n in draft.names.items if " # " in n]):
        draft.warn(
            f"took {listing(names, most=EXAMPLES)} for a node. A comment needs a line of its own."
        )


def _plain_ends(chunk: str, layout: Layout) -> list[str] | None:
    """Give the ends of a chunk's links, unless any row needs a closer look."""
    if len(layout.columns) > 2:
        return None
    cells = plain_cells(chunk, layout.separator, layout.width)
    if cells is None:
        return None
    step = layout.width + 1
    ends = [""] * (2 * len(cells) // step)
    ends[0::2] = cells[layout.columns["a"] :: step]
    ends[1::2] = cells[layout.columns["b"] :: step]
    if layout.separator != SPACES:
        ends = list(map(str.strip, ends))
    if not all(ends) or (layout.header and layout.header[layout.columns["a"]] in ends):
        return None
    return ends


def _links(
    file: File, draft: Draft, layout: Layout, text: Iterable[str], first_line: int
) -> Iterator[tuple[int, str, str, LinkFacts | None]]:
    """Give the line, the ends and the facts of each link, looking at every row."""
    a, b = layout.columns["a"], layout.columns["b"]
    for line, cells in rows(file, text, layout.separator, first_line):
        if cells == layout.header and not layout.doubt:
            draft.skip("repeat", "of the header", f"line {line}")
            continue
        if len(cells) != layout.width:
            _check_width(file, line, cells, layout)
            cells += [""] * (layout.width - len(cells))
        if not cells[a] or not cells[b]:
            raise file.error(_missing_end(cells, layout), line)
        if "\n" in cells[a] or "\n" in cells[b]:
            raise file.error("a name runs on into the next line. Is a quote missing?", line)
        facts = _facts(file, line, cells, layout) if len(layout.columns) > 2 else None
        yield line, cells[a], cells[b], facts


def _check_width(file: File, line: int, cells: list[str], layout: Layout) -> None:
    """Refuse a row in which a name seems to have been split at a separator."""
    if not any(cells[layout.width :]) or (not layout.header and is_measure(cells[2])):
        return
    separator = SEPARATORS.get(layout.separator, quote(layout.separator))
    raise file.error(
        f"the row has {len(cells)} columns, not {layout.width}. If a name holds {separator}, put "
        f"it in double quotes.{'' if layout.header else ' ' + ADD_A_HEADER}",
        line,
    )


def _missing_end(cells: list[str], layout: Layout) -> str:
    end = cells[layout.columns["a"]] or cells[layout.columns["b"]]
    if not end:
        return "the link has no ends."
    if sum(map(bool, cells)) > 1:
        return f"the link has one end, {quote(end)}."
    separator = SEPARATORS.get(layout.separator, quote(layout.separator))
    return f"the link has one end, {quote(end)}. Is the separator {separator}?"


def _facts(file: File, line: int, cells: list[str], layout: Layout) -> LinkFacts:
    row = {column: cells[place] for column, place in layout.columns.items() if cells[place]}
    facts = LinkFacts(row.get("id"), (row.get("a_port"), row.get("b_port")))
    facts.groups = listed(row.get("groups"))
    if "availability" in row:
        facts.availability = chance(row["availability"])
        if facts.availability is None:
            wrong = quote(row["availability"])
            raise file.error(f"availability is from 0 to 1, or a percentage, not {wrong}.", line)
    return facts
