"""A network at one moment, with what matters about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ._inventory import Doubts, Inventory, Selection
from ._traffic import NO_TRAFFIC, Traffic


@dataclass(frozen=True)
class Snapshot:
    """What every analysis starts from. It never changes, so another thread may hold it."""

    inventory: Inventory
    vantage: frozenset[int] = frozenset()
    services: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    failed: Selection = field(default_factory=Selection)
    doubts: Doubts = field(default_factory=Doubts)
    """All that is doubtful at this moment, the inventory's own doubts among it."""
    may_return: tuple[Selection, ...] = ()
    """The things of each claim, and the like. Those of them that have failed may be up again."""
    gaps: tuple[str, ...] = ()
    """In words, each sign that events were missed. While there is one, nothing is safe."""
    traffic: Traffic = NO_TRAFFIC
    load_limit: float | None = None
    """The share of its speed that a link may be filled to. With none, load is not judged."""
    claimed_limit: float | None = None
    """The strictest load limit among the claims. It holds for work beside them too."""
