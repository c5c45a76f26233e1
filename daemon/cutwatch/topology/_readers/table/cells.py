"""What the cells of a table mean: a status, a role, no peer, or a node with its port."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from cutwatch._names.ports import PORT_LIKE
from cutwatch.topology._draft.draft import NodeFacts
from cutwatch.topology._syntax.table import column_key
from cutwatch_core._internal import quote

Status = Literal["live", "absent", "unknown"]

_LIVE = re.compile(
    r"connected|active|up(up)?|installed|in(service|use|production)|ok|y(es)?|true|1|live|prod"
    r"|production|enabled|deployed|done|completed?|patched|cabled|existing|operational|online"
    r"|forwarding|verified|used"
)
_ABSENT = re.compile(
    r"plan.*|propos.*|future.*|decom.*|deprovision.*|provisioning|remov.*|retir.*|reserved|spare"
    r"|unused|free|ordered|onorder|cancell?ed|pending|staged|todo|tobe.*|disabled|shut(down)?"
    r"|admin(istratively)?down|disconnected|not(yet)?(installed|connected|patched|cabled|used|inuse)"
    r"|inactive|no?|false|0"
)
NOT_YET = re.compile(
    r"(?i)\W*((cable|link) )?(planned|proposed|future|decommission(ed|ing)|removed"
    r"|(not( yet)?|to be) (installed|connected|patched|removed))\b"
)
"""For a remark. It has fewer words than a status, since "spare" or "no" may begin any."""
NOT_YET_CLUES = ("planned", "proposed", "future", "decommission", "removed", "not ", "to be ")
NO_TRAFFIC_WORDS = (
    *("oob", "oobm", "out-of-band", "out of band", "mgmt", "mgt", "management", "keepalive"),
    *("keep-alive", "ipmi", "idrac", "ilo", "bmc", "console", "rollover", "rs232", "rs-232"),
    *("power", "c13", "c14", "c19", "c20", "heartbeat"),
)
NO_TRAFFIC = re.compile(rf"(?i)\W*(\w+\W+)?({'|'.join(NO_TRAFFIC_WORDS)})\b(?!.vlan|.over)")
"""For a cell that says what a cable is, or is for."""

_NO_NODE = (
    *("-", "--", "---", "->", "\N{EN DASH}", "\N{EM DASH}", "?", "n/a", "#n/a", "n/c", "none"),
    *("null", "nan", "NaN", "tbd", "tbc", "unknown", "unused", "not used", "not connected"),
    *("spare", "free", "empty", "reserved", "available", "vacant", "unassigned", "not in use"),
)
NO_NODE = frozenset(
    spell(word) for word in _NO_NODE for spell in (str, str.upper, str.title, str.capitalize)
)

_END_DEVICE = re.compile(
    r"server|workstation|storage(array)?|printer|(ip)?phone|camera|pdu|networkport"
)
_MAYBE_END_DEVICE = re.compile(r"host|client|.*server|(oob|mgmt|management).*")

_ADDRESS = re.compile(r"(?i)[\da-f]{0,4}(:[\da-f]{0,4}){2,}(%\w+)?|\w+://.*")
_WITH_COLON = re.compile(r"([^:]+):(.+)")
_WITH_SPACE = re.compile(rf"(\S+?)(?: +[(\[]?|[(\[/.])({PORT_LIKE.pattern})[)\]]?")
_LONGEST_CELL = 200


@lru_cache(maxsize=256)
def status(cell: str) -> Status:
    """Tell whether a cable is there.

    >>> status("In service"), status("Planned (Q3)"), status("flaky")
    ('live', 'absent', 'unknown')
    """
    key = column_key(cell)
    if cell in ("\N{CHECK MARK}", "\N{HEAVY CHECK MARK}") or _LIVE.fullmatch(key):
        return "live"
    return "absent" if _ABSENT.fullmatch(key) else "unknown"


def is_ticked(cell: str) -> bool:
    return cell in ("x", "X") or status(cell) == "live"


def role_facts(cell: str) -> NodeFacts | None:
    key = column_key(cell)
    if _END_DEVICE.fullmatch(key):
        return NodeFacts(transit=False, why=f"of the type {quote(cell)}")
    if key in ("panel", "patchpanel", "odf"):
        return NodeFacts(panel=True)
    return NodeFacts(why=f"of the type {quote(cell)}") if _MAYBE_END_DEVICE.fullmatch(key) else None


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
