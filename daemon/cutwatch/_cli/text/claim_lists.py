"""Lists of claims, for a person or a spreadsheet."""

from collections.abc import Mapping, Sequence
from typing import cast

from cutwatch._wire.claims import ClaimsReply, EndedClaim, EndedClaimsReply, ListedClaim

from .claims import how_it_ended, state_in_words
from .output import print_warnings
from .replies import things_in_words
from .tables import print_csv, print_table, say
from .times import moment


def as_text(answer: ClaimsReply | EndedClaimsReply) -> None:
    if not answer["claims"]:
        say("There are none.")
    rows = [
        [*_described(claim), _start(claim), moment(_end(claim))[:-4], _state(claim)]
        for claim in _claims(answer)
    ]
    print_table(["id", "owner", "why", "holds", "start (UTC)", "end", "state"], rows)
    if note := _left_out(answer):
        say(f"{note}; raise --limit to see them")
    print_warnings(answer["warnings"])


def as_csv(answer: ClaimsReply | EndedClaimsReply) -> None:
    rows = [[*_described(it), it["start"], _end(it), _state(it)] for it in _claims(answer)]
    print_csv(["id", "owner", "why", "holds", "start", "end", "state"], rows, _left_out(answer))


def _claims(answer: ClaimsReply | EndedClaimsReply) -> Sequence[ListedClaim | EndedClaim]:
    return answer["claims"]


def _described(claim: ListedClaim | EndedClaim) -> list[str]:
    return [claim["id"], claim["owner"], claim["why"], things_in_words(claim["fail"])]


def _start(claim: ListedClaim | EndedClaim) -> str:
    return "never" if _never_began(claim) else moment(claim["start"])[:-4]


def _never_began(claim: ListedClaim | EndedClaim) -> bool:
    return _end(claim) < claim["start"]


def _end(claim: ListedClaim | EndedClaim) -> str:
    return str(claim.get("ended", claim["end"]))


def _state(claim: ListedClaim | EndedClaim) -> str:
    if claim["state"] == "ended":
        early = f", before it was to start at {moment(claim['start'])}"
        return how_it_ended(cast(EndedClaim, claim)) + (early if _never_began(claim) else "")
    return state_in_words(claim, at_risk=bool(claim.get("at_risk")))


def _left_out(answer: Mapping[str, object]) -> str:
    return "Older claims are left out" if answer.get("next_offset") else ""
