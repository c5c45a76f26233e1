"""Why a set of nodes is lost."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cutwatch._monitor.reports.state import Reports, Thing
from cutwatch._wire.basics import ThingKind
from cutwatch_core._internal import Inventory, Reachability


@dataclass(slots=True, eq=False)
class Region:
    """A set of lost nodes that is connected in the intact network, and as large as it can be."""

    nodes: NDArray[np.int32]
    border: list[tuple[int, int]]
    """(node, link) for each link over which a reachable node would reach it."""
    vantage: list[int]
    islands: list[int]
    """The islands of which it holds every transit node."""
    down: Collection[int] = ()
    causes: dict[Thing, int | None] = field(default_factory=dict)
    """Each cause, and the lost node that it is or ends at. A group has none."""
    incident: int = 0

    @classmethod
    def of(
        cls,
        reach: Reachability,
        nodes: NDArray[np.int32],
        arcs: list[tuple[int, int]],
        vantage: list[int],
    ) -> "Region":
        """Make a region, given the (node, link) of each link to a reachable node."""
        islands = reach.epoch_reach.islands
        if islands.endpoints:
            ends_of = islands.graph.ends_of
            arcs = [(n, link) for n, link in arcs if islands.sees(sum(ends_of(link)) - n, n)]
        elif arcs:
            return cls(nodes, arcs, vantage, [])
        return cls(nodes, arcs, vantage, islands.held_whole(nodes))

    def groups(self) -> list[Thing]:
        return [cause for cause in self.causes if cause[0] == "group"]


def find_causes(
    region: Region, reach: Reachability, reports: Reports, failed_links: set[int]
) -> None:
    """Set a region's `down` nodes and its causes."""
    component = reach.pieces.component
    islands = reach.epoch_reach.islands
    down = {*(node for node, _ in region.border if component(node) < 0), *region.vantage}
    # An endpoint beside no transit node is an island of its own.
    suspects = islands.on_no_island(region.nodes)
    if any(map(reach.has_no_transit, region.islands)):
        suspects = region.nodes.tolist()
    down.update(node for node in suspects if component(node) < 0 and reach.island_has_failed(node))
    region.down = down
    direct: list[tuple[ThingKind, int, int]] = [("node", node, node) for node in region.down]
    direct += [("link", link, node) for node, link in region.border if link in failed_links]
    region.causes = {}
    for kind, number, node in direct:
        groups = reports.down_groups(kind, number) if reports.groups.down else ()
        for name in groups:
            region.causes["group", name] = None
        if not groups:
            region.causes[kind, number] = node


def common_cause(
    inventory: Inventory, reports: Reports, causes: Mapping[Thing, int | None]
) -> tuple[Thing, bool] | None:
    """Find one lost node or one group that accounts for every cause, and say if it is inferred.

    A node accounts for itself and its links. A group accounts for itself, its members, and the
    links of its lost nodes. One that was reported comes first, then a node, then a small group.
    """
    shared: set[Thing] | None = None
    for cause, node in causes.items():
        accounts = set(_accounting_for(inventory, cause, node))
        shared = accounts if shared is None else shared & accounts
        if not shared:
            return None

    def rank(thing: Thing) -> tuple[bool, int, str]:
        key = thing[1]
        if isinstance(key, int):
            return key not in reports.nodes.down, 0, ""
        group = inventory.groups[key]
        return key not in reports.groups.down, len(group.nodes) + len(group.links), key

    best = min(shared or (), key=rank, default=None)
    return best and (best, rank(best)[0])


def _accounting_for(inventory: Inventory, cause: Thing, node: int | None) -> Iterable[Thing]:
    kind, key = cause
    if node is None or isinstance(key, str):
        return [cause]
    groups = list(inventory.node_groups.get(node, ()))
    if kind == "link":
        groups += inventory.link_groups.get(key, ())
    return [("node", node), *(("group", name) for name in groups)]
