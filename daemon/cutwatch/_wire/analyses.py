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
    """What the topology leaves open, if the answer depends on it; up to 100."""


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
    """Up to 10 of them."""
    services_lost: list[str]


class SingleRisk(Element, Effects):
    folded: bool
    """Whether it only repeats a worse row, so that the text leaves it out."""
    unrouted_count: NotRequired[int]
    unrouted: NotRequired[list[list[str]]]
    """Only where a path is left: some of the pairs that lose their route."""


class PairEffects(Effects):
    """What the worst pair of a row cuts off, and the services that any of its pairs loses."""

    worst: list[Element]
    """The pair that cuts off most."""


class DoubleRisk(NamesByKind, PairEffects):
    """Any two links of a ring, or one node or group with any of those that are listed."""

    kind: ThingKind | Literal["ring"]
    name: str | None
    """Null for a ring. Else it is the node or the group that is in each pair."""
    pairs_count: int
    """How many pairs the row stands for; for a ring, its pairs of links."""
    folded: bool
    truncated: bool
    """Whether some of its members are not named."""


class DoubleCounts(TypedDict):
    rings: int
    mixed: int


class SingleFailures(TypedDict):
    single_count: CountsByKind
    """How many single points of failure there are, whatever the limit."""
    single: list[SingleRisk]
    """The worst is first."""
    folded_count: int
    split_only_count: CountsByKind
    split_only: list[SingleRisk]
    """Failures that split the network, but cut nothing off."""
    truncated: bool
    """Whether a limit left anything out."""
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
    """The single failures that may overload a link, the worst first."""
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
    """Each direction of each link, the fullest at worst first. What is not known is null, and
    so is `worst_failure` where no failure adds to the load."""


class LoadRisks(TypedDict):
    load: NotRequired[Overloads]
    """Only where the traffic is known."""


class DoubleFailures(TypedDict):
    link_pairs_count: int
    """How many harmful pairs are of two links."""
    mixed_pairs_count: int
    """How many have a node or a group."""
    ring_node_pairs_count: int
    """How many of the latter lie along a ring."""
    double_count: DoubleCounts
    """How many rows there are."""
    folded_rings_count: int
    unswept: int
    """How many nodes and groups were not tried, because of the limit on work."""
    double: list[DoubleRisk]
    """The rings and the other pairs, worst first. The limit applies to each kind."""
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
    """How many link-disjoint paths its loss would leave."""


class Routed(TypedDict):
    routed: NotRequired[bool | None]
    """With areas or ASNs: whether it has a route both ways, or null if that cannot be told."""


class PathCounts(Doubted, Routed):
    between: list[str]
    connected: bool
    link_disjoint: int
    node_disjoint: int
    """Each link straight between the two is a path in both counts."""
    link_cut: list[str] | None
    node_cut: list[str] | None
    """A smallest cut. It is null if a live link joins the two."""
    shared_groups: list[SharedGroup]
    truncated: bool
    """Whether a limit was reached."""


class ListedPath(TypedDict):
    nodes: list[str]
    links: list[str]


@final
class PathsReply(PathCounts):
    paths: list[ListedPath]
    """The link-disjoint paths."""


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


class PlanReply(Noted):
    waves: list[NamesByKind]
    unsafe: list[Unplanned]
    """All that is in no wave."""
    fewest: bool
    """Whether no plan is shorter. That is known for up to 12 things, or 6 with a load limit."""
    checked: list[Gate]
    """The gates that each wave has passed."""


class PairAvailability(TypedDict):
    service: str | None
    between: list[str]
    availability: float
    low: float
    """With `high`, the 95% interval."""
    high: float
    unavailability: float
    """1 minus the estimate, with all its digits."""
    trials: int
    """How many were run, or 0 if the answer is exact."""
    truncated: bool
    """Whether a limit made that fewer than were asked for."""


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
