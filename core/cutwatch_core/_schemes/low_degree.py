"""Section 4: the line is an Euler tour of a spanning forest of low degree Δ.

A tree link is deleted as in section 3. A link outside the forest is up to (Δ + 1)² points, one
for each occurrence of one end with each of the other, and deleting it deletes them.

The k-th deletion takes O((Δ² + k) log n log₆₄ r) time in boxes, for r = O(min(mΔ², n²)) points.
If H's components are kept, each edge that H loses may cost a search of H, in O(k²), and a query
takes O(log k). If not, a query searches H. If they are bounded, O(Δk^1.5 + Δ²k) takes the place
of all the searches.
"""

from cutwatch_core._inventory import Inventory

from .line import IntervalLine
from .scheme import LineScheme
from .space import MAX_BYTES
from .spanning import degrees, low_degree_forest
from .tour import EulerTour


class LowDegree(LineScheme):
    def __init__(
        self, inventory: Inventory, *, components: str = "kept", max_bytes: int = MAX_BYTES
    ) -> None:
        super().__init__(inventory)
        graph = self._bundles.graph
        forest = low_degree_forest(graph)
        self._tour = EulerTour(graph, forest)
        boxes = self._tour.index(graph.ends[~forest], inventory, "low-degree", max_bytes)
        self.line = IntervalLine(boxes, self._tour.starts, components)
        self.position = self._tour.first.data
        self.details = {
            "tree_degree": int(degrees(graph, forest).max(initial=0)),
            "points": boxes.point_count,
        }

    def _cut(self, bundle: int) -> None:
        if steps := self._tour.steps(bundle):
            for position in steps:
                self.line.split(position)
        else:
            u, v = self._bundles.graph.ends_of(bundle)
            self.line.delete_points(self._tour.occurrences(u), self._tour.occurrences(v))

    def _remove(self, node: int) -> None:
        for position in self._tour.occurrences(node):
            self.line.remove(position)
