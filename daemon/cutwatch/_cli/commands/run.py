"""`cutwatch run`."""

from typing import Annotated, Literal

import typer

from cutwatch._cli import options
from cutwatch._cli.options import TopologyPath


def command(
    *,
    topology: TopologyPath = None,
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"],
        typer.Option(help="debug, info, warning or error."),
    ] = "info",
    flags: options.TopologyFlags,
) -> None:
    """Run the daemon. SIGHUP reloads it, and SIGTERM stops it."""
    from cutwatch._base.log import start_logging
    from cutwatch._service.service import run

    start_logging(log_level)
    run(flags.arguments(topology))
