"""What looks like a mistake in a topology. These take a while, so only `check` looks."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from cutwatch._base.wording import counted, listing
from cutwatch.topology._draft.draft import EXAMPLES
from cutwatch.topology._load import Topology
from cutwatch_core._internal import Forest, Inventory, fold, quote

# Between two digits a mark matters: 1-11 is not 11-1.
_MARK = re.compile(r"(?<!\d)[-_ ]|[-_ ](?!\d)")


def lint(
    topology: Topology, vantage: frozenset[int], services: Mapping[str, tuple[int, int]]
) -> list[str]:
    inventory = topology.inventory
    return [
        *_look_alikes("node", inventory.names.items),
        *_look_alikes("group", list(inventory.groups)),
        *_unprintable(inventory),
        *_loops(inventory),
        *_islands(inventory, vantage),
        *_behind_endpoints(inventory, vantage),
        *_broken_services(inventory, services),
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


def _behind_endpoints(inventory: Inventory, vantage: frozenset[int]) -> Iterator[str]:
    """A node behind an endpoint is on an island of its own, and its loss of contact goes unseen."""
    if not inventory.endpoints or not vantage:
        return
    whole, forest = Forest(inventory.graph), Forest(inventory.graph, (), inventory.endpoints)
    joined = {whole.tree_of(node) for node in vantage}
    watched = {tree for node in vantage for tree in _trees(inventory, forest, node)}
    roots = forest.line[forest.tree_starts[: forest.component_count]].tolist()
    behind = [
        n for tree, n in enumerate(roots) if tree not in watched and whole.tree_of(n) in joined
    ]
    if behind:
        yield (
            f"only an endpoint joins {counted(len(behind), 'island')} to a vantage node: "
            f"{_examples(map(inventory.name, behind), len(behind))}. No path leads there, unless "
            "topology.transit lists that endpoint."
        )


def _broken_services(
    inventory: Inventory, services: Mapping[str, tuple[int, int]]
) -> Iterator[str]:
    if not services:
        return
    forest = Forest(inventory.graph, (), inventory.endpoints)
    for name, (one, other) in services.items():
        apart = _trees(inventory, forest, one).isdisjoint(_trees(inventory, forest, other))
        if apart and not inventory.graph.links_between(one, other):
            yield f"service {quote(name)} has no path, even with nothing down."


def _trees(inventory: Inventory, transit: Forest, node: int) -> set[int]:
    """Give the trees of transit nodes that a node is in, or hangs on."""
    if node not in inventory.endpoints:
        return {transit.tree_of(node)}
    arcs = inventory.graph.arcs_of(node)
    return {transit.tree_of(other) for other, _ in arcs if other not in inventory.endpoints}
