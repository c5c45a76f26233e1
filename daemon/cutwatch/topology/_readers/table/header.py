"""Which column of a table holds what, by its heading."""

import re
from functools import cache

from cutwatch.topology._syntax.table import column_key
from cutwatch_core._internal import LINK_ATTRIBUTES, NODE_ATTRIBUTES, Attribute

_SIDES = [
    ("a", "b"),
    ("a", "z"),
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("from", "to"),
    ("near", "far"),
    *(
        (near, far)
        for near in ("local", "")
        for far in ("remote", "peer", "neighbor", "neighbour", "connected", "connectedto")
    ),
    ("start", "end"),
    ("left", "right"),
    ("parent", "child"),
    ("1", "2"),
]
_DEVICE_WORDS = ("device", "node", "switch", "host", "router")
_NODE_WORDS = (
    *("device", "devicename", "hostname", "host", "node", "nodename", "nodeid", "switch"),
    *("switchname", "router", "system", "systemname", "sysname", "equipment"),
    *("name", "", "end", "side", "endpoint", "site", "id", "ip"),
)
_PORT_WORDS = (
    *("port", "portname", "portid", "interface", "interfacename", "intf", "iface", "if", "ifname"),
    *("int", "portnumber", "portno"),
)
_NODES_PORT_WORDS = (*_PORT_WORDS, *(node + port for node in _DEVICE_WORDS for port in _PORT_WORDS))
_ROLE_WORDS = tuple(node + word for word in ("role", "type") for node in (*_DEVICE_WORDS, ""))
_OTHER_COLUMNS = {
    "id": ("id", "linkid", "cableid"),
    "groups": ("groups", "group", "srlg", "srlgs"),
}
# Columns that tell apart two devices, or two ports, that have one name.
SITE = "site"
LOCATIONS = (
    *("location", "region", "city", "campus", "datacenter", "dc", "pop", "branch", "store"),
    *("building", "floor", "room", "rack", "cabinet", "serial", "mgmtip"),
)
SLOTS = ("shelf", "member", "slot", "module", "card", "linecard", "blade", "fpc", "pic")
_SIDE_WORDS = "|".join(sorted({side for both in _SIDES for side in both}))
_SIDE = rf"((side|end|device)?({_SIDE_WORDS})(side|end)?)"
STATUS_HEADING = re.compile(
    rf"{_SIDE}(link|cable|connection|circuit|(node)?(port|interface))?(admin|oper|operational)?"
    rf"(status|state|enabled){_SIDE}|active|connected|installed|inuse|inservice"
)
_OTHER_HEADINGS = {
    "speed": re.compile(
        r"(link|port|interface|line|circuit)?(speed|bandwidth|bw|capacity|rate)(in)?"
        r"([kmgt]?(bps|bits?|b|bs)|[kmg])?|[kmg]bps"
    ),
    "metric": re.compile(r"(link|ospf|isis|igp|routing)?(metric|cost)"),
    "area": re.compile(r"(ospf|isis)area(id)?|areaid"),
}
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
HEADER_WORDS = {
    *filter(None, _NODE_WORDS),
    *_PORT_WORDS,
    *("source", "target", "from", "to", "weight", "label"),
}


def attribute_column(attribute: Attribute, side: str = "link") -> str:
    """Give the key of an attribute's column. A node's has one for each side, "a" and "b"."""
    return f"{side}.{attribute.key}"


def find_columns(headings: list[str]) -> dict[str, int] | None:
    """Find the columns that a header names.

    >>> find_columns(["Node", "Node Interface", "Peer", "Peer Type"])
    {'a': 0, 'b': 2, 'a_port': 1, 'b_role': 3}
    """
    keys = [column_key(heading) for heading in headings]
    places = {key: place for place, key in reversed([*enumerate(keys)]) if key}
    for place, heading in enumerate(headings):
        # What stands in brackets may be only a remark: "Device A (required)".
        if key := column_key(_BRACKETS.sub("", heading)):
            places.setdefault(key, place)

    def find(side: str, words: tuple[str, ...]) -> int | None:
        ranks = _spellings(side, words)
        known = ranks.keys() & places.keys()
        return places[min(known, key=ranks.__getitem__)] if known else None

    def port(side: str, end: int) -> int | None:
        if (place := find(side or "local", _NODES_PORT_WORDS)) is not None:
            return place
        # A plain "port" belongs to the node before it.
        if set(keys[end + 1 : end + 2]) & set(_NODES_PORT_WORDS):
            return end + 1
        return find(keys[end], _PORT_WORDS)

    def beside_ends(word: str, a: int, b: int, near: str, far: str) -> list[int | None]:
        """Find a column for each end, whose heading names its side or is there twice."""
        plain = [place for place, key in enumerate(keys) if key == word]
        if len(plain) == 2:
            return [*plain] if a < b else [*reversed(plain)]
        words = tuple(word + suffix for suffix in ("", "name", "code", "id", "number"))
        return [find(near, words), find(far, words)]

    def with_ends(a: int, b: int, near: str, far: str) -> dict[str, int]:
        found = {"a": a, "b": b, "a_port": port(near, a), "b_port": port(far, b)}
        plain = [place for place, key in enumerate(keys) if key in _PORT_WORDS]
        if len(plain) == 2 and not (near and find(near, _PORT_WORDS)):
            found["a_port"], found["b_port"] = plain if a < b else plain[::-1]
        elif len(plain) == 1 and not near and plain[0] not in found.values():
            found["a_port"] = plain[0] if found["a_port"] is None else found["a_port"]
        # A plain "type" is that of the cable.
        found["a_role"] = find(near, _ROLE_WORDS if near else _ROLE_WORDS[:-1])
        found["b_role"] = find(far, _ROLE_WORDS)
        for column, words in _OTHER_COLUMNS.items():
            found[column] = next((places[word] for word in words if word in places), None)
        for attribute in LINK_ATTRIBUTES.values():
            found[attribute_column(attribute)] = places.get(column_key(attribute.key))
        for attribute in NODE_ATTRIBUTES.values():
            for side, word in (("a", near), ("b", far)):
                place = find(word, (column_key(attribute.key),))
                # Where the near side has no word of its own, a plain "area" is that of the link.
                if place not in found.values():
                    found[attribute_column(attribute, side)] = place
        for attribute in LINK_ATTRIBUTES.values():
            column, others = attribute_column(attribute), _OTHER_HEADINGS.get(attribute.key)
            if others and found[column] is None:
                free = (place for place in range(len(keys)) if place not in found.values())
                found[column] = next((n for n in free if others.fullmatch(keys[n])), None)
        for word in (SITE, *LOCATIONS, *SLOTS):
            for side, place in zip("ab", beside_ends(word, a, b, near, far), strict=True):
                if place is not None and place not in found.values():
                    found[f"{side}_{word}"] = place
        # A lone "site" is likeliest to be that of the first device, but may be the cable's.
        if keys.count(SITE) == 1 and places[SITE] not in found.values():
            found.setdefault("a_location", places[SITE])
        return {column: place for column, place in found.items() if place is not None}

    for near, far in _SIDES:
        a, b = find(near, _NODE_WORDS), find(far, _NODE_WORDS)
        if a is None or b is None or a == b or keys[a].isdigit() or keys[a] == "id":
            continue
        if keys[b] != "connected":
            return with_ends(a, b, near, far)
    # A sheet may say "Device, Port" twice, under a row that names the two sides.
    twice = [place for place, key in enumerate(keys) if key in (*_DEVICE_WORDS, "hostname")]
    if len(twice) == 2 and sum(key in _PORT_WORDS for key in keys) == 2 and twice[0] + 1 < twice[1]:
        return with_ends(twice[0], twice[1], "local", "remote")
    return None


@cache
def _spellings(side: str, words: tuple[str, ...]) -> dict[str, int]:
    """Rank the headings that put a side before or after one of some words."""
    devices = [both for it in _DEVICE_WORDS for both in (it + side, side + it) if side]
    spellings = (
        spelling
        for word in words
        for affix in (side, f"side{side}", f"{side}side", f"{side}end", f"end{side}", *devices)
        for spelling in (affix + word, word + affix)
    )
    return {spelling: rank for rank, spelling in enumerate(dict.fromkeys(spellings))}
