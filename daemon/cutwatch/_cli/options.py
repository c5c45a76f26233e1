"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

_TOPOLOGY = "Topology"

TopologyPath = Annotated[
    Path | None,
    typer.Argument(metavar="TOPOLOGY", help="A topology file or folder.", show_default=False),
]
ConfigPath = Annotated[
    Path | None, typer.Option("--config", "-c", metavar="FILE", help="The configuration file.")
]
Format = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="The topology's format, if it is not detected.",
        rich_help_panel=_TOPOLOGY,
    ),
]
Vantage = Annotated[
    list[str] | None,
    typer.Option(
        "--vantage", metavar="NODE", help="A node that you look from.", rich_help_panel=_TOPOLOGY
    ),
]
ExcludeNodes = Annotated[
    list[str] | None,
    typer.Option(
        "--exclude-node", metavar="GLOB", help="Nodes to leave out.", rich_help_panel=_TOPOLOGY
    ),
]
ExcludePorts = Annotated[
    list[str] | None,
    typer.Option(
        "--exclude-port",
        metavar="GLOB",
        help="Ports whose links to leave out.",
        rich_help_panel=_TOPOLOGY,
    ),
]
Url = Annotated[
    str | None,
    typer.Option("--url", metavar="URL", help="Ask a running daemon about the live network."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def pairs_option(flag: str, metavar: str, text: str) -> Any:
    """Declare a flag that takes two names and may repeat. Annotate it `list[str] | None`.

    Its value is really a list of pairs, which typer cannot express: read it with `pairs`.
    """
    return typer.Option(flag, metavar=metavar, help=text, parser=tuple)


def pairs(values: list[str] | None) -> list[tuple[str, str]]:
    return [(pair[0], pair[1]) for pair in values or ()]


class Command(TyperCommand):
    """A command in which a flag with two words for a metavar, such as "A B", takes two values."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        for parameter in self.params:
            if isinstance(parameter, TyperOption) and " " in (parameter.metavar or ""):
                parameter.nargs = 2
