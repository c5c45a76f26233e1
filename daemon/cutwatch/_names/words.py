"""What people's words say: that a thing is not in use, is for management, or forwards nothing.

Every reader asks here, of names, roles, statuses and remarks alike. Patterns are for lower case.
"""

import re
from functools import lru_cache
from typing import Literal


def word(pattern: str) -> str:
    """Make a pattern for a whole word, which a digit or an underscore may stand beside."""
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"


MANAGEMENT = "mgmt|management|console|out.of.band|(?<![a-z])(?:oob|mgt|ipmi)|" + word(
    "i?drac|ilo|bmc|cimc"
)
MANAGEMENT_CLUES = ("mg", "manage", "console", "band", "oob", "ipmi", "drac", "ilo", "bmc", "cimc")

END_DEVICES = (
    *("srv", "host", "client", "compute", "worker", "esx", "esxi", "hypervisor", "storage", "nas"),
    *("workstation", "printer", "phone", "camera", "pdu", "ups", "kvm"),
)
END_DEVICE = "(?<!ob)server|network.?port|storage.?array|ip.?phone|" + word(
    f"(?:{'|'.join(END_DEVICES)})s?"
)
FORWARDER = "leaf|spine|switch|router|firewall|" + word("sw|tor|rtr|gw|fw")
_TIER = "gateway|fabric|" + word("agg|dist|core|access")
NAMES_AN_END_DEVICE = rf"^(?![^.]*?({FORWARDER}))[^.]{{0,200}}?({END_DEVICE})(?![^.\d]*?({_TIER}))"
"""A "core server" is one, and "server access" is not. A domain does not count."""

PLACEHOLDERS = (
    *("n/a", "#n/a", "n/c", "none", "null", "nan", "tbd", "tbc", "unknown", "unused", "not used"),
    *("not connected", "spare", "free", "empty", "reserved", "available", "vacant", "unassigned"),
    "not in use",
)
_MARKS = ("-", "--", "---", "->", "\N{EN DASH}", "\N{EM DASH}", "?", "NaN")
NOTHING = frozenset(_MARKS).union(
    spell(it) for it in PLACEHOLDERS for spell in (str, str.upper, str.title, str.capitalize)
)
"""What stands in a cell in the place of a node or a port."""

IN_USE = (
    "installed|connected|patched|cabled|plugged|deployed|enabled|active|live|used?|done"
    "|in ?(?:use|service|production)"
)
NOT_IN_USE = (
    r"plann(?:ed|ing)|propos(?:ed|al)|future|decom\w*|deprovision\w*|remov(?:ed?|al|ing)|deleted"
    r"|retir(?:ed|ing)"
    r"|cancell?ed|ordered|on ?order|inactive|to ?be ?removed"
    rf"|(?:(?:do )?not ?(?:yet ?)?|no longer |to ?be ?|will be |un|dis)(?:{IN_USE})"
)
SWITCHED_OFF = r"disabled|shut ?(?:down)?|admin\w* ?down|reserved|pending|staged|provisioning"
"""Unlike `NOT_IN_USE`, these may as well be said of a setting, such as PoE."""
SETTING = word(r"poe|stp|spanning.?tree|bpdu(?:.?guard)?|native.?vlan|warranty")
"""What is said of one of these is not said of the cable."""

_YES, _NO = ("x", "y", "yes", "true", "1"), ("n", "no", "false", "0")
_LIVE = re.compile(
    rf"{IN_USE}|up( ?up)?|ok|prod(uction)?|completed?|existing|operational|online|forwarding"
    "|verified|"
)
_ABSENT = re.compile(rf"({NOT_IN_USE})\b.*|{SWITCHED_OFF}|plan|to ?be.*|to ?do|spare|free")


def spaced(text: str) -> str:
    """Give the words of a text in lower case, with one space between."""
    return re.sub(r"[\W_]+", " ", text.lower()).strip()


def tick(cell: str) -> bool | None:
    """Give the yes or no that a cell holds, if that is all that it holds."""
    if cell.lower() in (*_YES, "\N{CHECK MARK}", "\N{HEAVY CHECK MARK}"):
        return True
    return False if cell.lower() in _NO else None


@lru_cache(maxsize=256)
def status(text: str) -> Literal["live", "absent", "unknown"]:
    """Tell whether a cable, a port or a device is there. With no status, it is.

    >>> status("In service"), status("Planned (Q3)"), status("flaky"), status("up?"), status("")
    ('live', 'absent', 'unknown', 'unknown', 'live')
    """
    # A cross may tick a row or strike it out.
    if text.lower() != "x" and tick(text) is not None:
        return "live" if tick(text) else "absent"
    if _LIVE.fullmatch(spaced(text) or text) and "?" not in text:
        return "live"
    return "absent" if _ABSENT.fullmatch(spaced(text)) else "unknown"


def is_absent(text: str) -> bool:
    return status(text) == "absent"
