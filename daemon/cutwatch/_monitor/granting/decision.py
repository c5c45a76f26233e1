"""Asking for a claim: the check and the reservation, in one step."""

import secrets
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    ValidationError,
)

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import check_count
from cutwatch._base.times import read_time
from cutwatch._base.validation import explain
from cutwatch._monitor.doubt.claims import MOST_CLAIMS, Claim, Claims
from cutwatch._monitor.entries import timestamp
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.probes import LONGEST_ID, Message, Probe, Share, Things, resolve
from cutwatch._wire.claims import CheckedClaim, GrantedClaim
from cutwatch._wire.probes import Harm
from cutwatch_core._internal import Selection, quote

from .checks import judge

_YEAR = 366 * 86_400
_FURTHEST_YEARS = 5

_Number = Annotated[StrictInt, Field(gt=-(2**63), lt=2**63)]
Revision = Annotated[list[_Number | None], Field(min_length=2, max_length=2)]


def _moment(value: Any) -> Any:
    return read_time(value) if isinstance(value, str) else value


def _usable_id(text: str) -> str:
    if not text.isprintable() or not text.strip(". "):
        raise ValueError("should be printable text, and more than dots or spaces")
    return text


class ClaimRequest(Message):
    fail: Things
    seconds: Annotated[float, Field(gt=0, le=_YEAR, strict=True)]
    id: Annotated[str, Field(max_length=LONGEST_ID), AfterValidator(_usable_id)] | None = None
    start: (
        Annotated[float, Field(strict=True, allow_inf_nan=False), BeforeValidator(_moment)] | None
    ) = None
    owner: Annotated[str, Field(max_length=200)] = ""
    why: Annotated[str, Field(max_length=1000)] = ""
    keep: Share = 0
    trust: StrictBool = False
    force: StrictBool = False
    until_back: StrictBool = False
    revision: Revision | None = None
    """The sequence number and the time of the carrier's notice that it comes from."""


class Decision(NamedTuple):
    reply: CheckedClaim | GrantedClaim
    """The probe's, and with it the claim if that is granted."""
    claim: Claim | None = None
    replaced: Claim | None = None
    """What held the id before: the claim itself, if it was only asked for again."""


def read_claim(document: Any) -> ClaimRequest:
    if not isinstance(document, dict):
        raise Refusal("bad_claim", "a claim is a JSON object.")
    try:
        request = ClaimRequest.model_validate(document)
    except ValidationError as error:
        raise Refusal("bad_claim", explain(error, ClaimRequest, "field")) from None
    check_count(request.fail.count(), "elements")
    return request


def decide(picture: Picture, request: ClaimRequest, now: float) -> Decision:
    """Give the claim that is to stand, if the work is safe or forced. It changes nothing."""
    claims = picture.claims
    held = claims.by_key.get(("", request.id or ""))
    if held is None and len(claims.by_key) >= MOST_CLAIMS:
        raise Refusal("too_large", f"the limit of {MOST_CLAIMS:,} claims is reached. Release some.")
    if not (fail := request.fail).count():
        raise Refusal("bad_claim", "fail: name at least one link, node or group.")
    probe = Probe.model_construct(fail=fail, keep=request.keep, trust=request.trust)
    question = resolve(picture.inventory, picture.reports, probe)
    start, end = _window(request, now)
    claim = held if held and _is_repeat(held, request, question.fail, now) else None
    if claim:
        about_to_work = request.until_back or claim.end <= now
        start, end = claim.start, max(claim.end, now + request.seconds * about_to_work)
    reply = judge(picture, probe, question.fail, (start, end), held, request.force, now)
    if claim and request.until_back and (reply["safe"] or claim.force):
        # A command is about to run, so what was seen of earlier work must not end the claim.
        claim = replace(claim, until_back=True, seen_down=[], back_since=None)
        claim.hold(claim.things, picture.inventory)
    if not (claim or reply["safe"] or request.force):
        return Decision(reply)
    if claim is None:
        claim = Claim(
            request.id or secrets.token_hex(4),
            fail.as_names(),
            start,
            end,
            request.owner,
            request.why,
            request.keep,
            request.force,
            request.until_back,
            request.revision,
            _harm_in(reply),
        )
        claim.hold(question.fail, picture.inventory)
    granted: GrantedClaim = {**reply, **claim.details(now), "id": claim.id}
    return Decision(granted, claim, held)


def _harm_in(reply: CheckedClaim) -> Harm | None:
    if reply["verdict"] != "unsafe":
        return None
    return {
        "cut_off": reply["cut_off"],
        "cut_off_count": reply["cut_off_count"],
        "truncated": reply["truncated"],
        "services_lost": reply["services_lost"],
    }


def _window(request: ClaimRequest, now: float) -> tuple[float, float]:
    start = now if request.start is None else request.start
    if start > now + _FURTHEST_YEARS * _YEAR:
        raise Refusal("bad_claim", f"start: it is more than {_FURTHEST_YEARS} years away.")
    if start + request.seconds <= now:
        raise Refusal("bad_claim", f"start: that time is over. It is now {timestamp(now)}.")
    return start, start + request.seconds


def _is_repeat(held: Claim, request: ClaimRequest, things: Selection, now: float) -> bool:
    """Say if a request with a known id leaves its claim as it is. Only a forced one may move."""
    same_start = held.start <= now if request.start is None else held.start == request.start
    same = same_start and held.things == things and held.force == request.force
    if held.force and request.force:
        same_length = abs(held.end - held.start - request.seconds) < 1e-3
        return same and same_length and request.revision == held.revision
    if not same:
        raise Refusal(
            "conflict",
            f"the claim {quote(held.id)} is for other things or another time. "
            "Release it first, or use another id.",
        )
    return True


class _Record(Message):
    model_config = ConfigDict(extra="ignore")

    fail: Things
    start: Annotated[float, Field(ge=0, le=1e11)]
    end: Annotated[float, Field(ge=0, le=1e11)]
    owner: str = ""
    why: str = ""
    keep: Share = 0
    force: bool = False
    until_back: bool = False
    revision: Revision | None = None
    link_ends: dict[str, tuple[str, str]] = Field(default_factory=dict)
    harm: Harm | None = None


def read_shared(claims: Claims, granter: str, claim_id: str, record: Any) -> dict[str, Any]:
    """Check a claim that came from the broker, and give it as the journal would hold it."""
    try:
        fields = _Record.model_validate(record).model_dump(mode="json")
    except ValidationError as error:
        raise Refusal("bad_claim", explain(error, _Record, "field")) from None
    if (granter, claim_id) not in claims.by_key and len(claims.by_key) >= 2 * MOST_CLAIMS:
        raise Refusal("too_large", f"the limit of {2 * MOST_CLAIMS:,} claims is reached.")
    return fields | {"id": claim_id, "granter": granter}
