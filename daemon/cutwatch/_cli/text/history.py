"""The history, for a person or a spreadsheet."""

from typing import Any

from cutwatch._base.wording import counted, duration, printable
from cutwatch._wire.incidents import (
    BlindPeriod,
    HistoryReply,
    PastIncident,
    SilentPeriod,
    TimelineReply,
    TimelineStep,
)

from .causes import pointed_to
from .claims import claims_in_brief, how_it_ended
from .output import print_warnings
from .replies import failed_in_words
from .tables import NameList, print_csv, print_table, say, say_parts, say_prose
from .times import moment, when


def as_text(answer: HistoryReply) -> None:
    incidents = answer["incidents"]
    if not incidents:
        say("No incident is on record for that.")
    print_table(
        ["id", "opened (UTC)", "lasted", "state", "lost", "cause", "nodes", "services", "claims"],
        [
            [
                it["id"],
                moment(it["opened"])[:-4],
                duration(it["seconds"]),
                f"{_state(it)}, planned" if it["planned"] else _state(it),
                it["lost_count"],
                _causes(it),
                NameList(it["lost"], it["lost_count"]),
                NameList(it["services_lost"]),
                NameList(claims_in_brief(it.get("claims", ()))),
            ]
            for it in incidents
        ],
    )
    if rest := answer["total"] - len(incidents):
        say(f"… and {rest:,} older; raise --limit to see them")
    if incidents:
        say(f"`cutwatch history {incidents[0]['id']}` tells how one went.", "dim")
    _show_blind(answer)


def timeline_as_text(incident: TimelineReply) -> None:
    planned = "planned" if incident["planned"] else "not planned"
    worst = counted(incident["lost_count"], "node")
    say(f"Incident {incident['id']}: {_state(incident)}, {planned}, {worst} lost at worst", "bold")
    say(f"  Opened     {when(incident['opened'])}")
    if split_at := incident.get("split_at"):
        say(f"  Split off  from incident {incident['split_from']}, at {moment(split_at)}")
    say(f"  Lasted     {duration(incident['seconds'])}")
    say_parts(["Cause     ", *_causes(incident).parts(10)], indent=2)
    if incident["services_lost"]:
        say_parts(["Services  ", *NameList(incident["services_lost"]).parts(10)], indent=2)
    for claim in incident.get("claims", ()):
        why = f" for {claim['why']}" if claim["why"] else ""
        held = f"{claim['id']}, held by {claim['owner'] or 'nobody by name'}{why}"
        ending = next((it for it in incident["ended_claims"] if it["id"] == claim["id"]), None)
        ended = f"; at {moment(ending['ended'])}, {how_it_ended(ending)}" if ending else ""
        say(f"  Claim      {printable(held + ended)}")
    say()
    say("Timeline (UTC)", "bold")
    for step in incident["timeline"]:
        say_parts([moment(step["time"])[:-4], *_report(step)], indent=2)
        for effect, names, count, style in (
            ("cut off:", step["cut_off"], step["cut_off_count"], "red"),
            ("brought back:", step["brought_back"], step["brought_back_count"], "green"),
        ):
            if count:
                say_parts([effect, *NameList(names, count).parts(20)], style, indent=6)
    if left_out := incident["steps_left_out"]:
        say(f"  Left out, for the history's limits: {counted(left_out, 'step')}.", "dim")
    _show_blind(incident)


def _report(step: TimelineStep) -> list[str]:
    if step["kind"] is None:
        return ["after a reload, or a change elsewhere"]
    who = step["reporter"] or step["source"]
    state = f"routing {step['state']}" if step.get("layer") == "routing" else step["state"]
    report = [f"{step['kind']} {step['name']}", f"{state},", f"from {who}"]
    return [*report, "(still down by another report)"] if step.get("still_down") else report


def _show_blind(answer: HistoryReply | TimelineReply) -> None:
    if answer["blind"]:
        say()
        say("cutwatch could not see (UTC)", "bold yellow")
    for period in answer["blind"]:
        say_prose(f"{_period(period)}: {period['cause']}", indent=2)
    if answer.get("silent"):
        say()
        say("Silent, though they seemed reachable (UTC)", "bold yellow")
    for silence in answer.get("silent", ()):
        say_prose(f"{_period(silence)}: {silence['node']}", indent=2)
    print_warnings(answer["warnings"])


def _period(period: BlindPeriod | SilentPeriod) -> str:
    so_far = " so far" if period["to"] is None else ""
    return f"{moment(period['from'])[:-4]}, for {duration(period['seconds'])}{so_far}"


def as_csv(answer: HistoryReply) -> None:
    header = "id opened ended seconds state planned cause lost_count lost services_lost claims"
    rows: list[list[Any]] = [
        [
            *(it["id"], it["opened"], it["recovered"] or it["closed"] or "", it["seconds"]),
            *(_state(it), "yes" if it["planned"] else "no", list(_causes(it).names)),
            *(it["lost_count"], it["lost"], it["services_lost"]),
            claims_in_brief(it.get("claims", ())),
        ]
        for it in answer["incidents"]
    ]
    rows += [
        ["", it["from"], it["to"] or "", it["seconds"], "blind", "", it["cause"], "", "", "", ""]
        for it in answer["blind"]
    ]
    rows += [
        ["", it["from"], it["to"] or "", it["seconds"], "silent", "", "", 1, it["node"], "", ""]
        for it in answer.get("silent", ())
    ]
    rest = answer["total"] - len(answer["incidents"])
    print_csv(header.split(), rows, f"{rest:,} older incidents are left out" if rest else "")


def timeline_as_csv(incident: TimelineReply) -> None:
    header = "time kind name state source reporter"
    header += " cut_off_count cut_off brought_back_count brought_back"
    rows = [
        ["" if step.get(key) is None else step.get(key) for key in header.split()]
        for step in incident["timeline"]
    ]
    left_out = incident["steps_left_out"]
    print_csv(header.split(), rows, f"{left_out:,} steps are left out" if left_out else "")


def _state(incident: PastIncident) -> str:
    """A dropped incident ended because what it had lost was taken out of the topology."""
    return "dropped" if incident["dropped"] else "recovered" if incident["recovered"] else "open"


def _causes(incident: PastIncident) -> NameList:
    if common := pointed_to(incident):
        inferred = " (inferred)" if common["inferred"] else ""
        return NameList([failed_in_words(common) + inferred])
    return NameList(list(map(failed_in_words, incident["causes"])), incident["cause_count"])
