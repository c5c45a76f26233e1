"""The public face of a network."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ._interchange import from_networkx, to_networkx
from ._inventory import Inventory, Node
from ._kernels.graph import Graph
from ._kernels.names import Names

if TYPE_CHECKING:
    import networkx as nx


class Network:
    """An immutable undirected multigraph. It may have islands, parallel links and loops.

    Make one with `from_links`, `from_networkx` or `cutwatch.topology.load`.

    >>> network = Network.from_links([("b", "a"), ("a", "b")], nodes=["c"])
    >>> network.nodes, network.links
    (('c', 'b', 'a'), ('a--b', 'a--b~2'))
    """

    def __init__(self, _inventory: Inventory, /) -> None:
        if not isinstance(_inventory, Inventory):
            raise TypeError("make a Network with Network.from_links or Network.from_networkx.")
        self._inventory = _inventory

    @classmethod
    def from_links(cls, links: Iterable[Iterable[Node]], nodes: Iterable[Node] = ()) -> Network:
        """Make a network from pairs of nodes. `nodes` may add more, and is listed first."""
        names = Names(nodes)
        ends: list[Node] = []
        for place, link in enumerate(links, start=1):
            ends += link
            if len(ends) != 2 * place:
                raise ValueError(f"link {place} is not a pair of nodes: {link!r}.")
        numbers = names.add_all(ends)
        return cls(Inventory(names, Graph(len(names), numbers)))

    @classmethod
    def from_networkx(cls, graph: nx.Graph[Any]) -> Network:
        """Make a network from a Graph or MultiGraph.

        It reads the attributes that `to_networkx` writes.
        """
        return cls(from_networkx(graph))

    def to_networkx(self) -> nx.MultiGraph[Any]:
        """Make a MultiGraph whose edge keys are the link ids.

        Edges have `id`, and where known `ports` (by node), `groups` and `availability`. Nodes
        have, where known, `aliases`, `groups`, `availability`, `lat` and `lon`. An endpoint has
        `transit=False`.
        """
        return to_networkx(self._inventory)

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        """The names of the nodes, in the order they were listed."""
        return tuple(self._inventory.names.items)

    @cached_property
    def links(self) -> tuple[str, ...]:
        """The ids of the links, in the order they were listed."""
        return tuple(map(self._inventory.link_id, range(self._inventory.graph.link_count)))

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of the groups."""
        return tuple(self._inventory.groups)

    def __repr__(self) -> str:
        graph = self._inventory.graph
        return f"<Network of {graph.node_count:,} nodes and {graph.link_count:,} links>"


def inventory_of(network: Network) -> Inventory:
    if not isinstance(network, Network):
        kind = type(network).__name__
        raise TypeError(f"expected a Network, not {kind}. Try Network.from_networkx(graph).")
    return network._inventory
