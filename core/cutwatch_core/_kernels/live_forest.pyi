from collections.abc import Hashable
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

@final
class LiveForest:
    """Connectivity as it is now, by name. The inventory takes what is not an exact name or pair."""

    def __new__(cls, inventory: object, spacing: int = ..., seed: int | None = None) -> Self:
        """Plant the forest, with ranks that are `spacing` apart. No answer depends on the seed."""
    def set_link(self, link: object, down: bool) -> bool:
        """Make a change, and tell whether the forest is resting."""
    def set_node(self, name: Hashable, down: bool) -> bool: ...
    def delete_in_order(self, links: NDArray[np.int32], stops: NDArray[np.int32]) -> list[int]:
        """Delete what `Locator.in_order` gave, and count the components at each stop."""
    def connected(self, u: Hashable, v: Hashable) -> bool | None: ...
    @property
    def count(self) -> int | None: ...
    @property
    def resting(self) -> bool:
        """Whether mending has cost too much. If so, `connected` and `count` give None."""
    def plant(self) -> None:
        """Grow the forest afresh, in linear time. That ends a rest."""
    @property
    def change_count(self) -> int: ...
    def take_changes(self) -> tuple[list[tuple[int, bool]], list[tuple[int, bool]]]:
        """Give the links and the nodes changed since the last call, and whether each is down."""
