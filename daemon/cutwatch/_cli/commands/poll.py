"""`cutwatch poll`."""

import signal
from typing import Annotated, Literal

import typer

from cutwatch._cli import options
from cutwatch._cli.options import TopologyPath


def command(
    *,
    topology: TopologyPath = None,
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], typer.Option(help="The least that is logged.")
    ] = "info",
    flags: options.TopologyFlags,
) -> None:
    """Ask the devices for their ports and neighbours over SNMP, and report to the daemon."""
    # No file has been read yet, so until the poller listens for it there is nothing to reload.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    import asyncio

    from cutwatch._base.log import start_logging
    from cutwatch._poller.process import poll

    start_logging(log_level)
    asyncio.run(poll(flags.arguments(topology)))
