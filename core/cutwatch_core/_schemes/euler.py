"""Section 3: the line is an Euler tour of the whole network, with every link doubled.

Deleting a link breaks the tour in two places, so H has up to 2k + 1 vertices an island. Two
intervals are adjacent if some node occurs in both. The points never change.

The k-th deletion asks O(k) boxes, in O(k log n) time. If H's components are kept, it may also
search H, in O(k²), and a query takes O(log k). If not, a query searches H. The space is O(Σ d²).
If they are bounded, O(k^1.5) takes the place of the search.
"""

from cutwatch_core._inventory import Inventory

from .certificate import forests
from .line import IntervalLine
from .scheme import LineScheme
from .space import MAX_BYTES
from .tour import EulerTour


class Euler(LineScheme):
    """With `max_failures`, the tour covers only a sparse certificate for so many links."""

    def __init__(
        self,
        inventory: Inventory,
        *,
        components: str = "kept",
        max_failures: int | None = None,
        max_bytes: int = MAX_BYTES,
    ) -> None:
        super().__init__(inventory)
        bundles = self._bundles
        # The paper keeps k forests, of which k failures can take a whole cut.
        toured = bundles.all() if max_failures is None else forests(bundles, max_failures + 1)
        self._max_failures = max_failures
        self._links = inventory.graph
        self._tour = EulerTour(bundles.graph, toured)
        boxes = self._tour.index(bundles.graph.ends[:0], inventory, "euler", max_bytes)
        self.line = IntervalLine(boxes, self._tour.starts, components)
        self.position = self._tour.first.data
        self.details = {"toured_links": int(toured.sum()), "points": boxes.point_count}

    def delete_link(self, link: int) -> None:
        super().delete_link(link)
        self._check_certificate()

    def connected(self, u: int, v: int) -> bool:
        self._check_certificate()
        return super().connected(u, v)

    @property
    def count(self) -> int:
        self._check_certificate()
        return super().count

    def _cut(self, bundle: int) -> None:
        for position in self._tour.steps(bundle):
            self.line.split(position)

    def _remove(self, node: int) -> None:
        # Cutting its links one by one would leave its d occurrences in H, with d² edges.
        for position in self._tour.occurrences(node):
            self.line.remove(position)
        for _, link in self._links.arcs_of(node):
            self.delete_link(link)

    def _check_certificate(self) -> None:
        # The deletion that goes too far still counts, so whoever ignores its error gets no answer.
        failures = len(self._deleted_links.order)
        if self._max_failures is not None and failures > self._max_failures:
            raise ValueError(
                f"more links have failed than max_failures={self._max_failures}, so the "
                "certificate could answer wrongly. Raise max_failures, or leave it out."
            )
