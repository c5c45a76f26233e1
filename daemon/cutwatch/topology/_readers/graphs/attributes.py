"""What the attributes of nodes and links mean in the general graph formats.

Keys are in lower case. The names are those of `Network.to_networkx`, and other common ones.
"""

import re
from collections.abc import Mapping

from cutwatch._names.words import tick
from cutwatch.topology._draft.draft import Draft, LinkFacts, NodeFacts, Values
from cutwatch.topology._readers.labels import LabelledLink
from cutwatch.topology._readers.remarks import objection, role_facts
from cutwatch.topology._syntax.values import Record, first, listed, on_globe, point, text
from cutwatch_core._internal import LINK_ATTRIBUTES, NODE_ATTRIBUTES, Attribute, quote

_EDITORS_ID = re.compile(r"(n\d+::)*e\d+")
# The Topology Zoo's LinkSpeedRaw is in bits a second.
_OTHER_KEYS = {"speed": ("linkspeedraw",)}
_REMARKS = ("status", "linkstatus", "state", "enabled", "type", "role", "label", "description")
_PORT_KEYS = [
    ("source_port", "target_port"),
    ("sourceport", "targetport"),
    ("source_interface", "target_interface"),
    ("src_port", "dst_port"),
    ("a_port", "b_port"),
]


def label(attributes: Record) -> str | None:
    return text(first(attributes, "label", "name", "hostname"))


def node_facts(draft: Draft, attributes: Record) -> NodeFacts:
    transit = _transit(draft, attributes.get("transit"))
    facts = NodeFacts(
        transit=transit,
        why="transit = false" if transit is False else "",
        by_hand=transit is not None,
        aliases=listed(attributes.get("aliases")),
        groups=listed(attributes.get("groups")),
        globe=on_globe(attributes),
        drawing=point(attributes.get("x"), attributes.get("y")),
        values=_values(draft, NODE_ATTRIBUTES, attributes),
    )
    if role := text(first(attributes, "role", "type")):
        facts.absorb(role_facts(role, f"of the type {quote(role)}"))
    return facts


def link_facts(draft: Draft, attributes: Record) -> LinkFacts:
    facts = LinkFacts(
        id=text(attributes.get("id")),
        groups=listed(attributes.get("groups")),
        values=_values(draft, LINK_ATTRIBUTES, attributes),
    )
    for key in filter(attributes.__contains__, _REMARKS):
        facts.doubt = facts.doubt or objection(key, str(attributes[key]), "the file")
    for near, far in _PORT_KEYS:
        if near in attributes or far in attributes:
            facts.ports = text(attributes.get(near)), text(attributes.get(far))
            break
    return facts


def drop_editors_ids(links: list[LabelledLink]) -> None:
    """Drop ids such as `e0` and `17` that only count the links.

    An editor hands them out afresh when it saves, so a stored report could move to another link.
    """
    for _, _, facts in links:
        if facts and facts.id:
            counts = facts.id.isdecimal() and len(facts.id) < 9 and int(facts.id) <= len(links)
            if counts or _EDITORS_ID.fullmatch(facts.id):
                facts.id = None


def _transit(draft: Draft, value: object) -> bool | None:
    if isinstance(value, bool):
        return value
    written = (text(value) or "").lower()
    if written in ("", "nan", "none"):
        return None
    is_transit = tick(written.removesuffix(".0"))
    if is_transit is None:
        draft.tally("took", "node", "for an endpoint, as its transit is not true", quote(written))
    return bool(is_transit)


def _values(draft: Draft, declared: Mapping[str, Attribute], given: Record) -> Values:
    values = []
    for attribute in declared.values():
        written = first(given, attribute.key, *_OTHER_KEYS.get(attribute.key, ()))
        try:
            value = attribute.read(written)
        except ValueError:
            shown = quote(text(written) or written)
            draft.skip(f"{attribute.key} value", attribute.kind.unwanted, shown)
            continue
        if value is not None:
            values.append((attribute, value))
    return tuple(values)
