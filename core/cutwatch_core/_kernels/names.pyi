from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

@disjoint_base
class Names:
    """Distinct names, numbered from 0 in order of first appearance."""

    items: list[Any]
    def __new__(cls, names: Iterable[Hashable] = ()) -> Self: ...
    def __len__(self) -> int: ...
    def find(self, name: Hashable) -> int:
        """Give the number of a name, or -1."""
    def add(self, name: Hashable) -> int:
        """Give the number of a name, which is added if it is new."""
    def add_all(self, names: list[Any]) -> NDArray[np.int32]: ...
