"""`cutwatch what-if`."""

from functools import partial
from typing import Annotated

import typer

from cutwatch._base.errors import InputError
from cutwatch._cli import options
from cutwatch._cli.options import AsJson, TopologyPath, Url, pairs, pairs_option
from cutwatch._wire.probes import ProbeMessage, ProbeReply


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
    url: Url = None,
    live: options.Live = False,
    as_json: AsJson = False,
    flags: options.TopologyFlags,
) -> None:
    """Say what some failures would do. The exit status is 0 if safe, and 1 if not."""
    from cutwatch._cli.text.output import print_json
    from cutwatch._cli.text.replies import show_reply
    from cutwatch.client._routes import Routes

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
    reply: ProbeReply
    if (url := flags.daemon_url(topology, url, live)) is not None:
        daemon = Routes(url)
        probe["fail"] = things.document(daemon.plain_names)
        reply = daemon.probe(probe)
    else:
        reply = _offline(probe, things, topology, flags)
    if as_json:
        print_json(reply)
    else:
        of_a_daemon = url is not None and "live" not in reply  # Only `cutwatch view` says.
        show_reply(reply, things.expanded(probe["fail"]), live=of_a_daemon)
    raise typer.Exit(0 if reply["safe"] is True else 1)


def _offline(
    probe: ProbeMessage,
    things: options.ThingFlags,
    topology: TopologyPath,
    flags: options.TopologyFlags,
) -> ProbeReply:
    """Ask a monitor that has heard no events."""
    from cutwatch._monitor.monitor import Monitor
    from cutwatch._monitor.naming import plain_names
    from cutwatch._monitor.probes import read_probe

    setup = flags.arguments(topology).load()
    probe["fail"] = things.document(partial(plain_names, setup.snapshot.inventory))
    monitor = Monitor(setup.snapshot, setup.config, now=0)
    checked = read_probe(probe | {"base": "intact"})
    reply = monitor.probe(checked, monitor.question(checked), 0)
    flags.say_if_offline()
    reply["warnings"] = list(dict.fromkeys([*setup.topology.warnings, *reply["warnings"]]))
    return reply
