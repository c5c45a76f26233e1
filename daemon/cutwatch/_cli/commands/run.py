"""`cutwatch run`."""

from typing import Annotated, Literal

import typer

from ..options import ConfigPath, ExcludeNodes, ExcludePorts, Format, TopologyPath, Vantage


def command(
    topology: TopologyPath = None,
    config: ConfigPath = None,
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], typer.Option(help="The least that is logged.")
    ] = "info",
    format: Format = None,
    vantage: Vantage = None,
    exclude_node: ExcludeNodes = None,
    exclude_port: ExcludePorts = None,
) -> None:
    """Run the daemon. SIGHUP reloads it, and SIGTERM stops it."""
    from ..._log import start_logging
    from ..._service import run
    from ..._setup import Arguments

    start_logging(log_level)
    run(Arguments(topology, config, format, vantage, exclude_node, exclude_port))
