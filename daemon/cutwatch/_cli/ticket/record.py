"""What the record of a what-if, a claim or a plan says."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from cutwatch._analysis.exposure import Exposure
from cutwatch._base.errors import InputError, Refusal
from cutwatch._base.wording import counted, duration, listing, percent
from cutwatch._cli.asking import progress_bar
from cutwatch._cli.respondents import Respondent, RunningDaemon, is_live
from cutwatch._cli.text.claims import state_in_words
from cutwatch._cli.text.output import print_warnings
from cutwatch._cli.text.replies import UNCONFIRMED, load_after, things_in_words, what_was_checked
from cutwatch._cli.text.times import moment
from cutwatch._monitor.entries import timestamp
from cutwatch._wire.analyses import PlanReply, SingleRisk, Unplanned
from cutwatch._wire.basics import Named, Names, by_kind
from cutwatch._wire.claims import CheckedClaim, ClaimMessage, is_held
from cutwatch._wire.probes import ProbeMessage, ProbeReply
from cutwatch.client._waiting import may_go_ahead

from .markdown import Markdown

_VERDICTS = {"safe": "SAFE", "unsure": "UNSURE, so not safe", "unsafe": "NOT SAFE"}
_MOST_NAMED = 1000
_MOST_CLAIMS = 20
_MOST_WAVES_EXAMINED = 20
_OPENING = re.compile(rb"# (What if|Claim \w+|Plan): .*\s+## Question\s+- Take out: ")
"""How every record begins. A title alone could be that of somebody's own notes."""


class Ticket:
    """Make it before asking, so that nothing is claimed if its file cannot be written."""

    def __init__(self, path: Path, respondent: Respondent) -> None:
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(
                f"--report: {path} cannot be written. Name a file in a folder of yours."
            )
        if path.is_file() and not _is_empty_or_a_record(path):
            raise InputError(f"--report: {path} holds something else, and is not overwritten.")
        self._path = path
        self._respondent = respondent
        self._page = Markdown()

    def write_what_if(self, probe: ProbeMessage, reply: ProbeReply) -> None:
        self._page.heading(1, f"What if: {_VERDICTS[reply['verdict']]}")
        self._question(probe["fail"], _conditions(probe, probe["pairs"]))
        self._verdict(reply)
        self._consequences(2, probe["fail"], reply)
        self._claims(probe["fail"], reply["doubts"])
        self._save()

    def write_claim(self, request: ClaimMessage, reply: CheckedClaim) -> None:
        outcome = "granted" if may_go_ahead(reply) else "refused"
        self._page.heading(1, f"Claim {outcome}: {_VERDICTS[reply['verdict']]}")
        start = request["start"]
        facts = {
            "Claim": request["id"],
            "Owner": request["owner"],
            "Why": request["why"],
            "From": moment(timestamp(start)) if isinstance(start, float) else "now",
            "For": duration(request["seconds"]),
            "Forced": "yes" if request["force"] else "",
        }
        if is_held(reply):
            facts |= {"Owner": reply["owner"], "From": moment(reply["start"])}
            facts["To"] = moment(reply["end"])
        self._question(request["fail"], facts | _conditions(request))
        self._verdict(reply)
        self._consequences(2, request["fail"], reply)
        named = [*(it["id"] for it in reply["clashes"]), *reply["shared_with"]]
        self._claims(request["fail"], reply["doubts"], first=named, but=request["id"])
        try:
            self._save()
        except InputError as error:  # An error would say that nothing was claimed.
            print_warnings([str(error)])

    def write_plan(self, asked: ProbeMessage, most_per_wave: int | None, plan: PlanReply) -> None:
        page, waves = self._page, plan["waves"]
        left_out = f", and {len(plan['unsafe']):,} left out as not safe" if plan["unsafe"] else ""
        page.heading(1, f"Plan: {counted(len(waves), 'wave')}{left_out}")
        self._question(
            asked["fail"],
            _conditions(asked, asked["pairs"]) | {"Most in a wave": f"{most_per_wave or ''}"},
        )
        page.heading(2, "Verdict")
        notes = plan.get("notes", [])
        if waves:
            how_far = ", as far as is judged" if notes else ""
            page.paragraph(
                f"Each wave is safe in any order{how_far}. Bring it back before the next."
            )
        page.bullets([*notes, *map(_why_left_out, plan["unsafe"])])
        self._evidence(self._respondent.probe(asked | {"fail": {}}))
        for number, wave in enumerate(waves, 1):
            names = Names(nodes=wave["nodes"], links=[*wave["links"]], groups=wave["groups"])
            page.heading(2, f"Wave {number}")
            page.paragraph(f"Take out {things_in_words(names, _MOST_NAMED)}.")
            if number <= _MOST_WAVES_EXAMINED:
                self._consequences(3, names, self._respondent.probe(asked | {"fail": names}))
        if len(waves) > _MOST_WAVES_EXAMINED:
            page.paragraph(f"Load and risks are given for the first {_MOST_WAVES_EXAMINED} waves.")
        self._claims(asked["fail"], [it for row in plan["unsafe"] for it in row["doubts"]])
        self._save()

    def _question(self, fail: Names, facts: Mapping[str, str]) -> None:
        self._page.heading(2, "Question")
        facts = {"Take out": things_in_words(fail, _MOST_NAMED), **facts}
        self._page.bullets(f"{label}: {text}" for label, text in facts.items() if text)

    def _verdict(self, reply: ProbeReply) -> None:
        self._page.heading(2, "Verdict")
        self._page.paragraph(f"{_VERDICTS[reply['verdict']]}.")
        self._page.bullets([*reply["reasons"], *reply.get("notes", ())])
        self._evidence(reply)

    def _evidence(self, reply: ProbeReply) -> None:
        live = is_live(self._respondent, reply)
        lines = [f"Asked at {moment(reply['time'])}."] if "time" in reply else []
        if live:
            lines.append(f"It is about the live network, at sequence {reply['sequence']:,}.")
        else:
            lines.append("It is about the topology's files, with everything up.")
        lines.append(what_was_checked(reply) or "Checked: physical paths.")
        if live and reply.get("confirmed") is False:
            lines.append(f"Note: {UNCONFIRMED}")
        self._page.heading(2, "What was checked")
        self._page.bullets([*lines, *(f"Warning: {it}" for it in reply["warnings"])])

    def _consequences(self, level: int, fail: Names, reply: ProbeReply) -> None:
        self._page.heading(level, "Busiest links")
        self._busiest(reply)
        self._page.heading(level, "New single points of failure while the work lasts")
        try:
            self._exposure(fail)
        except Refusal as error:  # The verdict is worth recording without them.
            self._page.paragraph(f"They are not known: {error}")

    def _busiest(self, reply: ProbeReply) -> None:
        if "load" not in reply or not reply["load"]["links"]:
            self._page.paragraph("Their load is not known.")
            return
        load = reply["load"]
        limit = f"The limit is {percent(load['limit'])}" if load["limit"] else "No limit is set"
        self._page.paragraph(f"Shares of each link's speed, from {load['basis']}. {limit}.")
        self._page.table(
            ["link", "out of", "before", "during the work"],
            (
                [it["link"], it["from"], percent(it["before"]), load_after(it)]
                for it in load["links"]
            ),
        )

    def _exposure(self, fail: Names) -> None:
        with progress_bar() as effort:
            found, _ = self._respondent.analyse(Exposure.read(fail), effort)
        counts, rows = found["single_count"], found["single"]
        if rows:
            listed = ([f"{it['kind']} {it['name']}", _harm(it)] for it in rows)
            self._page.table(["if this fails too", "then"], listed)
        if more := counts["links"] + counts["nodes"] + counts["groups"] - len(rows):
            self._page.paragraph(f"There are {more:,} more.")
        if undecided := found["routes_undecided"]:
            failures = counted(undecided, "other failure")
            self._page.paragraph(f"Of {failures}, it is not known whether a route is lost.")
        elif not rows:
            self._page.paragraph("None.")

    def _claims(
        self, fail: Names, doubts: Sequence[Named], first: Sequence[str] = (), but: str = ""
    ) -> None:
        """List those named `first`, then those on the doubts or the work, then the rest."""
        if not isinstance(self._respondent, RunningDaemon):
            return
        self._page.heading(2, "Other claims")
        try:
            claims = [it for it in self._respondent.claims() if it["id"] != but]
        except Refusal as error:
            self._page.paragraph(f"They are not known: {error}")
            return
        if not claims:
            self._page.paragraph("None.")
            return
        place = {claim_id: at for at, claim_id in enumerate(dict.fromkeys(first))}
        near = {it["name"] for it in doubts} | _names_in(fail)
        claims.sort(
            key=lambda it: (place.get(it["id"], len(place)), near.isdisjoint(_names_in(it["fail"])))
        )
        self._page.table(
            ["claim", "state", "owner", "holds", "from", "to", "why"],
            (
                [
                    it["id"],
                    state_in_words(it, at_risk=it["at_risk"]),
                    it["owner"],
                    things_in_words(it["fail"]),
                    moment(it["start"]),
                    moment(it["end"]),
                    it["why"],
                ]
                for it in claims[:_MOST_CLAIMS]
            ),
        )
        if len(claims) > _MOST_CLAIMS:
            self._page.paragraph(f"And {len(claims) - _MOST_CLAIMS:,} more.")

    def _save(self) -> None:
        try:
            self._path.write_text(str(self._page), encoding="utf-8", errors="replace")
        except OSError as error:
            raise InputError(f"--report: {self._path}: {error.strerror}.") from None


def _names_in(fail: Names) -> set[str]:
    """A link that is given by its ends counts as those nodes."""
    things = [thing for _, given in by_kind(fail) for thing in given]
    return {name for it in things for name in ([it] if isinstance(it, str) else it)}


def _is_empty_or_a_record(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            opening = file.read(200)
    except OSError:
        return False
    return not opening or bool(_OPENING.match(opening))


def _conditions(
    asked: ProbeMessage | ClaimMessage, pairs: Sequence[list[str]] = ()
) -> dict[str, str]:
    keep, limit = asked.get("keep"), asked.get("load_limit")
    return {
        "Keep connected": "; ".join(" and ".join(pair) for pair in pairs),
        "Leave each node": f"{percent(keep)} of its live links" if keep else "",
        "Load limit": percent(limit) if limit else "",
        "Doubts and gaps": "set aside, with --trust" if asked.get("trust") else "",
    }


def _why_left_out(row: Unplanned) -> str:
    reasons = "; ".join(row["reasons"])
    return f"{row['kind']} {row['name']} is {_VERDICTS[row['verdict']]}: {reasons}"


def _harm(row: SingleRisk) -> str:
    parts = []
    if count := row["cut_off_count"]:
        parts.append(f"{counted(count, 'node')} cut off: {listing(row['cut_off'], count, most=5)}")
    if unrouted := row.get("unrouted_count"):
        parts.append(f"{counted(unrouted, 'pair')} with no route")
    if lost := row["services_lost"]:
        parts.append(f"{counted(len(lost), 'service')} lost: {listing(lost)}")
    return "; ".join(parts)
