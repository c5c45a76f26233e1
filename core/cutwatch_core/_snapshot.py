"""A network at one moment, with what matters about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ._inventory import Inventory, Selection


@dataclass(frozen=True)
class Snapshot:
    """What every analysis starts from. It never changes, so another thread may hold it."""

    inventory: Inventory
    vantage: frozenset[int] = frozenset()
    services: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    failed: Selection = field(default_factory=Selection)
