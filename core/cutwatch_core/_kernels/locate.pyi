from collections.abc import Hashable, Iterable
from typing import Any, Generic, Self, TypeVar, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from .forest import Forest
from .pieces import Pieces

_Outcome = TypeVar("_Outcome", bound=Outcome)
_Pair = TypeVar("_Pair", bound=tuple[frozenset[int], frozenset[int]])

@disjoint_base
class Outcome:
    """The base of the public Split."""

    @property
    def count(self) -> int: ...
    _pieces: Pieces
    _inventory: Any

def outcome(outcome_type: type[_Outcome], inventory: object, pieces: Pieces) -> _Outcome: ...

@final
class Locator(Generic[_Outcome]):
    """Splits a forest by name. The inventory takes what is not an exact name or pair."""

    def __new__(
        cls, inventory: object, forest: Forest = ..., outcome_type: type[_Outcome] = ...
    ) -> Self: ...
    def select(
        self, links: Iterable[object], nodes: Iterable[Hashable], pair_type: type[_Pair]
    ) -> _Pair:
        """Only number the links and nodes. This needs no forest."""
    def in_order(self, links: Iterable[object]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Number the links in order, and say how many there are after each name."""
    def only_links(self, pairs: list[object]) -> list[int]:
        """Number the one link between each list of two exact names. Anything else gives -1."""
    def split(self, links: Iterable[object], nodes: Iterable[Hashable]) -> _Outcome: ...
