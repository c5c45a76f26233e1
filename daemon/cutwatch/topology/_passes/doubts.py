"""What a topology leaves open. An answer that depends on any of it is "unsure"."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from cutwatch._names.doubts import doubt
from cutwatch._names.hosts import host_key, shortened
from cutwatch._names.ports import Level, port_level
from cutwatch._names.words import NOTHING
from cutwatch.topology._draft.draft import Draft, LinkDetails, NodeFacts
from cutwatch.topology._draft.name_search import NameText
from cutwatch.topology._draft.pairs import links_at, plug_keys, repeated, taken_twice
from cutwatch_core._internal import (
    LINK_ATTRIBUTES,
    NODE_ATTRIBUTES,
    Attribute,
    Doubt,
    Doubts,
    fold,
    quote,
)

_SAY_WHICH = (
    "list it in topology.endpoints (--endpoint), or in topology.transit (--transit) if traffic "
    "passes through it"
)
_IF_IT_FORWARDS = "remove the node's doubt key, or " + _SAY_WHICH
_IF_IT_IS_A_CABLE = "remove the link's doubt key if it is a cable of its own, or else the link"
_DOMAIN = re.compile(r"\.[a-z]")
_MOST_DEPTHS = 8


def find_doubts(draft: Draft, suspects: dict[int, str], management_links: dict[int, str]) -> Doubts:
    nodes = draft.node_facts
    as_endpoint = cache(lambda why: doubt(f"it may be an endpoint: {why}", _SAY_WHICH))
    paths = {node: as_endpoint(why) for node, why in suspects.items()}
    paths |= {node: facts.path_doubt for node, facts in nodes.items() if facts.path_doubt}
    identities = dict(_spelt_twice(draft))
    identities |= {n: facts.identity_doubt for n, facts in nodes.items() if facts.identity_doubt}
    identities.update(_written(nodes, NODE_ATTRIBUTES["node_doubt"], _IF_IT_FORWARDS))
    for node, facts in nodes.items():
        if facts.by_hand or facts.transit is False:
            paths.pop(node, None)
            identities.pop(node, None)
    paths = identities | paths
    links = {link: _on_management(port) for link, port in management_links.items()}
    links.update(_on_split_nodes(draft, identities))
    links.update(_on_shared_ports(draft))
    links |= {link: facts.doubt for link, facts in draft.link_facts.items() if facts.doubt}
    links.update(_written(draft.link_facts, LINK_ATTRIBUTES["link_doubt"], _IF_IT_IS_A_CABLE))
    return Doubts(links, {node: facts.doubt for node, facts in nodes.items() if facts.doubt}, paths)


def _written(
    things: Mapping[int, NodeFacts | LinkDetails], key: Attribute, remedy: str
) -> Iterator[tuple[int, Doubt]]:
    """Give the doubts that a file states itself."""
    for number, facts in things.items():
        for attribute, detail in facts.values:
            if attribute is key:
                yield number, doubt(detail, remedy)


def _on_management(port: str) -> Doubt:
    return doubt(
        f"it ends on {quote(port)}, which is named like a management port, or like no socket",
        "list that port in topology.exclude_ports (--exclude-port), or the node that it leads to "
        "in topology.transit (--transit) if traffic passes that way",
    )


def _on_split_nodes(draft: Draft, identities: dict[int, Doubt]) -> Iterator[tuple[int, Doubt]]:
    """Doubt each link of a node that may not be one whole device.

    A node that is doubted only as a path counts as reached by any one of its links. But a panel,
    or a name that two devices have, may lose half of what is behind it and keep the other half.
    """
    at_node = {
        node: doubt(f"it ends on {quote(draft.names.items[node])} ({its.detail})", its.remedy)
        for node, its in identities.items()
    }
    for link in links_at(draft, at_node) if at_node else ():
        yield link, next(at_node[node] for node in draft.ends_of(link) if node in at_node)


def _on_shared_ports(draft: Draft) -> Iterator[tuple[int, Doubt]]:
    """Links on one port are one cable at that end, unless a group says that they fail together."""
    if draft.shares_ports or not draft.has_ports:
        return
    links = taken_twice(draft)
    keys = plug_keys(draft, links)
    rows, sides = np.nonzero(repeated(keys))
    by_plug: dict[int, dict[int, int]] = defaultdict(dict)
    shared_keys, shared_links = keys[rows, sides].tolist(), links[rows].tolist()
    for key, link, side in zip(shared_keys, shared_links, sides.tolist(), strict=True):
        by_plug[key][link] = side
    for ends in by_plug.values():
        link, side = next(iter(ends.items()))
        port = draft.ports_of(link)[side] or ""
        groups = [set(draft.link_facts.get(each, LinkDetails()).groups) for each in ends]
        # A bundle may lead to both switches of a pair.
        may_be_shared = port_level(port) is Level.BUNDLE or port in NOTHING
        if len(ends) > 1 and not set.intersection(*groups) and not may_be_shared:
            node = draft.names.items[draft.ends_of(link)[side]]
            shared = doubt(
                f"several links end on one port, {node}:{port}",
                "correct the ports, add the switch that lies between as a node, or put the links "
                "in one group if they share a cable",
            )
            yield from dict.fromkeys(ends, shared).items()


def _spelt_twice(draft: Draft) -> Iterator[tuple[int, Doubt]]:
    """One device under two names would pass for its own spare."""
    names, spellings = draft.names.items, defaultdict(list)
    for node in _alike(draft.name_text()):
        spellings[host_key(names[node])].append(node)
    for key, nodes in spellings.items():
        shorter = [node for form in shortened(key) for node in spellings.get(form, [])[:2]]
        same = [*shorter, *nodes]
        if len(same) > 1:
            one, other = (quote(names[node]) for node in same[:2])
            twice = doubt(
                f"{one} and {other} count as two nodes, and may be one device",
                "spell them alike, or list them in topology.transit (--transit) if they are two",
            )
            yield from dict.fromkeys(same, twice).items()


def _alike(names: NameText) -> list[int]:
    """Narrow down the names that may equal another but for case, or but for a domain."""
    blocks = [*map(_folded, names.blocks)]
    depths = _depths(blocks) if any(map(_DOMAIN.search, blocks)) else []
    if names.cases and blocks == names.blocks and len(depths) < 2:
        return []
    keys = _hashes(text.split("\n")[1:] for text in blocks)
    found = repeated(np.abs(keys))
    for dots in depths[:-1][:_MOST_DEPTHS]:
        start = re.compile(rf"\n([^.\n]*+(?:\.[^.\n]*+){{0,{dots}}})")
        starts = _hashes(map(start.findall, blocks))
        is_whole = keys == starts
        found |= np.isin(starts, np.intersect1d(keys[is_whole], starts[~is_whole]))
    return [*np.flatnonzero(found).tolist()]


def _folded(block: str) -> str:
    return block if block.isascii() else "\n".join(map(fold, block.split("\n")))


def _depths(blocks: list[str]) -> list[int]:
    """Give the numbers of dots that the names have, in order."""
    depths: set[int] = set()
    for text in blocks:
        letters = np.frombuffer(text.encode(), dtype=np.uint8)
        starts = np.flatnonzero(letters == ord("\n"))
        dots = np.add.reduceat(letters == ord("."), starts, dtype=np.int64)
        depths.update(np.unique(dots).tolist())
    return sorted(depths)


def _hashes(blocks: Iterable[list[str]]) -> NDArray[np.int64]:
    return np.concatenate([np.fromiter(map(hash, names), dtype=np.int64) for names in blocks])
