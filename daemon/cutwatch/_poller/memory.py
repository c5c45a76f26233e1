"""What the poller has seen since it started. It holds names, so that it outlives a reload."""

from collections import defaultdict
from dataclasses import dataclass, field

from .collectors.bgp import SeenPrefixes
from .collectors.routers import Protocol
from .collectors.stack import Joint
from .uptime import Uptime

EndKey = tuple[str, str | None, str]
"""A node, its port, and the far node."""


@dataclass
class Memory:
    sighted: dict[EndKey, str] = field(default_factory=dict)
    """The chassis id of the neighbour that was there."""
    heard_across: set[tuple[EndKey, str]] = field(default_factory=set)
    """The nodes that each end has heard on the other side of a segment."""
    protocols: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """Those of LLDP and CDP that each node is known to speak."""
    reported_down: set[str] = field(default_factory=set)
    uptimes: dict[str, Uptime] = field(default_factory=lambda: defaultdict(Uptime))
    routers: dict[str, dict[Protocol, float]] = field(default_factory=dict)
    """When each node last showed each routing protocol."""
    isis_started: dict[str, float] = field(default_factory=dict)
    """When each node's IS-IS was seen to start. It is infinite while there is none."""
    overloaded: set[str] = field(default_factory=set)
    prefixes: dict[str, SeenPrefixes] = field(default_factory=lambda: defaultdict(SeenPrefixes))
    troubled: set[tuple[str, str]] = field(default_factory=set)
    """Each link and node whose end last found something wrong with the routing."""
    adjacent: set[tuple[EndKey, Protocol]] = field(default_factory=set)
    joined: dict[EndKey, set[Joint]] = field(default_factory=dict)
    routed_links: set[str] = field(default_factory=set)
    """Those whose routing has been reported."""
