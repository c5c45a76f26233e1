"""The status, for a person. It is plain lines, so that it can be pasted in a ticket."""

from collections.abc import Sized

from rich.console import Console
from rich.text import Text

from cutwatch._base.wording import counted, listing, printable
from cutwatch._wire.basics import Named
from cutwatch._wire.incidents import IncidentReply
from cutwatch._wire.status import Failure, Overview

from .causes import pointed_to
from .claims import claims_in_brief, show_claim
from .output import console
from .replies import UNCONFIRMED, failed_in_words
from .times import when

_UNKNOWN_NAMES = 5


def show_status(status: Overview) -> None:
    out = console()
    for warning in status["warnings"]:
        out.print(f"WARNING: {printable(warning)}", style="bold yellow")
    for remedy in dict.fromkeys(gap["remedy"] for gap in status["gaps"]):
        out.print(
            f'No answer is "safe" meanwhile. To end that, {printable(remedy)}.', style="yellow"
        )
    totals = {"Nodes": status["nodes"], "Links": status["links"], "Services": status["services"]}
    for kind, by_status in totals.items():
        if any(by_status.values()):
            counts = [_count(count, word) for word, count in by_status.items()]
            out.print(Text(f"{kind:<10}") + Text(", ").join(counts))
    parts = counted(status["components"], "component")
    out.print(f"{'Network':<10}{parts}, at sequence {status['sequence']:,}")
    if unreported := status["routing_unreported"]:
        links = counted(unreported, "link")
        out.print(f"{'Routing':<10}not reported for {links}, so only the cable is judged there")
    if status.get("confirmed") is False:
        out.print(f"{'Note':<10}{UNCONFIRMED}", style="dim")

    for incident in status["incidents"]:
        _show_incident(out, incident)
    _show_rest(out, status["incidents"], status["incidents_count"])
    if not status["incidents"]:
        out.print("\nNo incident is open.", style="green")
    _show_list(out, "Reported down", [_failure(failure) for failure in status["failures"]])
    _show_rest(out, status["failures"], status["failures_count"])
    silent = [
        [f"node {printable(it['name'])}", f"since {when(it['since'])}"] for it in status["silent"]
    ]
    _show_list(out, "Silent, though they seem reachable: the picture may be wrong", silent)
    _show_rest(out, silent, status.get("silent_count", 0))
    _show_doubts(out, status)
    for claim in status["claims"]:
        out.print()
        show_claim(out, claim, risk=claim["risk"], shared_with=claim.get("shared_with", ()))
    _show_rest(out, status["claims"], status["claims_count"])
    _show_list(out, "The topology may be out of date", _surprises(status))
    _show_list(out, "Flapping", [[_thing(f), f"score {f['score']}"] for f in status["flapping"]])
    _show_rest(out, status["flapping"], status["flapping_count"])
    unknown = [
        [printable(name["name"]), f"{counted(name['count'], 'time')} from {name['source']}"]
        for name in status["unknown"][:_UNKNOWN_NAMES]
    ]
    _show_list(out, "Heard, but not in the topology", unknown)


def _show_doubts(out: Console, status: Overview) -> None:
    alike: dict[tuple[str, str, str], list[str]] = {}
    for doubt in status["doubts"]:
        if doubt["why"] != "claimed":
            key = doubt["why"], doubt["detail"], doubt["remedy"]
            alike.setdefault(key, []).append(_thing(doubt))
    if alike:
        out.print("\nTaken to be up, but in doubt", style="bold yellow")
    for (why, detail, remedy), things in alike.items():
        out.print(f"  {why.replace('_', ' ').capitalize()}: {listing(things)}")
        out.print(f"    {printable(detail)}; {printable(remedy)}.")
    if alike:
        _show_rest(out, status["doubts"], status["doubts_count"])


def _surprises(status: Overview) -> list[list[str]]:
    rows = [
        [_thing(it), printable(f"drift: {it['reporter'] or 'a publisher'} sees {it['seen']} there")]
        for it in status["drift"]
    ]
    return rows + [
        [f"node {printable(it['name'])}", f"reported up from behind a failure, {when(it['at'])}"]
        for it in status["heard_from_behind"]
    ]


def _count(count: int, word: str) -> Text:
    good = word in ("up", "connected")
    return Text(f"{count:,} {word}", "green" if good else "bold red" if count else "dim")


def _show_incident(out: Console, incident: IncidentReply) -> None:
    if incident["recovered"]:
        state, style = (
            f"recovered {when(incident['recovered'])}; it closes if that lasts",
            "yellow",
        )
    else:
        state, style = f"{counted(incident['lost_count'], 'node')} lost", "bold red"
    if incident.get("planned"):
        state, style = f"{state} (planned)", "yellow"
    out.print(f"\nIncident {incident['id']}: {state}", style=style)
    lines = {"Opened": when(incident["opened"])}
    causes = listing([_thing(cause) for cause in incident["causes"]], incident["cause_count"])
    if common := pointed_to(incident):
        lines["Reported"] = causes
        lines["Points to"] = _thing(common)
        if common["inferred"]:
            lines["Points to"] += " (inferred: nobody reported it)"
    else:
        lines["Cause"] = causes
    lines["Claims"] = listing(claims_in_brief(incident.get("claims", ())))
    lines["Services"] = listing(incident["services_lost"])
    lines["Lost"] = listing(incident["lost"], incident["lost_count"], most=30)
    for label, text in lines.items():
        if text:
            out.print(f"  {label:<10} {text}")


def _failure(failure: Failure) -> list[str]:
    origin = f"from {printable(failure.get('reporter') or failure['source'])}"
    if len(failure.get("down_at", ())) == 1:
        origin += f", at the {printable(failure['down_at'][0])} end"
    return [_thing(failure), f"since {when(failure['since'])}", origin]


def _show_list(out: Console, title: str, rows: list[list[str]]) -> None:
    if rows:
        out.print(f"\n{title}", style="bold")
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        out.print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())


def _show_rest(out: Console, listed: Sized, count: int) -> None:
    if rest := count - len(listed):
        out.print(f"  … and {rest:,} more; raise --limit to see them")


def _thing(thing: Named) -> str:
    return printable(failed_in_words(thing))
