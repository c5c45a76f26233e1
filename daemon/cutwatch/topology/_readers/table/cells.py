"""Cells that hold a node together with its port."""

import re
from collections import Counter
from collections.abc import Sequence

from cutwatch._names.ports import PORT_LIKE

_ADDRESS = re.compile(r"(?i)[\da-f]{0,4}(:[\da-f]{0,4}){2,}(%\w+)?|\w+://.*")
_WITH_COLON = re.compile(r"([^:]+):(.+)")
_WITH_SPACE = re.compile(rf"(\S+?)(?: +[(\[]?|[(\[/.])({PORT_LIKE.pattern})[)\]]?")
_LONGEST_CELL = 200


def node_and_port(cell: str, pattern: re.Pattern[str]) -> tuple[str, str]:
    parts = len(cell) < _LONGEST_CELL and not _ADDRESS.fullmatch(cell) and pattern.fullmatch(cell)
    return (parts[1].strip(), parts[2].strip()) if parts else (cell, "")


def find_joiner(pairs: Sequence[tuple[str, str]]) -> re.Pattern[str] | None:
    """Tell whether cells such as `leaf1:swp1` are a node and its port, and give their pattern."""
    cells = {cell for pair in pairs for cell in pair}
    # A port has one peer and a node has several, whereas `host:9100` or `as:64500` is just a name.
    peers = Counter(cell for pair in {*map(frozenset, pairs)} for cell in pair)
    for pattern in (_WITH_COLON, _WITH_SPACE):
        split = (node_and_port(cell, pattern) for cell in cells)
        parts = [(node, port) for node, port in split if port]
        if pattern is _WITH_COLON and any(PORT_LIKE.fullmatch(port) for _, port in parts):
            return pattern
        nodes = {node for node, _ in parts}
        most_have_ports = 2 * len(parts) > len(cells)
        if most_have_ports and max(peers.values()) == 1 and 1 < len(nodes) < len(parts):
            return pattern
    return None
