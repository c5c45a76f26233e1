"""The doubt that is left where names and ports do not settle what is there."""

from cutwatch._base.wording import printable
from cutwatch_core._internal import Doubt


def doubt(detail: str, remedy: str) -> Doubt:
    """Say what a topology leaves open, and what would settle it, each as a clause."""
    return Doubt("topology", printable(detail), printable(remedy))
