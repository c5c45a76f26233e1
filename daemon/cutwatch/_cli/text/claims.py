"""Claims, for a person."""

from typing import Any

from rich.console import Console

from cutwatch._base.wording import listing, printable

from .replies import things_in_words
from .times import when


def show_claim(out: Console, claim: dict[str, Any], heading: str = "Claim") -> None:
    trouble = claim["state"] == "overdue" or claim.get("at_risk")
    state = claim["state"] + ", forced" * claim["force"] + ", AT RISK" * bool(claim.get("at_risk"))
    out.print(
        f"{heading} {printable(claim['id'])}: {state}", style="bold red" if trouble else "bold"
    )
    lines = {
        "Holds": things_in_words(claim["fail"]),
        "Owner": claim["owner"],
        "Why": claim["why"],
        "From": when(claim["start"]),
        "To": when(claim["end"]),
        "Risk": claim.get("risk"),
        "Clashes": listing([_holder(other) for other in claim.get("clashes", ())]),
        "Ends": _ending(claim),
    }
    for label, text in lines.items():
        if text:
            out.print(f"  {label:<10} {printable(text)}")


def _holder(claim: dict[str, Any]) -> str:
    return f"{claim['id']} ({claim['owner'] or 'no owner'}, from {when(claim['start'])})"


def _ending(claim: dict[str, Any]) -> str:
    if claim["until_back"]:
        return "once it is back" if claim["seen_down"] else "once it has gone down and is back"
    return "when `cutwatch release` says so" if claim["state"] == "overdue" else ""
