"""What the map's private routes send to its page."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from .basics import Failed, Named, Paged
from .claims import ClaimState
from .doubts import DoubtInWords, Drift, HeardFromBehind, SilentNode, StandingGap
from .incidents import IncidentReply, IncidentTimeline
from .load import LoadBasis
from .status import FailuresPage, Totals


class SceneDocument(TypedDict):
    """The part of the network to draw. A node or link is known by its place in these lists."""

    id: str
    whole: bool
    focus: list[dict[str, str]]
    node_count: int
    style: str
    names: list[str]
    x: list[float]
    y: list[float]
    guessed: list[int]
    vantage: list[int]
    endpoints: list[int]
    unwatched: list[int]
    unwatched_names: list[str]
    unwatched_count: int
    beyond: list[int]
    link_ids: list[str]
    ends: list[int]
    ports: list[tuple[str | None, str | None] | None]
    groups: list[str]
    group_count: int


class BriefIncident(IncidentReply):
    service_count: int


class PastPage(Paged):
    incidents: list[BriefIncident]


class ReplayDocument(IncidentTimeline):
    """Its timeline has the steps of its relatives too."""

    relatives: list[int]


BriefPeriod = TypedDict("BriefPeriod", {"from": str, "to": str | None, "cause": str})
"""The cause of a silence is the node."""


class Recent(TypedDict):
    recent: list[BriefIncident]
    recent_count: int
    blind: list[BriefPeriod]
    blind_count: int
    silences: list[BriefPeriod]
    silence_count: int


class BriefClaim(TypedDict):
    id: str
    state: ClaimState
    start: str
    end: str
    owner: str
    why: str
    force: bool
    key: str
    risk: str | None
    when_back: bool
    detached: str | None
    names: list[str]
    count: int
    things: list[Named]


class SharedDoubt(DoubtInWords):
    count: int
    things: list[Named]


class DoubtList(TypedDict):
    doubts: list[SharedDoubt]
    doubt_causes: int
    doubted_count: int


class CautionLists(DoubtList):
    claims: list[BriefClaim]
    gaps: list[StandingGap]
    drift: list[Drift]
    heard_from_behind: list[HeardFromBehind]
    odd_count: int
    silent: list[SilentNode]


class RowMarks(TypedDict):
    """The places in a scene that belong to one row of a list."""

    row: int
    nodes: list[int]
    links: list[int]


class CautionMarks(TypedDict):
    doubted: list[RowMarks]
    claimed: list[RowMarks]
    odd: list[RowMarks]
    silent: list[RowMarks]
    routing_down: list[RowMarks]
    """Links that have failed in that layer alone, and nodes that carry no transit."""


class FailureMarks(TypedDict):
    lost: list[tuple[int, str, int]]
    """Each lost node's place, status and incident."""
    failed_links: list[int]


class Marks(FailureMarks, CautionMarks):
    pass


class SceneState(CautionLists, Recent, Totals, FailuresPage):
    is_live: bool
    not_ready: str | None
    broker_lost: bool
    warnings: list[str]
    incidents: list[BriefIncident]
    marks: Marks


class Shade(TypedDict):
    nodes: list[int]
    links: list[int]
    cut_off: list[int]


class SceneLoad(LoadBasis):
    """For each link of a scene, in its busier direction: a share of its speed, or null."""

    before: list[float | None]
    at_least: list[float | None]
    at_most: list[float | None]
    rising: list[int]
    """The places of the links that a what-if may send more traffic over."""


class Roster(TypedDict):
    names: list[str]
    total: int


class Match(TypedDict):
    kind: str
    name: str
    alias: NotRequired[str]
    port: NotRequired[str]


class Matches(TypedDict):
    found: list[Match]
    more: bool


class DownReport(Failed):
    time: str
    source: str
    reporter: str


class SeenInstead(TypedDict):
    seen: str
    reporter: str


class AboutThing(TypedDict):
    kind: Literal["node", "link"]
    reports: list[DownReport]
    doubt: DoubtInWords | None
    drift: SeenInstead | None
    claims: list[BriefClaim]


class IncidentAtNode(TypedDict):
    id: int
    planned: bool


class LinkAtNode(TypedDict):
    name: str
    neighbour: str
    port: str | None
    status: str
    failed: bool
    only_routing: bool


class AboutNode(AboutThing):
    name: str
    status: str
    groups: list[str]
    incident: IncidentAtNode | None
    lost_since: str | None
    silent_since: str | None
    causes: list[DownReport]
    cause_count: int
    heard_from_behind: str | None
    link_count: int
    links: list[LinkAtNode]


class EndOfLink(TypedDict):
    name: str
    status: str
    port: str | None
    port_down: bool


class AboutLink(AboutThing):
    only_routing: bool
    """Whether its routing is down, and its cable is not."""
    name: str
    status: str
    groups: list[str]
    ends: list[EndOfLink]
