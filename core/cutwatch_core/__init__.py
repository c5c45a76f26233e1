"""Exact connectivity under link and node failures.

The public interface is the names below and `cutwatch_core.labels`. A module whose name starts
with an underscore is private, with all that it holds.
"""

from ._decremental import Decremental
from ._errors import UnknownNameError
from ._network import Network
from ._oracle import Oracle, Split

__all__ = ["Decremental", "Network", "Oracle", "Split", "UnknownNameError"]
