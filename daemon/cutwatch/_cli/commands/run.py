"""`cutwatch run`."""

from typing import Annotated, Literal

import typer

from cutwatch._base.errors import InputError
from cutwatch._cli import options
from cutwatch._cli.options import TopologyPath


def command(
    *,
    topology: TopologyPath = None,
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"],
        typer.Option(help="debug, info, warning or error."),
    ] = "info",
    poll: Annotated[
        bool, typer.Option("--poll", help="Run the poller too, and restart it if it dies.")
    ] = False,
    flags: options.TopologyFlags,
) -> None:
    """Run the daemon. SIGHUP reloads it, and SIGTERM stops it."""
    from cutwatch._base.log import start_logging
    from cutwatch._service.service import run

    start_logging(log_level)
    arguments = flags.arguments(topology)
    if not poll:
        run(arguments)
        return
    from cutwatch._config.settings import load_config
    from cutwatch._poller.supervisor import keep_polling

    if not load_config(arguments.config).has_poller:
        advice = "`cutwatch discover --config-out FILE` writes one."
        raise InputError(f"--poll needs a configuration with a [poll] section. {advice}")
    run(arguments, beside=lambda: keep_polling(arguments, log_level))
