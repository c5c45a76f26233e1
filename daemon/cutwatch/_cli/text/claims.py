"""Claims, for a person."""

from collections.abc import Sequence

from rich.console import Console

from cutwatch._base.wording import listing, printable
from cutwatch._wire.claims import ClaimDetails, GrantedClaim, ShownClaim

from .replies import things_in_words
from .times import when


def show_claim(
    out: Console,
    claim: ShownClaim | GrantedClaim,
    heading: str = "Claim",
    *,
    risk: str | None = None,
    clashes: Sequence[ShownClaim] = (),
) -> None:
    state: list[str] = [claim["state"]]
    if claim["force"]:
        state.append("forced")
    if risk:
        state.append("AT RISK")
    style = "bold red" if risk or claim["state"] == "overdue" else "bold"
    out.print(f"{heading} {printable(str(claim['id']))}: {', '.join(state)}", style=style)
    lines = {
        "Holds": things_in_words(claim["fail"]),
        "Owner": claim["owner"],
        "Why": claim["why"],
        "From": when(claim["start"]),
        "To": when(claim["end"]),
        "Risk": risk,
        "Clashes": listing([_holder(other) for other in clashes]),
        "Ends": _ending(claim),
    }
    for label, text in lines.items():
        if text:
            out.print(f"  {label:<10} {printable(text)}")


def _holder(claim: ShownClaim) -> str:
    return f"{claim['id']} ({claim['owner'] or 'no owner'}, from {when(claim['start'])})"


def _ending(claim: ClaimDetails) -> str:
    if claim["until_back"]:
        return "once it is back" if claim["seen_down"] else "once it has gone down and is back"
    return "when `cutwatch release` says so" if claim["state"] == "overdue" else ""
