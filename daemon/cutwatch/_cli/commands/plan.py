"""`cutwatch plan`: safe waves of maintenance."""

from typing import Annotated

import typer

from ..._errors import InputError
from .. import options
from ..analysis import flags


def command(
    topology: options.TopologyPath = None,
    node: Annotated[
        list[str] | None, typer.Option("--node", metavar="NODE", help="A node to take out.")
    ] = None,
    link: Annotated[
        list[str] | None, options.pairs_option("--link", "A B", "Each link between two nodes.")
    ] = None,
    link_id: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="A link to take out.")
    ] = None,
    group: Annotated[
        list[str] | None,
        typer.Option("--group", metavar="GROUP", help="A group to take out whole."),
    ] = None,
    between: Annotated[
        list[str] | None, options.pairs_option("--between", "U V", "Two nodes to keep connected.")
    ] = None,
    most_per_wave: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="The most to take out at once.")
    ] = None,
    config: options.ConfigPath = None,
    format: options.Format = None,
    vantage: options.Vantage = None,
    exclude_node: options.ExcludeNodes = None,
    exclude_port: options.ExcludePorts = None,
    url: options.Url = None,
    as_json: options.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Order maintenance into few waves, each of them safe."""
    from ..._analysis.plan import Plan
    from ..._setup import Arguments
    from ..analysis import plan as view
    from ..analysis.asking import ask
    from ..output import print_json

    style = flags.style(as_json, as_csv)
    if not (node or link or link_id or group):
        raise InputError("nothing to plan. Name it with --node, --link, --link-id or --group.")
    question = Plan.read(
        {
            "nodes": node or (),
            "links": [*options.pairs(link), *(link_id or ())],
            "groups": group or (),
            "pairs": options.pairs(between),
            "most_per_wave": most_per_wave,
        }
    )
    arguments = Arguments(topology, config, format, vantage, exclude_node, exclude_port)
    show = {"text": view.as_text, "csv": view.as_csv, "json": print_json}[style]
    show(ask(question, arguments, url))
