"""`cutwatch history`."""

import time
from typing import Annotated, Any

import typer

from cutwatch._base.errors import InputError
from cutwatch._base.times import read_time
from cutwatch._cli import options
from cutwatch._cli.durations import read_duration


def _when(flag: str, text: str) -> Any:
    return typer.Option(flag, metavar="WHEN", help=text)


def command(
    incident: Annotated[
        int | None, typer.Argument(metavar="[INCIDENT]", min=1, help="Show this one's timeline.")
    ] = None,
    start: Annotated[
        str | None,
        _when("--from", "A date, a time such as 2027-01-09T02:00Z, or 12h for that long ago."),
    ] = None,
    end: Annotated[str | None, _when("--to", "Likewise. A date means the end of that day.")] = None,
    node: Annotated[
        str | None, typer.Option("--node", metavar="NODE", help="Only those that lost this node.")
    ] = None,
    limit: Annotated[
        int, typer.Option(min=1, max=10_000, metavar="N", help="The most incidents to list.")
    ] = 1000,
    config: options.ConfigPath = None,
    *,
    output: options.AnswerFlags,
) -> None:
    """List past and open incidents, or tell how one of them went."""
    from cutwatch._cli import remote
    from cutwatch._cli.text import history as history_text
    from cutwatch._cli.text.output import print_warnings

    daemon = remote.daemon(output.url, config)
    if incident is not None:
        if start or end or node:
            raise InputError("one incident's timeline takes no --from, --to or --node.")
        timeline = daemon.timeline(incident)
        if timeline["id"] != incident:
            print_warnings([f"incident {incident} merged into incident {timeline['id']}"])
        output.show(timeline, history_text.timeline_as_text, history_text.timeline_as_csv)
        return
    query = {
        "from": start and _moment(start, "--from", "00:00:00"),
        "to": end and _moment(end, "--to", "23:59:59.999"),
        "node": node,
        "limit": limit,
    }
    answer = daemon.history(query)
    output.show(answer, history_text.as_text, history_text.as_csv)


def _moment(text: str, flag: str, time_of_day: str) -> str:
    """Give it as RFC 3339. The history is shown in UTC, so a time with no zone is in UTC too."""
    for written in (f"{text}T{time_of_day}Z", text, f"{text}Z"):
        try:
            read_time(written)
        except ValueError:
            continue
        return written
    try:
        ago = time.gmtime(max(0, time.time() - read_duration(text.removeprefix("-"), flag)))
    except InputError:
        advice = "a date, a time such as 2027-01-09T02:00Z, or how long ago, such as 12h"
        raise InputError(f"{flag} should be {advice}.") from None
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", ago)
