"""Claims: asking for one, and how one is shown."""

from typing import Literal, NotRequired, TypeGuard

from typing_extensions import TypedDict

from .basics import Names, Warned
from .probes import ProbeReply

ClaimState = Literal["scheduled", "active", "overdue"]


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
    revision: list[int | None] | None
    granted_by: str | None


class ShownClaim(ClaimDetails):
    id: str


class ListedClaim(ShownClaim):
    at_risk: bool
    risk: str | None


class ClaimList(TypedDict):
    claims: list[ListedClaim]
    at_risk: list[str]


class ClaimsReply(ClaimList, Warned):
    pass


class CheckedClaim(ProbeReply):
    """The reply to a claim that is refused, and the first part of one that is granted."""

    clashes: list[ShownClaim]


class GrantedClaim(CheckedClaim, ClaimDetails):
    pass


def is_held(reply: CheckedClaim) -> TypeGuard[GrantedClaim]:
    """Say whether the claim stands, be it new or asked for again."""
    return "state" in reply


class ReleasedClaim(ShownClaim):
    released: bool


class NoticeResult(TypedDict):
    """What `claim --notice` did with one window of a notice."""

    id: str
    result: str
    why: str
    unknown_circuits: list[str]
    claim: NotRequired[GrantedClaim]
