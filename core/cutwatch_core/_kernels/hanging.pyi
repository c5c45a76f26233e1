from .pieces import Pieces

def footing(pieces: Pieces, node: int) -> list[int]:
    """Give the component of a live transit node.

    For any other node, give those that its links lead to, whether it is live or not.
    """

def members(pieces: Pieces, node: int) -> list[tuple[int, int]]:
    """Give the slices of the line that hold the nodes connected to one."""

def unlike_arcs(pieces: Pieces, node: int) -> list[tuple[int, int]]:
    """List (neighbour, link) as `Graph.arcs_of` does, but for only one endpoint of each run."""

def census(pieces: Pieces) -> tuple[dict[tuple[int, ...], int], int]:
    """Count the live endpoints by the components that they hang on.

    Also count the ordered pairs of them that only a link of their own connects.
    """
