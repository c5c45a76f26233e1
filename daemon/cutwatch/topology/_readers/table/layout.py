"""Working out how a table of links is laid out: its separator, its header and its columns."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from cutwatch._names.ports import PORT_LIKE
from cutwatch._names.words import status
from cutwatch.topology._readers.unread import refuse_neighbour_table
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.table import (
    COMMENTS,
    LATEST_HEADER,
    SEPARATORS,
    SPACES,
    TextLine,
    column_key,
    first_lines,
    split,
)
from cutwatch_core._internal import quote

from .cells import find_joiner
from .header import HEADER_WORDS, STATUS_HEADING, find_columns

ADD_A_HEADER = 'Put a header such as "a,b" or "a,a_port,b,b_port" above the links.'

_SAMPLE = 200
# A header made of these could as well be a link between two nodes.
_NAME_LIKE = re.compile(
    r"[a-z]|(node|host|switch|router|device|site|side|system|end(point)?)[12abz]"
    r"|left|right|start|end"
)
_NUMBERED = re.compile(r"(\D+)\d+|(.+[ _-])[A-Za-z]")
_QUOTED_ROW = re.compile(r'(?m)(?:[^"\n]++|(?<![^,;\t|\n])"[^"]{0,200}+")++$')
_UNDERLINE = re.compile(r"[\s,;|+:]*+[-=]{3}[-=\s,;|+:]*+")


@dataclass(frozen=True)
class TableLayout:
    separator: str
    first: TextLine
    """Where the rows start."""
    width: int
    columns: dict[str, int] = field(default_factory=lambda: {"a": 0, "b": 1})
    header: list[str] | None = None
    titles: list[TextLine] = field(default_factory=list)
    warning: str = ""
    note: str = ""
    statuses: list[int] = field(default_factory=list)
    """The columns that say whether a cable is there."""
    joiner: re.Pattern[str] | None = None
    """How a cell holds both a node and its port, if it does."""


def is_measure(cell: str) -> bool:
    """Tell whether a cell is a weight or networkx's attributes, which no name runs on into."""
    return bool(re.fullmatch(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?|inf|nan|\{.*|#.*|", cell))


def find_layout(file: File) -> TableLayout | None:
    """Give the layout, or nothing if the file has no rows."""
    lines = first_lines(file.text, _SAMPLE)
    separators = [","] if file.sheet_name else list(SEPARATORS)
    # Excel reads and writes a first line such as "sep=;".
    if lines and (declared := re.fullmatch(r'(?i)"?sep=([^\w"])"?\W*', lines[0].text)):
        separators, lines = [declared[1]], lines[1:]
    rows = [line for line in lines if not line.text.lstrip().startswith(COMMENTS)]
    if not rows:
        return None
    comments = [line for line in lines if line.number < rows[0].number]
    # A column of row numbers is often headed "#", which is then no comment.
    numbered = [line for line in lines[:LATEST_HEADER] if re.match(r"#[,;|\t]", line.text)]
    rows = _with_whole_headings(file, rows)
    for line in [*rows[:LATEST_HEADER], *comments[-1:], *numbered]:
        for separator in separators:
            if layout := _with_header(line, rows, separator):
                return _with_joiner(layout, rows)
    refuse_neighbour_table(file)
    separator = max(separators, key=lambda each: _fit(rows, each))
    return _with_joiner(_without_header(file, rows, separator), rows)


def _with_whole_headings(file: File, rows: list[TextLine]) -> list[TextLine]:
    """A heading in quotes may run over several lines."""
    for place, row in enumerate(rows[:LATEST_HEADER]):
        if row.text.count('"') % 2 and (whole := _QUOTED_ROW.match(file.head, row.offset)):
            later = [each for each in rows if each.offset > whole.end()]
            return [*rows[:place], row._replace(text=whole[0]), *later]
    return rows


def _with_joiner(layout: TableLayout, rows: list[TextLine]) -> TableLayout:
    if "a_port" in layout.columns or "b_port" in layout.columns:
        return layout
    a, b = layout.columns["a"], layout.columns["b"]
    table = (split(row.text, layout.separator) for row in rows if row.number >= layout.first.number)
    pairs = [(row[a], row[b]) for row in table if len(row) > max(a, b) and row[a] and row[b]]
    if joiner := find_joiner(pairs):
        return replace(layout, joiner=joiner, note="read each end as a node and its port.")
    return layout


def has_header(file: File) -> bool:
    rows = first_lines(file.head, LATEST_HEADER)
    return any(_with_header(row, rows, separator) for row in rows for separator in SEPARATORS)


def _with_header(line: TextLine, rows: list[TextLine], separator: str) -> TableLayout | None:
    commented = line not in rows
    cells = split(line.text.lstrip("#%/ ") if commented else line.text, separator)
    columns = find_columns(cells) if len(cells) > 1 else None
    if columns is None:
        return None
    above = [row for row in rows if row.number < line.number]
    later = [row for row in rows if row.number > line.number]
    last = later.pop(0) if later and _UNDERLINE.fullmatch(later[0].text) else line
    below = [split(row.text, separator) for row in later]
    # A row that only names the two sides may stand above the header.
    if below and len(find_columns(below[0]) or ()) > len(columns):
        return None
    if commented and any(len(row) != len(cells) for row in below):
        return None
    # Words of a title, such as "Links from Kiel to Ulm", are no header.
    if separator == SPACES and below and all(len(row) != len(cells) for row in below):
        return None
    a, b = columns["a"], columns["b"]
    # Split at its spaces, "Site A,Site B" would have the headings "A,Site" and "B".
    if separator == SPACES and re.search("[,;|]", cells[a] + cells[b]):
        return None
    warning = ""
    if len(columns) == 2 and not commented and _NAME_LIKE.fullmatch(column_key(cells[a])):
        if any(sum(map(bool, split(row.text, separator))) == len(cells) for row in above):
            return None
        if any(cell and is_measure(cell) for cell in cells):
            return None
        pairs = [(row[a], row[b]) for row in below if len(row) > max(a, b)]
        names = {name for pair in pairs for name in pair}
        stem = _stem(cells[a])
        if {cells[a], cells[b]} & names or (stem and stem in map(_stem, names)):
            measured = len(cells) > 2 and all(is_measure(row[-1]) for row in below)
            if (cells[a], cells[b]) not in pairs and not measured:
                return None
            warning = f"line {line.number}, {quote(line.text)}, is taken as the header, not a link."
    following = TextLine(
        last.number + last.text.count("\n") + 1, last.offset + len(last.text) + 1, ""
    )
    statuses = [
        place
        for place, key in enumerate(map(column_key, cells))
        if place not in columns.values()
        and STATUS_HEADING.fullmatch(key)
        and ("status" in key or _holds_statuses(below, place))
    ]
    return TableLayout(
        separator, following, len(cells), columns, cells, above, warning, "", statuses
    )


def _holds_statuses(table: list[list[str]], place: int) -> bool:
    """A column called "state" may as well hold Texas."""
    cells = [row[place] for row in table if place < len(row) and row[place]]
    return 2 * sum(status(cell) != "unknown" for cell in cells) >= len(cells)


def _stem(name: str) -> str | None:
    """Give what `router1` and `router3`, or `Site A` and `Site C`, have in common."""
    numbered = _NUMBERED.fullmatch(name)
    return (numbered[1] or numbered[2]) if numbered else None


def _fit(rows: list[TextLine], separator: str) -> tuple[float, ...]:
    """Score a separator. The right one makes the same names turn up in both columns."""
    split_rows = (split(row.text, separator) for row in rows)
    table = [cells for cells in split_rows if len(cells) > 1]
    # networkx ends each row with its attributes, in braces.
    if all(row.text.rstrip().endswith("}") for row in rows) and all(
        row.text.partition("{")[0].endswith((separator, f"{separator} ")) for row in rows
    ):
        return (2,)
    if not table:
        return (-1, separator == ",")
    debris = any(cell[-1:] in ",;|" for cells in table for cell in cells[:2] if cell)
    return (
        2 * len(table) >= len(rows) and not (separator == SPACES and debris),
        len({cells[0] for cells in table} & {cells[1] for cells in table}),
        len(table),
        len({len(cells) for cells in table}) == 1,
        separator == "\t" or all(is_measure(cell) for cells in table for cell in cells[2:3]),
        # Split at its decimal comma, "1 2 0,5" would have a node called "1 2 0".
        not any(mark in cell for cells in table for cell in cells[:2] for mark in SEPARATORS),
    )


def _without_header(file: File, rows: list[TextLine], separator: str) -> TableLayout:
    table = [split(row.text, separator) for row in rows]
    start = next((place for place, cells in enumerate(table) if sum(map(bool, cells)) > 1), 0)
    titles, rows, table = rows[:start], rows[start:], table[start:]
    width = Counter(map(len, table)).most_common(1)[0][0]
    first = rows[0]
    later_names = {name for cells in table[1:] for name in cells[:2]}
    if "{" not in first.text and _starts_with_headings(table, later_names):
        raise file.error(
            f"the header {quote(first.text)} does not say which columns are the two ends of a "
            'link. Call them "a" and "b", "source" and "target", or "from" and "to".',
            first.number,
        )
    if 2 < len(table) <= width and all(row[n : n + 1] == ["0"] for n, row in enumerate(table)):
        raise file.error("this is a matrix, which cutwatch does not read. List a link a row.")
    if columns := _columns_with_ports(table, width):
        order = ", ".join(
            "port" if "_" in key else "node" for key in sorted(columns, key=columns.__getitem__)
        )
        note = f"has no header, and its first columns are read as {order}."
        return TableLayout(separator, first, width, columns, titles=titles, note=note)
    wordy = [n for n, cells in enumerate(table) if not all(map(is_measure, cells[2:3]))]
    warning = ""
    if wordy:
        _refuse_if_misread(file, table, separator, rows[wordy[0]].number)
        warning = (
            "no header is recognised, so the first two columns are taken as the ends of a link, "
            f"and the rest are ignored. {ADD_A_HEADER}"
        )
    elif separator == SPACES and len({len(row) for row in table if "{" not in "".join(row)}) > 1:
        warning = (
            "its rows differ in length, and each is read as one link between its first two "
            "columns. A list of each node's neighbours, or a row of counts, would be misread."
        )
    elif len(table) > 2 and not later_names & set(table[0][:2]) and ":" not in first.text:
        warning = (
            f"line {first.number}, {quote(first.text)}, is read as a link. If it is a header or a "
            'title, change it to "a,b" or put "#" before it.'
        )
    return TableLayout(separator, first, max(width, 2), titles=titles, warning=warning)


def _starts_with_headings(table: list[list[str]], later_names: set[str]) -> bool:
    """Tell a header in any language: it has words, and nothing in common with the rows below."""
    first, *later = table
    new = set(first) - later_names
    if len({*map(column_key, new)} & HEADER_WORDS) >= (1 if len(first) > 2 else 2):
        return True
    has_ports = len(first) > 3 and any(PORT_LIKE.fullmatch(cell) for row in later for cell in row)
    if has_ports and first[0] not in later_names and not re.search(r"\d", "".join(first)):
        return True
    if len(later) < 2 or not {cell for row in later for cell in row if cell}.isdisjoint(first):
        return False
    if len(first) > 2:
        return not all(map(is_measure, first[2:]))
    return all(HEADER_WORDS.intersection(re.split(r"[ _]", cell.lower())) for cell in first)


def _columns_with_ports(table: list[list[str]], width: int) -> dict[str, int] | None:
    """Tell a table of two nodes and their ports by what its columns hold."""
    if width < 4:
        return None
    columns = [{row[n] for row in table if n < len(row) and row[n]} for n in range(4)]

    def mostly(test: Callable[[str], object], *places: int) -> bool:
        return all(2 * sum(map(bool, map(test, columns[n]))) > len(columns[n]) for n in places)

    def is_port(cell: str) -> bool:
        return bool(cell.isdecimal() or PORT_LIKE.fullmatch(cell))

    def is_node(cell: str) -> bool:
        return not is_port(cell) and not is_measure(cell) and not cell.endswith("}")

    nodes, ports = columns[0] | columns[2], columns[1] | columns[3]
    if (
        mostly(is_node, 0, 2)
        and not nodes & ports
        and (mostly(is_port, 1) or columns[0] & columns[2])
    ):
        return {"a": 0, "a_port": 1, "b": 2, "b_port": 3}
    if mostly(is_node, 0, 1) and mostly(PORT_LIKE.fullmatch, 2, 3):
        return {"a": 0, "b": 1, "a_port": 2, "b_port": 3}
    return None


def _refuse_if_misread(file: File, table: list[list[str]], separator: str, line: int) -> None:
    """Look harder at a table that has no header, and words beyond its second column."""
    ones, others = ({cells[side] for cells in table if cells[1:]} for side in (0, 1))
    if 2 * sum(bool(PORT_LIKE.fullmatch(name)) for name in others) > len(others):
        raise file.error(f"the second column holds ports, not nodes. {ADD_A_HEADER}", line)
    thirds = {cells[2] for cells in table if cells[2:] and not is_measure(cells[2])}
    if not ones & others and thirds & (ones | others):
        raise file.error(f"the third column seems to hold nodes. {ADD_A_HEADER}", line)
    # Sentences, and names with spaces in them, give ragged rows or words that never recur.
    ragged = len(set(map(len, table))) > 1
    if separator == SPACES and (ragged or len(ones | others) == 2 * len(table)):
        raise file.error(
            "this is in no known format. If it is a list of links, put names that hold a space in "
            "double quotes.",
            line,
        )
