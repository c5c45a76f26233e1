"""`cutwatch demo`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from ..._errors import InputError
from ..options import ConfigPath, ExcludeNodes, ExcludePorts, Format, TopologyPath, Vantage


def command(
    topology: TopologyPath = None,
    seconds: Annotated[
        float | None, typer.Option(min=0, metavar="N", help="Stop after this long.")
    ] = None,
    config: ConfigPath = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, an object a line.")] = False,
    format: Format = None,
    vantage: Vantage = None,
    exclude_node: ExcludeNodes = None,
    exclude_port: ExcludePorts = None,
) -> None:
    """Watch invented failures on a real backbone, or on your own topology. It needs no broker."""
    if missing := [name for name in ("amqtt", "topohub") if not find_spec(name)]:
        raise InputError(
            f"the demo needs {' and '.join(missing)}. In a checkout of cutwatch, run "
            '`make demo`, or `pip install ".[demo]"`.'
        )

    from ..._demo.show import run
    from ..._log import start_logging
    from ..._setup import Arguments
    from ..output import console

    start_logging("error")
    arguments = Arguments(topology, config, format, vantage, exclude_node, exclude_port)
    run(arguments, seconds, None if as_json else console())
