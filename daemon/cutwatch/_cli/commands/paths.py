"""`cutwatch paths`: the redundancy between two nodes."""

from pathlib import Path
from typing import Annotated

import typer

from ..._errors import InputError
from .. import options
from ..analysis import flags


def command(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[TOPOLOGY] [U V]",
            help="A topology file or folder, and two nodes. Without nodes: each service.",
            show_default=False,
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
    """Count the paths that share no link, or no node, and show a smallest cut."""
    from ..._analysis.paths import Paths, Services
    from ..._setup import Arguments
    from ..analysis import paths as view
    from ..analysis.asking import ask
    from ..output import print_json

    style = flags.style(as_json, as_csv)
    names = list(words or ())
    topology = Path(names.pop(0)) if len(names) % 2 else None
    # Two words with nowhere else to find a network are a file and one node.
    if len(names) > 2 or (names and not (topology or config or url) and Path(names[0]).exists()):
        raise InputError("name two nodes: cutwatch paths TOPOLOGY U V.")
    question = Paths(between=(names[0], names[1])) if names else Services()
    arguments = Arguments(topology, config, format, vantage, exclude_node, exclude_port)
    answer = ask(question, arguments, url)
    if not names and not answer["services"]:
        raise InputError("no service is configured. Name two nodes: cutwatch paths TOPOLOGY U V.")
    {"text": view.as_text, "csv": view.as_csv, "json": print_json}[style](answer)
