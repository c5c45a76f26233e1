from collections.abc import Callable, Hashable, Iterable
from typing import Any

from .forest import Forest
from .names import Names
from .pieces import Pieces

class Locator:
    """Splits a forest by name. The two functions take what is not an exact name or pair."""

    def __init__(
        self,
        names: Names,
        forest: Forest,
        find_links: Callable[[Any], list[int]],
        find_node: Callable[[Hashable], int],
    ) -> None: ...
    def split(self, links: Iterable[object], nodes: Iterable[Hashable]) -> Pieces: ...
