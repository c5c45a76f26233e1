"""The paper's engines, one a file."""

from collections.abc import Callable
from typing import Protocol

from .._inventory import Inventory


class Engine(Protocol):
    """Connectivity under deletions. A repeated deletion changes nothing."""

    def delete_link(self, link: int) -> None: ...

    def delete_node(self, node: int) -> None: ...

    def connected(self, u: int, v: int) -> bool: ...

    @property
    def count(self) -> int: ...


SCHEMES: dict[str, Callable[[Inventory], Engine]] = {}
