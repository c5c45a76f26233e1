"""Labels: a few bytes for each node, from which a cut is decided without the network.

>>> from cutwatch_core import Network
>>> labels = mark(Network.from_links(["ab", "bc", "cd", "da"]))
>>> is_cut(labels["a"], labels["c"], [labels["b"]])
False
>>> is_cut(labels["a"], labels["c"], [labels["b"], labels["d"]])
True
"""

from ._any_failures import mark
from ._decoder import is_cut
from ._known_failures import mark_known

__all__ = ["is_cut", "mark", "mark_known"]
