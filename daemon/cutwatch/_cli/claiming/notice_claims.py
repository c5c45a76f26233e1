"""Turning carriers' notices into forced claims, and moving or cancelling those."""

import time
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path

import typer

from cutwatch._base.errors import InputError, Refusal
from cutwatch._base.times import read_time
from cutwatch._base.wording import printable
from cutwatch._cli import remote
from cutwatch._cli.text.claims import show_claim
from cutwatch._cli.text.output import console, print_json, print_warnings
from cutwatch._wire.basics import Names
from cutwatch._wire.claims import ClaimMessage, GrantedClaim, NoticeResult, ShownClaim

from .notices import Notice, is_older, read_notices

_LONGEST_ID = 120


def record_notices(paths: Iterable[Path], url: str, token: str, as_json: bool) -> None:
    """Exit with status 2 if one could not be recorded."""
    works = _latest([notice for path in paths for notice in read_notices(path)])
    recorder = _Recorder(url, token)
    results = [row for name, windows in works.items() for row in recorder.record(name, windows)]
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


def _latest(notices: list[Notice]) -> dict[str, list[Notice]]:
    """Keep the last word on each piece of work, which may have several windows."""
    works: dict[str, list[Notice]] = {}
    for notice in notices:
        name = printable(":".join(filter(None, [notice.provider, notice.maintenance_id])))
        if len(name) > _LONGEST_ID:
            name = f"{name[: _LONGEST_ID - 9]}-{sha256(name.encode()).hexdigest()[:8]}"
        known = works.get(name)
        if known and known[0].revision == notice.revision:
            known += [notice] * (notice not in known)
        elif not (known and is_older(notice.revision, known[0].revision)):
            works[name] = [notice]
    return works


class _Recorder:
    def __init__(self, url: str, token: str) -> None:
        self._url = url
        self._token = token
        claims = remote.ask(url, "/api/v1/claims", expect="claims")["claims"]
        self._held: dict[str, ShownClaim] = {
            claim["id"]: claim for claim in claims if claim["revision"]
        }

    def record(self, name: str, windows: list[Notice]) -> list[NoticeResult]:
        held = {key: claim for key, claim in self._held.items() if _work_of(key) == name}
        first = next(iter(held.values()), None)
        if first and first["revision"] and is_older(windows[0].revision, first["revision"]):
            return [_result(name, "ignored", "a later notice is recorded already")]
        ids = [name, *(f"{name}~{number}" for number in range(2, len(windows) + 1))]
        results = []
        for claim_id, notice in zip(ids, windows, strict=True):
            try:
                results.append(self._record(claim_id, notice, held.get(claim_id, first)))
            except InputError as error:
                if isinstance(error, Refusal) and error.code not in ("bad_claim", "conflict"):
                    raise
                results.append(_result(claim_id, "failed", str(error)))
        if all(row["result"] != "failed" for row in results):
            for claim_id in held.keys() - ids:
                results.append(self._withdraw(claim_id, "the latest notice leaves this window out"))
        return results

    def _record(self, claim_id: str, notice: Notice, old: ShownClaim | None) -> NoticeResult:
        if notice.is_called_off:
            return self._withdraw(claim_id, f"it is {(notice.status or '').lower()}")
        affected = [it.circuit_id for it in notice.circuits or () if it.is_affected]
        if notice.circuits and not affected:
            return self._withdraw(claim_id, "it has no impact")
        start = notice.start if notice.start is not None else old and read_time(old["start"])
        end = notice.end if notice.end is not None else old and read_time(old["end"])
        if not (isinstance(start, float) and isinstance(end, float) and start < end):
            raise InputError("it should have a start, and an end after that.")
        if end <= time.time():
            # A claim that stands past its end is waiting for its circuits to come back.
            if old and read_time(old["end"]) <= time.time():
                return _result(claim_id, "ignored", "its window is over")
            return self._withdraw(claim_id, "its window is over")
        fail, unknown = self._find(affected)
        if not any(fail.values()):
            if old is None:
                why = (
                    "none of its circuits is in the topology." if unknown else "it has no circuits."
                )
                return _result(claim_id, "failed", why, unknown)
            fail = old["fail"]
        sequence, stamp = notice.revision
        if sequence is None and old and old["revision"]:
            sequence = old["revision"][0]
        request: ClaimMessage = {
            "id": claim_id,
            "fail": fail,
            "start": start,
            "seconds": end - start,
            "owner": (notice.provider or "a carrier")[:200],
            "why": (notice.summary or (old["why"] if old else notice.maintenance_id))[:1000],
            "force": True,
            "revision": [sequence, stamp],
        }
        claim: GrantedClaim = remote.ask(
            self._url, "/api/v1/claims", request, expect="state", token=self._token
        )
        return _result(
            claim_id, "updated" if claim_id in self._held else "claimed", "", unknown
        ) | {"claim": claim}

    def _withdraw(self, claim_id: str, why: str) -> NoticeResult:
        if claim_id not in self._held:
            return _result(claim_id, "ignored", why)
        remote.release(self._url, claim_id, self._token)
        return _result(claim_id, "released", why)

    def _find(self, circuits: list[str]) -> tuple[Names, list[str]]:
        """Sort circuit ids into links, groups and those that are neither."""
        circuits = list(dict.fromkeys(circuits))
        links = [it for it in circuits if self._exists("links", it)]
        groups = [it for it in circuits if self._exists("groups", it)]
        unknown = [it for it in circuits if it not in links and it not in groups]
        return {"links": [*links], "groups": groups}, unknown

    def _exists(self, kind: str, name: str) -> bool:
        probe = {"base": "intact", "fail": {kind: [name]}, "limit": 0}
        try:
            return bool(remote.ask(self._url, "/api/v1/probe", probe, expect="safe"))
        except Refusal as error:
            if error.code.startswith("unknown_"):
                return False
            raise


def _work_of(claim_id: str) -> str:
    name, mark, window = claim_id.rpartition("~")
    return name if mark and window.isdecimal() else claim_id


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
