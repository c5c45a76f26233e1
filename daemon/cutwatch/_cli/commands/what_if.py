"""`cutwatch what-if`."""

from typing import Annotated

import typer

from cutwatch._base.errors import InputError
from cutwatch._cli import options
from cutwatch._cli.options import AsJson, TopologyPath, Url, pairs, pairs_option
from cutwatch._wire.probes import ProbeMessage


def command(
    *,
    topology: TopologyPath = None,
    things: options.ThingFlags,
    between: Annotated[
        list[str] | None, pairs_option("--between", "U V", "Ask if two nodes stay connected.")
    ] = None,
    keep: Annotated[
        float, options.keep_option("The share of its live links that each node must be left.")
    ] = 0,
    trust: options.Trust = False,
    limit: Annotated[
        int, typer.Option(min=0, metavar="N", help="The most cut-off nodes to list.")
    ] = 1000,
    report: options.Report = None,
    url: Url = None,
    live: options.Live = False,
    as_json: AsJson = False,
    flags: options.TopologyFlags,
) -> None:
    """Say what some failures would do. The exit status is 0 if safe, and 1 if not."""
    from cutwatch._cli.respondents import choose, is_live
    from cutwatch._cli.text.output import print_json
    from cutwatch._cli.text.replies import show_reply
    from cutwatch._cli.ticket import ticket_for

    if not (things or between):
        raise InputError("name what fails, with --node, --port, --link, --link-id or --group.")
    probe: ProbeMessage = {"pairs": [list(pair) for pair in pairs(between)], "limit": limit}
    # An older daemon refuses these fields, so they are sent only if they are set.
    if keep:
        probe["keep"] = keep
    if trust:
        probe["trust"] = trust
    if flags.load_limit:
        probe["load_limit"] = flags.load_limit
    respondent = choose(flags, topology, url, live)
    ticket = ticket_for(report, respondent)
    probe["fail"] = things.document(respondent.plain_names)
    reply = respondent.probe(probe)
    if as_json:
        print_json(reply)
    else:
        show_reply(reply, things.expanded(probe["fail"]), live=is_live(respondent, reply))
    if ticket:
        ticket.write_what_if(probe, reply)
    raise typer.Exit(0 if reply["safe"] is True else 1)
