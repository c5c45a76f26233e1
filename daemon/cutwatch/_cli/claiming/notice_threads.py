"""Which claims a notice updates. A notice and its updates are a thread, tied by their UID.

One piece of work may have several threads: one for each account, or for each night. A claim keeps
its thread at the end of its `why`. Where nothing ties a notice to a claim, both stand.
"""

import re
from collections.abc import Iterable
from hashlib import sha256
from typing import NamedTuple

from cutwatch._base.times import read_time
from cutwatch._base.wording import printable
from cutwatch._wire.claims import ShownClaim

from .notices import Notice

_LONGEST_NAME = 120
_LONGEST_WHY = 1000
# circuit-maintenance-parser writes these where an e-mail has no UID, or no account.
_NOT_GIVEN = ("", "0", "unknown", "not available", "customer info unavailable")
_IN_WHY = re.compile(r"(?s)(.*?)(?: \[UID ([^\[\]]+)\])?(?: \[account ([^\[\]]+)\])?\Z")


class Thread(NamedTuple):
    uid: str | None
    account: str | None

    def added_to(self, summary: str) -> str:
        marks = [("UID", self.uid), ("account", self.account)]
        ending = "".join(f" [{label} {value}]" for label, value in marks if value)
        return summary[: _LONGEST_WHY - len(ending)] + ending

    def filled_from(self, other: "Thread") -> "Thread":
        return Thread(self.uid or other.uid, self.account or other.account)

    def differs_from(self, other: "Thread") -> bool:
        return any(
            its and theirs and its != theirs for its, theirs in zip(self, other, strict=True)
        )


def thread_of(notice: Notice) -> Thread:
    return Thread(_mark(notice.uid), _mark(notice.account))


def summary_and_thread(claim: ShownClaim) -> tuple[str, Thread]:
    summary, uid, account = next(_IN_WHY.finditer(claim["why"])).groups()
    return summary, Thread(uid, account)


def work_names(notice: Notice) -> list[str]:
    """Give `provider:maintenance-id` for each of a notice's ids, the primary one first."""
    ids = [notice.maintenance_id, *notice.other_ids]
    return [_shortened(":".join(filter(None, [notice.provider, each]))) for each in ids]


def in_batches(notices: list[Notice]) -> list[list[Notice]]:
    """Group one file's notices into revisions of a thread, each of which lists all its windows."""
    batches: dict[object, list[Notice]] = {}
    for notice in notices:
        batch = batches.setdefault((work_names(notice)[0], thread_of(notice), *notice.revision), [])
        if notice.is_called_off:
            batch[:] = [it for it in batch if notice.start not in (None, it.start)]
        if notice not in batch:
            batch.append(notice)
    return [[it for it in batch if not it.is_called_off] or batch for batch in batches.values()]


def updated_by(windows: list[Notice], claims: Iterable[ShownClaim]) -> list[ShownClaim]:
    """Give the claims, held or ended, that a batch takes the place of."""
    notice, thread = windows[0], thread_of(windows[0])
    names = work_names(notice)
    same_uid, untied = [], []
    for claim in claims:
        its_thread, is_same_work = summary_and_thread(claim)[1], _work_of(claim["id"]) in names
        if thread.differs_from(its_thread):
            continue
        if thread.uid and its_thread.uid:
            is_renamed = claim["id"].startswith(f"{notice.provider}:") and _follows(notice, claim)
            if is_same_work or is_renamed:
                same_uid.append(claim)
        elif is_same_work:
            untied.append(claim)
    return same_uid or _likeliest(windows, untied)


def _likeliest(windows: list[Notice], claims: list[ShownClaim]) -> list[ShownClaim]:
    """Choose among claims of the same work, where they or the notice have no UID."""
    notice = windows[0]
    circuits = {it.circuit_id for window in windows for it in window.circuits or ()}
    claims = [
        it for it in claims if not circuits or circuits & _circuits(it) or _follows(notice, it)
    ]
    if not thread_of(notice).uid and not notice.is_called_off:
        return claims
    starts = {window.start for window in windows}
    if same_time := [claim for claim in claims if read_time(claim["start"]) in starts]:
        return same_time
    if notice.is_called_off:
        return claims
    # A first issue at another time is another night. An update moves the nearest.
    if notice.sequence == 0:
        return []
    claims.sort(key=lambda claim: abs(read_time(claim["start"]) - (notice.start or 0)))
    return claims[: len(windows)]


def _follows(notice: Notice, claim: ShownClaim) -> bool:
    sequence = (claim["revision"] or [None])[0]
    return sequence is not None and (notice.sequence or 0) > sequence


def _circuits(claim: ShownClaim) -> set[str]:
    return {*map(str, claim["fail"].get("links", ())), *claim["fail"].get("groups", ())}


def _work_of(claim_id: str) -> str:
    name, mark, window = claim_id.rpartition("~")
    return name if mark and window.isdecimal() else claim_id


def _mark(text: str | None) -> str | None:
    if text is None or text.lower() in _NOT_GIVEN:
        return None
    return _shortened(text).replace("[", "(").replace("]", ")")


def _shortened(text: str) -> str:
    text = printable(text)
    if len(text) <= _LONGEST_NAME:
        return text
    return f"{text[: _LONGEST_NAME - 9]}-{sha256(text.encode()).hexdigest()[:8]}"
