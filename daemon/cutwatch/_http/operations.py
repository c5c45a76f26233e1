"""What each public route takes and gives. `openapi` and the docs' reference are made from this."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from cutwatch._analysis.availability import Availability
from cutwatch._analysis.exposure import Exposure
from cutwatch._analysis.load import Load
from cutwatch._analysis.paths import Paths
from cutwatch._analysis.plan import Plan
from cutwatch._monitor.granting.decision import ClaimRequest
from cutwatch._monitor.naming import NamingRequest
from cutwatch._monitor.probes import Probe
from cutwatch._wire import analyses, basics, claims, doubts, events, incidents, probes, status
from cutwatch._wire.topology_pages import TopologyReply

from .json_io import MOST_ON_A_PAGE


class Operation(NamedTuple):
    route: str
    """Its method and its path."""
    summary: str
    reply: Any
    """Its type with status 200, or its types by status. None is text."""
    body: Any = None
    query: Mapping[str, Any] = MappingProxyType({})
    right: str | None = None
    """What the token must be allowed, if one is needed."""
    is_analysis: bool = False
    """Whether the reply has the fields of `Heading` too."""


_LIMIT = {"limit": Annotated[int, Field(ge=0, le=MOST_ON_A_PAGE)]}
_PAGED = {"offset": Annotated[int, Field(ge=0, le=10**9)], **_LIMIT}
_PAGED_FROM_ONE = {**_PAGED, "limit": Annotated[int, Field(ge=1, le=MOST_ON_A_PAGE)]}
_STALE = {"allow_stale": bool}
_TIME = Annotated[str, Field(json_schema_extra={"format": "date-time"})]
_EVENT = events.NativeEvent | events.LoadEvent

OPERATIONS = [
    Operation("GET /metrics", "Prometheus metrics", None),
    Operation("GET /healthz", "Whether the daemon is alive", status.Alive),
    Operation("GET /readyz", "Whether it has caught up", status.Ready),
    Operation("GET /api/v1/status", "The totals", status.Status),
    Operation("GET /api/v1/topology", "The nodes and links", TopologyReply, query=_PAGED_FROM_ONE),
    Operation("GET /api/v1/nodes/{name}", "One node", status.NodeReply),
    Operation("GET /api/v1/failures", "What is reported down", status.FailuresReply, query=_PAGED),
    Operation(
        "GET /api/v1/incidents",
        "Open or closed incidents",
        incidents.IncidentsReply,
        query={"state": Literal["open", "closed", "all"], **_PAGED},
    ),
    Operation(
        "GET /api/v1/history",
        "Incidents at their worst",
        incidents.HistoryReply,
        query={"from": _TIME, "to": _TIME, "node": str, **_LIMIT},
    ),
    Operation("GET /api/v1/history/{id}", "One incident's timeline", incidents.TimelineReply),
    Operation("GET /api/v1/doubts", "Doubts and gaps", doubts.DoubtsReply, query=_PAGED),
    Operation("GET /api/v1/flapping", "What keeps going down", status.FlappingReply, query=_LIMIT),
    Operation(
        "GET /api/v1/unknown", "Names not in the topology", status.UnknownReply, query=_LIMIT
    ),
    Operation("POST /api/v1/names", "Expand globs and ports", basics.Names, NamingRequest),
    Operation("POST /api/v1/probe", "Ask what some failures would do", probes.ProbeReply, Probe),
    Operation(
        "GET /api/v1/claims",
        "The claims that stand, or past ones",
        claims.ClaimsReply | claims.EndedClaimsReply,
        query={"state": claims.ClaimState, **_PAGED_FROM_ONE},
    ),
    Operation(
        "POST /api/v1/claims",
        "Ask for a claim",
        {201: claims.GrantedClaim, 409: claims.CheckedClaim | basics.Refused},
        ClaimRequest,
        right="claims",
    ),
    Operation(
        "PATCH /api/v1/claims/{id}",
        "Say that a claim's command is over",
        claims.ShownClaim,
        claims.FinishedCommand,
        right="claims",
    ),
    Operation(
        "DELETE /api/v1/claims/{id}",
        "Release a claim",
        claims.ReleasedClaim,
        query={"when": Literal["now", "back"]},
        right="claims",
    ),
    Operation(
        "POST /api/v1/events", "Report", events.EventsReply, _EVENT | list[_EVENT], right="events"
    ),
    Operation(
        "POST /api/v1/sources/{name}", "A source's webhook", events.EventsReply, Any, right="events"
    ),
    Operation("POST /api/v1/confirm", "End gaps and disputes", doubts.ConfirmReply, right="admin"),
    Operation(
        "GET /api/v1/risks",
        "The failures that would hurt most",
        analyses.RisksReply,
        query={"depth": Literal[1, 2], "fold": bool, "load_limit": float, **_LIMIT, **_STALE},
        is_analysis=True,
    ),
    Operation(
        "GET /api/v1/services",
        "The separate paths of each service",
        analyses.ServicesReply,
        query=_STALE,
        is_analysis=True,
    ),
    Operation("POST /api/v1/load", "Each link's load", analyses.LoadReply, Load, is_analysis=True),
    Operation(
        "POST /api/v1/exposure",
        "New single points of failure during some work",
        analyses.ExposureReply,
        Exposure,
        is_analysis=True,
    ),
    Operation("POST /api/v1/paths", "Separate paths", analyses.PathsReply, Paths, is_analysis=True),
    Operation("POST /api/v1/plan", "Safe waves", analyses.PlanReply, Plan, is_analysis=True),
    Operation(
        "POST /api/v1/availability",
        "The chance of being connected",
        analyses.AvailabilityReply,
        Availability,
        is_analysis=True,
    ),
]
