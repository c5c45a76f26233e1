"""`cutwatch what-if`."""

from typing import Annotated, Any

import typer

from ..._base.errors import InputError
from .. import options
from ..options import AsJson, TopologyPath, Url, pairs, pairs_option


def command(
    *,
    topology: TopologyPath = None,
    things: options.ThingFlags,
    between: Annotated[
        list[str] | None, pairs_option("--between", "U V", "Ask if two nodes stay connected.")
    ] = None,
    limit: Annotated[int, typer.Option(min=0, help="The most cut-off nodes to list.")] = 1000,
    url: Url = None,
    as_json: AsJson = False,
    flags: options.TopologyFlags,
) -> None:
    """Say what some failures would cut off. The exit status is 0 if safe, and 1 if not."""
    from ..output import print_json
    from ..remote import ask
    from ..reply_text import show_reply

    fail = things.document()
    if not (any(fail.values()) or between):
        raise InputError("name what fails, with --node, --link, --link-id or --group.")
    probe = {"fail": fail, "pairs": pairs(between), "limit": limit}
    if url is not None:
        flags.refuse_beside_url(topology)
        reply = ask(url, "/api/v1/probe", probe, expect="safe")
    else:
        reply = _offline(probe, topology, flags)
    if as_json:
        print_json(reply)
    else:
        show_reply(reply, live=url is not None)
    raise typer.Exit(0 if reply["safe"] is True else 1)


def _offline(
    probe: dict[str, Any], topology: TopologyPath, flags: options.TopologyFlags
) -> dict[str, Any]:
    """Ask a monitor that has heard no events."""
    from ..._monitor.monitor import Monitor
    from ..._monitor.probes import read_probe

    setup = flags.arguments(topology).load()
    monitor = Monitor(setup.snapshot, setup.config, now=0)
    checked = read_probe(probe | {"base": "intact"})
    return monitor.probe(checked, monitor.question(checked), 0) | {
        "warnings": setup.topology.warnings
    }
