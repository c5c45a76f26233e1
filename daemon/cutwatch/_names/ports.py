"""Port names. A device calls one port `Gi0/1` in a trap and `GigabitEthernet0/1` in LLDP."""

import re
from enum import IntEnum
from functools import cache, lru_cache
from typing import NewType

# The spellings of a kind of port come from netutils. These rows go first: they hold what it lacks
# or reads otherwise, and the commonest, which spare most commands its slow import.
_KINDS = (
    "ethernet e et eth",
    "fastethernet f fa fe",
    "gigabitethernet g gi ge",
    "twogigabitethernet twogige",
    "fivegigabitethernet fi fiv five fivegig fivegige",
    "tengigabitethernet te xgigabitethernet",
    "twentyfivegigabitethernet twentyfivegige wge",
    "fortygigabitethernet for",
    "fiftygigabitethernet fif",
    "hundredgigabitethernet hu hun hge",
    "fourhundredgigabitethernet fh fou",
    "eighthundredgigabitethernet eh eighthundredgige",
    "portchannel po bagg",
    "bundleether be",
    "routeaggregation ragg",
    "management ma",
    "mgmteth mg",
    "mgigabitethernet mge",
    "serial ser",
    "swp",
    "xe",
)
_OURS = {spelling: row.split()[0] for row in _KINDS for spelling in row.split()}
# What a short form means on other systems, such as IOS-XR.
_ELSEWHERE = {"f": "fourhundredgigabitethernet", "fi": "fiftygigabitethernet", "po": "pos"}
_KIND_AND_PLACE = re.compile(r"([a-z]+(?:-[a-z]+)*)([ -]?)(\d.*)", re.ASCII)
_LONGEST = 100
_SLASHES = str.maketrans("-_", "//")

PORT_LIKE = re.compile(
    r"(?i:(?:eth?|e|swp|gi?|gig|te|twe?|fo|hu|fa|[gx]e|po|ae|bond|mgmt|management|ma|em|eno|vmnic"
    r"|nic|ether|sfp|lan|wan|port|\w*ethernet|\w+gige?)[- ]?\d[\d/.:-]*|en[sp]\d\w*|swp\d+s\d"
    r"|\d+(?:/\d+)+)"
)
"""What is surely the name of a port, and not that of a device or a description."""

_SOCKET = re.compile(
    r"""
      [\w\ -]* \d/ [\w/.:-]+                   # a slot and a port
    | \#? \d [\d.:_-]* | e? \d+ [a-z] | [a-z] [ -]? \d* | p\d+p\d+
    | ( se | serial | et | ten | hun | (x|\d+)?ge? | sw | if | net | ib | fc | wl | ath | radio
      | ig[bc] | ixl? | bge | re | vtnet | vmx | m?ce | cxl | bnxt | opt | lom | vcp | rj45
      | \d+gbe | fib(er|re) ) [ _-]? \d+
    | ( [\w\ ./-]* [^a-z] )?
      ( port | eth | en[opsx] | [qo]?sfp | combo | nic | wl?an | lan | dmz | (up|down|forti)link
      | stack | (in|out)side | internal ) [\w\ +./:-]*
    """,
    re.VERBOSE | re.IGNORECASE,
)

# On some devices "1.2", "port1.2" and "port1.0.2" are sockets.
_SUBINTERFACE = re.compile(r"(?i)(?!port ?\d+(?:\.\d\d?)+$)([a-z][^.]*\d)(?:\.\d+)+")
_VIRTUAL = re.compile(
    r"(?i).*vlan.*|(vl|vid|irb|bvi|bdi|ve)[-_. ]?\d*|(br|vmbr|bridge)([_.\d].*|-(?!agg).*)?"
    r"|(tu|tun|tunnel|loopback|nve|wg|gre|gr-|st0\.)[ ]?\d[\d/.]*"
)
_BUNDLE = re.compile(
    r"(?i)(bond|team|m?lagg?|ae|reth|po|vpc|(port|ether)[- ]?channel|bundle-ether|be|trk|eth-trunk"
    r"|[br]agg|(bridge|route)-aggregation)[-_ ]?\d+(\.\d+)?"
)
_CONSOLE = re.compile(r"(?i)console|^(con|aux|tty\w?|rs-?232) ?\d*$")
_POWER = re.compile(r"(?i)power|outlet|psu|\bps[ -]?(\d|[ab]$)|pwr|\bpem|inlet")


class Level(IntEnum):
    """Each kind of interface runs over those before it."""

    PORT = 0
    BUNDLE = 1
    VIRTUAL = 2
    """A VLAN, a bridge or a tunnel, which may cross any number of devices."""


def port_level(name: str) -> Level:
    if _VIRTUAL.fullmatch(name):
        return Level.VIRTUAL
    return Level.BUNDLE if _BUNDLE.fullmatch(name) else Level.PORT


def is_socket(name: str) -> bool:
    """Tell whether a name is of a kind that a network's sockets have, a remark in brackets aside.

    >>> [is_socket(name) for name in ("1/1/c1/1", "sfp-sfpplus1 (ISP)", "A7", "COM1", "LC3")]
    [True, True, True, False, False]
    """
    name = re.split(r"[(\[*]", name[:_LONGEST])[0].strip()
    return bool(PORT_LIKE.fullmatch(name) or _SOCKET.fullmatch(name))


def parent_key(name: str) -> str:
    """Give the key of the port that a subinterface is on, or else of the port itself.

    >>> parent_key("Et1.100"), parent_key("port1.0.2")
    ('ethernet1', 'port1.0.2')
    """
    subinterface = _SUBINTERFACE.fullmatch(name)
    return port_key(subinterface[1] if subinterface else name)


def utility_of(name: str) -> str | None:
    """Give "power" or "console" for a socket that carries no traffic."""
    if _POWER.search(name):
        return "power"
    return "console" if _CONSOLE.search(name) else None


@lru_cache(maxsize=1 << 16)
def _key(name: str) -> str:
    name = name.strip().lower()
    parts = _KIND_AND_PLACE.fullmatch(name)
    if not parts:
        return name
    # Unit 0 is the port itself. Any other unit is a VLAN, which can fail alone.
    kind, place = parts[1].replace("-", ""), parts[3].removesuffix(".0")
    # SONiC has both eth0, its management port, and Ethernet0. Cisco has both VLAN-30 and Vlan30.
    if (kind, place) == ("eth", "0") or (parts[2] == "-" and place.isdecimal()):
        return name.removesuffix(".0")
    long = _OURS.get(kind) or _vendors().get(kind)
    return long + place.translate(_SLASHES) if long else name.removesuffix(".0")


def port_key(name: str) -> str:
    """Reduce a port's name to the form that its short and long spellings share.

    >>> port_key("Gi0/1") == port_key("GigabitEthernet0/1")
    True
    >>> port_key("e1-1") == port_key("ethernet-1/1")
    True
    >>> port_key("ge-0/0/1.0") == port_key("ge-0/0/1") != port_key("ge-0/0/1.100")
    True
    """
    # A topology repeats a few names many times. A long one is not worth keeping.
    return (_key if len(name) < _LONGEST else _key.__wrapped__)(name)


def other_port_key(name: str) -> str | None:
    """Give the second meaning of a short form that has two.

    >>> other_port_key("Fi0/0/0/1") == port_key("FiftyGigE0/0/0/1")
    True
    """
    parts = _KIND_AND_PLACE.fullmatch(name.strip().lower())
    if parts and parts[1] in _ELSEWHERE and "/" in parts[3]:
        return port_key(_ELSEWHERE[parts[1]] + parts[3])
    return None


@cache
def _vendors() -> dict[str, str]:
    from netutils.constants import BASE_INTERFACES, REVERSE_MAPPING

    def plain(kind: str) -> str:
        return kind.lower().replace("-", "")

    shortened = [(short, long) for long, short in REVERSE_MAPPING.items()]
    return {
        plain(spelling): _OURS.get(plain(long), plain(long))
        for short, long in [*shortened, *BASE_INTERFACES.items()]
        for spelling in (short, long)
    }


Port = NewType("Port", int)
"""One end of a link, as one number. An end is 0 or 1, in the order of `Graph.ends`."""


def port_at(link: int, end: int) -> Port:
    return Port(2 * link + end)


def link_and_end(port: int) -> tuple[int, int]:
    """Undo `port_at`.

    >>> link_and_end(port_at(7, 1))
    (7, 1)
    """
    return divmod(port, 2)
