"""`cutwatch what-if`."""

from typing import Annotated, Any

import typer

from ..._errors import InputError
from ..options import (
    AsJson,
    ConfigPath,
    ExcludeNodes,
    ExcludePorts,
    Format,
    TopologyPath,
    Url,
    Vantage,
    pairs,
    pairs_option,
)


def command(
    topology: TopologyPath = None,
    link: Annotated[
        list[str] | None, pairs_option("--link", "A B", "Fail every link between two nodes.")
    ] = None,
    link_id: Annotated[list[str] | None, typer.Option(metavar="ID", help="Fail a link.")] = None,
    node: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Fail a node.")] = None,
    group: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Fail a group.")] = None,
    between: Annotated[
        list[str] | None, pairs_option("--between", "U V", "Ask if two nodes stay connected.")
    ] = None,
    limit: Annotated[int, typer.Option(min=0, help="The most cut-off nodes to list.")] = 1000,
    url: Url = None,
    config: ConfigPath = None,
    as_json: AsJson = False,
    format: Format = None,
    vantage: Vantage = None,
    exclude_node: ExcludeNodes = None,
    exclude_port: ExcludePorts = None,
) -> None:
    """Say what some failures would cut off. The exit status is 0 if safe, and 1 if not."""
    from ..output import print_json
    from ..remote import ask, refuse_topology
    from ..verdict import show_reply

    if not (link or link_id or node or group or between):
        raise InputError("name what fails, with --node, --link, --link-id or --group.")
    fail = {"links": [*pairs(link), *(link_id or ())], "nodes": node or [], "groups": group or []}
    probe = {"fail": fail, "pairs": pairs(between), "limit": limit}
    if url is not None:
        refuse_topology(topology, format, vantage, exclude_node, exclude_port)
        reply = ask(url, "/api/v1/probe", probe, expect="safe")
    else:
        reply = _offline(probe, topology, config, format, vantage, exclude_node, exclude_port)
    if as_json:
        print_json(reply)
    else:
        show_reply(reply, live=url is not None)
    raise typer.Exit(0 if reply["safe"] is True else 1)


def _offline(probe: dict[str, Any], *arguments: Any) -> dict[str, Any]:
    """Ask a monitor that has heard no events."""
    from ..._monitor.monitor import Monitor
    from ..._monitor.probes import read_probe
    from ..._setup import Arguments

    setup = Arguments(*arguments).load()
    monitor = Monitor(setup.situation, setup.config.incidents, now=0)
    checked = read_probe(probe)
    return {
        **monitor.probe(checked, monitor.question(checked)),
        "warnings": setup.topology.warnings,
    }
