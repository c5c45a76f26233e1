import numpy as np
from numpy.typing import NDArray

from cutwatch_core._kernels.graph import Graph

def dominated(
    graph: Graph, lanes: NDArray[np.bool_], roots: NDArray[np.bool_], counted: NDArray[np.bool_]
) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
    """Count the nodes that the roots reach only through each link, and then through each node.

    `lanes` has the shape of `graph.ends`, and says from which ends a link can be followed. Only
    the nodes of `counted` count. The second array marks every node that is reached.
    """
