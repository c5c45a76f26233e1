"""Which nodes would a set of failures leave with too few of their links?"""

from collections.abc import Iterator

from ._inventory import Doubts, Selection
from ._reachability import Reachability

_ROUNDING = 1e-9


def thinned(before: Reachability, fail: Selection, keep: float) -> list[int]:
    """List the remaining nodes that keep less than a share of their live links."""
    losses = _losses(before, fail)
    return sorted(node for node, lost in losses.items() if _is_thin(before, node, lost, keep))


def thinning_doubts(
    before: Reachability, fail: Selection, keep: float, doubts: Doubts
) -> Selection:
    """Give the doubtful links and neighbours without which some node would keep too little."""
    links: set[int] = set()
    nodes: set[int] = set()
    for node, lost in _losses(before, fail).items():
        # The margin is by how many links the node is over its share, neighbour by neighbour.
        margins: dict[int, float] = {}
        unsure: dict[int, int] = {}
        for neighbour, link in _live_arcs(before, node):
            if link in lost:
                margins[neighbour] = margins.get(neighbour, 0) - keep
            elif link in doubts.links:
                unsure[link] = neighbour
            else:
                margins[neighbour] = margins.get(neighbour, 0) + 1 - keep
        shaky = {other for other, margin in margins.items() if margin > 0 and other in doubts.nodes}
        if sum(margin for other, margin in margins.items() if other not in shaky) < -_ROUNDING:
            links.update(unsure)
            nodes |= shaky | (doubts.nodes.keys() & set(unsure.values()))
    return Selection(frozenset(links), frozenset(nodes))


def _losses(before: Reachability, fail: Selection) -> dict[int, set[int]]:
    """Give the live links that each remaining node loses."""
    graph, component = before.pieces.forest.graph, before.pieces.component
    losses: dict[int, set[int]] = {}
    for link in fail.links.union(k for node in fail.nodes for _, k in graph.arcs_of(node)):
        u, v = graph.ends_of(link)
        if u != v and before.pieces.carries(link) and component(u) >= 0 and component(v) >= 0:
            for node in {u, v} - fail.nodes:
                losses.setdefault(node, set()).add(link)
    return losses


def _live_arcs(reach: Reachability, node: int) -> Iterator[tuple[int, int]]:
    for neighbour, link in reach.pieces.forest.graph.arcs_of(node):
        if (
            neighbour != node
            and reach.pieces.carries(link)
            and reach.pieces.component(neighbour) >= 0
        ):
            yield neighbour, link


def _is_thin(before: Reachability, node: int, lost: set[int], keep: float) -> bool:
    for live, _ in enumerate(_live_arcs(before, node), start=1):
        if live - len(lost) >= keep * live - _ROUNDING:
            return False
    return True
