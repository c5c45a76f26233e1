"""`cutwatch risks`: what would hurt most."""

import sys
from typing import Annotated

import typer

from .. import options
from ..analysis import flags

_LIMITS = {"text": 20, "json": 10_000, "csv": sys.maxsize}


def command(
    topology: options.TopologyPath = None,
    depth: Annotated[
        int, typer.Option(min=1, max=2, metavar="1|2", help="With 2, pairs of failures too.")
    ] = 1,
    limit: Annotated[
        int | None,
        typer.Option(
            min=0, metavar="N", help="Rows in each list: 20, in JSON 10,000, and in CSV all."
        ),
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
    """List the links, nodes and groups whose loss would cut something off, worst first."""
    from ..._analysis.risks import Risks
    from ..._setup import Arguments
    from ..analysis import risks as view
    from ..analysis.asking import ask
    from ..output import print_json

    style = flags.style(as_json, as_csv)
    question = Risks(depth=depth, limit=_LIMITS[style] if limit is None else limit)
    arguments = Arguments(topology, config, format, vantage, exclude_node, exclude_port)
    show = {"text": view.as_text, "csv": view.as_csv, "json": print_json}[style]
    show(ask(question, arguments, url))
