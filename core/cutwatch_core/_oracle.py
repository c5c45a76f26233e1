"""The k-edge and k-vertex witness: what do these failures separate?"""

from collections.abc import Iterable

from ._inventory import Inventory, LinkRef, Node
from ._kernels.forest import Forest
from ._kernels.hanging import members
from ._kernels.locate import Locator, Outcome, outcome
from ._kernels.pieces import split
from ._network import Network, inventory_of


class Split(Outcome):
    """The components of a network under one set of failures. It never changes.

    `count` is how many there are. A failed node is in none, and is connected to nothing, not even
    itself. An endpoint is connected to each component that it hangs on, and joins none to another.
    It counts as a component only if it hangs on none.

    >>> split = Oracle(Network.from_links(["ab", "bc", "cd"])).split(nodes=["b"])
    >>> split.count, split.connected("a", "c"), split.size("c"), sorted(split.members("c"))
    (2, False, 2, ['c', 'd'])
    """

    __slots__ = ()
    _inventory: Inventory

    def __init__(self) -> None:
        raise TypeError("a Split comes from Oracle.split or Decremental.split.")

    def connected(self, u: Node, v: Node) -> bool:
        """Tell whether a path joins u and v, in O(log k) time."""
        return self._pieces.connected(self._inventory.node(u), self._inventory.node(v))

    def size(self, u: Node) -> int:
        """Count the nodes that are connected to u, in O(k) time if there are no endpoints."""
        return sum(end - start for start, end in self._spans(u))

    def members(self, u: Node) -> set[Node]:
        """Give the nodes that are connected to u, itself among them."""
        line, names = self._pieces.forest.line, self._inventory.names.items
        return {names[node] for start, end in self._spans(u) for node in line[start:end].tolist()}

    def _spans(self, u: Node) -> list[tuple[int, int]]:
        return members(self._pieces, self._inventory.node(u))

    def __repr__(self) -> str:
        return f"<Split into {self.count:,} component{'' if self.count == 1 else 's'}>"


class Oracle:
    """Answers what-if questions about one network. It is immutable, so threads may share it.

    Building takes about as long as a few searches of the network. After that, an answer depends
    on the k failures and hardly at all on the network: O(k² log n) at worst, where a failed node
    counts once for each of its children in the spanning forest.
    """

    def __init__(self, network: Network) -> None:
        self._inventory = inventory = inventory_of(network)
        self._forest = Forest(inventory.graph, endpoints=inventory.endpoint_mask)
        self._split = Locator(inventory, self._forest, Split).split

    def split(
        self,
        *,
        links: Iterable[LinkRef] = (),
        nodes: Iterable[Node] = (),
        groups: Iterable[str] | None = None,
    ) -> Split:
        """Find the components that are left without these links, nodes and groups.

        A link is an id, or a pair of nodes, which stands for every link between the two.
        """
        if groups is None:
            return self._split(links, nodes)
        failed = self._inventory.select(links, nodes, groups)
        return outcome(Split, self._inventory, split(self._forest, failed.links, failed.nodes))

    def is_cut(
        self,
        u: Node,
        v: Node,
        *,
        links: Iterable[LinkRef] = (),
        nodes: Iterable[Node] = (),
        groups: Iterable[str] | None = None,
    ) -> bool:
        """Tell whether u and v are apart without these links, nodes and groups.

        >>> ring = Oracle(Network.from_links(["ab", "bc", "ca"]))
        >>> ring.is_cut("a", "b", links=[("a", "b")]), ring.is_cut("a", "b", links=["a--b", "a--c"])
        (False, True)
        """
        return not self.split(links=links, nodes=nodes, groups=groups).connected(u, v)
