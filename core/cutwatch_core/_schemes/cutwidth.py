"""Section 6: the line is the nodes themselves, in a layout with j holes and cutwidth w.

Each link is one point, so the space is O(n + m). H starts with a vertex for each of the j + 1
paths, and none of its vertices has more than 2w edges.

The k-th deletion takes O(min(k + j, w) log n log₆₄ m) time in boxes, and moves O(k + j) words in
the list of intervals. If H's components are kept, each edge that H loses may cost a search of H,
in O((k + j) min(k + j, w)), and a query takes O(log(k + j)). If not, a query searches H.
If they are bounded, O(√(k + j) min(k + j, w)) takes the place of the moves and the searches.
"""

import numpy as np

from cutwatch_core._inventory import Inventory

from .boxes import Boxes
from .layout import lay_out
from .line import IntervalLine
from .scheme import LineScheme


class Cutwidth(LineScheme):
    def __init__(self, inventory: Inventory, *, components: str = "kept") -> None:
        super().__init__(inventory)
        layout = lay_out(self._bundles.graph)
        spans, starts = layout.spans, layout.starts
        boxes = Boxes(len(layout.position), spans[:, 0] << 32 | spans[:, 1], deletable=True)
        # The paper asks a box for each pair of paths. Reading the links gives the same edges.
        paths = starts[np.searchsorted(starts, spans, side="right") - 1]
        edges = paths[paths[:, 0] != paths[:, 1]].tolist()
        self.line = IntervalLine(boxes, starts.tolist(), components, edges)
        self.position = layout.position.data
        self.details = {"holes": layout.holes, "cutwidth": layout.width}

    def _cut(self, bundle: int) -> None:
        u, v = self._bundles.graph.ends_of(bundle)
        low, high = sorted((self.position[u], self.position[v]))
        if high == low + 1:
            self.line.split(high)
        self.line.delete_points([low], [high])

    def _remove(self, node: int) -> None:
        self.line.remove(self.position[node])
