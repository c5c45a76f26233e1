from collections.abc import Iterable
from typing import Self, final

from cutwatch_core._kernels.forest import Forest

@final
class ForestReachability:
    """Immutable. With `before`, which has fewer failures, only what it reaches can be cut off."""

    forest: Forest
    def __new__(
        cls, forest: Forest, vantage: Iterable[int] = (), before: ForestReachability | None = None
    ) -> Self: ...
