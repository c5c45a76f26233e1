"""The state of the network and of the daemon."""

from typing import NotRequired

from typing_extensions import TypedDict

from .basics import Failed, Named, Paged, Warned
from .claims import ListedClaim
from .doubts import DoubtInWords, Drift, HeardFromBehind, SilentNode, StandingDoubt, StandingGap
from .incidents import IncidentReply


class Totals(TypedDict):
    sequence: int
    epoch: int
    components: int
    nodes: dict[str, int]
    """How many are `up`, `down` and `unreachable`."""
    links: dict[str, int]
    """How many are `up` and `down`. Those of a failed node count as up."""
    services: dict[str, int]
    """How many are `connected` and `lost`."""
    incidents_open: int
    doubts_count: int
    silent_count: int
    """Nodes that have stopped answering, though they seem reachable."""
    no_transit_count: int
    """Nodes that are up, but whose routing is down."""
    gaps_count: int
    claims_count: int
    confirmed: bool
    """Whether anything would notice if the publishers fell silent."""


class Status(Totals, Warned):
    online: bool
    ready: bool
    broker_connected: bool
    other_granters: list[str]
    """The other daemons that grant claims. While there is one, this daemon grants none."""


class Alive(TypedDict):
    alive: bool


class Ready(TypedDict):
    ready: bool


class NodeLink(TypedDict):
    id: str
    neighbour: str
    status: str


class NodeState(TypedDict):
    name: str
    status: str
    """`up`, `down` or `unreachable`."""
    failed: bool
    """Whether it, or one of its groups, is reported down."""
    since: str | None
    source: str | None
    reporter: str | None
    doubt: DoubtInWords | None
    heard_from_behind: str | None
    """When it last spoke, though it seemed unreachable."""
    silent: bool
    vantage: bool
    endpoint: bool
    groups: list[str]
    incident: int | None
    link_count: int
    links: list[NodeLink]
    """Up to 1,000, the failed first."""


class NodeReply(NodeState, Warned):
    pass


class Failure(Failed):
    since: str
    source: str
    reporter: str | None
    ends: NotRequired[list[str]]
    down_at: NotRequired[list[str]]
    """The ends of a link whose ports are reported down."""


class FailuresPage(Paged):
    failures: list[Failure]


class FailuresReply(FailuresPage, Warned):
    pass


class FlappingThing(Named):
    score: float


class FlappingReply(TypedDict):
    flapping: list[FlappingThing]
    total: int


class UnknownName(TypedDict):
    source: str
    name: str
    count: int


class UnknownReply(TypedDict):
    unknown: list[UnknownName]


class Overview(Status):
    """What `cutwatch status` gathers from several routes."""

    incidents: list[IncidentReply]
    incidents_count: int
    failures: list[Failure]
    failures_count: int
    flapping: list[FlappingThing]
    flapping_count: int
    unknown: list[UnknownName]
    unknown_count: int
    doubts: list[StandingDoubt]
    gaps: list[StandingGap]
    drift: list[Drift]
    heard_from_behind: list[HeardFromBehind]
    silent: list[SilentNode]
    routing_unreported: int
    claims: list[ListedClaim]
