"""What a change does to the load on each port, on either basis."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .conditions import Conditions, Mask
from .costs import RoutedBy

Rates = NDArray[np.float64]
"""Bits a second, by port."""

Lack = Literal[
    "speed",
    "slower",
    "counter",
    "expired",
    "metric",
    "restored",
    "unmeasured",
    "tie_break",
    "any_path",
    "too_large",
]


class Missing(NamedTuple):
    """Something that an answer needs. It names ports if it is a counter, and else links."""

    what: Lack
    numbers: Sequence[int] = ()


class Outcome(NamedTuple):
    before: Rates
    """NaN where it is not known."""
    at_least: Rates
    at_most: Rates
    """Infinite where nothing bounds it."""
    rises: Mask
    """Whether the failure may add to it."""
    needs: Mask
    """The ports whose own traffic is moved onto those."""
    missing: tuple[Missing, ...] = ()


class Basis(Protocol):
    """A way to know the traffic. Threads may share one."""

    routed_by: RoutedBy
    steps: int
    """About how many steps of a kernel an outcome takes."""

    def loads(self, conditions: Conditions) -> Rates:
        """Give the load on each port, or NaN where that is not known."""

    def outcome(self, measured: Conditions, before: Conditions, after: Conditions) -> Outcome:
        """`measured` are the conditions in which any counters were read."""
