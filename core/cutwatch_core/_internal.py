"""The one way in to the core's private parts, for the daemon that ships with it.

The public classes work on names. These work on the numbers that an `Inventory` gives to nodes and
links. They may change in any release, so no other program should import them.
"""

from . import _risk as risk
from ._assessor import Assessor, Rebuilt, Verdict
from ._attributes import CHANCE, Attribute, bits_per_second
from ._errors import printable, quote, suggest
from ._inventory import (
    LINK_ATTRIBUTES,
    NODE_ATTRIBUTES,
    Doubt,
    Doubts,
    Group,
    Inventory,
    LinkRef,
    Node,
    Selection,
    union,
)
from ._islands import Islands
from ._kernels.compare import Difference
from ._kernels.forest import Forest
from ._kernels.graph import Graph
from ._kernels.locate import Locator
from ._kernels.names import Names
from ._kernels.regions import Regions
from ._link_ids import Ports
from ._matching import fold
from ._reachability import Reachability
from ._risk.base.effort import Effort
from ._routing.load_gate import LoadGate, LoadVerdict, PortLoad, known, load_microseconds
from ._routing.outcome import Missing
from ._routing.route_gate import RouteGate, Undecided
from ._routing.states import TooLargeError, has_rules
from ._snapshot import Snapshot
from ._traffic import NO_TRAFFIC, Traffic
from .labels._format import LabelError

__all__ = [  # noqa: RUF022 (in groups)
    # A network, in numbers
    "Inventory", "Names", "Graph", "Group", "Ports", "Node", "LinkRef", "Selection", "Snapshot",
    "union", "Locator", "Islands",
    # The values that nodes and links may have
    "Attribute", "NODE_ATTRIBUTES", "LINK_ATTRIBUTES", "CHANCE",
    # What is reachable, and what a failure would do
    "Doubt", "Doubts", "Assessor", "Rebuilt", "Verdict", "Reachability", "Regions", "Forest",
    "Difference",
    # Routes and load
    "RouteGate", "Undecided", "has_rules", "Traffic", "NO_TRAFFIC", "LoadGate", "LoadVerdict",
    "PortLoad", "Missing", "TooLargeError", "known", "load_microseconds",
    # The analyses, and the means to watch or stop one
    "risk", "Effort",
    # Users' names, in matches and in messages
    "bits_per_second", "fold", "printable", "quote", "suggest", "LabelError",
]  # fmt: skip
