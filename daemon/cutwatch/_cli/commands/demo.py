"""`cutwatch demo`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from cutwatch._base.errors import InputError
from cutwatch._cli import options
from cutwatch._cli.options import TopologyPath


def command(
    *,
    topology: TopologyPath = None,
    seconds: Annotated[
        float | None, typer.Option(min=0, metavar="N", help="Stop after this long.")
    ] = None,
    listen: Annotated[str | None, options.listen_option(9743)] = None,
    mqtt_port: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=65535,
            metavar="PORT",
            help="The port of the demo's broker, on loopback. Default: 1883, or a free port.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, an object a line.")] = False,
    flags: options.TopologyFlags,
) -> None:
    """Watch invented failures on a real backbone, or on your own topology. It needs no broker."""
    if missing := [name for name in ("amqtt", "topohub") if not find_spec(name)]:
        raise InputError(
            f"the demo needs {' and '.join(missing)}. In a checkout of cutwatch, run "
            '`make demo`, or `pip install ".[demo]"`.'
        )

    from cutwatch._base.log import start_logging
    from cutwatch._cli.text.output import console
    from cutwatch._demo.running import run
    from cutwatch._demo.setup import Ports

    start_logging("error")
    arguments = flags.arguments(topology)
    run(arguments, Ports(listen, mqtt_port), seconds, None if as_json else console())
