"""Claims: asking for one, and how one is shown."""

from typing import Literal, NotRequired, TypeGuard

from typing_extensions import TypedDict

from .basics import Names, Paged, Warned
from .probes import Gate, Harm, ProbeReply

ClaimState = Literal["scheduled", "active", "overdue", "ended"]
Ending = Literal["released", "back", "time"]
"""Somebody released it; its things came back; or its time ran out with its things up."""


class ClaimMessage(TypedDict, total=False):
    fail: Names
    seconds: float
    id: str
    start: float | str | None
    owner: str
    why: str
    keep: float
    trust: bool
    force: bool
    until_back: bool
    command: str
    reported_after: float | str
    load_limit: float
    revision: list[int | None] | None


class ClaimDetails(TypedDict):
    state: ClaimState
    fail: Names
    start: str
    end: str
    owner: str
    why: str
    keep: float
    force: bool
    until_back: bool
    seen_down: bool
    """Whether all its things have been seen down since it began."""
    revision: list[int | None] | None
    """The sequence number and the time of the carrier's notice that it comes from."""
    granted_by: str | None
    """The client id of the daemon that granted it, if that is another."""
    running: bool
    """Whether a command is running under it."""
    when_back: bool
    """Whether it is released once its things are back."""
    detached: bool
    """Whether a reload has left it unknown which equipment it holds."""


class ShownClaim(ClaimDetails):
    id: str


class ListedClaim(ShownClaim):
    at_risk: bool
    """Whether later failures, claims or traffic have made its work harmful. `risk` says how."""
    risk: str | None
    shared_with: list[str]
    """The claims in force that hold some of the same things."""


class ClaimList(TypedDict):
    claims: list[ListedClaim]
    at_risk: list[str]
    """The ids of those that are."""


class ClaimsReply(ClaimList, Warned):
    pass


class CheckedClaim(ProbeReply):
    """The reply to a claim that is refused, and the first part of one that is granted."""

    clashes: list[ShownClaim]
    """The claims that are in its way."""
    shared_with: list[str]
    """The claims that hold some of the same things at the same time."""


class GrantedClaim(CheckedClaim, ClaimDetails):
    pass


def is_held(reply: CheckedClaim) -> TypeGuard[GrantedClaim]:
    """Say whether the claim stands, be it new or asked for again."""
    return "state" in reply


class ReleasedClaim(ShownClaim):
    released: bool
    """False if it stands until its things are back."""


class FinishedCommand(TypedDict):
    finished: str
    """The `command` that the claim was asked for with."""


class ClaimAnswer(TypedDict):
    """What the daemon said when it granted a claim."""

    verdict: str
    reasons: list[str]
    checked: list[Gate]
    time: str


class EndedClaim(ShownClaim):
    answer: ClaimAnswer | None
    """What the daemon said when it granted it."""
    ended: str
    ended_because: Ending
    """Somebody released it; its things came back; or its time ran out with its things up."""
    ended_by: str | None
    """The name of the token that released it."""


class EndedClaimsPage(Paged):
    claims: list[EndedClaim]


class EndedClaimsReply(EndedClaimsPage, Warned):
    pass


class LinkMark(TypedDict):
    """What a cable is known by, whatever its id becomes."""

    ends: tuple[str, str]
    ports: tuple[str | None, str | None]
    twin: tuple[list[str], int] | None
    """For a link with no id: its groups, and its place among the links that look just like it."""


class Equipment(TypedDict):
    """What a claim holds, as the journal and the broker keep it."""

    nodes: list[str]
    links: dict[str, LinkMark]
    other_names: dict[str, list[str]]
    """The aliases and chassis ids of those nodes, and of the ends of those links."""
    far_ports: NotRequired[dict[str, list[tuple[str, str]]]]
    """For each of those nodes, a few neighbours and their ports that lead to it."""
    edition: str | None
    """It differs whenever the topology's files do. With None, the lists may be incomplete."""
    ambiguous: list[str]
    """The links that only their place in a file tells from one that is not held."""


class NoticeResult(TypedDict):
    """What `claim --notice` did with one window of a notice."""

    id: str
    result: str
    why: str
    unknown_circuits: list[str]
    claim: NotRequired[GrantedClaim]


class KnownHarm(Harm):
    """What a forced claim was known to cost."""

    unrouted_count: NotRequired[int]


class ClaimRecord(TypedDict):
    """A claim as the journal keeps it. Times are Unix times. See `Claim` for what each means."""

    id: str
    fail: Names
    start: float
    end: float
    owner: str
    why: str
    keep: float
    load_limit: float | None
    force: bool
    until_back: bool
    revision: list[int | None] | None
    harm: KnownHarm | None
    answer: ClaimAnswer | None
    token: str | None
    granter: str
    held: Equipment | None
    stepped: float
    began: float | None
    commands: list[str]
    when_back: bool
    seen_down: list[list[str]]
    found_down: list[list[str]]
    shared_until: float
    back_since: float | None
    overdue: bool
    detached: str | None


class SharedClaim(ClaimRecord):
    """A claim on the broker, with what a replica of version 0.1 goes by."""

    link_ends: dict[str, tuple[str, str]]
    missing: list[str]
