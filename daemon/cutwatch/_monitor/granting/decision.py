"""Asking for a claim: the check and the reservation, in one step."""

import secrets
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

from pydantic import (
    AfterValidator,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    ValidationError,
)

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import check_count
from cutwatch._base.validation import explain
from cutwatch._monitor.claims.book import MOST_CLAIMS, Claims
from cutwatch._monitor.claims.claim import Claim
from cutwatch._monitor.entries import timestamp
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.probes import (
    LONGEST_ID,
    Limit,
    Moment,
    Probe,
    Request,
    Share,
    Things,
    resolve,
)
from cutwatch._monitor.reports.state import each_thing, kind_and_name
from cutwatch._wire.claims import CheckedClaim, ClaimAnswer, Equipment, GrantedClaim, KnownHarm
from cutwatch_core._internal import Selection, quote, union

from .checks import failed_among, judge

_YEAR = 366 * 86_400
_FURTHEST_YEARS = 5
_MOST_COMMANDS = 100

_Number = Annotated[StrictInt, Field(gt=-(2**63), lt=2**63)]
Revision = Annotated[list[_Number | None], Field(min_length=2, max_length=2)]


def _usable_id(text: str) -> str:
    if not text.isprintable() or not text.strip(". "):
        raise ValueError("should be printable text, and more than dots or spaces")
    return text


class ClaimRequest(Request):
    fail: Things
    seconds: Annotated[float, Field(gt=0, le=_YEAR, strict=True)]
    id: Annotated[str, Field(max_length=LONGEST_ID), AfterValidator(_usable_id)] | None = None
    start: Moment | None = None
    owner: Annotated[str, Field(max_length=200)] = ""
    why: Annotated[str, Field(max_length=1000)] = ""
    keep: Share = 0
    load_limit: Limit | None = None
    trust: StrictBool = False
    force: StrictBool = False
    until_back: StrictBool = False
    command: Annotated[str, Field(min_length=1, max_length=LONGEST_ID)] | None = None
    """A name for the command that now runs under it. It does not end until that is over."""
    reported_after: Moment | None = None
    revision: Revision | None = None
    """The sequence number and the time of the carrier's notice that it comes from."""


class Caller(NamedTuple):
    """Who asks."""

    token: str | None = None
    """The name of their token, if it has one."""
    is_admin: bool = True

    def check_owns(self, claim: Claim) -> None:
        if not (self.is_admin or claim.token == self.token):
            owner = quote(claim.owner) if claim.owner else "somebody else"
            advice = "Only that token, or one with the right admin, may change it."
            raise Refusal("forbidden", f"the claim {quote(claim.id)} is held by {owner}. {advice}")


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


def decide(picture: Picture, request: ClaimRequest, caller: Caller, now: float) -> Decision:
    """Give the claim that is to stand, if the work is safe or forced. It changes nothing."""
    held = picture.claims.by_key.get(("", request.id or ""))
    if held:
        caller.check_owns(held)
    elif len(picture.claims.by_key) >= MOST_CLAIMS:
        raise Refusal("too_large", f"the limit of {MOST_CLAIMS:,} claims is reached. Release some.")
    if not request.fail.count():
        raise Refusal("bad_claim", "fail: name at least one link, node or group.")
    probe = Probe.model_construct(
        fail=request.fail,
        keep=request.keep,
        load_limit=request.load_limit or (held.load_limit if held else None),
        trust=request.trust,
        reported_after=request.reported_after,
    )
    things = resolve(picture.inventory, picture.reports, probe).fail
    window = _window(request, now)
    if held and _is_repeat(held, request, things):
        return _repeat(picture, probe, request, held, now)
    reply = judge(picture, probe, things, window, held, request.force, now)
    if not (reply["safe"] or request.force):
        return Decision(reply)
    claim = Claim(
        request.id or secrets.token_hex(4),
        request.fail.as_names(),
        *window,
        owner=caller.token or request.owner,
        why=request.why,
        keep=request.keep,
        load_limit=probe.load_limit,
        force=request.force,
        until_back=request.until_back,
        revision=request.revision,
        harm=_harm_in(reply),
        answer=ClaimAnswer(
            verdict=reply["verdict"],
            reasons=reply["reasons"],
            checked=reply["checked"],
            time=reply["time"],
        ),
        token=caller.token,
        held=picture.claims.equipment.describe(things),
        commands=_commands(held, request),
    )
    if claim.start <= now:
        # A window that is moved while it is open goes on with the same work.
        claim.began = held.began if held and held.began is not None else now
    claim.hold(things, picture.inventory)
    return _granted(reply, claim, held, now)


def _repeat(
    picture: Picture, probe: Probe, request: ClaimRequest, held: Claim, now: float
) -> Decision:
    """Check a claim again. It stands whatever the answer is."""
    # One that is about to end is asked for again only for more work.
    is_ending = held.when_back or (held.until_back and held.back_since is not None)
    end, is_about_to_work = held.ends, bool(request.until_back or request.command or is_ending)
    if is_about_to_work or end <= now:
        end = max(end, now + request.seconds)
    reply = judge(picture, probe, held.things, (held.begins, end), held, request.force, now)
    claim = held
    if is_about_to_work and (reply["safe"] or held.force):
        # What was seen of earlier work must not end the claim, unless that work is still going on.
        still_out = _still_out(picture, held)
        claim = replace(
            held, when_back=False, seen_down=still_out, shared_until=now, back_since=None
        )
        claim.end += end - held.ends
        claim.until_back |= request.until_back
        claim.commands = _commands(held, request)
        claim.hold(held.things, picture.inventory)
    return _granted(reply, claim, held, now)


def _still_out(picture: Picture, claim: Claim) -> list[list[str]]:
    lost = frozenset(node for node in claim.things.nodes if picture.lost.region_of(node))
    out = union([failed_among(picture, claim.things), Selection(nodes=lost)])
    names = {kind_and_name(picture.inventory, thing) for thing in each_thing(out)}
    return [seen for seen in claim.seen_down if tuple(seen) in names]


def _commands(held: Claim | None, request: ClaimRequest) -> list[str]:
    running = held.commands[-_MOST_COMMANDS:] if held else []
    if request.command and request.command not in running:
        running.append(request.command)
    return running


def _granted(reply: CheckedClaim, claim: Claim, replaced: Claim | None, now: float) -> Decision:
    granted: GrantedClaim = {**reply, **claim.details(now), "id": claim.id}
    return Decision(granted, claim, replaced)


def _harm_in(reply: CheckedClaim) -> KnownHarm | None:
    if reply["verdict"] != "unsafe":
        return None
    return {
        "cut_off": reply["cut_off"],
        "cut_off_count": reply["cut_off_count"],
        "truncated": reply["truncated"],
        "services_lost": reply["services_lost"],
        "unrouted_count": reply["unrouted_count"],
    }


def _window(request: ClaimRequest, now: float) -> tuple[float, float]:
    start = now if request.start is None else request.start
    if start > now + _FURTHEST_YEARS * _YEAR:
        raise Refusal("bad_claim", f"start: it is more than {_FURTHEST_YEARS} years away.")
    if start + request.seconds <= now:
        raise Refusal("bad_claim", f"start: that time is over. It is now {timestamp(now)}.")
    return start, start + request.seconds


def _is_repeat(held: Claim, request: ClaimRequest, things: Selection) -> bool:
    """Say if a request with a known id leaves its claim as it is. Only a forced one may move."""
    same_start = held.began is not None if request.start is None else held.start == request.start
    same_things = held.things == things or held.fail == request.fail.as_names()
    same = same_start and same_things and held.force == request.force
    if held.force and request.force:
        same_length = abs(held.end - held.start - request.seconds) < 1e-3
        return same and not held.detached and same_length and request.revision == held.revision
    if not same:
        raise Refusal(
            "conflict",
            f"the claim {quote(held.id)} is for other things or another time. "
            "Release it first, or use another id.",
        )
    return True


class _Record(Request):
    model_config = ConfigDict(extra="ignore")

    fail: Things
    start: Annotated[float, Field(ge=0, le=1e11)]
    end: Annotated[float, Field(ge=0, le=1e11)]
    owner: str = ""
    why: str = ""
    keep: Share = 0
    load_limit: Limit | None = None
    force: bool = False
    until_back: bool = False
    revision: Revision | None = None
    held: Equipment | None = None
    began: Annotated[float, Field(ge=0, le=1e11)] | None = None
    detached: str | None = None
    token: str | None = None
    commands: list[str] = Field(default_factory=list)
    harm: KnownHarm | None = None


def read_shared(claims: Claims, granter: str, claim_id: str, record: Any) -> dict[str, Any]:
    """Check a claim that came from the broker, and give it as the journal would hold it."""
    try:
        fields = _Record.model_validate(record).model_dump(mode="json")
    except ValidationError as error:
        raise Refusal("bad_claim", explain(error, _Record, "field")) from None
    if (granter, claim_id) not in claims.by_key and len(claims.by_key) >= 2 * MOST_CLAIMS:
        raise Refusal("too_large", f"the limit of {2 * MOST_CLAIMS:,} claims is reached.")
    return fields | {"id": claim_id, "granter": granter}
