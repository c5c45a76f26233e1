"""Turning carriers' notices into forced claims, and moving or cancelling those."""

import time
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import cast

import typer

from cutwatch._base.errors import InputError, Refusal
from cutwatch._base.times import read_time
from cutwatch._base.wording import printable
from cutwatch._cli.text.claims import show_claim
from cutwatch._cli.text.output import console, print_json, print_warnings
from cutwatch._wire.basics import Names
from cutwatch._wire.claims import ClaimMessage, GrantedClaim, NoticeResult, ShownClaim, is_held
from cutwatch.client._routes import Routes

from .notice_threads import in_batches, summary_and_thread, thread_of, updated_by, work_names
from .notices import Notice, is_older, read_notices

_A_YEAR = 365 * 86_400
_A_PAGE = 1000


def record_notices(paths: Iterable[Path], daemon: Routes, as_json: bool) -> None:
    """Exit with status 2 if one could not be recorded."""
    batches = [batch for path in paths for batch in in_batches(read_notices(path))]
    recorder = _Recorder(daemon)
    results = [row for windows in batches for row in recorder.record(windows)]
    print_warnings(
        f"{row['id']}: no link or group is named {circuit!r}, so nothing is claimed for it."
        for row in results
        for circuit in row["unknown_circuits"]
    )
    if as_json:
        print_json({"notices": results})
    else:
        for row in results:
            _show(row)
    raise typer.Exit(2 if any(row["result"] == "failed" for row in results) else 0)


class _Recorder:
    def __init__(self, daemon: Routes) -> None:
        self._daemon = daemon
        claims = daemon.claims()["claims"]
        self._held: dict[str, ShownClaim] = {
            claim["id"]: claim for claim in claims if claim["revision"]
        }
        self._ended = [claim for claim in _ended_claims(daemon) if claim["revision"]]

    def record(self, windows: list[Notice]) -> list[NoticeResult]:
        """Apply one revision of a notice, which has one window or several."""
        latest, name = windows[0], work_names(windows[0])[0]
        held = updated_by(windows, self._held.values())
        known = [*held, *updated_by(windows, self._ended)]
        if any(is_older(latest.revision, claim["revision"] or []) for claim in known):
            return [_result(name, "ignored", "a later notice is recorded already")]
        # A window that stays where it is keeps its claim.
        starts = {notice.start for notice in windows}
        staying = {read_time(it["start"]): it for it in held if read_time(it["start"]) in starts}
        others = [claim for claim in held if claim not in staying.values()]
        results = []
        for notice in windows:
            old = staying.pop(notice.start or 0, None) or (others.pop(0) if others else None)
            claim_id = old["id"] if old else self._free_id(name)
            try:
                results.append(self._record(claim_id, notice, old or next(iter(held), None)))
            except InputError as error:
                if isinstance(error, Refusal) and error.code not in ("bad_claim", "conflict"):
                    raise
                results.append(_result(claim_id, "failed", str(error)))
        if all(row["result"] != "failed" for row in results):
            why = _why_off(latest) or "the latest notice leaves this window out"
            results += [self._withdraw(claim["id"], latest, why) for claim in others]
        return results

    def _free_id(self, name: str) -> str:
        ids = (name if number == 1 else f"{name}~{number}" for number in count(1))
        return next(claim_id for claim_id in ids if claim_id not in self._held)

    def _record(self, claim_id: str, notice: Notice, old: ShownClaim | None) -> NoticeResult:
        if why := _why_off(notice):
            return self._withdraw(claim_id, notice, why)
        start = notice.start if notice.start is not None else old and read_time(old["start"])
        end = notice.end if notice.end is not None else old and read_time(old["end"])
        if not (isinstance(start, float) and isinstance(end, float) and start < end):
            raise InputError("it should have a start, and an end after that.")
        if end <= time.time():
            # A claim that stands past its end is waiting for its circuits to come back.
            if old and read_time(old["end"]) <= time.time():
                return _result(claim_id, "ignored", "its window is over")
            return self._withdraw(claim_id, notice, "its window is over")
        fail, unknown = self._find(
            [it.circuit_id for it in notice.circuits or () if it.is_affected]
        )
        if not any(fail.values()):
            if old is None:
                why = (
                    "none of its circuits is in the topology." if unknown else "it has no circuits."
                )
                return _result(claim_id, "failed", why, unknown)
            fail = old["fail"]
        result = "updated" if claim_id in self._held else "claimed"
        claim = self._claim(claim_id, notice, old, fail, (start, end))
        return _result(claim_id, result, "", unknown) | {"claim": claim}

    def _claim(
        self,
        claim_id: str,
        notice: Notice,
        old: ShownClaim | None,
        fail: Names,
        window: tuple[float, float],
    ) -> GrantedClaim:
        (sequence, stamp), (start, end) = notice.revision, window
        summary, thread = notice.maintenance_id, thread_of(notice)
        if old:
            summary, old_thread = summary_and_thread(old)
            thread = thread.filled_from(old_thread)
            if sequence is None and old["revision"]:
                sequence = old["revision"][0]
        request: ClaimMessage = {
            "id": claim_id,
            "fail": fail,
            "start": start,
            "seconds": end - start,
            "owner": (notice.provider or "a carrier")[:200],
            "why": thread.added_to(notice.summary or summary),
            "force": True,
            "revision": [sequence, stamp],
        }
        claim = self._daemon.claim(request)
        if not is_held(claim):
            raise InputError(f"the daemon did not record it: {'; '.join(claim['reasons'])}.")
        self._held[claim_id] = cast(ShownClaim, claim)
        return claim

    def _withdraw(self, claim_id: str, notice: Notice, why: str) -> NoticeResult:
        result = "released" if claim_id in self._held else "ignored"
        # The claim's equipment may have left the topology, and it must be released all the same.
        with suppress(Refusal):
            self._note_revision(claim_id, notice)
        if claim_id in self._held:
            self._daemon.release(claim_id)
            self._ended.append(self._held.pop(claim_id))
        return _result(claim_id, result, why)

    def _note_revision(self, claim_id: str, notice: Notice) -> None:
        """Put a notice's revision on a claim that is about to end, so that no older one revives it.

        The daemon's record of ended claims is all that is kept, so a cancellation that comes
        first makes a claim for a moment.
        """
        old, now = self._held.get(claim_id), time.time()
        start, end = notice.start, notice.end
        if old:
            fail, start, end = old["fail"], read_time(old["start"]), read_time(old["end"])
        elif (end and end <= now) or self._is_on_record(notice):
            return
        elif notice.circuits:
            fail, _ = self._find([circuit.circuit_id for circuit in notice.circuits])
        else:
            fail, start = self._anything(), None
        if not (start and end and now < end):
            start, end = now + _A_YEAR, now + _A_YEAR + 1
        if any(fail.values()):
            self._claim(claim_id, notice, old, fail, (start, end))

    def _is_on_record(self, notice: Notice) -> bool:
        return any(it["revision"] == notice.revision for it in updated_by([notice], self._ended))

    def _anything(self) -> Names:
        """A claim must name something, and a cancellation need not. Another's things will do."""
        return next((claim["fail"] for claim in (*self._held.values(), *self._ended)), Names())

    def _find(self, circuits: list[str]) -> tuple[Names, list[str]]:
        """Sort circuit ids into links, groups and those that are neither."""
        circuits = list(dict.fromkeys(circuits))
        links = [it for it in circuits if self._exists({"links": [it]})]
        groups = [it for it in circuits if self._exists({"groups": [it]})]
        unknown = [it for it in circuits if it not in links and it not in groups]
        return {"links": [*links], "groups": groups}, unknown

    def _exists(self, names: Names) -> bool:
        try:
            return bool(self._daemon.probe({"base": "intact", "fail": names, "limit": 0}))
        except Refusal as error:
            if error.code.startswith("unknown_"):
                return False
            raise


def _ended_claims(daemon: Routes) -> list[ShownClaim]:
    claims: list[ShownClaim] = []
    if not daemon.daemons_time():  # Version 0.1 keeps no record of them.
        return claims
    while page := daemon.ended_claims(_A_PAGE, offset=len(claims))["claims"]:
        claims += page
    return claims


def _why_off(notice: Notice) -> str | None:
    if notice.is_called_off:
        return f"it is {(notice.status or '').lower()}"
    if notice.circuits and not any(circuit.is_affected for circuit in notice.circuits):
        return "it has no impact"
    return None


def _result(claim_id: str, result: str, why: str, unknown: Iterable[str] = ()) -> NoticeResult:
    return {"id": claim_id, "result": result, "why": why, "unknown_circuits": list(unknown)}


def _show(row: NoticeResult) -> None:
    out = console(stderr=row["result"] == "failed")
    if not (claim := row.get("claim")):
        word = "error: cannot record" if row["result"] == "failed" else row["result"].title()
        out.print(f"{word} {row['id']}: {printable(row['why']).rstrip('.')}.")
        return
    show_claim(
        out,
        claim,
        "Recorded claim" if row["result"] == "claimed" else "Updated claim",
        clashes=claim["clashes"],
    )
    if claim["verdict"] == "unsafe":
        for reason in claim["reasons"]:
            out.print(f"  {'Harm':<10} {printable(reason)}", style="bold red")
    if claim["clashes"]:
        out.print("  The windows overlap, and together they are not safe.", style="bold red")
