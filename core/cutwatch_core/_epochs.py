"""The default engine: failures and recoveries, on top of a forest that is rebuilt now and then.

An epoch's forest is built on the network as it stood, failures left out. What has happened since
is four small sets, so a change takes O(1) time, and a split depends on their size alone. A rebuild
empties them. Another thread may run it while changes and questions go on.
"""

from dataclasses import dataclass
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from ._inventory import Selection
from ._kernels.forest import Forest
from ._kernels.graph import Graph
from ._kernels.pieces import Pieces, split

_NOTHING = Selection()


@dataclass(frozen=True)
class Epoch:
    """A forest, and the failures that it leaves out."""

    forest: Forest
    left_out: Selection
    endpoints: NDArray[np.uint8] | None

    @classmethod
    def build(
        cls,
        graph: Graph,
        left_out: Selection = _NOTHING,
        endpoints: NDArray[np.uint8] | None = None,
    ) -> "Epoch":
        """Index a graph. This is the slow part of a rebuild, and it releases the GIL."""
        return cls(Forest(graph, left_out.links, left_out.nodes, endpoints), left_out, endpoints)


class _Drift:
    """How the failed links, or the failed nodes, differ from those that an epoch left out."""

    def __init__(self, left_out: frozenset[int], now: frozenset[int]) -> None:
        self.left_out = left_out
        self.failed = set(now - left_out)
        self.restored = set(left_out - now)

    def mark(self, number: int, failed: bool) -> None:
        if number in self.left_out:
            (self.restored.discard if failed else self.restored.add)(number)
        else:
            (self.failed.add if failed else self.failed.discard)(number)

    def now(self) -> frozenset[int]:
        return (self.left_out - self.restored) | self.failed


class Epochs:
    """The `preorder` engine."""

    def __init__(
        self,
        graph: Graph,
        first: Epoch | None = None,
        *,
        endpoints: NDArray[np.uint8] | None = None,
    ) -> None:
        self.graph = graph
        self._lock = Lock()
        first = first or Epoch.build(graph, endpoints=endpoints)
        self._begin(first, first.left_out)

    def _begin(self, epoch: Epoch, failed: Selection) -> None:
        self.epoch = epoch
        self._links = _Drift(epoch.left_out.links, failed.links)
        self._nodes = _Drift(epoch.left_out.nodes, failed.nodes)
        self._current: Pieces | None = None

    def set_link(self, link: int, failed: bool) -> None:
        with self._lock:
            self._links.mark(link, failed)
            self._current = None

    def set_node(self, node: int, failed: bool) -> None:
        with self._lock:
            self._nodes.mark(node, failed)
            self._current = None

    def delete_link(self, link: int) -> None:
        self.set_link(link, True)

    def delete_node(self, node: int) -> None:
        self.set_node(node, True)

    def connected(self, u: int, v: int) -> bool:
        return self.current().connected(u, v)

    @property
    def count(self) -> int:
        return self.current().count

    @property
    def changes(self) -> int:
        """How many links and nodes are not as the epoch found them."""
        links, nodes = self._links, self._nodes
        return len(links.failed) + len(links.restored) + len(nodes.failed) + len(nodes.restored)

    def current(self) -> Pieces:
        """Give the components as they are now. They are worked out once for any run of changes."""
        if (known := self._current) is not None:
            return known
        with self._lock:
            if self._current is None:
                links, nodes = self._links, self._nodes
                self._current = split(
                    self.epoch.forest, links.failed, nodes.failed, links.restored, nodes.restored
                )
            return self._current

    def what_if(self, fail: Selection = _NOTHING, restore: Selection = _NOTHING) -> Pieces:
        """Give the components as they would be after `restore` and then `fail`."""
        with self._lock:
            links, nodes = self._links, self._nodes
            return split(
                self.epoch.forest,
                [*(links.failed - restore.links if restore.links else links.failed), *fail.links],
                [*(nodes.failed - restore.nodes if restore.nodes else nodes.failed), *fail.nodes],
                [*links.restored, *restore.links],
                [*nodes.restored, *restore.nodes],
            )

    def failed(self) -> Selection:
        with self._lock:
            return Selection(self._links.now(), self._nodes.now())

    def adopt(self, epoch: Epoch) -> None:
        """Move to a new epoch, keeping the changes that arrived while it was built."""
        with self._lock:
            self._begin(epoch, Selection(self._links.now(), self._nodes.now()))

    def rebuild(self) -> None:
        self.adopt(Epoch.build(self.graph, self.failed(), self.epoch.endpoints))
