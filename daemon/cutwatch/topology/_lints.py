"""What looks like a mistake in a topology. These take a while, so only `check` looks."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from cutwatch_core._internal import Forest, Inventory, fold, quote

from .._base.ports import port_key
from .._base.wording import counted, listing
from ._draft import EXAMPLES
from ._hostnames import host_part
from ._load import Topology

# Between two digits a mark matters: 1-11 is not 11-1.
_MARK = re.compile(r"(?<!\d)[-_ ]|[-_ ](?!\d)")


def lint(topology: Topology, vantage: frozenset[int]) -> list[str]:
    inventory = topology.inventory
    return [
        *_look_alikes("node", inventory.names.items),
        *_look_alikes("group", list(inventory.groups)),
        *_unprintable(inventory),
        *_with_and_without_domain(inventory),
        *(() if topology.shares_ports else _crowded_ports(inventory)),
        *_loops(inventory),
        *_islands(inventory, vantage),
    ]


def _examples(names: Iterable[str], total: int) -> str:
    return listing([name for name, _ in zip(names, range(EXAMPLES), strict=False)], total)


def _look_alikes(noun: str, names: Sequence[str]) -> Iterator[str]:
    firsts: dict[str, str] = {}
    by_case: list[tuple[str, str]] = []
    by_marks: list[tuple[str, str]] = []
    for name in names:
        key = fold(name)
        first = firsts.setdefault(key if key.isalnum() else _MARK.sub("", key), name)
        if first != name:
            (by_case if fold(first) == key else by_marks).append((first, name))
    for pairs, how in ((by_case, "case or Unicode form"), (by_marks, "spaces or dashes")):
        if pairs:
            examples = _examples((f"{quote(a)} and {quote(b)}" for a, b in pairs), len(pairs))
            yield f"{noun} names differ only in {how}, and count as two {noun}s: {examples}."


def _unprintable(inventory: Inventory) -> Iterator[str]:
    if names := [quote(name) for name in inventory.names.items if not name.isprintable()]:
        yield f"node names hold characters that do not show: {_examples(names, len(names))}."


def _with_and_without_domain(inventory: Inventory) -> Iterator[str]:
    pairs = [
        f"{quote(inventory.name(short))} and {quote(name)}"
        for name in inventory.names.items
        if "." in name and (host := host_part(fold(name)))
        if (short := inventory.find_node(host)) is not None and fold(inventory.name(short)) == host
    ]
    if pairs:
        examples = _examples(pairs, len(pairs))
        yield f"node names differ only by a domain, and count as two nodes: {examples}."


def _crowded_ports(inventory: Inventory) -> Iterator[str]:
    links: dict[tuple[int, str], list[int]] = defaultdict(list)
    spelt = {}
    for link, ports in inventory.ports.items():
        for node, port in zip(inventory.graph.ends_of(link), ports, strict=True):
            if port:
                links[node, port_key(port)].append(link)
                spelt[node, port_key(port)] = port
    crowded = [
        f"{inventory.name(plug[0])}:{spelt[plug]}"
        for plug, its_links in links.items()
        if len(set(its_links)) > 1
        and not set.intersection(*(set(inventory.link_groups.get(k, ())) for k in its_links))
    ]
    if crowded:
        yield (
            f"several links end on one port: {_examples(crowded, len(crowded))}. If a switch that "
            "is not listed lies between, add it as a node, or those links pass for separate paths."
        )


def _loops(inventory: Inventory) -> Iterator[str]:
    ends = inventory.graph.ends
    loops = np.flatnonzero(ends[:, 0] == ends[:, 1]).tolist()
    if loops:
        examples = _examples(map(inventory.link_id, loops), len(loops))
        yield f"{counted(len(loops), 'link')} from a node to itself: {examples}."


def _islands(inventory: Inventory, vantage: frozenset[int]) -> Iterator[str]:
    forest = Forest(inventory.graph)
    sizes = np.diff(forest.tree_starts)
    roots = forest.line[forest.tree_starts[:-1]]
    if len(sizes) > 1 and (alone := roots[sizes == 1].tolist()):
        examples = _examples(map(inventory.name, alone), len(alone))
        yield f"{counted(len(alone), 'node')} with no link to another: {examples}."
    watched = {forest.tree_of(node) for node in vantage} or {int(sizes.argmax())}
    if others := [tree for tree in np.flatnonzero(sizes > 1).tolist() if tree not in watched]:
        described = (f"{inventory.name(roots[t])} ({counted(sizes[t], 'node')})" for t in others)
        apart = "with no vantage node" if vantage else "apart from the largest"
        yield f"{counted(len(others), 'island')} {apart}: {_examples(described, len(others))}."
