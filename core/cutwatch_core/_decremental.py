"""Connectivity under deletions, by name, with a choice of engine."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from ._epochs import Epochs
from ._errors import quote, suggest
from ._inventory import LinkRef, Node
from ._kernels.locate import outcome
from ._network import Network, inventory_of
from ._oracle import Split
from ._schemes import SCHEMES, build, check_options

if TYPE_CHECKING:
    from ._schemes.scheme import Scheme

_DEFAULT = "preorder"


class Decremental:
    """A network from which links and nodes are deleted, one after another.

    >>> live = Decremental(Network.from_links(["ab", "bc", "ca"]))
    >>> live.delete_link(("a", "b"))
    >>> live.connected("a", "b"), live.split(nodes=["c"]).count
    (True, 2)

    The default engine also restores, splits and rebuilds. The paper's other engines, "tree",
    "euler", "low-degree" and "cutwidth", delete and answer, in one thread at a time. The options
    are theirs:

    - `components`: "kept", the default, does the work at each deletion; "searched" at each query.
    - `max_failures`: "euler" indexes only what so many failed links need, and refuses more.
    - `max_bytes`: "euler" and "low-degree" refuse an index that would take more. It is 2 GB.
    """

    def __init__(
        self,
        network: Network,
        engine: str = _DEFAULT,
        *,
        components: Literal["kept", "searched"] | None = None,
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
        self._engine: Epochs | Scheme = (
            Epochs(inventory.graph) if engine == _DEFAULT else build(engine, inventory, options)
        )

    def delete_link(self, link: LinkRef) -> None:
        """Delete the link with an id, or every link between a pair. A repeat changes nothing."""
        for number in self._inventory.links(link):
            self._engine.delete_link(number)

    def delete_node(self, node: Node) -> None:
        """Delete a node. A repeat changes nothing."""
        self._engine.delete_node(self._inventory.node(node))

    def connected(self, u: Node, v: Node) -> bool:
        """Tell whether a path joins u and v. A deleted node is connected to nothing."""
        return self._engine.connected(self._inventory.node(u), self._inventory.node(v))

    @property
    def count(self) -> int:
        """The number of components, among the nodes that are not deleted."""
        return self._engine.count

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
        if isinstance(self._engine, Epochs):
            return not self._engine.what_if(failed).connected(*ends)
        with self._engine.without(failed) as engine:
            return not engine.connected(*ends)

    @property
    def details(self) -> dict[str, int]:
        """The measures of what the engine built, on which its bounds depend.

        >>> Decremental(Network.from_links(["ab", "bc", "ca"]), engine="cutwidth").details
        {'holes': 0, 'cutwidth': 2}
        """
        return {} if isinstance(self._engine, Epochs) else dict(self._engine.details)

    def restore_link(self, link: LinkRef) -> None:
        """Undo `delete_link`."""
        epochs = self._epochs("restore_link")
        for number in self._inventory.links(link):
            epochs.set_link(number, False)

    def restore_node(self, node: Node) -> None:
        """Undo `delete_node`. Links that were deleted themselves stay deleted."""
        self._epochs("restore_node").set_node(self._inventory.node(node), False)

    def split(
        self,
        *,
        links: Iterable[LinkRef] = (),
        nodes: Iterable[Node] = (),
        groups: Iterable[str] | None = None,
    ) -> Split:
        """Find the components that would be left if these failed too. Nothing is deleted."""
        failed = self._inventory.select(links, nodes, groups or ())
        return outcome(Split, self._inventory, self._epochs("split").what_if(failed))

    def rebuild(self) -> None:
        """Start a new epoch, so that the changes so far no longer slow the answers.

        No answer changes. It may run in another thread, while changes and questions go on.
        """
        self._epochs("rebuild").rebuild()

    def _epochs(self, method: str) -> Epochs:
        if not isinstance(self._engine, Epochs):
            raise NotImplementedError(f'{method} needs the default engine, "{_DEFAULT}".')
        return self._engine
