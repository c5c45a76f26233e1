"""The rows of `show lldp neighbors` and `show cdp neighbors`, in their brief form."""

import io
import re
import threading
from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files
from typing import Any, NamedTuple

from .records import CUT_AT, Sighting, far_ports, neighbour

_MACHINES_IN_USE = threading.Lock()
_LONGEST_ROW = 400
_PORT = re.compile(r"(?i)[a-z].*\d|\d+/\d")
_CELL_GAP = re.compile(r"\s{2,}")
# CDP's table lets a long platform run into the port: "WS-C2960-Gig 0/1".
_CDP_PORT = re.compile(r"(?:Gig|Fas|Ten|Two|Twe|Fiv|For|Hun|Eth|Ser|Port) \d\S*$")


class TableDialect(NamedTuple):
    header: re.Pattern[str]
    """Its first group starts at the column that the names border on."""
    read: Callable[[str, str, int], Sighting | None]
    """Takes a row, the name that stood alone on the line above it, and that column."""


@cache
def _machine(name: str) -> tuple[Any, type[Exception]]:
    import textfsm  # type: ignore[import-untyped]

    template = files("ntc_templates") / "templates" / f"{name}.textfsm"
    return textfsm.TextFSM(io.StringIO(template.read_text("utf-8"))), textfsm.TextFSMError


def parse(template: str, text: str) -> list[dict[str, str]]:
    """Give the rows that one of ntc-templates' templates finds, or none if it refuses the text."""
    machine, refusal = _machine(template)
    with _MACHINES_IN_USE:
        machine.Reset()
        try:
            rows: list[dict[str, str]] = machine.ParseTextToDicts(text)
        except refusal:
            return []
    return rows


def _parsed(template: str, header: str, row: str) -> dict[str, str] | None:
    """Read one row. Given a whole table, a template would silently drop what it cannot read."""
    rows = parse(template, f"{header}\n{row}") if len(row) <= _LONGEST_ROW else []
    return rows[0] if rows else None


def _splits(row: str, above: str, column: int) -> list[tuple[str, str, bool]]:
    """Give the ways to part a name from the rest of a row, and whether that cuts the name.

    The templates cannot do this: a name may hold spaces, overflow its column or run into the port.
    """
    if above or row[0].isspace():
        return [(above, row, False)]
    word = row.split()[0]
    by_word = word, row[len(word) :], False
    by_column = row[:column].strip(), row[column:], not row[column - 1 : column].isspace()
    is_aligned = row[column - 1 : column].isspace() and not row[column : column + 1].isspace()
    return [by_column, by_word] if is_aligned else [by_word, by_column]


def _fills(name: str, column: int) -> bool:
    """Tell whether a name is as long as its column allows. It may be cut just after a space."""
    widths = (CUT_AT, max(CUT_AT, column - 1))
    return len(name) in widths or (" " in name and len(name) + 1 in widths)


def _cisco_lldp(row: str, above: str, column: int) -> Sighting | None:
    for name, rest, jammed in _splits(row, above, column):
        plain = f"{'x' * CUT_AT} {' '.join(rest.split())}"
        found = _parsed("cisco_ios_show_lldp_neighbors", "Device ID", plain)
        if found and _PORT.match(found["LOCAL_INTERFACE"]):
            chassis = neighbour(
                name, capabilities=[found["CAPABILITIES"]], cut=jammed or _fills(name, column)
            )
            far = far_ports(found["NEIGHBOR_INTERFACE"])
            return Sighting(found["LOCAL_INTERFACE"], chassis, far)
    return None


def _cisco_cdp(row: str, above: str, column: int) -> Sighting | None:
    for name, rest, jammed in _splits(row, above, column):
        words = rest.split()
        hold = 2 if words and words[0].isalpha() and words[2:3] and words[2].isdecimal() else 1
        # The template wants a port in two words, a capability and a platform. "_" fills in.
        last = next((n for n in range(hold + 1, len(words)) if len(words[n]) > 1), hold + 1)
        plain = " ".join(["_"] * (3 - hold) + [*words[:last], "_ __", *words[last:]])
        found = _parsed("cisco_ios_show_cdp_neighbors", "Device ID", plain)
        port = found["LOCAL_INTERFACE"].lstrip("_").replace(" ", "") if found else ""
        if found and _PORT.match(port):
            able = [found["CAPABILITIES"].rstrip("_ ")]
            far = far_ports(_without_platform(found["NEIGHBOR_INTERFACE"]))
            chassis = neighbour(name, capabilities=able, cdp=True, cut=jammed)
            return Sighting(port, chassis, far)
    return None


def _without_platform(both: str) -> str:
    """
    >>> [_without_platform(each) for each in ("WS-C2960-Gig 0/1", "VMware ES vmnic0", "AS56 0/47")]
    ['Gig0/1', 'vmnic0', '0/47']
    """
    words = both.split()
    if known := _CDP_PORT.search(both):
        return known[0] if known[0].startswith("Port") else known[0].replace(" ", "")
    is_split = len(words) > 2 and words[-2].isalpha() and words[-1][0].isdecimal()
    return " ".join(words[-2:]) if is_split else words[-1]


def _eos(row: str, above: str, column: int) -> Sighting | None:
    cells = _CELL_GAP.split(row.strip())
    if len(cells) != 4 and len(row.split()) == 4:
        found = _parsed("arista_eos_show_lldp_neighbors", "Port TTL", " ".join(row.split())) or {}
        keys = ("LOCAL_INTERFACE", "NEIGHBOR_NAME", "NEIGHBOR_INTERFACE")
        cells = [*(found.get(key, "") for key in keys), row.split()[3]]
    if above or len(cells) != 4 or not cells[0] or not cells[3].isdecimal():
        return None
    return Sighting(cells[0], neighbour(cells[1]), far_ports(cells[2]))


def _junos(row: str, above: str, column: int, *, parent: bool = True) -> Sighting | None:
    """Junos's template takes the second word of a port's description for the name."""
    # A long port runs into the "-" that stands for no parent.
    words = re.sub(r"^(\S+\d)- ", r"\1 - ", row).split(None, 3 if parent else 2)
    if above or len(words) < (4 if parent else 3) or not _PORT.match(words[0]):
        return None
    port, *_, chassis, rest = words
    cells = _CELL_GAP.split(rest)
    if len(cells) > 1:
        info, name = " ".join(cells[:-1]), cells[-1]
    elif "  " in row and len(row) - len(rest) >= column:
        info, name = "", rest
    elif ("  " in row and len(row) <= column) or " " not in rest:
        info, name = rest, ""
    else:
        info, name = rest.rsplit(None, 1)
    far = far_ports(info if info.isdecimal() else None, info)
    return Sighting(port, neighbour(name, chassis), far)


def _header(words: str) -> re.Pattern[str]:
    return re.compile(words.replace(" ", r"\s++"), re.IGNORECASE)


TABLES = [
    TableDialect(_header(r"Device ID (Local) Intf Hold-?time Capability"), _cisco_lldp),
    TableDialect(_header(r"Device.ID (Local) Intrfce Ho?ldtme Capability"), _cisco_cdp),
    TableDialect(_header(r"Port (Neighbor) Device ID Neighbor Port ID TTL"), _eos),
    TableDialect(
        _header(r"Local Interface Parent Interface Chassis Id Port info (System) Name"), _junos
    ),
    TableDialect(
        _header(r"Local\s*+Interface Chassis\s*+Id Port info (System)\s*+Name"),
        partial(_junos, parent=False),
    ),
]
