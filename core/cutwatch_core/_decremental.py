"""Connectivity under deletions, by name, with a choice of engine.

The default engine has two parts. A live forest takes every change, and says what is connected now.
An epoch says what would be if more failed, and stands in while the forest rests. It hears of the
changes only when it is asked something, so a run of deletions pays nothing for it. But while it
stands in, each change brings it up to date, so that `connected` and `count` only have to read.
"""

from collections.abc import Iterable
from itertools import pairwise
from threading import Lock
from typing import TYPE_CHECKING, Literal

from ._epochs import Epochs
from ._errors import quote, suggest
from ._inventory import LinkRef, Node
from ._kernels.live_forest import LiveForest
from ._kernels.locate import Locator, outcome
from ._network import Network, inventory_of
from ._oracle import Split
from ._schemes import SCHEMES, build, check_options, warn_of_endpoints

if TYPE_CHECKING:
    from ._schemes.scheme import Scheme

_DEFAULT = "preorder"
_FREE_CHANGES = 16  # so few slow an epoch's answer too little to be worth a rebuild
_REBUILD_RATIO = 16  # a rebuild gets through this many nodes and links while a split does a change


class Decremental:
    """A network from which links and nodes are deleted, one after another.

    >>> live = Decremental(Network.from_links(["ab", "bc", "ca"]))
    >>> live.delete_link(("a", "b"))
    >>> live.connected("a", "b"), live.split(nodes=["c"]).count
    (True, 2)

    The default engine also restores and splits, and finds no path through an endpoint. The paper's
    other engines, "tree", "euler", "low-degree" and "cutwidth", delete and answer, in one thread at
    a time, and warn of endpoints. The options are theirs:

    - `components`: "kept", the default, does the work at each deletion; "searched" at each query.
      "bounded" does it at each deletion, within the paper's worst-case bound.
    - `max_failures`: "euler" indexes only what so many failed links need, and refuses more.
    - `max_bytes`: "euler" and "low-degree" refuse an index that would take more. It is 2 GB.
    """

    def __init__(
        self,
        network: Network,
        engine: str = _DEFAULT,
        *,
        components: Literal["kept", "searched", "bounded"] | None = None,
        max_failures: int | None = None,
        max_bytes: int | None = None,
    ) -> None:
        self._inventory = inventory = inventory_of(network)
        if engine != _DEFAULT and engine not in SCHEMES:
            known = [_DEFAULT, *SCHEMES]
            hint = suggest(engine, known) or f" There are: {', '.join(known)}."
            raise ValueError(f"no engine {quote(engine)}.{hint}")
        given = {"components": components, "max_failures": max_failures, "max_bytes": max_bytes}
        options: dict[str, object] = {k: value for k, value in given.items() if value is not None}
        check_options(engine, options)
        self._scheme: Scheme | None = None
        if engine == _DEFAULT:
            self._forest = LiveForest(inventory)
            self._engine = Epochs(inventory.graph, endpoints=inventory.endpoint_mask)
            self._lock = Lock()  # keeps the changes in order on their way to the epoch
            self._delay = 0  # the changes that the epoch's answers have had to work through
            self._fresh = True  # the epoch has all the changes that were taken, and they are few
        else:
            self._scheme = build(engine, inventory, options)
            warn_of_endpoints(inventory, f"the {quote(engine)} engine takes")

    def delete_link(self, link: LinkRef) -> None:
        """Delete the link with an id, or every link between a pair. A repeat changes nothing."""
        if self._scheme is not None:
            for number in self._inventory.links(link):
                self._scheme.delete_link(number)
        elif self._forest.set_link(link, True):
            self._prepare_answers()

    def delete_links(self, links: Iterable[LinkRef]) -> list[int]:
        """Delete links in order, and give the number of components after each.

        If one of them is unknown, none is deleted. Once the links are found, the default engine
        takes near-linear time at worst. On a long list it is several times as fast as
        `delete_link`.

        >>> Decremental(Network.from_links(["ab", "bc", "ca"])).delete_links(["a--b", ("b", "c")])
        [1, 2]
        """
        numbers, stops = Locator(self._inventory).in_order(links)
        if self._scheme is None:
            return self._forest.delete_in_order(numbers, stops)
        counts = []
        for start, stop in pairwise([0, *stops.tolist()]):
            for number in numbers[start:stop].tolist():
                self._scheme.delete_link(number)
            counts.append(self._scheme.count)
        return counts

    def delete_node(self, node: Node) -> None:
        """Delete a node. A repeat changes nothing."""
        if self._scheme is not None:
            self._scheme.delete_node(self._inventory.node(node))
        elif self._forest.set_node(node, True):
            self._prepare_answers()

    def connected(self, u: Node, v: Node) -> bool:
        """Tell whether a path joins u and v. A deleted node is connected to nothing."""
        if self._scheme is not None:
            return self._scheme.connected(self._inventory.node(u), self._inventory.node(v))
        answer = self._forest.connected(u, v)
        if answer is None:
            return self._stand_in().connected(self._inventory.node(u), self._inventory.node(v))
        return answer

    @property
    def count(self) -> int:
        """The number of components, among the nodes that are not deleted."""
        if self._scheme is not None:
            return self._scheme.count
        count = self._forest.count
        return self._stand_in().count if count is None else count

    def is_cut(
        self,
        u: Node,
        v: Node,
        *,
        links: Iterable[LinkRef] = (),
        nodes: Iterable[Node] = (),
        groups: Iterable[str] | None = None,
    ) -> bool:
        """Tell whether u and v would be apart if these failed too. Nothing is deleted.

        >>> path = Decremental(Network.from_links(["ab", "bc"]), engine="tree")
        >>> path.is_cut("a", "c", nodes=["b"]), path.connected("a", "c")
        (True, True)
        """
        ends = self._inventory.node(u), self._inventory.node(v)
        failed = self._inventory.select(links, nodes, groups or ())
        if self._scheme is None:
            return not self._epochs().what_if(failed).connected(*ends)
        with self._scheme.without(failed) as engine:
            return not engine.connected(*ends)

    @property
    def details(self) -> dict[str, int]:
        """The measures of what the engine built, on which its bounds depend.

        >>> Decremental(Network.from_links(["ab", "bc", "ca"]), engine="cutwidth").details
        {'holes': 0, 'cutwidth': 2}
        """
        return {} if self._scheme is None else dict(self._scheme.details)

    def restore_link(self, link: LinkRef) -> None:
        """Undo `delete_link`."""
        self._require_default("restore_link")
        if self._forest.set_link(link, False):
            self._prepare_answers()

    def restore_node(self, node: Node) -> None:
        """Undo `delete_node`. Links that were deleted themselves stay deleted."""
        self._require_default("restore_node")
        if self._forest.set_node(node, False):
            self._prepare_answers()

    def split(
        self,
        *,
        links: Iterable[LinkRef] = (),
        nodes: Iterable[Node] = (),
        groups: Iterable[str] | None = None,
    ) -> Split:
        """Find the components that would be left if these failed too. Nothing is deleted."""
        failed = self._inventory.select(links, nodes, groups or ())
        self._require_default("split")
        return outcome(Split, self._inventory, self._epochs().what_if(failed))

    def rebuild(self) -> None:
        """Start a new epoch now, so that no later `split` or `is_cut` has to stop and do it.

        No answer changes. It may run in another thread, while changes and questions go on.
        """
        self._require_default("rebuild")
        with self._lock:
            self._pass_on_changes()
            if not self._forest.resting:  # or rebuilds by hand would keep it from ever waking
                self._delay = 0
        self._engine.rebuild()

    def _require_default(self, method: str) -> None:
        if self._scheme is not None:
            raise NotImplementedError(f'{method} needs the default engine, "{_DEFAULT}".')

    def _prepare_answers(self) -> None:
        """After a change that the resting forest only recorded, do the work for the next query."""
        self._epochs().current()

    def _stand_in(self) -> Epochs:
        """Give the epoch, and never rebuild it. Only another thread can have left it behind."""
        with self._lock:
            if self._forest.change_count:
                self._pass_on_changes()
        return self._engine

    def _epochs(self) -> Epochs:
        """Bring the epoch up to date, and rebuild it once its changes have cost as much as that."""
        # In this order, since another thread clears `_fresh` before it takes the changes.
        if not self._forest.change_count and self._fresh:
            return self._engine
        graph = self._inventory.graph
        with self._lock:
            self._pass_on_changes()
            excess = max(0, self._engine.changes - _FREE_CHANGES)
            self._fresh = not excess
            self._delay += excess
            overdue = self._delay * _REBUILD_RATIO > graph.node_count + graph.link_count
        if overdue:
            if self._forest.resting:
                self._forest.plant()
            self.rebuild()
        return self._engine

    def _pass_on_changes(self) -> None:
        self._fresh = False
        links, nodes = self._forest.take_changes()
        for link, down in links:
            self._engine.set_link(link, down)
        for node, down in nodes:
            self._engine.set_node(node, down)
