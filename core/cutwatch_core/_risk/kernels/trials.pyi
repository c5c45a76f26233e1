from collections.abc import Sequence
from typing import Self, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cutwatch_core._kernels.forest import Forest

from .elements import Elements

@final
class Trials:
    """Immutable. Elements fail independently, given that at least one on each path does."""

    def __new__(
        cls,
        forest: Forest,
        elements: Elements,
        pair: tuple[int, int],
        hazards: NDArray[np.float64],
        paths: Sequence[ArrayLike],
        rest: ArrayLike,
    ) -> Self: ...
    def separations(self, seed: int, start: int, stop: int) -> int:
        """Run the trials with these numbers, and count those that separate the pair."""
