"""Claims, for a person."""

from collections.abc import Sequence

from rich.console import Console

from cutwatch._base.wording import listing, printable
from cutwatch._wire.claims import ClaimDetails, EndedClaim, GrantedClaim, ShownClaim
from cutwatch._wire.incidents import ClaimOnIncident

from .replies import things_in_words
from .times import when


def show_claim(
    out: Console,
    claim: ShownClaim | GrantedClaim,
    heading: str = "Claim",
    *,
    risk: str | None = None,
    clashes: Sequence[ShownClaim] = (),
    shared_with: Sequence[str] = (),
) -> None:
    style = "bold red" if risk or claim["state"] == "overdue" else "bold"
    out.print(
        f"{heading} {printable(str(claim['id']))}: {state_in_words(claim, at_risk=bool(risk))}",
        style=style,
    )
    lines = {
        "Holds": things_in_words(claim["fail"]),
        "Owner": claim["owner"],
        "Why": claim["why"],
        "From": when(claim["start"]),
        "To": when(claim["end"]),
        "Risk": risk,
        "Clashes": listing([_holder(other) for other in clashes]),
        "Shared": f"with {listing(shared_with)}, so a fall ends neither" if shared_with else "",
        "Ends": _ending(claim),
    }
    for label, text in lines.items():
        if text:
            out.print(f"  {label:<10} {printable(text)}")


def state_in_words(claim: ClaimDetails, *, at_risk: bool) -> str:
    marks = {"forced": claim["force"], "DETACHED": claim.get("detached"), "AT RISK": at_risk}
    return ", ".join([claim["state"], *(word for word, applies in marks.items() if applies)])


def how_it_ended(claim: EndedClaim) -> str:
    if claim["ended_because"] == "released":
        return f"released by {claim['ended_by']}" if claim["ended_by"] else "released"
    return "its things came back" if claim["ended_because"] == "back" else "its time ran out"


def claims_in_brief(claims: Sequence[ClaimOnIncident]) -> list[str]:
    return [f"{claim['id']} ({claim['owner'] or 'no owner'})" for claim in claims]


def _holder(claim: ShownClaim) -> str:
    return f"{claim['id']} ({claim['owner'] or 'no owner'}, from {when(claim['start'])})"


def _ending(claim: ClaimDetails) -> str:
    if claim.get("detached"):
        return "when `cutwatch release` says so"
    if claim.get("running"):
        return "once its command is over, and it has gone down and is back"
    if claim.get("when_back"):
        return "once it is back"
    if claim["until_back"]:
        return "once it is back" if claim["seen_down"] else "once it has gone down and is back"
    return "when `cutwatch release` says so" if claim["state"] == "overdue" else ""
