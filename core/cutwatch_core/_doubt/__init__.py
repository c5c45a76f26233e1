"""Which doubts a probe depends on.

`certainty` splits the network without the doubtful things, `world` answers questions about what is
left, `trial` holds the conditions for "safe", and `search` names the doubts behind one that fails.
"""

from .certainty import Certainty
from .trial import NO_DOUBTS, Trial

__all__ = ["NO_DOUBTS", "Certainty", "Trial"]
