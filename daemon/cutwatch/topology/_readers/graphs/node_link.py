"""Node-link JSON, as networkx, topohub and d3 write it."""

from collections import Counter
from typing import Any

from cutwatch._names.ports import link_and_end
from cutwatch.topology._draft.draft import Draft
from cutwatch.topology._readers.labels import LabelledLink, LabelledNodes, add_labelled
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import (
    Record,
    as_list,
    dig,
    first,
    is_on_globe,
    number,
    point,
    records,
    text,
)
from cutwatch_core._internal import quote

from . import attributes as _attributes
from . import sndlib

_END_KEYS = (("source", "from"), ("target", "to"))


def recognises(file: File) -> bool:
    return isinstance(first(_lower(file.json), "links", "edges"), list)


def read(file: File, draft: Draft) -> None:
    document = _lower(file.json)
    lists = [document[key] for key in ("links", "edges") if document.get(key)]
    if len(lists) > 1:
        raise file.error('it has both "links" and "edges". Keep one.')
    listed = records(file, lists[0] if lists else first(document, "links", "edges"), "link")
    listed = [_lower(link) for link in listed]
    nodes, has_ids = _nodes(file, draft, document.get("nodes") or [])
    given = [first(link, *keys) for link in listed for keys in _END_KEYS]
    ends = _resolve(file, draft, given, nodes, has_ids)
    links: list[LabelledLink] = []
    for link, source, target in zip(listed, ends[::2], ends[1::2], strict=True):
        facts = _attributes.link_facts(draft, link)
        ports = link.get("ports")
        if isinstance(ports, dict) and source != target:
            facts.ports = text(ports.get(source)), text(ports.get(target))
        elif isinstance(ports, list) and len(ports) == 2:
            facts.ports = text(ports[0]), text(ports[1])
        links.append((source, target, facts))
    numbers = add_labelled(draft, nodes, links)
    _add_demands(file, draft, dig(document, "graph", "demands"), numbers)


def _add_demands(file: File, draft: Draft, demands: Any, numbers: dict[str, int]) -> None:
    """Read TopoHub's demands, by the ids of two nodes. TopoHub sends each in both directions."""
    if not isinstance(demands, dict) or not all(isinstance(it, dict) for it in demands.values()):
        return
    names = {key: draft.names.items[node] for key, node in numbers.items()}
    for source, targets in demands.items():
        for target, written in targets.items():
            place = f"the demand from {quote(source)} to {quote(target)}"
            rate = number(written)
            if source not in names or target not in names:
                raise file.error(f"{place} names a node that is not there.")
            if rate is None or rate < 0:
                raise file.error(f"{place} should be a number, 0 or more.")
            draft.demands[names[source], names[target]] += rate * sndlib.UNIT
            draft.demands[names[target], names[source]] += rate * sndlib.UNIT


def _lower(record: Any) -> Record:
    return {key.lower(): value for key, value in record.items()} if isinstance(record, dict) else {}


def _key(value: Any) -> str | None:
    """Give an id as text. d3 may put the whole node in its place, and networkx a tuple."""
    if isinstance(value, dict):
        value = first(value, "id", "name")
    if isinstance(value, list):
        return ",".join(text(part) or "" for part in value) or None
    return text(value)


def _nodes(file: File, draft: Draft, listed: Any) -> tuple[LabelledNodes, bool]:
    """Give the nodes by id, or by position if they have no ids; and whether they have."""
    if not isinstance(listed, list):
        raise file.error('"nodes" is not a list.')
    listed = [_lower(node) if isinstance(node, dict) else {"id": node} for node in listed]
    has_ids = any("id" in node for node in listed)
    nodes: LabelledNodes = {}
    for place, node in enumerate(listed):
        key = _key(node.get("id")) if has_ids else str(place)
        if key is None:
            raise file.error(f'node {place + 1} has no "id".')
        if key in nodes:
            raise file.error(f"two nodes have the id {quote(key)}.")
        facts = _attributes.node_facts(draft, node)
        position = as_list(node.get("pos"))
        if len(position) == 2:
            facts.drawing = point(*position)
        nodes[key] = text(first(node, "name", "label", "hostname")), facts
    # topohub keeps longitude and latitude in "pos", and networkx a layout within the unit square.
    positions = [facts.drawing for _, facts in nodes.values() if facts.drawing]
    spread = any(max(map(abs, position)) > 1 for position in positions)
    if spread and all(map(is_on_globe, positions)) and any(dig(node, "pos") for node in listed):
        for _, facts in nodes.values():
            facts.globe = facts.globe or facts.drawing
    return nodes, has_ids


def _resolve(
    file: File, draft: Draft, given: list[Any], nodes: LabelledNodes, has_ids: bool
) -> list[str]:
    """Give the id of the node at each end. Ends are ids, positions in the list, or names."""
    ends = []
    for place, value in enumerate(given):
        if (end := _key(value)) is None:
            link, side = link_and_end(place)
            raise file.error(f'link {link + 1} has no "{_END_KEYS[side][0]}".')
        ends.append(end)
    if all(end in nodes for end in ends):
        return ends
    if nodes and all(type(value) is int for value in given):
        keys = list(nodes)
        in_range = all(0 <= value < len(keys) for value in given)
        if in_range and not any(key.isdecimal() and str(int(key[:18])) == key for key in keys):
            return [keys[value] for value in given]
        if not has_ids or not any(end in nodes for end in ends):
            wrong = next((value for value in given if not 0 <= value < len(keys)), None)
            if wrong is None:
                return [keys[value] for value in given]
            raise file.error(f"a link ends at node number {wrong}, and there are {len(keys)}.")
        if in_range:
            draft.caution(
                "the ends of its links are read as node ids, though not all of them are. They "
                "could be positions in the list of nodes."
            )
    uses = Counter(label for label, _ in nodes.values())
    by_name = {label: key for key, (label, _) in nodes.items() if uses[label] == 1}
    return [end if end in nodes else by_name.get(end, end) for end in ends]
