"""What if the topology's doubts are right? An answer depends on them if it would then differ."""

from collections.abc import Sequence
from dataclasses import replace

from cutwatch_core._inventory import Doubts, Selection
from cutwatch_core._snapshot import Snapshot

from .base.effort import Effort
from .paths import Redundancy, redundancies


def open_doubts(snapshot: Snapshot) -> Doubts:
    """Give the topology's doubts, without those about what has failed or could carry no path."""
    inventory, failed = snapshot.inventory, snapshot.failed
    doubts = inventory.doubts
    links = {link for link in doubts.links if link not in failed.links}
    nodes = {node for node in (*doubts.nodes, *doubts.paths) if inventory.graph.degree(node) > 1}
    nodes -= failed.nodes
    return doubts.among(links, nodes, nodes)


def at_worst(snapshot: Snapshot, doubts: Doubts) -> Snapshot:
    """Give the network with the doubtful links down, and no path through a doubtful node."""
    inventory, failed = snapshot.inventory, snapshot.failed
    endpoints = inventory.endpoints.union(doubts.nodes, doubts.paths)
    return replace(
        snapshot,
        inventory=replace(inventory, endpoints=endpoints, doubts=Doubts()),
        failed=Selection(failed.links.union(doubts.links), failed.nodes),
    )


def behind_paths(
    snapshot: Snapshot,
    pairs: Sequence[tuple[int, int]],
    effort: Effort,
    found: Sequence[Redundancy] | None = None,
) -> list[Doubts]:
    """Give the doubts on each pair's paths, if the pair would have fewer paths without them."""
    if not (doubts := open_doubts(snapshot)):
        return [doubts] * len(pairs)
    first_node = snapshot.inventory.graph.link_count

    def relied_on(reported: Redundancy, worst: Redundancy) -> Doubts:
        if (
            worst.link_disjoint == reported.link_disjoint
            and worst.node_disjoint == reported.node_disjoint
        ):
            return Doubts()
        passed = {element for path in reported.paths for element in path.tolist()}
        nodes = {element - first_node for element in passed}
        # The paths that share no node may be others than those that are listed.
        return doubts.among(passed, nodes, nodes) or doubts

    found = found or redundancies(snapshot, pairs, effort)
    return list(map(relied_on, found, redundancies(at_worst(snapshot, doubts), pairs, effort)))
