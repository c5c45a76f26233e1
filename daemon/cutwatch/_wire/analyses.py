"""The replies of the analyses: risks, paths, services, plans, load, availability and labels."""

from typing import Literal, NotRequired, final

from typing_extensions import TypedDict

from .basics import Named, ThingKind, Warned
from .doubts import StandingDoubt
from .load import LinkLoad, LoadBasis
from .probes import DoubtReliedOn, Gate, Harm


class Heading(Warned):
    """Whoever hands over an analysis's reply adds these fields to it."""

    sequence: NotRequired[int]
    """Only a daemon says."""


class Noted(TypedDict):
    notes: NotRequired[list[str]]
    """What the answer does not allow for."""


class Doubted(Noted):
    doubts: list[StandingDoubt]
    """What the topology leaves open, if the answer depends on it."""


class Element(Named):
    ends: NotRequired[list[str]]
    """Only a link has them."""


class NamesByKind(TypedDict):
    links: list[str]
    nodes: list[str]
    groups: list[str]


class CountsByKind(TypedDict):
    links: int
    nodes: int
    groups: int


class Effects(TypedDict):
    cut_off_count: int
    cut_off: list[str]
    """A sample."""
    services_lost: list[str]


class SingleRisk(Element, Effects):
    folded: bool
    unrouted_count: NotRequired[int]
    unrouted: NotRequired[list[list[str]]]
    """Only where a path is left: some of the pairs that lose their route."""


class PairEffects(Effects):
    """What the worst pair of a row cuts off, and the services that any of its pairs loses."""

    worst: list[Element]


class DoubleRisk(NamesByKind, PairEffects):
    """Any two links of a ring, or one node or group with any of those that are listed."""

    kind: ThingKind | Literal["ring"]
    name: str | None
    pairs_count: int
    folded: bool
    truncated: bool


class DoubleCounts(TypedDict):
    rings: int
    mixed: int


class SingleFailures(TypedDict):
    single_count: CountsByKind
    single: list[SingleRisk]
    folded_count: int
    split_only_count: CountsByKind
    split_only: list[SingleRisk]
    truncated: bool
    routes_undecided: NotRequired[int]
    """With areas or ASNs: of how many failures it cannot be told whether they cost a route."""


class ExposureReply(TypedDict):
    """The single points of failure that some work would make, or make worse."""

    single_count: CountsByKind
    single: list[SingleRisk]
    routes_undecided: int


class Overload(Element):
    verdict: Literal["safe", "unsure", "unsafe"]
    fullest: LinkLoad


class Overloads(TypedDict):
    overloads: list[Overload]
    overloads_count: int
    load_undecided: int
    """How many other failures cannot be judged."""


LinkAtWorst = TypedDict(
    "LinkAtWorst",
    {
        "link": str,
        "from": str,
        "bps": float | None,
        "share": float | None,
        "worst_bps": float | None,
        "worst_share": float | None,
        "worst_failure": Element | None,
    },
)


class LoadReply(LoadBasis, Overloads):
    links: list[LinkAtWorst]
    """Each direction of each link, the fullest at worst first."""


class LoadRisks(TypedDict):
    load: NotRequired[Overloads]
    """Only where the traffic is known."""


class DoubleFailures(TypedDict):
    link_pairs_count: int
    mixed_pairs_count: int
    ring_node_pairs_count: int
    double_count: DoubleCounts
    folded_rings_count: int
    unswept: int
    double: list[DoubleRisk]
    truncated: bool


@final
class SingleRisksReply(SingleFailures, LoadRisks, Doubted):
    pass


@final
class DoubleRisksReply(SingleFailures, DoubleFailures, LoadRisks, Doubted):
    pass


RisksReply = SingleRisksReply | DoubleRisksReply
"""At depth 1 and at depth 2."""


class SharedGroup(TypedDict):
    name: str
    paths_left: int


class Routed(TypedDict):
    routed: NotRequired[bool | None]
    """With areas or ASNs: whether it has a route both ways, or null if that cannot be told."""


class PathCounts(Doubted, Routed):
    between: list[str]
    connected: bool
    link_disjoint: int
    node_disjoint: int
    link_cut: list[str] | None
    node_cut: list[str] | None
    shared_groups: list[SharedGroup]
    truncated: bool


class ListedPath(TypedDict):
    nodes: list[str]
    links: list[str]


@final
class PathsReply(PathCounts):
    paths: list[ListedPath]


class ServicePaths(PathCounts):
    name: str


@final
class ServicesReply(Doubted):
    services: list[ServicePaths]


class Unplanned(Element, Harm):
    """Something that is not safe to take out even alone."""

    verdict: Literal["safe", "unsure", "unsafe"]
    reasons: list[str]
    doubts: list[DoubtReliedOn]


class PlanReply(TypedDict):
    waves: list[NamesByKind]
    unsafe: list[Unplanned]
    fewest: bool
    checked: list[Gate]


class PairAvailability(TypedDict):
    service: str | None
    between: list[str]
    availability: float
    low: float
    high: float
    unavailability: float
    trials: int
    truncated: bool


class AvailabilityReply(PairAvailability, Doubted):
    """The worst pair's figures, and then those of every pair."""

    seed: int
    pairs: list[PairAvailability]


class LabelsWritten(TypedDict):
    labels: int
    largest_bytes: int
    total_bytes: int
    files: dict[str, str]
    """By node."""


class LabelsDecoded(TypedDict):
    cut: bool
