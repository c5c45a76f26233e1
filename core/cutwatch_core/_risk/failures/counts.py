"""How many bridges and cut nodes a network has."""

import numpy as np

from cutwatch_core._kernels.forest import Forest
from cutwatch_core._kernels.graph import Graph
from cutwatch_core._risk.kernels.forest_reachability import ForestReachability
from cutwatch_core._risk.kernels.lowpoints import lone_harms


def weak_points(graph: Graph) -> tuple[int, int]:
    """Count the links, and the nodes, whose loss alone splits a component.

    >>> weak_points(Graph(4, [(0, 1), (0, 1), (1, 2), (2, 3)]))
    (2, 2)
    """
    splits = lone_harms(ForestReachability(Forest(graph))) >= 0
    bridges, cut_nodes = np.split(splits, [graph.link_count])
    return int(np.count_nonzero(bridges)), int(np.count_nonzero(cut_nodes))
