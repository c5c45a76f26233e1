from collections.abc import Iterable

from cutwatch_core._kernels.forest import Forest

class ForestReachability:
    """Immutable. With `before`, which has fewer failures, only what it reaches can be cut off."""

    forest: Forest
    def __init__(
        self, forest: Forest, vantage: Iterable[int] = (), before: ForestReachability | None = None
    ) -> None: ...
